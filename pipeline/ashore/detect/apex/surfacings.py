"""Grouping the spells of a float's whole life into surfacings."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ashore.detect.apex.facts import FEWEST_FRAMES, Spell
from ashore.model import Source
from ashore.model.apex.firmwares import FIRMWARES

SILENCE_SECONDS = 10 * 3600
_FEWEST_MESSAGES = 2
"""Another instrument may repeat one frame that passes the CRC by chance."""
_GOOD_WEIGHT, _FAILED_WEIGHT = 2, 1


class Filed(NamedTuple):
    spell: Spell
    source: Source


class Identity(NamedTuple):
    """What the copies of message 1 say of a surfacing."""

    serial: int
    profile_id: int
    has_wrapped: bool
    is_confirmed: bool
    """False if it rests on one good copy, which may be corrupt, or on two failed ones."""


@dataclass(eq=False)
class Group:
    """The spells of one surfacing."""

    core: list[Filed]
    """Those that are surely an APEX's, in time order. They alone join or part surfacings."""
    fringe: list[Filed] = field(default_factory=list)

    @property
    def start(self) -> int:
        return self.core[0].spell.first

    @property
    def end(self) -> int:
        return max(filed.spell.last for filed in self.core)

    @property
    def is_test(self) -> bool:
        return self.core[0].spell.revision is not None

    @property
    def spells(self) -> list[Spell]:
        return [filed.spell for filed in self.core + self.fringe]


def group_spells(spells: Iterable[Filed]) -> tuple[list[Group], list[Filed]]:
    """The surfacings in time order, and the spells that belong to none."""
    ordered = sorted(spells, key=lambda filed: (filed.spell[:2], filed.source.sha256))
    sure = [filed for filed in ordered if filed.spell.sure]
    tests = _between_silences([filed for filed in sure if filed.spell.revision])
    data = _between_silences([filed for filed in sure if not filed.spell.revision])
    runs = [*tests, *(part for run in data for part in _by_profile(run))]
    groups = [
        Group(run) for run in runs if _distinct(f.spell.sure for f in run) >= _FEWEST_MESSAGES
    ]
    groups.sort(key=lambda group: group.start)
    taken = {id(filed) for group in groups for filed in group.core}
    strays = _attach([filed for filed in ordered if id(filed) not in taken], groups)
    real = []
    for group in groups:
        if not _is_ghost(group):
            real.append(group)
        else:
            strays += group.core + group.fringe
    return real, strays


def _is_ghost(group: Group) -> bool:
    """A whole block is none, however short: the test messages, or a profile of a few levels."""
    numbers = {number for filed in group.core for number in filed.spell.sure}
    if max(len(numbers), _distinct(spell.frames for spell in group.spells)) >= FEWEST_FRAMES:
        return False
    if group.is_test:
        return not numbers >= {1, 2}
    return not any(
        numbers.issuperset(range(1, firmware.last_message(header.levels) + 1))
        for spell in group.spells
        for header in spell.headers
        for firmware in FIRMWARES.values()
        if header.is_good
    )


def identify(spells: Iterable[Spell]) -> Identity | None:
    votes = _votes(spells).most_common(2)
    if not votes or votes[0][1] < _GOOD_WEIGHT or (votes[1:] and votes[0][1] == votes[1][1]):
        return None
    return Identity(*votes[0][0], is_confirmed=votes[0][1] > _GOOD_WEIGHT)


def _votes(spells: Iterable[Spell]) -> Counter[tuple[int, int, bool]]:
    votes: Counter[tuple[int, int, bool]] = Counter()
    for header in {header for spell in spells for header in spell.headers}:
        weight = _GOOD_WEIGHT if header.is_good else _FAILED_WEIGHT
        votes[header.serial, header.profile_id, header.has_wrapped] += weight
    return votes


def _distinct(lists: Iterable[Sequence[int]]) -> int:
    return len({value for values in lists for value in values})


def _between_silences(spells: list[Filed]) -> list[list[Filed]]:
    runs: list[list[Filed]] = []
    end = 0
    for filed in spells:
        if not runs or filed.spell.first - end >= SILENCE_SECONDS:
            runs.append([])
        runs[-1].append(filed)
        end = max(end, filed.spell.last)
    return runs


def _by_profile(run: list[Filed]) -> Iterator[list[Filed]]:
    """A float that is aground or on a short cycle starts a new profile without a long silence."""
    good = {header for filed in run for header in filed.spell.headers if header.is_good}
    copies = Counter((header.serial, header.profile_id) for header in good)
    labels = [
        (position, header.serial, header.profile_id)
        for position, filed in enumerate(run)
        for header in filed.spell.headers
        if header.is_good and copies[header.serial, header.profile_id] > 1
    ]
    start = 0
    for (before, serial, old), (after, same_serial, new) in pairwise(labels):
        if serial == same_serial and (new - old) % 256 == 1 and before < after:
            between = range(before + 1, after + 1)
            cut = max(between, key=lambda i: run[i].spell.first - run[i - 1].spell.last)
            yield run[start:cut]
            start = cut
    yield run[start:]


def _attach(loose: list[Filed], groups: list[Group]) -> list[Filed]:
    """Gives each spell to the nearest surfacing. Returns those that are far from all."""
    starts, ends = [group.start for group in groups], [group.end for group in groups]
    strays: list[Filed] = []
    for filed in loose:
        after = bisect_left(starts, filed.spell.first)
        gap, nearest = min(
            (
                (max(starts[i] - filed.spell.last, filed.spell.first - ends[i]), i)
                for i in (after - 1, after)
                if 0 <= i < len(groups)
            ),
            default=(SILENCE_SECONDS, 0),
        )
        (groups[nearest].fringe if gap < SILENCE_SECONDS else strays).append(filed)
    return strays
