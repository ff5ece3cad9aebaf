"""Registry entries of ship CTDs. A cast needs none: its coefficients are in its configuration."""

from pydantic import Field

from ashore.registry.entries import Entry, Table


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
    oxygen: OxygenCorrections = OxygenCorrections()


class CastEntry(CastSettings, Entry):
    """Applies to the casts that match both of its selectors; with neither, to every cast."""

    serial: str | None = Field(
        None, description="Serial number of the primary temperature sensor, as in the header."
    )
    casts: tuple[str, ...] = Field(
        (), description="Patterns of file names or delivery paths, such as 'EN734/*.hex'."
    )
