"""Auxiliary sensors whose equations are established. Any other keeps only its volts."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ashore.model import FloatArray
from ashore.sensors.coefficients import Coefficients, NotCalibrated, Sensor
from ashore.sensors.polynomials import polyval
from ashore_conventions.units import Quantity, magnitude, quantity

Equation: TypeAlias = Callable[[FloatArray, Coefficients], dict[str, Quantity]]
"""From volts to values, under the names of the vocabulary."""

_LEAST_TRANSMISSION_PERCENT = 1e-4
_GAIN_BY_VOLTAGE, _ONE_GAIN = 0, 2
_MICROMOLES = 1
_SEAPOINT_LINEAR_FTU = 750


def altimeter(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert an altimeter's volts to height above the bottom: 300 V / scale + offset.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        ALTITUDE in m.

    References
    ----------
    Sea-Bird's conversion of the sensor's configuration, as in docs/calibration.md.
    """
    return {"ALTITUDE": quantity(300 * volts / cal.nonzero("ScaleFactor") + cal["Offset"], "m")}


def above_dark(name: str, unit: str, dark: str) -> Equation:
    """Make the equation of WET Labs fluorometers and turbidity meters: scale (V - dark)."""
    return lambda volts, cal: {
        name: quantity(cal.nonzero("ScaleFactor") * (volts - cal[dark]), unit)
    }


def transmissometer(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert a transmissometer's volts to transmission and attenuation.

    Transmission is M V + B, with Sea-Bird's floor, and attenuation is -ln(transmission) / path.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        TRANSMITTANCE in percent, and BEAM_ATTENUATION in 1/m.

    References
    ----------
    Sea-Bird's conversion of the sensor's configuration, as in docs/calibration.md.
    """
    percent = np.maximum(cal.nonzero("M") * volts + cal["B"], _LEAST_TRANSMISSION_PERCENT)
    return {
        "TRANSMITTANCE": quantity(percent, "percent"),
        "BEAM_ATTENUATION": quantity(-np.log(percent / 100) / cal.nonzero("PathLength"), "1/m"),
    }


def logarithmic_par(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert the volts of a Biospherical, LI-COR or Chelsea light sensor to PAR.

    PAR = multiplier 10^9 10^((V - B) / M) / constant + offset.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        DOWNWELLING_PAR in umol/m^2/s.

    References
    ----------
    Sea-Bird's conversion of the sensor's configuration, as in docs/calibration.md.
    """
    scale = cal.nonzero("Multiplier") * 1e9 / cal.nonzero("CalibrationConstant")
    par = scale * 10 ** ((volts - cal["B"]) / cal.nonzero("M")) + cal["Offset"]
    return {"DOWNWELLING_PAR": quantity(par, "umol/m^2/s")}


def surface_par(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert the volts of the deck's light sensor to PAR, by its conversion factor.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        SURFACE_PAR in umol/m^2/s.

    References
    ----------
    Sea-Bird's conversion of the sensor's configuration, as in docs/calibration.md.
    """
    return {"SURFACE_PAR": quantity(volts * cal.nonzero("ConversionFactor"), "umol/m^2/s")}


def chelsea_aqua3(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert the volts of a Chelsea Aqua 3 fluorometer to chlorophyll.

    CHLA = slope (10^(V / scale) - 10^VB) / (10^V1 - 10^Vacetone) + offset.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        CHLA in ug/l.

    References
    ----------
    Sea-Bird's conversion of the sensor's configuration, as in docs/calibration.md.
    """
    signal = 10 ** (volts / cal.nonzero("ScaleFactor")) - np.power(10, cal["VB"])
    span = np.power(10, cal.nonzero("V1")) - np.power(10, cal["Vacetone"])
    return {"CHLA": quantity(cal.nonzero("Slope") * signal / span + cal["Offset"], "ug/l")}


def user_polynomial(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Evaluate the user's own cubic in volts.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        USER_POLYNOMIAL, whose unit is not known.

    References
    ----------
    Sea-Bird's conversion of the sensor's configuration, as in docs/calibration.md.
    """
    return {"USER_POLYNOMIAL": quantity(polyval(volts, cal.each("A0 A1 A2 A3")), "1")}


def haardt(name: str, unit: str) -> Equation:
    """Make the equation of Dr Haardt's fluorometers: A0 + A1 V at low gain and B0 + B1 V at high,
    which more than 2.5 V announces.
    """

    def equation(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
        values = cal["A0"] + cal.nonzero("A1") * volts
        if cal["GainRange"] == _GAIN_BY_VOLTAGE:
            values = np.where(volts > 2.5, cal["B0"] + cal.nonzero("B1") * volts, values)
        elif cal["GainRange"] != _ONE_GAIN:
            raise NotCalibrated("the way it announces its gain is not established")
        return {name: quantity(values, unit)}

    return equation


def electrode_ph(volts: FloatArray, temperature: Quantity, cal: Coefficients) -> Quantity:
    """Convert an electrode's volts to pH: 7 + (V - offset) / (slope R T ln 10 / F).

    Parameters
    ----------
    volts
        The sensor's output in volts.
    temperature
        The water's temperature on ITS-90.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    Quantity
        pH, without a unit.

    References
    ----------
    Sea-Bird's conversion of the sensor's configuration, as in docs/calibration.md.
    """
    nernst = 1.98416e-4 * magnitude(temperature, "K") * cal.nonzero("Slope")
    return quantity(7 + (volts - cal["Offset"]) / nernst, "1")


def satlantic_par(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert the volts of a logarithmic Satlantic light sensor: multiplier Im 10^((V - a0) / a1).

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        DOWNWELLING_PAR in umol/m^2/s.

    References
    ----------
    Sea-Bird's conversion of the sensor's configuration, as in docs/calibration.md.
    """
    if cal.get("ConversionUnits", _MICROMOLES) != _MICROMOLES:
        raise NotCalibrated("the unit that its ConversionUnits stands for is not established")
    par = (
        cal.nonzero("Multiplier")
        * cal.nonzero("Im")
        * 10 ** ((volts - cal["a0"]) / cal.nonzero("a1"))
    )
    return {"DOWNWELLING_PAR": quantity(par, "umol/m^2/s")}


def seapoint_fluorometer(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert a Seapoint fluorometer's volts to chlorophyll: 30 V / gain + offset.

    A configuration gives only the gain's place in a list. The vendor's output shows that the first
    is 30; any other must be given as the coefficient Gain.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        CHLA in ug/l.

    References
    ----------
    Sea-Bird's Seasave manual, "Fluorometer Calibration Coefficients".
    """
    is_first = not cal.get("Gain", 0) and cal["GainSetting"] == 0
    gain = 30 if is_first else _seapoint_gain(cal, "seapoint_fluorometer_gain")
    return {"CHLA": quantity(30 * volts / gain + cal["Offset"], "ug/l")}


def seapoint_turbidity(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert a Seapoint turbidity meter's volts: 500 scale V / gain.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration, with the cable's gain as Gain.

    Returns
    -------
    dict[str, Quantity]
        TURBIDITY in formazin units. It is missing above 750, where the response is not linear.

    References
    ----------
    Sea-Bird's application note 48.
    """
    nominal = 500 * volts / _seapoint_gain(cal, "seapoint_turbidity_gain")
    linear = np.where(nominal > _SEAPOINT_LINEAR_FTU, np.nan, nominal)
    return {"TURBIDITY": quantity(cal.nonzero("ScaleFactor") * linear, "1")}


def _seapoint_gain(cal: Coefficients, key: str) -> float:
    if not cal.get("Gain", 0):
        raise NotCalibrated(
            f"which gain its GainSetting {cal['GainSetting']:g} stands for is not established. "
            f"The registry's {key} would give it"
        )
    return cal["Gain"]


def obs_3plus(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert the output of an OBS-3+ to turbidity: A0 + A1 v + A2 v^2, with v in millivolts.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        TURBIDITY in NTU.

    References
    ----------
    Sea-Bird's Seasave manual, "OBS/Nephelometer Calibration Coefficients".
    """
    coefficients = [cal["A0"], cal.nonzero("A1"), cal["A2"]]
    return {"TURBIDITY": quantity(polyval(1000 * volts, coefficients), "1")}


def redox_potential(volts: FloatArray, cal: Coefficients) -> dict[str, Quantity]:
    """Convert the volts of an SBE 27 or 30's platinum electrode: 1000 M (V - B) + offset.

    Parameters
    ----------
    volts
        The sensor's output in volts.
    cal
        The coefficients of the sensor's calibration.

    Returns
    -------
    dict[str, Quantity]
        ORP in mV, against the sensor's silver chloride reference.

    References
    ----------
    Sea-Bird's application note 19.
    """
    return {"ORP": quantity(1000 * cal.nonzero("M") * (volts - cal["B"]) + cal["Offset"], "mV")}


EQUATIONS: dict[str, Equation] = {
    "AltimeterSensor": altimeter,
    "FluoroWetlabECO_AFL_FL_Sensor": above_dark("CHLA", "mg/m^3", "Vblank"),
    "FluoroWetlabCDOM_Sensor": above_dark("CDOM", "mg/m^3", "Vblank"),
    "TurbidityMeter": above_dark("TURBIDITY", "1", "DarkVoltage"),
    "WET_LabsCStar": transmissometer,
    "TransChelseaSeatechWetlabCStarSensor": transmissometer,
    "PAR_BiosphericalLicorChelseaSensor": logarithmic_par,
    "SPAR_Sensor": surface_par,
    "FluoroChelseaAqua3Sensor": chelsea_aqua3,
    "FluoroDrHaardtChloroSensor": haardt("CHLA", "ug/l"),
    "FluoroDrHaardtYellowSensor": haardt("YELLOW_SUBSTANCE", "1"),
    "UserPolynomialSensor": user_polynomial,
}

FURTHER_EQUATIONS: dict[str, Equation] = {
    "FluoroSeapointSensor": seapoint_fluorometer,
    "FluoroWetlabWetstarSensor": above_dark("CHLA", "mg/m^3", "Vblank"),
    "OBS_3plusSensor": obs_3plus,
    "OBS_SeapointTurbiditySensor": seapoint_turbidity,
    "PARLog_SatlanticSensor": satlantic_par,
    "OxidationReductionPotentialSensor": redox_potential,
}
"""These take the names that the sensors of `EQUATIONS` leave free, wherever they are plugged in."""

_WET_LABS = (
    "FluoroWetlabECO_AFL_FL_Sensor",
    "FluoroWetlabCDOM_Sensor",
    "FluoroWetlabWetstarSensor",
    "TurbidityMeter",
    "WET_LabsCStar",
)
_ECO_BB = 70


def voltage_equation(sensor: Sensor) -> Equation | None:
    """Return the equation of a sensor on a voltage channel, if it is established."""
    # An ECO-BB has the element and the coefficients of a turbidity meter, but not its unit.
    if sensor.kind == "TurbidityMeter" and sensor.sensor_id == _ECO_BB:
        return above_dark("VOLUME_SCATTERING", "1/m/sr", "DarkVoltage")
    return (EQUATIONS | FURTHER_EQUATIONS).get(sensor.kind)


def serial_equation(sensor: Sensor) -> Equation | None:
    """Return the equation of a WET Labs channel on an RS-232 port, which takes counts for volts."""
    return voltage_equation(sensor) if sensor.kind in _WET_LABS else None
