"""Simulated SBE 911plus casts, each a Seasave .hex with its .xmlcon and .bl."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

import gsw
import numpy as np
from numpy.typing import NDArray

from ashore.model import FloatArray, IntArray
from ashore.model.instrument import FLEET_START, Simulation
from ashore.sensors import ctd as frequency_sensors
from ashore.sensors.coefficients import Coefficients, Sensor
from ashore.simulate import ocean
from ashore_conventions.units import Quantity, magnitude, quantity

from .calibrate import oxygen
from .derive.filters import thermal_mass
from .model import SCAN_RATE_HZ, Layout

_FIRST_CAST = datetime(2024, 5, 14, 6, 30, tzinfo=UTC)
_LAYOUT = Layout(frequencies=5, voltage_words=2, position=True, system_time=True)
_PRESSURE_TEMPERATURE_COUNT = 2450
_WINCH = {0: 2, 10: 10, 25: 10, 35: 2, 145: 110, 155: 110, 205: 60, 217: 60, 275: 1.5}
"""Seconds and dbar: a soak, a return to the surface, the downcast, and two bottle stops."""
_FIRINGS_S = (150, 212)
_CONFIRM_SCANS = 36
_OXYGEN_DELAY_S = 4
_PLAIN = {"Slope": 1.0, "Offset": 0.0}
# fmt: off
_SBE3 = {"UseG_J": 1, "G": 4.35e-3, "H": 6.4e-4, "I": 2.2e-5, "J": 2e-6, "F0": 1000.0, **_PLAIN}
_SBE4 = {"UseG_J": 1, "G": -10.2, "H": 1.45, "I": -1e-3, "J": 1.5e-4, "CPcor": -9.57e-8,
         "CTcor": 3.25e-6, **_PLAIN}
_DIGIQUARTZ = {"C1": -43000.0, "C2": -0.3, "C3": 0.013, "D1": 0.037, "D2": 0.0, "T1": 30.2,
               "T2": -4e-4, "T3": 4e-6, "T4": 2.5e-9, "T5": 0.0, "AD590M": 0.0128, "AD590B": -8.8,
               **_PLAIN}
_SBE43 = {"Use2007Equation": 1, "Soc": 0.48, "offset": -0.5, "A": -3.5e-3, "B": 1.6e-4,
          "C": -2.5e-6, "D1": 1.92634e-4, "D2": -4.64803e-2, "E": 0.036, "Tau20": 1.3,
          "H1": -0.033, "H2": 5000.0, "H3": 1450.0}
# fmt: on
_SENSORS = (
    Sensor("TemperatureSensor", 55, "9001", coefficients=_SBE3),
    Sensor("ConductivitySensor", 3, "9002", coefficients=_SBE4),
    Sensor("PressureSensor", 45, "9003", coefficients=_DIGIQUARTZ),
    Sensor("TemperatureSensor", 55, "9004", coefficients=_SBE3 | {"G": 4.36e-3}),
    Sensor("ConductivitySensor", 3, "9005", coefficients=_SBE4 | {"H": 1.47}),
    Sensor("OxygenSensor", 38, "9006", coefficients=_SBE43),
    Sensor("FluoroWetlabECO_AFL_FL_Sensor", 20, coefficients={"ScaleFactor": 6.0, "Vblank": 0.06}),
    Sensor("AltimeterSensor", 0, coefficients={"ScaleFactor": 15.0, "Offset": 0.0}),
    Sensor("NotInUse", 27),
)
_ENTRY = """\
# The CTD of the simulated cruise. Casts need no entry; this one shows where settings go.
id = "simulated-ctd"
instrument = "sbe911"
serial = "9001"

[oxygen]
hysteresis = true
tau = true

[processing]
least_speed = 0.25

[qc.temp]
gross_range = [-2.5, 35]
"""


def simulate_casts(simulation: Simulation, winch: Mapping[int, float] = _WINCH) -> None:
    """Write simulated casts. `winch` gives the pressure in dbar at some seconds of each."""
    first, period = _FIRST_CAST, timedelta(hours=5)
    random = np.random.default_rng(simulation.seed)
    if simulation.day:
        first, period = FLEET_START, timedelta(days=4)
        random = np.random.default_rng([simulation.seed, simulation.day.toordinal()])
    folder = simulation.inbox / "casts"
    folder.mkdir(parents=True, exist_ok=True)
    for number in simulation.events(first.timestamp(), period.total_seconds(), 1):
        start = first + period * number
        position = simulation.shifted((31.5 + 0.2 * (number % 100), -64.25))
        rows = _scans(start, position, winch, random)
        arrived = random.random(len(rows)) >= simulation.drop_rate
        rows = rows[arrived]
        flips = random.random((*rows.shape, 8)) < simulation.bit_error_rate
        rows ^= np.packbits(flips, axis=-1)[..., 0]
        lines = rows.tobytes().hex("\n", -_LAYOUT.size).upper()
        stem = folder / f"simulated_{number + 1:03d}"
        content = f"{_header(start, position, number + 1, simulation.name('SIMULATED'))}{lines}\n"
        stem.with_suffix(".hex").write_text(content, newline="\r\n")
        stem.with_suffix(".xmlcon").write_text(_xmlcon(), newline="\r\n")
        log = _bottle_log(stem.name, start, np.cumsum(arrived))
        stem.with_suffix(".bl").write_text(log, newline="\r\n")
    (simulation.registry / "simulated-ctd.toml").write_text(_ENTRY)


def _scans(
    start: datetime,
    position: tuple[float, float],
    winch: Mapping[int, float],
    random: np.random.Generator,
) -> NDArray[np.uint8]:
    """Simulate the cast, from a rolling ship."""
    seconds = np.arange(max(winch) * SCAN_RATE_HZ) / SCAN_RATE_HZ
    paid_out = np.interp(seconds, list(winch), list(winch.values()))
    dbar = paid_out + 0.4 * np.sin(2 * np.pi * seconds / 8)
    status = 2 + (seconds > 12)
    for fired in _FIRINGS_S:
        status[fired * SCAN_RATE_HZ + 1 :][:_CONFIRM_SCANS] += 4
    frequencies, volts = _sensor_outputs(dbar, max(winch.values()) + 10, random)
    counts = np.round(4095 * (1 - np.clip(volts, 0, 5) / 5)).astype(np.int64)
    fix = [round(abs(degrees) * 50000) for degrees in position]
    hemispheres = 0x80 * (position[0] < 0) + 0x40 * (position[1] < 0)
    scan = np.arange(len(seconds))
    fields = [
        *((np.round(hertz * 256), ">", 3) for hertz in frequencies),
        *((word, ">", 3) for word in counts[0::2] << 12 | counts[1::2]),
        *((np.full(len(scan), angle), ">", 3) for angle in fix),
        (hemispheres + (scan % SCAN_RATE_HZ == 0), ">", 1),
        (_PRESSURE_TEMPERATURE_COUNT << 12 | status << 8 | scan % 256, ">", 3),
        (start.timestamp() + seconds, "<", 4),
    ]
    columns = [
        values.astype(f"{order}u4").view(np.uint8).reshape(-1, 4)[:, 4 - size :]
        for values, order, size in fields
    ]
    return np.hstack(columns)


def _sensor_outputs(
    dbar: FloatArray, bottom_dbar: float, random: np.random.Generator
) -> tuple[list[FloatArray], FloatArray]:
    """Return frequencies and volts, found by inverting the calibration equations."""
    cals = [Coefficients(sensor) for sensor in _SENSORS]
    celsius, practical = ocean.temperature(dbar), ocean.salinity(dbar)
    pressure, temperature = quantity(dbar, "dbar"), quantity(celsius, "degC")
    inside = frequency_sensors.digiquartz_temperature(
        np.array(_PRESSURE_TEMPERATURE_COUNT), cals[2]
    )

    def pair(thermometer: Coefficients, cell: Coefficients) -> list[FloatArray]:
        sensed = quantity(celsius + random.normal(0, 3e-4, len(dbar)), "degC")
        warmth = thermal_mass(celsius, 0.03, 7, 1 / SCAN_RATE_HZ)
        conductivity = quantity(gsw.C_from_SP(practical, celsius, dbar) / 10 - warmth, "S/m")
        return [
            _invert(lambda f: frequency_sensors.sbe3_temperature(f, thermometer), sensed, 4000),
            _invert(
                lambda f: frequency_sensors.cell_conductivity(f, temperature, pressure, cell),
                conductivity,
                6000,
            ),
        ]

    quartz = _invert(
        lambda f: frequency_sensors.digiquartz_pressure(f, inside, cals[2]), pressure, 33000
    )
    oxygen_per_volt = oxygen.concentration(
        np.ones(len(dbar)), temperature, quantity(practical, "1"), pressure, cals[5]
    )
    signal = ocean.oxygen(dbar) / magnitude(oxygen_per_volt, "umol/kg")
    delayed = np.pad(signal, (_OXYGEN_DELAY_S * SCAN_RATE_HZ, 0), "edge")[: len(dbar)]
    volts = [
        delayed - _SBE43["offset"],
        ocean.chlorophyll(dbar) / cals[6]["ScaleFactor"] + cals[6]["Vblank"],
        (bottom_dbar - dbar) * cals[7]["ScaleFactor"] / 300,
        np.zeros(len(dbar)),
    ]
    return [*pair(cals[0], cals[1]), quartz, *pair(cals[3], cals[4])], np.array(volts)


def _invert(
    equation: Callable[[Quantity], Quantity], wanted: Quantity, guess_hz: float
) -> FloatArray:
    """Invert an equation by Newton's method on all scans at once."""
    hertz = np.full(np.shape(wanted.m), guess_hz, float)
    for _ in range(8):
        here, above = (equation(quantity(f, "Hz")).m_as(wanted.units) for f in (hertz, hertz + 1))
        hertz -= (here - wanted.m) / (above - here)
    return hertz


def _header(start: datetime, position: tuple[float, float], number: int, cruise: str) -> str:
    def angle(degrees: float, width: int, letters: str) -> str:
        whole, minutes = divmod(round(abs(degrees) * 60, 2), 60)
        return f"{whole:0{width}.0f} {minutes:05.2f} {letters[degrees < 0]}"

    return f"""\
* Sea-Bird SBE 9 Data File:
* FileName = simulated_{number:03d}.hex
* Temperature SN = {_SENSORS[0].serial}
* Conductivity SN = {_SENSORS[1].serial}
* Number of Bytes Per Scan = {_LAYOUT.size}
* Number of Voltage Words = {_LAYOUT.voltage_words}
* Number of Scans Averaged by the Deck Unit = 1
* Append System Time to Every Scan
* System UpLoad Time = {start:%b %d %Y %H:%M:%S}
* NMEA Latitude = {angle(position[0], 2, "NS")}
* NMEA Longitude = {angle(position[1], 3, "EW")}
* NMEA UTC (Time) = {start:%b %d %Y  %H:%M:%S}
* Store Lat/Lon Data = Append to Every Scan
* advance primary conductivity  0.073 seconds
* advance secondary conductivity  0.073 seconds
** Cruise: {cruise}
** Station: {number}
** Comment: simulated data, not an observation
* System UTC = {start:%b %d %Y %H:%M:%S}
*END*
"""


def _bottle_log(name: str, start: datetime, line_numbers: IntArray) -> str:
    lines = [f"C:\\simulated\\{name}.bl", f"RESET {start:%b %d %Y %H:%M:%S}"]
    for bottle, fired in enumerate(_FIRINGS_S, 1):
        first, time = line_numbers[fired * SCAN_RATE_HZ], start + timedelta(seconds=fired)
        lines += [
            f"{bottle}, {bottle}, {time:%b %d %Y %H:%M:%S}, {first}, {first + _CONFIRM_SCANS}"
        ]
    return "".join(f"{line}\n" for line in lines)


def _xmlcon() -> str:
    def fill(parent: ElementTree.Element, values: dict[str, object]) -> None:
        for name, value in values.items():
            ElementTree.SubElement(parent, name).text = str(value)

    root = ElementTree.Element("SBE_InstrumentConfiguration")
    instrument = ElementTree.SubElement(root, "Instrument", Type="8")
    settings: dict[str, object] = {
        "Name": "SBE 911plus, simulated",
        "FrequencyChannelsSuppressed": 5 - _LAYOUT.frequencies,
        "VoltageWordsSuppressed": 4 - _LAYOUT.voltage_words,
        "ScansToAverage": 1,
        "SurfaceParVoltageAdded": int(_LAYOUT.surface_par),
        "ScanTimeAdded": int(bool(_LAYOUT.system_time)),
        "NmeaPositionDataAdded": int(_LAYOUT.position),
        "NmeaDepthDataAdded": int(_LAYOUT.nmea_depth),
        "NmeaTimeAdded": int(_LAYOUT.nmea_time),
    }
    fill(instrument, settings)
    array = ElementTree.SubElement(instrument, "SensorArray", Size=str(len(_SENSORS)))
    for index, sensor in enumerate(_SENSORS):
        sensor_id = str(sensor.sensor_id)
        slot = ElementTree.SubElement(array, "Sensor", index=str(index), SensorID=sensor_id)
        element = ElementTree.SubElement(slot, sensor.kind, SensorID=sensor_id)
        fill(element, {"SerialNumber": sensor.serial, **sensor.coefficients})
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
