"""Dissolved oxygen from the frequency of the SBE 43I."""

import numpy as np

from ashore.calibrate.sbe43 import Sbe43Calibration, sbe43_oxygen
from ashore.calibrate.seawater import oxygen_per_mass, potential_density
from ashore.model import Series
from ashore.registry.apex import Sbe43Coefficients
from ashore_conventions.units import Quantity, magnitude, quantity

_EQUATION = (
    "DOXY = 44.6596 Soc (FREQUENCY_DOXY + Foffset) Oxsol(TEMP, PSAL) "
    "(1 + A TEMP + B TEMP^2 + C TEMP^3) exp(E PRES / (273.15 + TEMP)) / rho; Oxsol in ml/l by "
    "Garcia and Gordon (1992); rho is the TEOS-10 potential density in kg/l"
)
_INHERITED = ("message_repaired", "message_disputed")


def oxygen_from_frequency(
    frequency: Quantity,
    temperature: Quantity,
    salinity: Quantity,
    pressure: Quantity,
    sheet: Sbe43Coefficients,
) -> Quantity:
    """Per mass, with no correction for time lag or hysteresis."""
    cal = Sbe43Calibration(sheet.soc, sheet.a, sheet.b, sheet.c, sheet.e)
    signal = magnitude(frequency, "Hz") + sheet.foffset
    by_volume = sbe43_oxygen(signal, temperature, salinity, pressure, cal)
    return oxygen_per_mass(by_volume, potential_density(salinity, temperature, pressure))


def oxygen_series(frequency: Series, ctd: list[Series], sheet: Sbe43Coefficients) -> Series:
    """`ctd` is temperature, salinity and pressure at the same levels."""
    inputs = [frequency, *ctd]
    hertz, celsius, practical, dbar = (
        quantity(series.to(unit), unit)
        for series, unit in zip(inputs, ("Hz", "degC", "1", "dbar"), strict=True)
    )
    # A failing CTD sends values for which the equations have no answer.
    with np.errstate(all="ignore"):
        oxygen = magnitude(oxygen_from_frequency(hertz, celsius, practical, dbar, sheet), "umol/kg")
    faults = {
        cause: np.any(masks, axis=0)
        for cause in _INHERITED
        if (masks := [series.faults[cause] for series in inputs if cause in series.faults])
    }
    if (missing := ~np.isfinite(oxygen)).any():
        faults["input_missing"] = missing
    listed = ", ".join(f"{name.capitalize()}={value!r}" for name, value in sheet)
    attrs = {"calibration_equation": _EQUATION, "calibration_coefficients": listed}
    values = quantity(np.where(missing, np.nan, oxygen), "umol/kg")
    return Series(frequency.dims, values, attrs, faults)
