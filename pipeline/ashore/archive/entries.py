"""What workers hand back, and the ledger keeps. Small: arrays never cross processes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ashore.model import Problem

ARGO_OWNER, BUFR_OWNER = "export ", "bufr "
"""Before a platform's name, they say which export a row of the ledger belongs to."""


class Stream(NamedTuple):
    instrument: str
    name: str


class ProductEntry(NamedTuple):
    path: str
    instrument: str
    platform: str
    content: str
    """A digest of values and attributes, without those that change at every writing."""
    sha256: str
    start: str | None
    end: str | None
    latitude: float | None
    longitude: float | None
    variables: str


class JobEntry(NamedTuple):
    inputs: str
    """A digest of the sources, the registry entry and what planning decided."""
    software: str
    carry_in: str
    """A digest."""
    carry_out: str
    """JSON."""


@dataclass(frozen=True)
class Outcome:
    stream: Stream
    key: str
    entry: JobEntry
    sources: list[str]
    problems: list[Problem]
    products: list[ProductEntry]
    written: list[str]
    rules: Sequence[tuple[str, str]] = ()
    """The id of its entry, with the digest of each rule that matched."""
