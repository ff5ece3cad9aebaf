"""How each variable is named and coloured in a picture. Its unit comes from the vocabulary."""

import math
from dataclasses import dataclass

from ashore_conventions.variables import CELSIUS, Vocabulary

_LOOKS = {
    "TEMP": ("Temperature", "plasma"),
    "PSAL": ("Salinity", "viridis"),
    "DOXY": ("Oxygen", "YlGnBu"),
    "CHLA": ("Chlorophyll a", "YlGn"),
    "BBP700": ("Backscatter", "YlOrBr"),
    "CDOM": ("CDOM", "Oranges"),
    "PH_IN_SITU_TOTAL": ("pH", "BuPu"),
    "NITRATE": ("Nitrate", "PuBu"),
    "DOWNWELLING_PAR": ("PAR", "cividis"),
    "FREQUENCY_DOXY": ("Oxygen sensor", "YlGnBu"),
    "PHASE_DELAY_DOXY": ("Optode phase", "YlGnBu_r"),
    "FLUORESCENCE_CHLA": ("Fluorescence", "YlGn"),
    "BETA_BACKSCATTERING700": ("Scattering", "YlOrBr"),
    "VRS_PH": ("pH sensor", "BuPu"),
}
_SUNLIT = ("CHLA", "BBP700", "DOWNWELLING_PAR", "FLUORESCENCE_CHLA", "BETA_BACKSCATTERING700")
_SUNLIT_DBAR = 300
_SCALES = {"PSAL": "PSS-78", "PH_IN_SITU_TOTAL": "total scale"}
_SYMBOLS = {CELSIUS: "°C", "1": "counts", "us": "µs", "ug/kg": "µg/kg"}


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    colour_map: str
    """Each runs evenly in lightness, so that it shows no front that is not in the water."""
    deepest: float
    """Of a section, in dbar."""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"


def quantity(variable: str, vocabulary: Vocabulary) -> Quantity:
    name, colour_map = _LOOKS[variable]
    unit = _SCALES.get(variable) or str(vocabulary[variable].units)
    unit = _SYMBOLS.get(unit, unit).replace("umol", "µmol").replace("^2", "²").replace("^3", "³")
    return Quantity(name, unit, colour_map, _SUNLIT_DBAR if variable in _SUNLIT else math.inf)
