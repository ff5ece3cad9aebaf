"""Take every channel of a cast through the equation that its configuration names."""

from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

import numpy as np

from ashore.model import FloatArray, Kind, Record, Series, Work
from ashore.sensors import auxiliary as voltage_sensors
from ashore.sensors import ctd as frequency_sensors
from ashore.sensors import ctd as seacat_sensors
from ashore.sensors import seawater
from ashore.sensors.coefficients import Coefficients, NotCalibrated, Sensor
from ashore_conventions.units import Quantity, quantity

from ..model import FREQUENCY_CHANNELS, SCAN, CastCounts, Scans, settings_of
from ..registry import CastSettings, OxygenCorrections
from . import oxygen
from .clocks import add_times
from .position import add_position
from .screening import outliers
from .windows import trailing_mean

_UNUSED = "NotInUse"

_PRESSURE_TEMPERATURE_WINDOW_S = 30
_PRESSURE_TEMPERATURE_JUMP = 40
"""In counts: half a degree. From scan to scan, real casts move by a third of that at most."""


class Channels:
    def __init__(self, record: Scans, work: Work) -> None:
        self.record = record
        self._work = work
        self._unreadable = ~record.frames.table.readable
        self._fitted: Counter[str] = Counter()

    def add(self, name: str, values: Quantity, cal: Coefficients | None, *inputs: str) -> None:
        attrs = {"computed_from": " ".join(inputs), **(cal.attributes() if cal else {})}
        series = self.record[name] = Series(SCAN, values, attrs)
        missing = ~np.isfinite(series.array)
        if not missing.any():
            return
        series.array[missing] = np.nan
        faults = {"unreadable_scan": self._unreadable}
        for source in inputs:
            inherited = self.record[source].faults
            if source.startswith("FREQUENCY_"):
                inherited = {"zero_frequency": self.record[source].array == 0}
            for cause, where in inherited.items():
                faults[cause] = faults[cause] | where if cause in faults else where
        unexplained = missing & ~np.logical_or.reduce(list(faults.values()))
        faults["outside_equation"] = faults.get("outside_equation", False) | unexplained
        series.faults = faults

    def numbered(self, name: str) -> str:
        self._fitted[name] += 1
        return name if self._fitted[name] == 1 else f"{name}_{self._fitted[name]}"

    def values(self, name: str) -> Quantity:
        if name not in self.record:
            raise NotCalibrated(f"it needs {name}")
        values = self.record[name].values
        assert not isinstance(values, np.ndarray)
        return values

    def frequency(self, name: str) -> Quantity:
        """Return a channel's frequency, with NaN for zero.

        Zero means that no sensor answered, and most equations would make a number of it.
        """
        hertz = self.record[f"FREQUENCY_{name}"].to("Hz").astype(float)
        hertz[hertz == 0] = np.nan
        return quantity(hertz, "Hz")

    def main_sensor(self, name: str, kind: str) -> AbstractContextManager[Coefficients]:
        """Give the coefficients of the temperature, conductivity or pressure sensor."""
        sensor = self.record.frames.configuration.frequency_sensors[name]
        # Another kind of sensor may have coefficients of the same names.
        usable = sensor if sensor.kind == kind else Sensor(sensor.kind)
        raw = f"COUNTS_{name}" if f"COUNTS_{name}" in self.record else f"FREQUENCY_{name}"
        return self.sensor(usable, raw)

    @contextmanager
    def sensor(self, sensor: Sensor, channel: str) -> Iterator[Coefficients]:
        """Give a sensor's coefficients.

        If it cannot be calibrated, only its own variables are lost.
        """
        try:
            yield Coefficients(sensor)
        except NotCalibrated as reason:
            if sensor.kind != _UNUSED:
                message = f"only {channel} is kept of its {sensor.kind}: {reason}."
                self._work.report(Kind.NOTICE, message, self.record.frames.source)


def calibrate_cast(counts: CastCounts, work: Work) -> list[Record]:
    """Take each channel of a cast through the equation that its configuration names.

    Parameters
    ----------
    counts
        What the decoder gave.
    work
        The job, its registry entry and its files. Losses are reported to it.

    Returns
    -------
    list[Record]
        Quantities with their units, under the vocabulary's names.
    """
    frames, settings = counts.frames, settings_of(work)
    record = Scans(frames=frames, interval_s=counts.interval_s, sources=work.job.sources[:2])
    channels = Channels(record, work)
    # Well-formed scans can hold nonsense. What an equation cannot take becomes NaN, with a cause.
    with np.errstate(all="ignore"):
        add_times(record, counts, settings, work.unless_overridden("time"))
        add_position(record, counts, settings, work.unless_overridden("position"))
        _add_bookkeeping(record, counts)
        add_ctd = _add_seacat if frames.layout.model.is_seacat else _add_nine_plus
        voltages = add_ctd(channels, counts)
        further = voltage_sensors.FURTHER_EQUATIONS
        for channel in sorted(voltages, key=lambda channel: voltages[channel][1].kind in further):
            volts, sensor = voltages[channel]
            _add_voltage(channels, channel, volts, _with_gain(sensor, settings), settings.oxygen)
        _add_serial_sensor(channels, counts)
        if "PRES" in record and not record["LATITUDE"].missing().all():
            depth = seawater.depth(channels.values("PRES"), channels.values("LATITUDE"))
            channels.add("DEPTH", depth, None, "PRES", "LATITUDE")
    _compare_with_header(counts, work)
    for name, seconds in (counts.header.advances or {}).items():
        if name in record:
            record[name].attrs["deck_unit_advance_seconds"] = seconds
    return [record]


def _compare_with_header(counts: CastCounts, work: Work) -> None:
    """Report coefficients that differ from those in a 19plus's header.

    A 19plus keeps its serial number for life, so that cannot tell its calibrations apart.
    """
    held = counts.header.held_coefficients
    for name, sensor in zip(("A0", "G"), counts.frames.configuration.sensors, strict=False):
        if name in held and not np.isclose(held[name], sensor.coefficients.get(name, 0), 2e-6, 0):
            message = (
                f"the instrument held another calibration of its {sensor.kind} than "
                f"{work.job.sources[1].name}, which was used. Check that it is the one meant."
            )
            work.report(Kind.NOTICE, message, counts.frames.source)


def _add_bookkeeping(record: Record, counts: CastCounts) -> None:
    header = counts.header
    for name, values in {
        "SCAN": np.arange(1, len(counts.readable) + 1, dtype=np.int32),
        "STATUS": counts.status,
        "MODULO": counts.modulo,
        "SCANS_LOST": counts.scans_lost,
        "NEW_FIX": counts.new_fix,
        "NMEA_DEPTH": counts.nmea_depth,
    }.items():
        if values is not None:
            record[name] = Series(SCAN, values)
    record.attrs |= {
        "source": f"Sea-Bird {counts.frames.layout.model} CTD",
        "scans_averaged": counts.scans_averaged,
        "scan_interval_seconds": counts.interval_s,
        "seasave_header": header.text,
        "operator_header": "\n".join(header.operator_lines),
    }


def _add_nine_plus(channels: Channels, counts: CastCounts) -> dict[str, tuple[FloatArray, Sensor]]:
    """Add T, C, P and salinity, and return the volts of the other sensors."""
    record, configuration = channels.record, counts.frames.configuration
    for name, values in zip(FREQUENCY_CHANNELS, counts.frequencies, strict=False):
        record[f"FREQUENCY_{name}"] = Series(SCAN, quantity(values / 256, "Hz"))
    with channels.main_sensor("PRES", "PressureSensor") as cal:
        window = max(round(_PRESSURE_TEMPERATURE_WINDOW_S / counts.interval_s), 1)
        garbled = outliers(counts.pressure_temperature, _PRESSURE_TEMPERATURE_JUMP)
        smoothed = trailing_mean(np.where(garbled, np.nan, counts.pressure_temperature), window)
        pressure = frequency_sensors.digiquartz_pressure(
            channels.frequency("PRES"), frequency_sensors.digiquartz_temperature(smoothed, cal), cal
        )
        channels.add("PRES", pressure, cal, "FREQUENCY_PRES")
        inside = frequency_sensors.digiquartz_temperature(counts.pressure_temperature, cal)
        record["TEMP_PRES"] = Series(SCAN, inside)
    for pair in ("", "_2"):
        if f"FREQUENCY_TEMP{pair}" in record:
            with channels.main_sensor(name := f"TEMP{pair}", "TemperatureSensor") as cal:
                temperature = frequency_sensors.sbe3_temperature(channels.frequency(name), cal)
                channels.add(name, temperature, cal, f"FREQUENCY_{name}")
        if f"FREQUENCY_CNDC{pair}" in record:
            _add_conductivity(channels, pair, "mS/cm")
    voltages = {
        f"VOLTAGE_{channel}": (5 * (1 - counts.voltages[channel].astype(float) / 4095), sensor)
        for channel, sensor in enumerate(configuration.voltage_sensors)
    }
    if counts.surface_par is not None:
        voltages["VOLTAGE_SURFACE_PAR"] = (counts.surface_par / 819, configuration.sensors[-1])
    return voltages


def _add_seacat(channels: Channels, counts: CastCounts) -> dict[str, tuple[FloatArray, Sensor]]:
    record = channels.record
    thermistor, cell, gauge = counts.frequencies.astype(float)
    record["COUNTS_TEMP"], record["COUNTS_PRES"] = Series(SCAN, thermistor), Series(SCAN, gauge)
    record["COUNTS_TEMP_PRES"] = Series(SCAN, counts.pressure_temperature)
    record["FREQUENCY_CNDC"] = Series(SCAN, quantity(cell / 256, "Hz"))
    for channel, values in enumerate([] if counts.serial_counts is None else counts.serial_counts):
        record[f"COUNTS_SERIAL_{channel}"] = Series(SCAN, values)
    if counts.surface_par is not None:
        record["COUNTS_SURFACE_PAR"] = Series(SCAN, counts.surface_par)
    with channels.main_sensor("PRES", "PressureSensor") as cal:
        inside = seacat_sensors.gauge_temperature(counts.pressure_temperature, cal)
        channels.add("PRES", seacat_sensors.gauge_pressure(gauge, inside, cal), cal, "COUNTS_PRES")
        record["TEMP_PRES"] = Series(SCAN, inside)
    with channels.main_sensor("TEMP", "TemperatureSensor") as cal:
        temperature = seacat_sensors.thermistor_temperature(thermistor, cal)
        channels.add("TEMP", temperature, cal, "COUNTS_TEMP")
    _add_conductivity(channels, "", "S/m")
    volts = counts.voltages.astype(float) / seacat_sensors.COUNTS_PER_VOLT
    return {
        f"VOLTAGE_{channel}": (volts[channel], sensor)
        for channel, sensor in enumerate(counts.frames.configuration.voltage_sensors)
    }


def _add_conductivity(channels: Channels, pair: str, calibrated_in: str) -> None:
    temp, cndc = f"TEMP{pair}", f"CNDC{pair}"
    with channels.main_sensor(cndc, "ConductivitySensor") as cal:
        water = channels.values(temp), channels.values("PRES")
        conductivity = frequency_sensors.cell_conductivity(
            channels.frequency(cndc), *water, cal, calibrated_in
        )
        channels.add(cndc, conductivity, cal, f"FREQUENCY_{cndc}", temp, "PRES")
        salinity = seawater.practical_salinity(conductivity, *water)
        channels.add(f"PSAL{pair}", salinity, None, cndc, temp, "PRES")


def _add_voltage(
    channels: Channels,
    channel: str,
    volts: FloatArray,
    sensor: Sensor,
    corrections: OxygenCorrections,
) -> None:
    channels.record[channel] = Series(SCAN, quantity(volts, "V"), Coefficients(sensor).attributes())
    with channels.sensor(sensor, channel) as cal:
        if sensor.kind == "OxygenSensor":
            _add_oxygen(channels, channel, cal, corrections)
        elif sensor.kind == "pH_Sensor":
            ph = voltage_sensors.electrode_ph(volts, channels.values("TEMP"), cal)
            channels.add(channels.numbered("PH"), ph, cal, channel, "TEMP")
        elif equation := voltage_sensors.voltage_equation(sensor):
            for name, values in equation(volts, cal).items():
                channels.add(channels.numbered(name), values, cal, channel)
        else:
            raise NotCalibrated("its equation is not established")


def _with_gain(sensor: Sensor, settings: CastSettings) -> Sensor:
    gain = {
        "FluoroSeapointSensor": settings.seapoint_fluorometer_gain,
        "OBS_SeapointTurbiditySensor": settings.seapoint_turbidity_gain,
    }.get(sensor.kind)
    return replace(sensor, coefficients={**sensor.coefficients, "Gain": gain}) if gain else sensor


def _add_serial_sensor(channels: Channels, counts: CastCounts) -> None:
    """Convert the signed counts of a WET Labs sensor on the RS-232 port of a 19plus V2."""
    if counts.serial_counts is None:
        return
    sensors = counts.frames.configuration.serial_sensors
    for number, (words, sensor) in enumerate(zip(counts.serial_counts, sensors, strict=False)):
        with channels.sensor(sensor, channel := f"COUNTS_SERIAL_{number}") as cal:
            if not (equation := voltage_sensors.serial_equation(sensor)):
                raise NotCalibrated("its equation is not established")
            signed = np.where(words >= 0x8000, words - 0x10000, words)
            for name, values in equation(signed, cal).items():
                channels.add(channels.numbered(name), values, cal, channel)


def _add_oxygen(
    channels: Channels, channel: str, cal: Coefficients, corrections: OxygenCorrections
) -> None:
    record = channels.record
    name = channels.numbered("DOXY")
    pair = "_2" if name == "DOXY_2" and "PSAL_2" in record else ""
    inputs = (channel, f"TEMP{pair}", f"PSAL{pair}", "PRES")
    volts, temperature, salinity, pressure = map(channels.values, inputs)
    signal, wild = oxygen.screened_signal(
        volts, temperature, pressure, record.interval_s, cal, corrections
    )
    values = oxygen.concentration(signal, temperature, salinity, pressure, cal)
    channels.add(name, values, cal, *inputs)
    record[name].faults["spike"] = wild
    record[name].attrs |= {
        "hysteresis_correction": "yes" if corrections.hysteresis else "no",
        "tau_correction": "yes" if corrections.tau else "no",
    }
