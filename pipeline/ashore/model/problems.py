"""What went wrong, or deserves a look."""

import traceback
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

_PLACES_NAMED = 5

_PACKAGE = Path(__file__).parents[1]


class Kind(StrEnum):
    """From most to least urgent."""

    FAULT = "fault"
    """ashore itself failed."""
    REFUSED = "refused"
    """The data cannot be used as they are."""
    WAITING = "waiting"
    """No product until a file or a registry entry arrives."""
    NEEDS_REGISTRY = "needs_registry"
    """Published without something that the registry could supply."""
    INCOMPLETE = "incomplete"
    """Published with messages missing."""
    ALARM = "alarm"
    """The platform reports trouble of its own, such as an aborted mission."""
    DAMAGE = "damage"
    """Records were lost; the rest was used."""
    NOTICE = "notice"


BLOCKING = (Kind.FAULT, Kind.REFUSED, Kind.WAITING)
"""The kinds that keep data out of the products."""


@dataclass(frozen=True)
class Problem:
    kind: Kind
    message: str
    """Says what happened and what to do. The file's name is put in front when it is shown."""
    source: str | None = None
    """SHA-256 of the raw file."""
    offset: int | None = None
    """Byte offset of the first record concerned."""
    count: int = 1
    """How many records are concerned."""
    platform: str | None = None
    traceback: str = field(default="", compare=False, repr=False)
    """Of a fault, for the run's log. The ledger does not keep it."""


def tally(places: "Sequence[int] | NDArray[Any]", noun: str) -> str:
    """Name some places, as in 'line 7', or 'lines 7, 9, 12, 13, 20 and 3 more'."""
    named = ", ".join(str(place) for place in places[:_PLACES_NAMED])
    more = len(places) - _PLACES_NAMED
    return f"{noun}{'s' if len(places) > 1 else ''} {named}{f' and {more} more' * (more > 0)}"


def fault(error: Exception, doing: str, source: str | None, platform: str | None = None) -> Problem:
    """Describe an exception of our own. The message keeps the place, as it outlasts the log."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = [f for f in frames if _PACKAGE in Path(f.filename).parents] or frames
    place = f" at {Path(ours[-1].filename).name}:{ours[-1].lineno}" if ours else ""
    cause = f"{type(error).__name__}{place}: {error}"
    message = f"ashore failed in {doing} ({cause}). Please report this."
    if isinstance(error, MemoryError):
        message = f"ran out of memory in {doing}. Run `ashore backfill` where there is more."
    trace = "".join(traceback.format_exception(error))
    return Problem(Kind.FAULT, message, source, platform=platform, traceback=trace)
