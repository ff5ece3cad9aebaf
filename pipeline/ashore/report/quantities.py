"""How each variable is named and coloured in a picture. Its unit comes from the vocabulary."""

from dataclasses import dataclass

from ashore_conventions.variables import CELSIUS, Vocabulary

_LOOKS = {
    "TEMP": ("Temperature", "inferno"),
    "PSAL": ("Salinity", "viridis"),
    "DOXY": ("Oxygen", "YlGnBu"),
    "FREQUENCY_DOXY": ("Oxygen sensor", "YlGnBu"),
    "CHLA": ("Chlorophyll a", "YlGn"),
    "BBP700": ("Backscatter", "YlOrBr"),
    "CDOM": ("CDOM", "Oranges"),
    "PH_IN_SITU_TOTAL": ("pH", "plasma"),
    "NITRATE": ("Nitrate", "PuBu"),
    "DOWNWELLING_PAR": ("PAR", "cividis"),
}
_SCALES = {"PSAL": "PSS-78", "PH_IN_SITU_TOTAL": "total scale"}


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    colour_map: str
    """Each runs evenly in lightness, so that it shows no front that is not in the water."""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"


def quantity(variable: str, vocabulary: Vocabulary) -> Quantity:
    name, colour_map = _LOOKS[variable]
    unit = _SCALES.get(variable) or str(vocabulary[variable].units)
    for written, shown in ((CELSIUS, "°C"), ("umol", "µmol"), ("^2", "²"), ("^3", "³")):
        unit = unit.replace(written, shown)
    return Quantity(name, unit, colour_map)
