"""What the flags of scans hand on to the bins, bottles, time and position made of them."""

from copy import copy

import numpy as np

from ashore.model import Flags, FloatArray, IntArray, Mask, Series
from ashore_conventions.casts import is_pumped

from ..calibrate.screening import running_median
from ..model import Scans
from ..qc.checks import caused_by, passing_values

_CARRIED = ("noisy_sensor", "sensors_disagree")
_DEEPEST_DBAR = 12000.0


def usable_values(series: Series, name: str) -> FloatArray:
    """Return the values that may enter a mean, and NaN for the others."""
    values = passing_values(series, name)
    if name == "PRES":
        values[np.abs(values) > _DEEPEST_DBAR] = np.nan
    return values


def unpumped(scans: Scans) -> Mask:
    """Mark the scans with the pump off: by the status bit, or by a 19plus's own rule."""
    header = scans.frames.table.header
    if header.pump_delay_s is None or header.pump_frequency_hz is None or "STATUS" in scans:
        return scans.pump_off()
    dry = running_median(scans["FREQUENCY_CNDC"].to("Hz"), 5) < header.pump_frequency_hz
    seconds = scans["ELAPSED_TIME"].to("s")
    # Seasave may have been started long after the instrument.
    switched_on = 0 if header.from_memory else -np.inf
    last_dry = np.maximum.accumulate(np.where(dry, seconds, switched_on))
    off = dry | (seconds - last_dry < header.pump_delay_s)
    # Where the rule would never start a pump, the instrument is taken to be run without one.
    return np.asarray(off & ~off.all())


def doubts_of(series: Series, name: str, pump_off: Mask) -> dict[str, Mask]:
    """Return, by cause, the scans of a variable that make a mean of them suspect."""
    doubts = {cause: caused_by(series, cause) for cause in _CARRIED}
    doubts["pump_off"] = pump_off & is_pumped(name)
    return {cause: where for cause, where in doubts.items() if where.any()}


def at_scans(series: Series, rows: int | IntArray, dims: tuple[str, ...]) -> Series:
    """Return a variable at some scans, with the flags that it has there."""
    assert series.flags
    flags = Flags(
        np.array(series.flags.values[rows]),
        np.array(series.flags.causes[rows]),
        dict(series.flags.attrs),
    )
    # With the ellipsis, a single row is still an array.
    return Series(dims, copy(series.values[rows, ...]), dict(series.attrs), flags=flags)
