"""A buoy's jobs: one for each day, or each month, that its files touch."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ashore.model import Claimed, Job, Plan, Source
from ashore.model.waverider.timebase import LOOK_AHEAD, LOOK_BACK
from ashore.registry import Registry
from ashore.registry.waverider import BuoyEntry


def plan_buoy(stream: str, claims: Sequence[Claimed], registry: Registry) -> Plan:
    link, _, number = stream.partition("-")
    entry, platform = _registered(link, int(number), registry)
    unit = "M" if entry and entry.period == "month" else "D"
    own: set[np.datetime64] = set()
    sources: dict[np.datetime64, dict[Source, None]] = defaultdict(dict)
    for claim in claims:
        for first, last in claim.facts["spans"]:
            own.update(_periods(first, last, unit))
            for period in _periods(first - LOOK_AHEAD, last + LOOK_BACK, unit):
                sources[period][claim.source] = None
    jobs = []
    for period in sorted(own):
        limits = np.array([period, period + 1])
        start, end = limits.astype("datetime64[s]").astype(int).tolist()
        first_day, last_day = (limits.astype("datetime64[D]") - np.array([0, 1])).tolist()
        details = {"link": link, "number": int(number), "start": start, "end": end}
        files = tuple(sources[period])
        jobs.append(
            Job(str(period), platform or stream, files, entry, details, (first_day, last_day))
        )
    return Plan(jobs)


def _registered(link: str, number: int, registry: Registry) -> tuple[BuoyEntry | None, str | None]:
    if link == "dwr":
        entry = registry.find(BuoyEntry, ("datastamp", number))
        return entry, entry.id if entry else None
    entry = next((entry for entry in registry.of(BuoyEntry) if entry.argos_id == number), None)
    if entry is None:
        return None, None
    # The two links are planned apart, so they must not share the paths of their products.
    return entry, entry.id if entry.datastamp is None else f"{entry.id}-argos"


def _periods(first: int, last: int, unit: str) -> Iterator[np.datetime64]:
    start, end = np.array([first, last], "datetime64[s]").astype(f"datetime64[{unit}]")
    return iter(np.arange(start, end + 1))
