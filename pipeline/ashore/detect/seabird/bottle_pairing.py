"""Finding each cast's .bl file. It has no serial numbers, so only a namesake will do."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta

from ashore.detect.seabird.facts import BottleFacts
from ashore.detect.seabird.pairing import Cast, Delivered

Log = Delivered[BottleFacts]

_CLOCKS_DIFFER = timedelta(hours=16)
"""The log follows the computer's clock, which may keep any time zone."""


class BottleLogs:
    def __init__(self, logs: Sequence[Log], casts: Sequence[Cast]) -> None:
        self._by_stem: dict[str, list[tuple[str, Log]]] = defaultdict(list)
        for log in logs:
            for folder, stem in log.places:
                self._by_stem[stem].append((folder, log))
        self._cast_folders = {folder for cast in casts for folder, _ in cast.places}

    def pair(self, cast: Cast) -> tuple[Log | None, str | None]:
        """The cast's log, or why a namesake was not taken."""
        beside, apart = [], []
        for own_folder, stem in cast.places:
            for folder, log in self._by_stem.get(stem, ()):
                if folder == own_folder:
                    beside.append(log)
                elif folder not in self._cast_folders and _same_day(cast, log):
                    apart.append(log)
        fitting = [log for log in beside if _same_day(cast, log) is not False] or apart
        if beside and not fitting:
            return None, f"{beside[0].source.name} is of another day, and was not used."
        if not fitting:
            return None, None
        # A log that was copied during the cast is the start of the whole one.
        longest = max(fitting, key=lambda log: (len(log.facts.first_scans), log.source.size))
        if all(set(log.facts.first_scans) <= set(longest.facts.first_scans) for log in fitting):
            return longest, None
        return None, f"has different bottle logs called {longest.source.name}; none was used."


def _same_day(cast: Cast, log: Log) -> bool | None:
    if not cast.facts.clocks or not log.facts.started:
        return None
    started = datetime.fromisoformat(log.facts.started)
    return any(abs(clock - started) < _CLOCKS_DIFFER for clock in cast.facts.clocks)
