"""Registry entries of ship CTDs. A cast needs none: its coefficients are in its configuration."""

from typing import Annotated

from pydantic import Field

from ashore.registry.cast_processing import Processing
from ashore.registry.cast_qc import Thresholds
from ashore.registry.entries import Entry, Table

_Latitude = Annotated[float, Field(ge=-90, le=90)]
_Longitude = Annotated[float, Field(ge=-180, le=180)]


class OxygenCorrections(Table):
    hysteresis: bool = Field(True, description="Correct the SBE 43 for pressure hysteresis.")
    tau: bool = Field(True, description="Correct the SBE 43 for its response time.")


class CastSettings(Table):
    cruise: str | None = Field(None, description="Used where the header names no cruise.")
    configuration: str | None = Field(
        None, description="File name or SHA-256 of the configuration, where several would fit."
    )
    upload_time_utc_offset_hours: float | None = Field(
        None,
        ge=-14,
        le=14,
        description="Zone of the header's upload time, for casts that carry no time in UTC.",
    )
    instrument_clock_utc_offset_hours: float | None = Field(
        None, ge=-14, le=14, description="Zone of a 19plus's own clock, for memory uploads."
    )
    position: tuple[_Latitude, _Longitude] | None = Field(
        None,
        description="Latitude and longitude, for casts that carry no position.",
        examples=[[59.33, 18.07]],
    )
    oxygen: OxygenCorrections = Field(OxygenCorrections(), description="SBE 43 corrections.")
    processing: Processing = Field(Processing(), description="How the profile is made.")
    qc: Thresholds = Field(Thresholds(), description="Thresholds of the QARTOD tests.")


class CastEntry(CastSettings, Entry):
    """Applies to the casts that match both of its selectors; with neither, to every cast."""

    serial: str | None = Field(
        None, description="Serial number of the primary temperature sensor, as in the header."
    )
    casts: tuple[str, ...] = Field(
        (),
        description="Patterns of file names or delivery paths, such as 'EN734/*.hex'; or the "
        "first 8 digits of a cast's SHA-256.",
    )
