"""Tests of time and position, for the profile and for each fix: 2 to 5, and 20."""

import time
from datetime import UTC, date, datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

from ashore.model import Floats, Integers, Mask
from ashore.model.track import ERROR_METRES, UNSTATED_ERROR_METRES, Track, questionable
from ashore.qc.flagging import start_flags
from ashore.qc.floats.land import is_inland
from ashore.qc.floats.sheets import Cycle, Sheet
from ashore_conventions.flags import BAD, GOOD, SUSPECT
from ashore_conventions.floats.cycle import EVENTS, FIX_CLASSES
from ashore_conventions.floats.flags import FLAGS

_POSITION = ("LATITUDE", "LONGITUDE")
_EPOCH = date(1970, 1, 1)
_IS_ARGOS = np.array([name.startswith("argos") for name in FIX_CLASSES])


def flag_place(cycle: Cycle, launch: datetime | None) -> Sheet:
    """Gives the sheet of the profile's time and position, and tells `cycle` what passed."""
    profile, fixes = _sheet(cycle, ""), _sheet(cycle, "_FIX")
    for sheet in (profile, fixes):
        _flag_impossible(sheet)
    launched = launch.replace(tzinfo=UTC).timestamp() if launch else -np.inf
    if cycle.scalar("CYCLE_NUMBER") < 0:
        launched = np.inf
    _flag_motion(profile, fixes, launched)
    fixes.sign("LATITUDE")
    if profile.size == 1:
        if profile.levels("TIME")[0] < SUSPECT:
            cycle.seconds = profile.numbers["TIME"][0]
        if _is_located(profile, BAD)[0]:
            cycle.latitude, cycle.longitude = (profile.numbers[name][0] for name in _POSITION)
    cycle.day = _day(profile, fixes)
    return profile


def _sheet(cycle: Cycle, suffix: str) -> Sheet:
    names = [name for name in ("TIME", *_POSITION) if name + suffix in cycle.record]
    sheet = Sheet(cycle, cycle.record[names[0] + suffix].array.size if names else 0)
    for name in names:
        start_flags(cycle.record[name + suffix], FLAGS)
        sheet.add(name, name + suffix)
    return sheet


def _flag_position(sheet: Sheet, cause: str, where: ArrayLike, flag: int | None = None) -> None:
    for name in _POSITION:
        sheet.flag(name, cause, where, flag)


def _is_located(sheet: Sheet, better_than: int) -> Mask:
    return np.asarray(np.maximum(*map(sheet.levels, _POSITION)) < better_than)


def _is_possible(seconds: Floats, earliest: date) -> Mask:
    return (seconds >= (earliest - _EPOCH).total_seconds()) & (seconds <= time.time())


def _flag_impossible(sheet: Sheet) -> None:
    if sheet.begin(2):
        possible = _is_possible(sheet.values("TIME"), sheet.threshold("earliest_date", "TIME"))
        sheet.flag("TIME", "impossible_date", ~possible & sheet.usable("TIME"))
    if sheet.begin(3):
        latitude, longitude = map(sheet.values, _POSITION)
        impossible = (np.abs(latitude) > 90) | (np.abs(longitude) > 180)
        _flag_position(sheet, "impossible_location", impossible)
    if sheet.begin(4):
        _flag_position(sheet, "on_land", is_inland(*map(sheet.values, _POSITION)))


def _flag_motion(profile: Sheet, fixes: Sheet, launched: float) -> None:
    """Before its launch a float travels by lorry and ship, so those fixes are left alone."""
    classes = _classes(fixes)
    track, own = _track(fixes, ERROR_METRES[classes]), _track(profile, UNSTATED_ERROR_METRES)
    _flag_speed(fixes, track, launched)
    if fixes.begin(20):
        _flag_questionable(fixes, track, _IS_ARGOS[classes], launched)
    # The profile's position is usually one of the fixes, and is then as good as that fix.
    same = np.flatnonzero(
        (fixes.numbers.get("LATITUDE", np.nan) == own.latitude[:, None])
        & (fixes.numbers.get("LONGITUDE", np.nan) == own.longitude[:, None])
        & ~np.isnan(track.seconds)
    )
    if not len(same):
        _flag_speed(profile, own, launched)
    elif profile.begin(5):
        flags, moved = fixes.flags("LATITUDE"), 0
        for cause in ("impossible_speed", "questionable_position"):
            moved |= FLAGS.bits[cause]
        flag = int(np.where(flags.causes & moved, flags.values, GOOD).ravel()[same].min())
        profile.threshold("max_speed", *_POSITION)
        _flag_position(profile, "impossible_speed", flag > GOOD, flag)
    if not _remember_last_fix(fixes, track, launched):
        _remember_last_fix(profile, own, launched)


def _classes(fixes: Sheet) -> Integers:
    record = fixes.cycle.record
    codes = record["FIX_CLASS"].array.ravel() if "FIX_CLASS" in record else np.zeros(fixes.size)
    known = (codes >= 0) & (codes < len(FIX_CLASSES))
    return np.where(known, codes, FIX_CLASSES.index("argos_Z")).astype(int)


def _track(sheet: Sheet, error: ArrayLike) -> Track:
    errors = np.broadcast_to(np.asarray(error, float), sheet.size)
    return Track(sheet.values("TIME"), sheet.values("LATITUDE"), sheet.values("LONGITUDE"), errors)


def _flag_speed(sheet: Sheet, track: Track, launched: float) -> None:
    """Against the last good fix of an earlier cycle."""
    last = sheet.cycle.carry.get("last_fix")
    if sheet.begin(5) and last:
        earlier = Track(*np.array(last)[:, None])
        fast = track.speed_to(earlier) > sheet.threshold("max_speed", *_POSITION)
        failed = fast & track.is_apart_from(earlier) & (track.seconds >= launched)
        _flag_position(sheet, "impossible_speed", failed)


def _flag_questionable(fixes: Sheet, track: Track, argos: Mask, launched: float) -> None:
    def in_time_order(chosen: Mask) -> Integers:
        found = np.flatnonzero(chosen & _is_located(fixes, BAD) & (track.seconds >= launched))
        return found[np.argsort(track.seconds[found], kind="stable")]

    stray = np.zeros(fixes.size, bool)
    if len(order := in_time_order(argos)):
        gaps = np.diff(track.seconds[order])
        repeated = (gaps == 0) & (track[order[:-1]].metres_to(track[order[1:]]) == 0)
        stray[order[1:]] = repeated | (gaps > 3600 * fixes.threshold("max_fix_gap", *_POSITION))
    _flag_position(fixes, "questionable_position", stray, BAD)
    order = in_time_order(~stray)
    failed = np.zeros(fixes.size, bool)
    failed[order] = questionable(track[order], fixes.threshold("max_speed", *_POSITION))
    _flag_position(fixes, "questionable_position", failed)


def _remember_last_fix(sheet: Sheet, track: Track, launched: float) -> bool:
    good = np.flatnonzero(_is_located(sheet, SUSPECT) & (track.seconds >= launched))
    if len(good):
        last = good[np.argmax(track.seconds[good])]
        columns = (track.seconds, track.latitude, track.longitude, track.error)
        sheet.cycle.carry["last_fix"] = [float(column[last]) for column in columns]
    return bool(len(good))


def _day(profile: Sheet, fixes: Sheet) -> date | None:
    """The profile's; failing that, the latest of the cycle; failing that, of an earlier fix."""
    cycle = profile.cycle
    events = np.array([cycle.scalar(f"TIME_{event}") for event in EVENTS])
    for seconds in (
        profile.values("TIME"),
        np.concatenate([fixes.values("TIME"), events]),
        np.array(cycle.carry.get("last_fix", [])[:1]),
    ):
        if len(possible := seconds[_is_possible(seconds, cycle.thresholds.earliest_date)]):
            return _EPOCH + timedelta(seconds=possible.max())
    return None
