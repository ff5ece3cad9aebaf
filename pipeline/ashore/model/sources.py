"""Raw files, and what detection says of them."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import Any, Self, TypeVar

from ashore.model.problems import Problem

T = TypeVar("T")


@dataclass(frozen=True)
class Source:
    """One content, with every path under which it was delivered."""

    sha256: str
    size: int
    paths: tuple[str, ...]

    @property
    def name(self) -> str:
        """The shortest file name: copies gain prefixes and suffixes, and arrival must not count."""
        return min((PurePosixPath(path).name for path in self.paths), key=lambda n: (len(n), n))


@dataclass
class RawFile:
    sha256: str
    data: bytes
    _parsed: dict[Callable[..., Any], Any] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, data: bytes) -> Self:
        return cls(hashlib.sha256(data).hexdigest(), data)

    def parsed(self, parser: Callable[[bytes], T]) -> T:
        """`parser(data)`, kept for the other jobs that read this file. Do not alter the result."""
        if parser not in self._parsed:
            self._parsed[parser] = parser(self.data)
        result: T = self._parsed[parser]
        return result


@dataclass(frozen=True)
class Claim:
    """This file holds data of a stream: the unit that is planned together, usually one platform."""

    instrument: str
    stream: str
    facts: Mapping[str, Any]
    """What planning needs without reading the file again: small, and plain JSON."""


@dataclass(frozen=True)
class Claimed:
    source: Source
    facts: Mapping[str, Any]


@dataclass(frozen=True)
class Detection:
    """What a file is, judged by its content alone."""

    format: str
    claims: Sequence[Claim] = ()
    problems: Sequence[Problem] = ()
    """Damage to the container. A REFUSED problem without any claim sets the file aside."""
