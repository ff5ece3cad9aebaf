"""The thermistor and the strain gauge of an SBE 19plus."""

import numpy as np

from ashore.calibrate.polynomials import polyval
from ashore.calibrate.seabird.coefficients import Coefficients
from ashore.calibrate.seabird.frequency_sensors import ATMOSPHERE_PSI, DBAR_PER_PSI
from ashore.calibrate.seawater import ZERO_CELSIUS
from ashore.model import Floats
from ashore_conventions.units import Quantity, magnitude, quantity

COUNTS_PER_VOLT = 13107


def thermistor_temperature(counts: Floats, cal: Coefficients) -> Quantity:
    """ITS-90 temperature: 1 / (a0 + a1 L + a2 L^2 + a3 L^3), with L the log of the resistance."""
    bridge = (counts - 524288) / 1.6e7
    ohms = (2.9e9 * bridge + 1.024e8) / (2.048e4 - 2e5 * bridge)
    kelvin = 1 / polyval(np.log(ohms), [cal.nonzero("A0"), *cal.each("A1 A2 A3")])
    return quantity((kelvin - ZERO_CELSIUS) * cal.nonzero("Slope") + cal["Offset"], "degC")


def gauge_temperature(counts: Floats, cal: Coefficients) -> Quantity:
    return quantity(polyval(counts / COUNTS_PER_VOLT, cal.each("PTEMPA0 PTEMPA1 PTEMPA2")), "degC")


def gauge_pressure(counts: Floats, temperature: Quantity, cal: Coefficients) -> Quantity:
    """A quadratic, in psia, of the count with its zero and span corrected for temperature."""
    celsius = magnitude(temperature, "degC")
    zero = polyval(celsius, cal.each("PTCA0 PTCA1 PTCA2"))
    span = cal.nonzero("PTCB0") / polyval(celsius, cal.each("PTCB0 PTCB1 PTCB2"))
    psia = polyval((counts - zero) * span, [cal["PA0"], cal.nonzero("PA1"), cal["PA2"]])
    return quantity((psia - ATMOSPHERE_PSI) * DBAR_PER_PSI + cal["Offset"], "dbar")
