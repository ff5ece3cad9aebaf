"""Filling a cast's record channel by channel, with the reason for whatever is missing."""

from collections import Counter
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

import numpy as np

from ashore.calibrate.seabird.coefficients import Coefficients, NotCalibrated
from ashore.model import Kind, Series, Work
from ashore.model.seabird import SCAN, Scans, Sensor
from ashore_conventions.units import Quantity, quantity

_UNUSED = "NotInUse"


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
        """Zero means that no sensor answered, and most equations would make a number of it."""
        hertz = self.record[f"FREQUENCY_{name}"].to("Hz")
        silent = hertz == 0
        return quantity(np.where(silent, np.nan, hertz) if silent.any() else hertz, "Hz")

    def main_sensor(self, name: str, kind: str) -> AbstractContextManager[Coefficients]:
        """That of temperature, conductivity or pressure."""
        sensor = self.record.frames.configuration.frequency_sensors[name]
        # Another kind of sensor may have coefficients of the same names.
        usable = sensor if sensor.kind == kind else Sensor(sensor.kind)
        raw = f"COUNTS_{name}" if f"COUNTS_{name}" in self.record else f"FREQUENCY_{name}"
        return self.sensor(usable, raw)

    @contextmanager
    def sensor(self, sensor: Sensor, channel: str) -> Iterator[Coefficients]:
        """A sensor that cannot be calibrated costs only its own variables."""
        try:
            yield Coefficients(sensor)
        except NotCalibrated as reason:
            if sensor.kind != _UNUSED:
                message = f"only {channel} is kept of its {sensor.kind}: {reason}."
                self._work.report(Kind.NOTICE, message, self.record.frames.source)
