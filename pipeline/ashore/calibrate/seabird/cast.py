"""Every channel of a cast, through the equation that its configuration names."""

from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import numpy as np

from ashore.calibrate import seawater
from ashore.calibrate.seabird import frequency_sensors, voltage_sensors
from ashore.calibrate.seabird.coefficients import Coefficients, NotCalibrated
from ashore.calibrate.seabird.navigation import add_position, add_times
from ashore.calibrate.seabird.oxygen import oxygen_from_volts
from ashore.calibrate.seabird.windows import trailing_mean
from ashore.model import Kind, Record, Series, Work
from ashore.model.seabird import FREQUENCY_CHANNELS, SCAN, CastCounts, Sensor
from ashore.registry.seabird import CastEntry, CastSettings
from ashore_conventions.units import Quantity, magnitude, quantity

_PRESSURE_TEMPERATURE_WINDOW_S = 30
_UNUSED = "NotInUse"


def calibrate_cast(counts: CastCounts, work: Work) -> list[Record]:
    # Well-formed scans can hold nonsense. What an equation cannot take becomes NaN, with a cause.
    with np.errstate(all="ignore"):
        return [_Calibration(counts, work).run()]


class _Calibration:
    def __init__(self, counts: CastCounts, work: Work) -> None:
        self.counts = counts
        self.work = work
        self.settings: CastSettings = work.entry(CastEntry) or CastSettings()
        self.record = Record()
        self.unreadable = ~counts.readable
        self.fitted: Counter[str] = Counter()

    def run(self) -> Record:
        counts, record = self.counts, self.record
        add_times(record, counts, self.settings, self.work)
        add_position(record, counts)
        self.add_bookkeeping()
        for name, values in zip(FREQUENCY_CHANNELS, counts.frequencies, strict=False):
            record[f"FREQUENCY_{name}"] = Series(SCAN, quantity(values / 256, "Hz"))
        self.add_pressure()
        for pair in ("", "_2"):
            self.add_pair(pair)
        for channel, sensor in enumerate(counts.configuration.voltage_sensors):
            volts = 5 * (1 - counts.voltages[channel] / 4095)
            self.add_voltage(f"VOLTAGE_{channel}", quantity(volts, "V"), sensor)
        if counts.surface_par is not None:
            volts = counts.surface_par / 819
            sensor = counts.configuration.sensors[-1]
            self.add_voltage("VOLTAGE_SURFACE_PAR", quantity(volts, "V"), sensor)
        for name in ("LATITUDE", "LONGITUDE"):
            record[name].faults["unreadable_scan"] = self.unreadable & record[name].missing()
        return record

    def add_bookkeeping(self) -> None:
        counts = self.counts
        header = counts.header
        for name, values in {
            "SCAN": np.arange(1, len(counts.readable) + 1),
            "STATUS": counts.status,
            "MODULO": counts.modulo,
            "SCANS_LOST": counts.scans_lost,
            "NEW_FIX": counts.new_fix,
            "NMEA_DEPTH": counts.nmea_depth,
        }.items():
            if values is not None:
                self.record[name] = Series(SCAN, values)
        self.record.attrs |= {
            "scans_averaged": counts.scans_averaged,
            "scan_interval_seconds": counts.interval_s,
            "seasave_header": header.text,
            "operator_header": "\n".join(header.operator_lines),
        }

    def add_pressure(self) -> None:
        counts = self.counts
        with self.frequency_sensor("PRES", "PressureSensor") as cal:
            window = max(round(_PRESSURE_TEMPERATURE_WINDOW_S / counts.interval_s), 1)
            smoothed = trailing_mean(counts.pressure_temperature, window)
            pressure = frequency_sensors.digiquartz_pressure(
                self.frequency("PRES"), frequency_sensors.digiquartz_temperature(smoothed, cal), cal
            )
            self.add("PRES", pressure, cal, "FREQUENCY_PRES")
            inside = frequency_sensors.digiquartz_temperature(counts.pressure_temperature, cal)
            self.record["TEMP_PRES"] = Series(SCAN, inside)
            if not self.record["LATITUDE"].missing().all():
                depth = seawater.depth(pressure, self.values("LATITUDE"))
                self.add("DEPTH", depth, None, "PRES", "LATITUDE")

    def add_pair(self, pair: str) -> None:
        temp, cndc = f"TEMP{pair}", f"CNDC{pair}"
        if f"FREQUENCY_{temp}" in self.record:
            with self.frequency_sensor(temp, "TemperatureSensor") as cal:
                temperature = frequency_sensors.sbe3_temperature(self.frequency(temp), cal)
                self.add(temp, temperature, cal, f"FREQUENCY_{temp}")
        if f"FREQUENCY_{cndc}" in self.record:
            with self.frequency_sensor(cndc, "ConductivitySensor") as cal:
                water = self.values(temp), self.values("PRES")
                conductivity = frequency_sensors.sbe4_conductivity(
                    self.frequency(cndc), *water, cal
                )
                self.add(cndc, conductivity, cal, f"FREQUENCY_{cndc}", temp, "PRES")
                salinity = seawater.practical_salinity(conductivity, *water)
                self.add(f"PSAL{pair}", salinity, None, cndc, temp, "PRES")

    def add_voltage(self, channel: str, volts: Quantity, sensor: Sensor) -> None:
        self.record[channel] = Series(SCAN, volts, Coefficients(sensor).attributes())
        with self.sensor(sensor, channel) as cal:
            if sensor.kind == "OxygenSensor":
                self.add_oxygen(channel, cal)
            elif sensor.kind == "pH_Sensor":
                ph = voltage_sensors.electrode_ph(magnitude(volts, "V"), self.values("TEMP"), cal)
                self.add(self.numbered("PH"), ph, cal, channel, "TEMP")
            elif equation := voltage_sensors.EQUATIONS.get(sensor.kind):
                for name, values in equation(magnitude(volts, "V"), cal).items():
                    self.add(self.numbered(name), values, cal, channel)
            else:
                raise NotCalibrated("its equation is not established")

    def add_oxygen(self, channel: str, cal: Coefficients) -> None:
        name = self.numbered("DOXY")
        pair = "_2" if name == "DOXY_2" and "PSAL_2" in self.record else ""
        inputs = (channel, f"TEMP{pair}", f"PSAL{pair}", "PRES")
        volts, temperature, salinity, pressure = map(self.values, inputs)
        corrections = self.settings.oxygen
        oxygen = oxygen_from_volts(
            volts, temperature, salinity, pressure, self.counts.interval_s, cal, corrections
        )
        self.add(name, oxygen, cal, *inputs)
        self.record[name].attrs |= {
            "hysteresis_correction": "yes" if corrections.hysteresis else "no",
            "tau_correction": "yes" if corrections.tau else "no",
        }

    def add(self, name: str, values: Quantity, cal: Coefficients | None, *inputs: str) -> None:
        """Store a result, with the reason for each value that is missing."""
        attrs = {"computed_from": " ".join(inputs), **(cal.attributes() if cal else {})}
        series = self.record[name] = Series(SCAN, values, attrs)
        missing = ~np.isfinite(series.array)
        if not missing.any():
            return
        series.array[missing] = np.nan
        faults = {"unreadable_scan": self.unreadable}
        for source in inputs:
            inherited = self.record[source].faults
            if source.startswith("FREQUENCY_"):
                inherited = {"zero_frequency": self.record[source].array == 0}
            for cause, where in inherited.items():
                faults[cause] = faults.get(cause, False) | where
        unexplained = missing & ~np.logical_or.reduce(list(faults.values()))
        faults["outside_equation"] = faults.get("outside_equation", False) | unexplained
        series.faults = faults

    def numbered(self, name: str) -> str:
        self.fitted[name] += 1
        return name if self.fitted[name] == 1 else f"{name}_{self.fitted[name]}"

    def values(self, name: str) -> Quantity:
        if name not in self.record:
            raise NotCalibrated(f"it needs {name}")
        values = self.record[name].values
        assert not isinstance(values, np.ndarray)
        return values

    def frequency(self, name: str) -> Quantity:
        """Zero means that no sensor answered, and most equations would make a number of it."""
        hertz = self.record[f"FREQUENCY_{name}"].to("Hz")
        return quantity(np.where(hertz == 0, np.nan, hertz), "Hz")

    def frequency_sensor(self, name: str, kind: str) -> AbstractContextManager[Coefficients]:
        sensor = self.counts.configuration.frequency_sensors[name]
        # Another kind of sensor may have coefficients of the same names.
        usable = sensor if sensor.kind == kind else Sensor(sensor.kind)
        return self.sensor(usable, f"FREQUENCY_{name}")

    @contextmanager
    def sensor(self, sensor: Sensor, channel: str) -> Iterator[Coefficients]:
        """A sensor that cannot be calibrated costs only its own variables."""
        try:
            yield Coefficients(sensor)
        except NotCalibrated as reason:
            if sensor.kind != _UNUSED:
                message = f"only {channel} is kept of its {sensor.kind}: {reason}."
                self.work.report(Kind.NOTICE, message, self.work.job.sources[0])
