"""Finding each cast's configuration. Where the choice is open, the cast waits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import Generic, TypeVar

from ashore.detect.seabird.facts import (
    CastFacts,
    ConfigurationFacts,
    Container,
    contradiction,
    serials_differ,
    serials_match,
)
from ashore.model import Kind, Problem, Source

FactsT = TypeVar("FactsT")
_CONFIGURATION_SUFFIXES = (".xmlcon", ".con")
HASH_SHOWN = 8
"""Digits of a SHA-256 that tell files of one name apart."""
_COMPANION_SUFFIXES = (*_CONFIGURATION_SUFFIXES, ".bl")


@dataclass(frozen=True)
class Delivered(Generic[FactsT]):
    source: Source
    facts: FactsT

    @cached_property
    def places(self) -> list[tuple[str, str]]:
        """Folder and stem of each of its paths, without letter case."""
        paths = [PurePosixPath(path.casefold()) for path in self.source.paths]
        return [(str(path.parent), path.stem) for path in paths]


Cast = Delivered[CastFacts]
Candidate = Delivered[ConfigurationFacts]


class Unpaired(Exception):
    def __init__(self, kind: Kind, message: str, cast: Cast) -> None:
        self.problem = Problem(kind, message, cast.source.sha256)


def companions(path: Path) -> list[Path]:
    """A cast's namesakes, and all configurations beside it if none of those is one."""
    if path.suffix.lower() in _COMPANION_SUFFIXES:
        return []
    beside = [o for o in path.parent.iterdir() if o.suffix.lower() in _COMPANION_SUFFIXES]
    namesakes = [other for other in beside if other.stem.casefold() == path.stem.casefold()]
    configurations = [other for other in beside if other.suffix.lower() in _CONFIGURATION_SUFFIXES]
    return namesakes if set(namesakes) & set(configurations) else namesakes + configurations


class Configurations:
    """Every known configuration, indexed so that pairing a cast does not search them all."""

    def __init__(self, candidates: Sequence[Candidate], casts: Sequence[Cast]) -> None:
        self._all = candidates
        self._by_stem: dict[str, list[Candidate]] = defaultdict(list)
        self._by_folder: dict[str, list[Candidate]] = defaultdict(list)
        for candidate in candidates:
            for folder, stem in candidate.places:
                self._by_stem[stem].append(candidate)
                self._by_folder[folder].append(candidate)
        cast_folders = {folder for cast in casts for folder, _ in cast.places}
        self._kept_apart = [
            candidate
            for candidate in candidates
            if any(folder not in cast_folders for folder, _ in candidate.places)
        ]

    def pair(self, cast: Cast, named: str | None) -> Candidate:
        misfit = None
        for candidates, meant_for_it in self._choices(cast, named):
            reasons = [contradiction(cast.facts, c.facts, c.source.name) for c in candidates]
            fitting = [c for c, reason in zip(candidates, reasons, strict=True) if not reason]
            if fitting:
                return _only(fitting, cast)
            misfit = misfit or next(iter(reasons), None)
            if candidates and meant_for_it:
                break
        if misfit:
            advice = "Use the configuration saved with this cast."
            raise Unpaired(Kind.REFUSED, f"{misfit}. {advice}", cast)
        raise Unpaired(Kind.WAITING, self._what_is_awaited(cast, named), cast)

    def _choices(self, cast: Cast, named: str | None) -> Iterator[tuple[list[Candidate], bool]]:
        """Groups of candidates, likeliest first, and whether each was meant for this very cast."""
        facts = cast.facts
        if named:
            chosen = [candidate for candidate in self._all if _is_called(candidate.source, named)]
            yield [c for c in chosen if not serials_differ(facts, c.facts)], True
            return
        namesakes = [c for c in self._namesakes(cast) if not serials_differ(facts, c.facts)]
        yield [c for c in namesakes if set(c.places) & set(cast.places)], True
        beside = [c for folder, _ in cast.places for c in self._by_folder.get(folder, ())]
        if facts.container is not Container.SEASAVE:
            # A capture has no serial numbers, so only the lack of any rival speaks for a pairing.
            yield [c for c in namesakes if c in self._kept_apart], True
            beside = [c for c in beside if not c.facts.layout.model.is_seacat]
            yield (beside if len({c.facts.meaning for c in beside}) == 1 else []), False
            return
        # Casts of other cruises have the same names, and the same sensors recalibrated.
        yield (
            [c for c in namesakes if c in self._kept_apart and serials_match(facts, c.facts)],
            False,
        )
        yield [c for c in beside if serials_match(facts, c.facts)], False
        yield _nearest([c for c in self._kept_apart if serials_match(facts, c.facts)], cast), False

    def _namesakes(self, cast: Cast) -> list[Candidate]:
        return [c for _, stem in cast.places for c in self._by_stem.get(stem, ())]

    def _what_is_awaited(self, cast: Cast, named: str | None) -> str:
        facts = cast.facts
        needs = f"scans of {facts.scan_bytes} bytes"
        if facts.temperature_serial:
            needs += f", sensors T {facts.temperature_serial} and C {facts.conductivity_serial}"
        wanted = named or f"{PurePosixPath(cast.source.name).stem}.xmlcon (or .con)"
        message = f"has no configuration yet ({needs}). Deliver {wanted} to the same folder."
        for other in self._namesakes(cast):
            if set(other.places) & set(cast.places) and serials_differ(facts, other.facts):
                return (
                    f"{message} The {other.source.name} that is there is for sensors "
                    f"T {other.facts.temperature_serial} and C {other.facts.conductivity_serial}."
                )
        return message


def _is_called(source: Source, name: str) -> bool:
    name = name.casefold()
    if len(name) >= HASH_SHOWN and source.sha256.startswith(name):
        return True
    return any(f"/{path.casefold()}".endswith(f"/{name}") for path in source.paths)


def _nearest(candidates: list[Candidate], cast: Cast) -> list[Candidate]:
    """Those that share the most leading folders with the cast."""

    def kinship(candidate: Candidate) -> int:
        return max(
            sum(takewhile(bool, map(str.__eq__, ours.split("/"), theirs.split("/"))))
            for ours, _ in cast.places
            for theirs, _ in candidate.places
        )

    closest = max(map(kinship, candidates), default=0)
    return [candidate for candidate in candidates if kinship(candidate) == closest]


def _only(fitting: list[Candidate], cast: Cast) -> Candidate:
    # An .xmlcon made from a .con says all that the .con does, and more of it is understood.
    converted = {candidate.facts.core for candidate in fitting if not candidate.facts.is_con}
    fitting = [c for c in fitting if not (c.facts.is_con and c.facts.core in converted)]
    rivals = {candidate.facts.meaning: candidate.source for candidate in fitting}
    if len(rivals) == 1:
        return fitting[0]
    listed = ", ".join(
        f"{rival.name} ({rival.sha256[:HASH_SHOWN]})" for rival in list(rivals.values())[:5]
    )
    raise Unpaired(
        Kind.WAITING,
        f"{len(rivals)} different configurations fit: {listed}. Choose one in a registry entry: "
        f'instrument = "sbe911", casts = ["{cast.source.sha256[:HASH_SHOWN]}"], '
        'configuration = "<name or hash>".',
        cast,
    )
