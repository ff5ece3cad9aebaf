"""A buoy's decoded messages and samples, and the record of its half hours."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ashore.model.records import Floats, Integers, Mask, Record
from ashore.model.sources import Source
from ashore.model.waverider.crc import Bytes
from ashore.model.waverider.layout import Message
from ashore.model.waverider.timebase import HALF_HOUR


@dataclass(frozen=True)
class Decoded:
    """The messages of one id, in time order."""

    message: Message
    times: Integers
    votes: Integers
    codes: dict[str, Integers]
    """Negative where the copies of a message disagree and none prevails."""
    sources: list[frozenset[Source]]

    @property
    def half_hours(self) -> Integers:
        return self.times - self.times % HALF_HOUR

    def values(self, name: str) -> Floats:
        return self.message.fields[name].decode(self.codes[name])

    def take(self, chosen: Mask | Integers) -> Self:
        rows = np.arange(len(self.times))[chosen]
        return replace(
            self,
            times=self.times[rows],
            votes=self.votes[rows],
            codes={name: codes[rows] for name, codes in self.codes.items()},
            sources=[self.sources[row] for row in rows],
        )


@dataclass
class Motion:
    """The vectors of one record."""

    codes: NDArray[np.int16]
    """Six for each vector."""
    state: Bytes
    sources: set[Source] = field(default_factory=set)


@dataclass(frozen=True)
class BuoyCounts:
    messages: list[Decoded]
    """In order of preference, with those from around the job's own period."""
    motion: dict[int, Motion]
    """By the start of the half hour."""


@dataclass(frozen=True)
class Recomputed:
    """What the displacements of each half hour give by the buoy's own recipe."""

    density: Floats
    """m^2/Hz, in the bands that the buoy sends."""
    lacking: Floats
    """The share of the record that had to be done without."""


@dataclass(kw_only=True)
class BuoyRecord(Record):
    """The half hours of one job, along `time`."""

    behind: list[set[Source]]
    """For each half hour, the files that it comes from."""
    texts: list[dict[str, list[str]]]
    """For each half hour, what becomes global attributes."""
    earlier: Record
    """The wave parameters of the day before, for QC to compare with. Directions are magnetic."""
    recomputed: Recomputed
