"""One run's work on an archive: what it was given, and what it has done and found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from ashore.archive.ledger import Ledger
from ashore.archive.selection import Selection
from ashore.model import Kind, Problem

if TYPE_CHECKING:
    from ashore.registry import Registry


@dataclass
class Update:
    root: Path
    ledger: Ledger
    get_registry: "Callable[[], Registry]"
    """A quiet night never calls it."""
    locate: Callable[[str], Path]
    """Where the content with a SHA-256 can be read."""
    run: int
    """Its number in the ledger; 0 for `convert`."""
    backfill: Selection | None = None
    """What a backfill was asked for. It remakes what other software made, and draws nothing."""
    needs_rescan: bool = False
    """Whether the archive's files may differ from the ledger by more than this run's work."""
    delivered: dict[str, str] = field(default_factory=dict)
    """SHA-256 by delivery path, of every file that this run was shown."""
    passed_over: dict[str, tuple[Kind, str]] = field(default_factory=dict)
    """Why a file was not stored, by delivery path."""
    written: list[str] = field(default_factory=list)
    unchanged: int = 0
    removed: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    """Those of the jobs that ran, and of the run itself."""
    silent: dict[str, str] = field(default_factory=dict)
    """Since when a platform has not been heard, for those that are overdue."""
    next_change: datetime | None = None
    """When time alone would next change the report, once this run has brought that up to date."""

    @property
    def registry(self) -> "Registry":
        return self.get_registry()

    @property
    def selection(self) -> Selection:
        return self.backfill or Selection()
