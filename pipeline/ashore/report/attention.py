"""What needs a person: silence, batteries, and the run's problems in order of urgency."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from statistics import median

import numpy as np

from ashore.model import Kind
from ashore.model.problems import BLOCKING
from ashore.registry import Registry
from ashore.report.extracts import Array
from ashore.report.platforms import AttentionItem, Platform

_SHORTEST_RHYTHM = {"floats": timedelta(hours=1), "buoys": timedelta(minutes=30)}
_ASSUMED_RHYTHM = {"floats": timedelta(days=10), "buoys": timedelta(minutes=30)}
_GAPS_FOR_RHYTHM = range(3, 11)
_RHYTHMS_BEFORE_SILENT = 1.5
DELIVERY_DELAY = timedelta(days=1)
"""Data may reach the inbox only once a night."""
_NEVER = datetime.max.replace(tzinfo=UTC)

_SUDDEN_FALL, _SLOW_FALL = 0.05, 0.15
_LOW_READINGS, _USUAL_READINGS = 3, 20
_SHORT_LIFE_WEEKS = 8

SILENT, BATTERY = "silent", "battery"
_TOPICS = {
    Kind.FAULT: ("Failures of ashore", "urgent"),
    Kind.REFUSED: ("Files set aside", "urgent"),
    Kind.ALARM: ("Abort flags and alarms", "urgent"),
    SILENT: ("Gone silent", "urgent"),
    BATTERY: ("Falling batteries", "warning"),
    Kind.WAITING: ("Waiting for a file or a registry entry", "warning"),
    Kind.NEEDS_REGISTRY: ("Missing calibrations and metadata", "warning"),
    Kind.INCOMPLETE: ("Incomplete cycles and records", "warning"),
    Kind.DAMAGE: ("Damaged records", "remark"),
    Kind.NOTICE: ("Notices", "remark"),
}
_ROWS_FOR_A_PLATFORM = 2


@dataclass(frozen=True)
class Topic:
    name: str
    title: str
    level: str
    count: int
    rows: list[AttentionItem]


def rhythm(family: str, spans: Sequence[tuple[datetime, datetime]]) -> timedelta | None:
    """Return the usual wait for data, from the start and end of each product in time order."""
    latest = spans[-_GAPS_FOR_RHYTHM.stop :]
    gaps = [(start - end).total_seconds() for (_, end), (start, _) in pairwise(latest)]
    if family not in _SHORTEST_RHYTHM or len(gaps) not in _GAPS_FOR_RHYTHM:
        return None
    return max(timedelta(seconds=median(gaps)), _SHORTEST_RHYTHM[family])


def has_ended(name: str, instrument: str, registry: Registry, now: datetime) -> bool:
    """Say whether the registry expects no more data under a platform's name."""
    entries = [entry for entry in registry.entries if entry.instrument == instrument]
    if own := [entry for entry in entries if name in (entry.id, f"{entry.id}-argos")]:
        return not any(entry.is_in_service(now) for entry in own)
    # What known hardware sent outside its periods, on deck or in the workshop, is not missed.
    marks = (mark for e in entries if e.has_period for mark in (e.identity(), *e.aliases()))
    return any(isinstance(mark, tuple) and name.endswith(f"-{mark[-1]}") for mark in marks)


def is_silent(platform: Platform, now: datetime) -> bool:
    return now > _silent_after(platform)


def _silent_after(platform: Platform) -> datetime:
    if platform.ended or platform.family not in _ASSUMED_RHYTHM or platform.last_heard is None:
        return _NEVER
    usual = platform.rhythm or _ASSUMED_RHYTHM[platform.family]
    return platform.last_heard + _RHYTHMS_BEFORE_SILENT * usual + DELIVERY_DELAY


def next_change(platforms: Iterable[Platform], registry: Registry, now: datetime) -> datetime:
    """Return when a platform next falls silent, or an entry's period begins or ends."""
    limits = (time for entry in registry.entries for time in (entry.start, entry.end) if time)
    times = (*limits, *map(_silent_after, platforms))
    return min((time for time in times if time >= now), default=_NEVER)


def falling_voltage(volts: Array) -> str | None:
    """Warn if a battery's voltage has fallen.

    Each of the last readings must be low, so that one bad reading raises no alarm.
    """
    volts = volts[volts > 0]
    low = min(_LOW_READINGS, len(volts) // 2)
    if low < 2:
        return None
    earlier, now = volts[:-low], volts[-low:].max()
    for before, fall in ((earlier[-_USUAL_READINGS:], _SUDDEN_FALL), (earlier[:5], _SLOW_FALL)):
        if now <= (1 - fall) * (usual := np.median(before)):
            return f"The battery has fallen from {usual:.1f} V to {volts[-1]:.1f} V."
    return None


def short_battery_life(weeks: Array) -> str | None:
    known = weeks[np.isfinite(weeks)]
    if len(known) and known[-1] < _SHORT_LIFE_WEEKS:
        return f"The buoy expects its batteries to last {_plural(known[-1], 'more week')}."
    return None


def own_items(platform: Platform) -> list[AttentionItem]:
    concerns = [AttentionItem(BATTERY, platform.name, platform.battery)] if platform.battery else []
    if platform.silent:
        concerns.append(AttentionItem(SILENT, platform.name, silence(platform)))
    return concerns


def standing_items(platform: Platform) -> list[AttentionItem]:
    """List a platform's items for the first page. Once it has ended, its own troubles are over."""
    over = (Kind.ALARM, Kind.INCOMPLETE, BATTERY) if platform.ended else ()
    return [item for item in platform.problems + own_items(platform) if item.topic not in over]


def silence(platform: Platform) -> str:
    usual = f"; it was heard every {duration(platform.rhythm)}" if platform.rhythm else ""
    return f"Nothing since {platform.last_heard:%Y-%m-%d %H:%M} UTC{usual}."


def duration(time: timedelta) -> str:
    seconds = time.total_seconds()
    for unit, length in (("day", 86400), ("hour", 3600)):
        if seconds >= 2 * length:
            return _plural(seconds / length, unit)
    return _plural(seconds / 60, "minute")


def _plural(number: float, noun: str) -> str:
    return f"{number:.0f} {noun}{'s' * (round(number) != 1)}"


def in_brief(concerns: Iterable[AttentionItem]) -> list[AttentionItem]:
    """Pick the few items of one platform that the first page lists. Its own page has them all."""
    brief = []
    for topic in by_topic(concerns, {}):
        *first, last = topic.rows if topic.name in BLOCKING else topic.rows[:_ROWS_FOR_A_PLATFORM]
        brief += [*first, replace(last, more=topic.count - len(first) - 1)]
    return brief


def by_topic(concerns: Iterable[AttentionItem], pages: Mapping[str, Platform]) -> list[Topic]:
    """Group items by topic.

    What was heard last comes first, so that old trouble does not bury tonight's.
    """
    grouped: dict[str, dict[str, list[AttentionItem]]] = defaultdict(lambda: defaultdict(list))
    for concern in concerns:
        grouped[concern.topic][concern.platform or ""].append(concern)

    def recency(name: str) -> tuple[float, str]:
        if name not in pages:
            return -np.inf, name
        heard = pages[name].last_heard
        return -heard.timestamp() if heard else np.inf, name

    topics = []
    for topic in filter(grouped.__contains__, _TOPICS):
        rows = [
            concern
            for name in sorted(grouped[topic], key=recency)
            for concern in sorted(grouped[topic][name], key=_natural_order, reverse=True)
        ]
        count = sum(1 + concern.more for concern in rows)
        topics.append(Topic(topic, *_TOPICS[topic], count, rows))
    return topics


def _natural_order(concern: AttentionItem) -> str:
    """Return a sorting key by which cycle 10 follows cycle 9."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), f"{concern.file} {concern.message}")
