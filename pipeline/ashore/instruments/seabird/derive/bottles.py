"""Mean and deviation of the unprocessed scans at which each bottle closed."""

from dataclasses import dataclass, replace

import numpy as np

from ashore.model import FloatArray, Kind, Mask, Record, Series, Work, tally
from ashore.qc.flagging import raise_flags
from ashore_conventions.casts import FLAGS, MEASURED, PROFILE, SCANS, STATUS_BITS
from ashore_conventions.units import quantity

from ..calibrate.windows import hold_over_gaps
from ..model import BOTTLE, SCAN, Firing, Scans, settings_of
from .doubts import at_scans, doubts_of, usable_values

_CONFIRM_SECONDS = (0.5, 5.0)
"""The bit is high for 1.5 s. Noise is shorter, and manual pump control, which shares it, longer."""


@dataclass(frozen=True)
class Firings:
    """The bottles of a file, by their number in the order of firing."""

    by_number: dict[int, Firing]
    origin: str

    def between(self, first: float, stop: float) -> "Firings":
        """Return those fired from row `first` up to row `stop`."""
        kept = {n: f for n, f in self.by_number.items() if first <= max(f.first_scan - 1, 0) < stop}
        return replace(self, by_number=kept)


def confirmed_firings(status: FloatArray, interval_s: float) -> list[Firing]:
    high = hold_over_gaps(status) // 2 ** STATUS_BITS.index("bottle_confirm") % 2 == 1
    rises, falls = np.flatnonzero(np.diff(high, prepend=False, append=False)).reshape(-1, 2).T
    seconds = (falls - rises) * interval_s
    plausible = (seconds >= _CONFIRM_SECONDS[0]) & (seconds <= _CONFIRM_SECONDS[1])
    return [Firing(int(row) + 1) for row in rises[plausible]]


def add_bottles(profile: Record, scans: Scans, pump_off: Mask, fired: Firings, work: Work) -> None:
    """Add each bottle's mean and deviation of the values that passed QC."""
    settings = settings_of(work).processing
    numbers, firings = np.array(list(fired.by_number)), fired.by_number.values()
    if not firings:
        return
    first = np.array([firing.first_scan for firing in firings])
    start = first - 1 + round(settings.bottle_offset_seconds / scans.interval_s)
    rows = start[:, None] + np.arange(round(settings.bottle_seconds / scans.interval_s) + 1)
    inside = (rows >= 0) & (rows < len(scans["SCAN"].array))
    if len(beyond := np.flatnonzero(~inside.any(axis=1))):
        message = (
            f"ends before its log's {tally(numbers[beyond], 'bottle')}. Deliver the whole cast."
        )
        work.report(Kind.INCOMPLETE, message, scans.frames.source, count=len(beyond))
    rows = np.where(inside, rows, 0)
    middle = rows[np.arange(len(rows)), inside.argmax(axis=1) + inside.sum(axis=1) // 2]
    time = at_scans(scans["TIME"], middle, BOTTLE)
    time.array[beyond] = np.datetime64("NaT", "ns")
    raise_flags(time, FLAGS, "empty_bin", ~inside.any(axis=1))
    profile.attrs["bottle_source"] = fired.origin
    profile["BOTTLE"] = Series(BOTTLE, numbers)
    profile["BOTTLE_POSITION"] = Series(BOTTLE, np.array([f.position for f in firings], float))
    profile["BOTTLE_FIRST_SCAN"] = Series(BOTTLE, first)
    profile["SCAN_COUNT_BOTTLE"] = Series(BOTTLE, inside.sum(axis=1))
    profile["TIME_BOTTLE"] = time
    for name in filter(scans.__contains__, ("PRES", *MEASURED)):
        closing = at_scans(scans[name], rows, (*BOTTLE, *SCAN))
        window = usable_values(closing, name)
        known = inside & ~np.isnan(window)
        count = known.sum(axis=1)
        mean = window.sum(axis=1, where=known) / count
        squares = ((window - mean[:, None]) ** 2).sum(axis=1, where=known)
        deviation = np.sqrt(squares / np.where(count > 1, count - 1, np.nan))
        unit = SCANS[name].units or "1"
        faults = {"empty_bin": count == 0} | {
            cause: (where & inside).any(axis=1)
            for cause, where in doubts_of(closing, name, pump_off[rows]).items()
        }
        profile[f"{name}_BOTTLE"] = Series(BOTTLE, quantity(mean, unit), faults=faults)
        unit = PROFILE[f"{name}_BOTTLE_SD"].units or "1"
        profile[f"{name}_BOTTLE_SD"] = Series(
            BOTTLE, quantity(deviation, unit), {"ancillary_variables": f"{name}_BOTTLE_QC"}
        )


def find_firings(scans: Scans, work: Work) -> Firings:
    """Return the bottles of the .bl file, or of the confirm bit."""
    preferred = settings_of(work).processing.bottle_source
    log = scans.frames.bottle_log
    logged = log.firings if log else ()
    status = scans["STATUS"].array if "STATUS" in scans else np.zeros(0)
    confirmed = confirmed_firings(status, scans.interval_s)
    if logged and len(confirmed) > len(logged):
        message = f"confirms {len(confirmed)} bottles, but its .bl file lists {len(logged)}."
        work.report(Kind.NOTICE, message, scans.frames.source)
    if not logged or (confirmed and preferred == "confirm_bit"):
        return Firings(dict(enumerate(confirmed, 1)), "confirm bit")
    return Firings(dict(enumerate(logged, 1)), ".bl file")
