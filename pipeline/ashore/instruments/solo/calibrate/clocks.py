"""A cycle's three clocks: the float's own, its GPS receiver's, and the Iridium gateway's."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from ashore.model import FloatArray, Mask, Work
from ashore.registry.floats import FloatEntry

from ..model import DAY, GPS_EPOCH, CycleCounts, CycleJob, Reading, SoloCarry

HOUR = 3600
SLACK = HOUR // 2
"""How far two sound clocks may differ. On the real floats it is a minute or two."""
AT_SURFACE = 3 * HOUR
"""How long after the ascent the fix and the first message may come. Real ones take 15 minutes."""
LONGEST_CYCLE = 60 * DAY
LONGEST_DELAY = 3 * 365 * DAY
"""How long ice may keep a float from sending."""
_ROLLOVER = 1024 * 7 * DAY
_ON_SHELF = 3 * 365 * DAY
"""How long before its launch a float may be tested."""
_LONGEST_LIFE = 12 * 365 * DAY
_BELIEVED_FROM = datetime(2010, 1, 1, tzinfo=UTC).timestamp()
"""An earlier date that nothing places may be a rollover behind.

It is fixed, so that a product does not depend on the day it is made. It catches rollovers until
August 2029, and a release before then must move it on.
"""
_OWN_TIMES = ("TIME_", "PUMP_TIME", "ENG_NITRATE_TEST_TIME")


def follows(later: float | FloatArray, earlier: float | FloatArray, within: float) -> Mask:
    """Say whether one time comes at most `within` seconds after another. NaN never does."""
    delay = np.subtract(later, earlier)
    return np.asarray((delay >= -SLACK) & (delay <= within))


def gps_seconds(fix: dict[str, float]) -> float:
    """Return the time of a fix as sent, in seconds since 1970."""
    if not fix["valid"] or fix["day"] > 6 or fix["hour"] > 23 or fix["minute"] > 59:
        return math.nan
    days = 7 * fix["week"] + fix["day"]
    return GPS_EPOCH + days * DAY + fix["hour"] * HOUR + fix["minute"] * 60


def own_times(counts: CycleCounts) -> dict[str, Reading]:
    """Return the readings of the float's own clock."""
    return {name: one for name, one in counts.readings.items() if name.startswith(_OWN_TIMES)}


def seconds_of(reading: Reading) -> FloatArray:
    """Return a reading of the float's clock in seconds since 1970, with NaN if it is unset."""
    return np.where(reading.counts == 0, np.nan, reading.counts - reading.coding.offset)


@dataclass(frozen=True)
class Era:
    """What the platform's other clocks say of the 1024 weeks in which a cycle lies."""

    earliest: float = math.nan
    latest: float = math.nan

    @classmethod
    def of(cls, counts: CycleCounts, work: Work) -> "Era":
        """Judge by the cycle's sessions, else by other cycles, else by the float's launch."""
        heard = sorted(session.time for _, session in counts.sessions if session.time)
        nearby = work.details(CycleJob).received_nearby or work.carried(SoloCarry).surfaced
        if known := heard[(len(heard) - 1) // 2] if heard else nearby:
            return cls(known - LONGEST_DELAY, known + LONGEST_DELAY)
        if (entry := work.entry(FloatEntry)) and entry.launch_date:
            launched = entry.launch_date.replace(tzinfo=UTC).timestamp()
            return cls(launched - _ON_SHELF, launched + _LONGEST_LIFE)
        return cls()

    def corrected(self, seconds: float) -> float:
        """Add the rollovers that bring a time into the era, if any do."""
        missed = np.ceil((self.earliest - seconds) / _ROLLOVER)
        moved = seconds + missed * _ROLLOVER
        return moved if missed > 0 and moved <= self.latest else seconds

    def is_ambiguous(self, seconds: float) -> bool:
        """Say whether nothing places a time, and it could as well be a rollover later."""
        is_placed = self.earliest <= seconds <= self.latest
        return bool(not is_placed and seconds < _BELIEVED_FROM)


def correct_rollovers(counts: CycleCounts, era: Era) -> list[float]:
    """Correct the float's clock for missed rollovers, and return the true time of each fix.

    A receiver that missed a rollover of the week number is 1024 weeks behind, and the float sets
    its own clock by it.
    """
    readings = own_times(counts)
    own = np.concatenate([[], *(seconds_of(one).ravel() for one in readings.values())])
    clock = float(np.nanmedian(own)) if np.isfinite(own).any() else math.nan
    fixes = [_beside(era.corrected(gps_seconds(fix)), clock, era) for fix in counts.fixes]
    dated = [fix for fix in fixes if not math.isnan(fix)]
    # A clock that was never set is not a rollover behind, so GPS has the last word.
    moved = _beside(clock, max(dated), era) if dated else era.corrected(clock)
    if moved > clock:
        shift = _ROLLOVER * round((moved - clock) / _ROLLOVER)
        for name, one in readings.items():
            is_behind = np.abs(seconds_of(one) - clock) < _ROLLOVER / 2
            counts.readings[name] = replace(one, counts=one.counts + shift * is_behind)
    if moved > clock or any(a > gps_seconds(b) for a, b in zip(fixes, counts.fixes, strict=True)):
        counts.attrs["clock_correction"] = "1024 weeks added for each missed GPS week rollover"
    if era.is_ambiguous(moved) or (moved > clock and not dated and not counts.sessions):
        for one in own_times(counts).values():
            one.faults["unconfirmed"] = ~np.isnan(seconds_of(one))
    return [math.nan if era.is_ambiguous(fix) and math.isnan(clock) else fix for fix in fixes]


def _beside(seconds: float, other: float, era: Era) -> float:
    """Add the rollovers that bring a time to another clock of its cycle, unless that is wrong."""
    moved = seconds + np.round((other - seconds) / _ROLLOVER) * _ROLLOVER
    is_beside = moved > seconds and abs(moved - other) < LONGEST_CYCLE
    return moved if is_beside and not moved > era.latest else seconds


def misdated(heard: FloatArray, at_surface: FloatArray) -> Mask:
    """Mark the receptions that neither another one nor the float itself bears out.

    Parameters
    ----------
    heard
        The time of each session, in seconds since 1970, or NaN.
    at_surface
        Times at which the float says that it was at the surface.
    """
    has_company = (np.abs(heard[:, None] - heard) <= HOUR).sum(axis=1) > 1
    is_timely = follows(heard[:, None], at_surface, AT_SURFACE)
    # Once several sessions mark a surfacing, one that lies apart from them is not part of it.
    is_marked = (is_timely & has_company[:, None]).any(axis=0)
    is_sound = has_company | (is_timely & ~is_marked).any(axis=1)
    is_only = np.isfinite(heard).sum() == 1
    return np.asarray(np.isfinite(heard) & ~is_sound & ~is_only)
