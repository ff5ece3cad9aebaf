"""The SBE 43 oxygen membrane, whether read as a voltage on a ship or a frequency on a float."""

from dataclasses import dataclass

import numpy as np

from ashore.model import FloatArray
from ashore.sensors.polynomials import polyval
from ashore.sensors.seawater import ZERO_CELSIUS, oxygen_solubility
from ashore_conventions.units import Quantity, magnitude, quantity


@dataclass(frozen=True)
class Sbe43Calibration:
    soc: float
    a: float
    b: float
    c: float
    e: float


def sbe43_oxygen(
    signal: FloatArray,
    temperature: Quantity,
    salinity: Quantity,
    pressure: Quantity,
    cal: Sbe43Calibration,
) -> Quantity:
    """Convert an SBE 43's signal to dissolved oxygen.

    O2 = Soc signal Oxsol(T, S) (1 + A T + B T^2 + C T^3) exp(E P / K).

    Parameters
    ----------
    signal
        The output plus its offset, in the unit that Soc was calibrated for.
    temperature
        The water's temperature on ITS-90.
    salinity
        Practical salinity.
    pressure
        Sea pressure, which is zero at the surface.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    Quantity
        Oxygen in ml/l.

    References
    ----------
    The sensor's calibration sheet.
    """
    celsius, dbar = magnitude(temperature, "degC"), magnitude(pressure, "dbar")
    solubility = magnitude(oxygen_solubility(temperature, salinity), "ml/l")
    membrane = polyval(celsius, (1, cal.a, cal.b, cal.c))
    membrane *= np.exp(cal.e * dbar / (celsius + ZERO_CELSIUS))
    return quantity(cal.soc * signal * membrane * solubility, "ml/l")
