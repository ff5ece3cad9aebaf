"""The water that a sensor was in, as the CTD measured it."""

from typing import NamedTuple

from ashore.calibrate import seawater
from ashore.model import Floats
from ashore_conventions.units import Quantity, magnitude, quantity


class Water(NamedTuple):
    pressure: Quantity
    temperature: Quantity
    salinity: Quantity

    @classmethod
    def of(cls, dbar: Floats, celsius: Floats, salinity: Floats) -> "Water":
        return cls(quantity(dbar, "dbar"), quantity(celsius, "degC"), quantity(salinity, "1"))

    def numbers(self) -> tuple[Floats, Floats, Floats]:
        """In dbar, degC and practical salinity."""
        return (
            magnitude(self.pressure, "dbar"),
            magnitude(self.temperature, "degC"),
            magnitude(self.salinity, "1"),
        )

    def potential_density(self) -> Quantity:
        return seawater.potential_density(self.salinity, self.temperature, self.pressure)
