"""How the scans of a cast become its profile. The defaults are Sea-Bird's advice."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from pydantic import Field

from ashore.registry.entries import Table


@dataclass(frozen=True)
class Response:
    """The settings that follow from how fast a model's sensors respond."""

    pressure_filter_seconds: float
    temperature_filter_seconds: float
    conductivity_filter_seconds: float
    temperature_advance_seconds: float
    conductivity_advance_seconds: float
    thermal_mass_alpha: float
    thermal_mass_seconds: float


_911PLUS = Response(0.15, 0.0, 0.0, 0.0, 0.073, 0.03, 7.0)
_19PLUS = Response(1.0, 0.5, 0.5, 0.5, 0.0, 0.04, 8.0)


def _by_model(name: str, what: str, least: float = 0, greatest: float = 60) -> Any:
    advice = f"{getattr(_911PLUS, name):g} on a 911plus and {getattr(_19PLUS, name):g} on a 19plus"
    description = f"{what}; by default {advice}."
    shown = [getattr(_911PLUS, name)]
    return Field(None, ge=least, le=greatest, description=description, examples=shown)


class Processing(Table):
    pressure_filter_seconds: float | None = _by_model(
        "pressure_filter_seconds", "Time constant of the low-pass filter of pressure"
    )
    temperature_filter_seconds: float | None = _by_model(
        "temperature_filter_seconds", "Time constant of the low-pass filter of temperature"
    )
    conductivity_filter_seconds: float | None = _by_model(
        "conductivity_filter_seconds", "Time constant of the low-pass filter of conductivity"
    )
    temperature_advance_seconds: float | None = _by_model(
        "temperature_advance_seconds", "Advance of temperature relative to pressure", -60
    )
    conductivity_advance_seconds: float | None = _by_model(
        "conductivity_advance_seconds", "Advance of conductivity, with the deck unit's share", -60
    )
    deck_unit_advance_seconds: tuple[float, float] | None = Field(
        None,
        description="What the deck unit did to the two conductivities, where no header says so.",
        examples=[[0.073, 0.073]],
    )
    oxygen_advance_seconds: float = Field(
        4.0, ge=-60, le=60, description="Advance of the SBE 43, with the deck unit's share."
    )
    thermal_mass_alpha: float | None = _by_model(
        "thermal_mass_alpha", "Amplitude of the cell's thermal anomaly", greatest=1
    )
    thermal_mass_seconds: float | None = _by_model(
        "thermal_mass_seconds", "Time constant of the cell's thermal anomaly", 0.1
    )
    wild_edit: bool = Field(True, description="Leave out wild values of P, T and C.")
    wild_edit_scans: int = Field(100, ge=3, description="Scans in a block.")
    wild_edit_first_sigmas: float = Field(
        2.0, gt=0, description="Values beyond this do not count towards the second deviation."
    )
    wild_edit_second_sigmas: float = Field(20.0, gt=0, description="Values beyond this are wild.")
    wild_edit_least_distance: float = Field(
        0.0, ge=0, description="A value this near the mean is never wild."
    )
    remove_soak: bool = Field(True, description="Start the downcast after the soak.")
    soak_dbar: float = Field(5.0, ge=0, description="A pressure that the soak passes.")
    loop_edit: bool = Field(True, description="Leave out scans that are slow or in a loop.")
    least_speed: float = Field(0.25, ge=0, description="Slower scans are left out, in dbar/s.")
    bin_size: float = Field(1.0, ge=0.1, le=1000, description="In the unit of bin_unit.")
    bin_unit: Literal["dbar", "m"] = Field("dbar", description="Bin by pressure or by depth.")
    least_conductivity: float = Field(
        0.002, ge=0, description="Below this, in S/m, the cell is taken to be in air."
    )
    bottle_source: Literal["bl", "confirm_bit"] = Field(
        "bl", description="Which to believe where a cast has both."
    )
    bottle_offset_seconds: float = Field(
        0.0, ge=-600, le=600, description="Start of a bottle's scans, from its firing."
    )
    bottle_seconds: float = Field(2.0, ge=0, le=600, description="Length of a bottle's scans.")

    def response(self, seacat: bool) -> Response:
        advice = _19PLUS if seacat else _911PLUS
        return replace(advice, **self.model_dump(include=set(asdict(advice)), exclude_none=True))
