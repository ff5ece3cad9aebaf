"""SBE 43 volts to oxygen, with the corrections for hysteresis and response time."""

import numpy as np

from ashore.model import FloatArray, Mask
from ashore.sensors.coefficients import Coefficients, NotCalibrated
from ashore.sensors.sbe43 import Sbe43Calibration, sbe43_oxygen
from ashore.sensors.seawater import oxygen_per_mass, potential_density
from ashore_conventions.units import Quantity, magnitude, quantity

from ..registry import OxygenCorrections
from .screening import outliers, pressure_jumps
from .windows import bridge_gaps, fading_sum, slope

_SLOPE_WINDOW_S = 2.0
_OCEAN_DBAR = (-100, 12000)
_SIGNAL_VOLTS = (-0.1, 4.99)
"""Less is well below no oxygen, and more is the converter's limit."""
_JUMP_VOLTS = 0.05
_JUMP_WINDOW_S = 0.5


def screened_signal(
    volts: Quantity,
    temperature: Quantity,
    pressure: Quantity,
    interval_s: float,
    cal: Coefficients,
    corrections: OxygenCorrections,
) -> tuple[FloatArray, Mask]:
    """Return `membrane_signal` of unflagged scans, and where their volts are wild.

    The corrections remember for up to 24 minutes, so wild volts and pressures do not enter them.
    Such a scan keeps its own signal, uncorrected.
    """
    raw, dbar = magnitude(volts, "V"), magnitude(pressure, "dbar")
    plain = raw + cal.get("offset", 0)
    wild = (plain < _SIGNAL_VOLTS[0]) | (raw > _SIGNAL_VOLTS[1])
    wild |= outliers(np.where(wild, np.nan, raw), _JUMP_VOLTS, round(_JUMP_WINDOW_S / interval_s))
    dbar = np.where((dbar > _OCEAN_DBAR[0]) & (dbar < _OCEAN_DBAR[1]), dbar, np.nan)
    dbar[pressure_jumps(dbar, interval_s)] = np.nan
    screened = quantity(np.where(wild, np.nan, raw), "V")
    signal = membrane_signal(
        screened, temperature, quantity(dbar, "dbar"), interval_s, cal, corrections
    )
    return np.where(np.isnan(signal), plain, signal), wild


def membrane_signal(
    volts: Quantity,
    temperature: Quantity,
    pressure: Quantity,
    interval_s: float,
    cal: Coefficients,
    corrections: OxygenCorrections,
    centred: bool = False,
) -> FloatArray:
    """Correct an SBE 43's volts for their offset, hysteresis and response time.

    Parameters
    ----------
    volts
        The sensor's output.
    temperature
        The water's temperature on ITS-90.
    pressure
        Sea pressure, which is zero at the surface.
    interval_s
        Seconds from one scan to the next.
    cal
        The coefficients of the sensor's calibration.
    corrections
        Which corrections to make.
    centred
        Whether dV/dt is centred, as in Sea-Bird's Derive. Its conversion looks back.

    Returns
    -------
    FloatArray
        The signal in volts.

    References
    ----------
    The sensor's calibration sheet.
    """
    if not cal.get("Use2007Equation", 0):
        raise NotCalibrated("it has Owens-Millard coefficients, whose equation is not established")
    signal: FloatArray = magnitude(volts, "V") + cal["offset"]
    dbar = magnitude(pressure, "dbar")
    if corrections.hysteresis:
        signal = without_hysteresis(signal, dbar, interval_s, cal)
    if corrections.tau:
        window = max(round(_SLOPE_WINDOW_S / interval_s), 1) + 1
        lag = slope(signal, window, centred)
        celsius = magnitude(temperature, "degC")
        lag *= cal["Tau20"] * np.exp(cal["D1"] * dbar + cal["D2"] * (celsius - 20))
        signal += lag / interval_s
    return signal


def concentration(
    signal: FloatArray,
    temperature: Quantity,
    salinity: Quantity,
    pressure: Quantity,
    cal: Coefficients,
) -> Quantity:
    """Convert an SBE 43's corrected signal to oxygen, by Sea-Bird's 2007 equation.

    Parameters
    ----------
    signal
        From `membrane_signal`, in volts.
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
        Oxygen in umol/kg.

    References
    ----------
    The sensor's calibration sheet.
    """
    membrane = Sbe43Calibration(cal.nonzero("Soc"), *cal.each("A B C E"))
    by_volume = sbe43_oxygen(signal, temperature, salinity, pressure, membrane)
    return oxygen_per_mass(by_volume, potential_density(salinity, temperature, pressure))


def without_hysteresis(
    signal: FloatArray, dbar: FloatArray, interval_s: float, cal: Coefficients
) -> FloatArray:
    """Remove the membrane's hysteresis from an SBE 43's signal u.

    w[i] = c w[i-1] + (u[i] - c u[i-1]) / d[i], c = exp(-dt/H3), d = 1 + H1 expm1(P/H2).

    Parameters
    ----------
    signal
        Volts plus offset.
    dbar
        The pressure of each scan.
    interval_s
        Seconds from one scan to the next.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    FloatArray
        The corrected signal w, in volts.

    References
    ----------
    The sensor's calibration sheet.
    """
    decay = np.exp(-interval_s / cal.nonzero("H3"))
    drive = bridge_gaps(signal).copy()
    drive[1:] -= decay * drive[:-1]
    drive[1:] /= 1 + cal["H1"] * np.expm1(bridge_gaps(dbar)[1:] / cal.nonzero("H2"))
    corrected = fading_sum(drive, decay)
    corrected[np.isnan(signal)] = np.nan
    return corrected
