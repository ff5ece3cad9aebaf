"""Units of work: what planning makes and the stages are given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeVar

from ashore.model.problems import Kind, Problem
from ashore.model.sources import RawFile, Source
from ashore.registry import Centre, Entry

EntryT = TypeVar("EntryT", bound=Entry)


@dataclass(frozen=True)
class Job:
    """Everything that some products depend on. It is run again only when one of these changes."""

    key: str
    """Unique within its stream, and fit to show: 'cycle 5'."""
    platform: str
    sources: tuple[Source, ...]
    entry: Entry | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    """What else planning decided: plain JSON."""
    dates: tuple[date, date] | None = None
    """First and last day, where planning knows them; lets a backfill pass the job by."""


@dataclass
class Plan:
    jobs: list[Job] = field(default_factory=list)
    """In time order for a chained instrument."""
    problems: list[Problem] = field(default_factory=list)
    only: set[str] | None = None
    """If it is a part of the stream's plan: it has just the jobs and problems of these sources."""
    depends_on: dict[str, set[str]] = field(default_factory=dict)
    """By source, the keys of the claim index under which a new file could change its jobs."""


@dataclass
class Work:
    """One job while it runs."""

    job: Job
    centre: Centre
    read: Callable[[Source], RawFile]
    problems: list[Problem] = field(default_factory=list)
    carry: dict[str, Any] = field(default_factory=dict)
    """For a chained instrument: what this same stage left for the jobs after it, as plain JSON.

    It arrives as the previous job left it, and a stage updates it in place. A later job is run
    again when its carry changes, so a cycle that comes late corrects those that depend on it.
    """

    def entry(self, kind: type[EntryT]) -> EntryT | None:
        return self.job.entry if isinstance(self.job.entry, kind) else None

    def report(
        self,
        kind: Kind,
        message: str,
        source: Source | None = None,
        offset: int | None = None,
        count: int = 1,
    ) -> None:
        sha256 = source.sha256 if source else None
        self.problems.append(Problem(kind, message, sha256, offset, count, self.job.platform))
