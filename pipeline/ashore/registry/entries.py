"""What every registry entry has. Each instrument subclasses `Entry` in a module of its own."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any, ClassVar, Generic, Self, TypeVar

from pydantic import Field, field_validator, model_validator

from ashore.registry.rules import Adjustment, FlagRule, Override, Rule
from ashore.registry.table import Instant, Table, instant_text
from ashore.text import safe_name

__all__ = ["Centre", "Entry", "Periods", "Registry", "Table"]


class Entry(Table):
    lifelong_keys: ClassVar[tuple[str, ...]] = ()
    """Keys on which all entries with one id must agree."""

    id: str = Field(description="Names the platform in paths and products.")
    instrument: str = Field(description="Which instrument this is.")
    start: Instant | None = Field(
        None, description="The entry holds from this time. Others may hold before and after it."
    )
    end: Instant | None = Field(
        None,
        description="It holds up to this time. After it, the platform is not missed.",
        examples=["2025-01-31T12:00:00Z"],
    )
    flag: tuple[FlagRule, ...] = Field(
        (), description="Makes flags worse. Repeat the table for each rule."
    )
    adjust: tuple[Adjustment, ...] = Field(
        (), description="Adds NAME_ADJUSTED beside a variable. Repeat the table for each rule."
    )
    override: tuple[Override, ...] = Field(
        (), description="A time or a position that you know better. Repeat the table for each."
    )

    @field_validator("id")
    @classmethod
    def _usable_in_paths(cls, value: str) -> str:
        if not value or safe_name(value) != value:
            raise ValueError("use letters and digits, with '.', '_' or '-' only between them")
        return value

    @field_validator("flag", "adjust", "override", mode="before")
    @classmethod
    def _repeated(cls, value: Any) -> Any:
        """Take [flag] for [[flag]]."""
        return [value] if isinstance(value, dict) else value

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if self.start and self.end and self.end <= self.start:
            raise ValueError("'end' must be later than 'start'")
        return self

    @property
    def has_period(self) -> bool:
        return bool(self.start or self.end)

    @property
    def seconds(self) -> tuple[float, float]:
        """Return the entry's period in seconds since 1970."""
        start, end = self.start, self.end
        return start.timestamp() if start else -math.inf, end.timestamp() if end else math.inf

    def holds_at(self, seconds: float) -> bool:
        """Say whether a time is in the entry's period. NaN is in none, unless that is all time."""
        return not self.has_period or self.seconds[0] <= seconds < self.seconds[1]

    def is_in_service(self, now: datetime) -> bool:
        """Say whether data are to be expected under this entry."""
        return self.holds_at(now.timestamp())

    def period_text(self) -> str:
        ends = (("from", self.start), ("up to", self.end))
        return " ".join(f"{word} {instant_text(time)}" for word, time in ends if time) or "always"

    @property
    def rules(self) -> tuple[Rule, ...]:
        return (*self.flag, *self.adjust, *self.override)

    def identity(self) -> Hashable | None:
        """Return what raw data carries to name this platform. It has one entry at a time."""
        return None

    def aliases(self) -> tuple[Hashable, ...]:
        """Return further such names, of a platform that has more than one link."""
        return ()

    def selectors(self) -> Hashable | None:
        """Return what picks the data of an entry that has no identity."""
        return None


class Centre(Table):
    """`centre.toml`. Each key that is given becomes a global attribute of every product."""

    institution: str | None = Field(None, description="Who made the products.")
    license: str | None = Field(None, description="The terms of use.")
    contact: str | None = Field(None, description="Where to ask about the data.")
    project: str | None = Field(None, description="The programme the data belong to.")
    naming_authority: str | None = Field(None, description="Reverse DNS name of the centre.")
    creator_name: str | None = Field(None, description="Who is responsible for the data.")
    creator_email: str | None = None
    creator_url: str | None = None
    publisher_name: str | None = Field(None, description="Who distributes the data.")
    publisher_email: str | None = None
    publisher_url: str | None = None
    acknowledgement: str | None = Field(None, description="Who supported the work.")

    @classmethod
    def respell(cls, keys: dict[str, Any]) -> dict[str, Any]:
        """Take the British spelling `licence` for ACDD's `license`."""
        return {"license" if key == "licence" else key: value for key, value in keys.items()}


EntryT = TypeVar("EntryT", bound=Entry)


@dataclass(frozen=True)
class Periods(Generic[EntryT]):
    """The entries of one piece of hardware, in time order."""

    entries: tuple[EntryT, ...] = ()

    @property
    def are_dated(self) -> bool:
        return any(entry.has_period for entry in self.entries)

    def at(self, seconds: float) -> EntryT | None:
        """Return the entry that holds at a time, given in seconds since 1970."""
        return next((entry for entry in self.entries if entry.holds_at(seconds)), None)

    def id_at(self, seconds: float) -> str | None:
        entry = self.at(seconds)
        return entry.id if entry else None

    def platforms(self) -> dict[str | None, EntryT | None]:
        """Return the first entry of each id, and last None for the time outside every period."""
        first: dict[str | None, EntryT | None] = {}
        for entry in self.entries:
            first.setdefault(entry.id, entry)
        return first | {None: None}

    def cut(self, start: int, end: int, step: int) -> Iterator[tuple[int, int, EntryT | None]]:
        """Cut a stretch of time where its entry changes, at the next multiple of `step`."""
        edges = (edge for entry in self.entries for edge in entry.seconds if start < edge < end)
        cuts = sorted({start, end, *(math.ceil(edge / step) * step for edge in edges)})
        return ((first, last, self.at(first)) for first, last in pairwise(cuts))


@dataclass(frozen=True)
class Registry:
    centre: Centre = field(default_factory=Centre)
    entries: tuple[Entry, ...] = ()
    warnings: tuple[str, ...] = ()
    """What is doubtful but usable. Each names its file."""
    named_files: tuple[Path, ...] = field(default=(), compare=False)
    """Those that entries refer to, which may lie outside the folder."""

    def of(self, kind: type[EntryT]) -> list[EntryT]:
        return [entry for entry in self.entries if isinstance(entry, kind)]

    def periods(self, kind: type[EntryT], identity: Hashable) -> Periods[EntryT]:
        """Return the entries of the hardware that raw data name so."""
        found = self._by_identity.get(identity, ())
        return Periods(tuple(entry for entry in found if isinstance(entry, kind)))

    @cached_property
    def _by_identity(self) -> dict[Hashable, list[Entry]]:
        found = defaultdict(list)
        for entry in sorted(self.entries, key=lambda entry: entry.seconds):
            for name in {entry.identity(), *entry.aliases()}:
                found[name].append(entry)
        return found
