"""Finding each cast's .bl file. It has no serial numbers, so only a namesake will do."""

from datetime import datetime, timedelta

from ashore.detect.seabird.deliveries import Cast, Deliveries, Log
from ashore.detect.seabird.facts import BottleFacts

_CLOCKS_DIFFER = timedelta(hours=16)
"""The log follows the computer's clock, which may keep any time zone."""


def pair_log(cast: Cast, known: Deliveries) -> tuple[Log | None, str | None]:
    """The cast's log, or why a namesake was not taken."""
    beside = known.namesakes_beside(cast, BottleFacts)
    fitting = [log for log in beside if _same_day(cast, log) is not False] or _apart(cast, known)
    if beside and not fitting:
        return None, f"{beside[0].name} is of another day, and was not used."
    if not fitting:
        return None, None
    # A log that was copied during the cast is the start of the whole one.
    longest = max(fitting, key=lambda log: (len(log.facts.first_scans), log.source.size))
    if all(set(log.facts.first_scans) <= set(longest.facts.first_scans) for log in fitting):
        return longest, None
    return None, f"has different bottle logs called {longest.name}; none was used."


def _apart(cast: Cast, known: Deliveries) -> list[Log]:
    stems = cast.paths_by_stem
    return [
        log
        for log in known.namesakes(cast, BottleFacts)
        if _same_day(cast, log)
        and known.any_without_casts(folder for folder, stem in log.places if stem in stems)
    ]


def _same_day(cast: Cast, log: Log) -> bool | None:
    if not cast.facts.clocks or not log.facts.started:
        return None
    started = datetime.fromisoformat(log.facts.started)
    return any(abs(clock - started) < _CLOCKS_DIFFER for clock in cast.facts.clocks)
