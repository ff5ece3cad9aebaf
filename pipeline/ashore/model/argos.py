"""What the Argos satellites heard, whatever the instrument. Times are UTC seconds since 1970."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ashore.model.problems import Problem

LOCATION_CLASSES = "3210ABZ"
"""From best to worst. Z is no usable position."""
PASS_GAP_SECONDS = 20 * 60
"""Messages that are further apart were not heard in one pass."""


class Reception(NamedTuple):
    """One transmission as one satellite heard it, errors included."""

    time: int
    satellite: str
    """Empty for the one message of a DIAG block, whose time is only that of its pass."""
    data: bytes
    """Empty if the values are not bytes."""
    repeats: int = 1
    """How many identical receptions the Argos centre merged into this one."""
    offset: int = 0
    headless_pass: int = 0
    """If it was not heard in the pass of the header above it, the offset where its own begins."""


class Fix(NamedTuple):
    time: int
    satellite: str
    """Empty in DIAG text."""
    location_class: str
    latitude: float
    longitude: float
    """Degrees east, from -180 up to 180."""


@dataclass
class Traffic:
    """What was heard of one platform."""

    receptions: list[Reception] = field(default_factory=list)
    fixes: list[Fix] = field(default_factory=list)


@dataclass(frozen=True)
class Download:
    """One DS or DIAG file."""

    format: str
    platforms: dict[int, Traffic]
    """By Argos id, in the order of the file and with its duplicates."""
    problems: list[Problem]
