"""Finding each cast's configuration. Where the choice is open, the cast waits."""

from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path, PurePosixPath

from ashore.detect.seabird.deliveries import HASH_SHOWN, Candidate, Cast, Deliveries
from ashore.detect.seabird.facts import (
    ConfigurationFacts,
    Container,
    contradiction,
    serials_differ,
    serials_match,
)
from ashore.model import Kind, Problem

_CONFIGURATION_SUFFIXES = (".xmlcon", ".con")
_COMPANION_SUFFIXES = (*_CONFIGURATION_SUFFIXES, ".bl")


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


def pair_configuration(cast: Cast, named: str | None, known: Deliveries) -> Candidate:
    misfit = None
    for candidates, meant_for_it in _choices(cast, named, known):
        reasons = [contradiction(cast.facts, c.facts, c.name) for c in candidates]
        fitting = [c for c, reason in zip(candidates, reasons, strict=True) if not reason]
        if fitting:
            return _only(fitting, cast)
        misfit = misfit or next(iter(reasons), None)
        if candidates and meant_for_it:
            break
    if misfit:
        advice = "Use the configuration saved with this cast."
        raise Unpaired(Kind.REFUSED, f"{misfit}. {advice}", cast)
    raise Unpaired(Kind.WAITING, _what_is_awaited(cast, named, known), cast)


def _choices(
    cast: Cast, named: str | None, known: Deliveries
) -> Iterator[tuple[list[Candidate], bool]]:
    """Groups of candidates, likeliest first, and whether each was meant for this very cast."""
    facts = cast.facts

    def possible(candidates: list[Candidate]) -> list[Candidate]:
        return [c for c in candidates if not serials_differ(facts, c.facts)]

    def matching(candidates: list[Candidate]) -> list[Candidate]:
        return [c for c in candidates if serials_match(facts, c.facts)]

    def kept_apart(candidates: list[Candidate]) -> list[Candidate]:
        return [c for c in candidates if known.any_without_casts(c.folders)]

    if named:
        yield possible(known.configurations_called(named)), True
        return
    yield possible(known.namesakes_beside(cast, ConfigurationFacts)), True
    namesakes = known.namesakes(cast, ConfigurationFacts)
    if facts.container is not Container.SEASAVE:
        # A capture has no serial numbers, so only the lack of any rival speaks for a pairing.
        yield kept_apart(possible(namesakes)), True
        beside = [
            c for c in known.configurations_beside(cast) if not c.facts.layout.model.is_seacat
        ]
        yield (beside if len({c.facts.meaning for c in beside}) == 1 else []), False
        return
    # Casts of other cruises have the same names, and the same sensors recalibrated.
    yield kept_apart(matching(namesakes)), False
    yield matching(known.configurations_beside(cast)), False
    yield _nearest(kept_apart(matching(known.configurations_of_its_sensors(cast))), cast), False


def _what_is_awaited(cast: Cast, named: str | None, known: Deliveries) -> str:
    facts = cast.facts
    needs = f"scans of {facts.scan_bytes} bytes"
    if facts.temperature_serial:
        needs += f", sensors T {facts.temperature_serial} and C {facts.conductivity_serial}"
    wanted = named or f"{PurePosixPath(cast.name).stem}.xmlcon (or .con)"
    message = f"has no configuration yet ({needs}). Deliver {wanted} to the same folder."
    for other in known.namesakes_beside(cast, ConfigurationFacts):
        if serials_differ(facts, other.facts):
            return (
                f"{message} The {other.name} that is there is for sensors "
                f"T {other.facts.temperature_serial} and C {other.facts.conductivity_serial}."
            )
    return message


def _nearest(candidates: list[Candidate], cast: Cast) -> list[Candidate]:
    """Those that share the most leading folders with the cast."""

    def kinship(candidate: Candidate) -> int:
        return max(
            sum(takewhile(bool, map(str.__eq__, ours.split("/"), theirs.split("/"))))
            for ours in cast.folders
            for theirs in candidate.folders
        )

    closest = max(map(kinship, candidates), default=0)
    return [candidate for candidate in candidates if kinship(candidate) == closest]


def _only(fitting: list[Candidate], cast: Cast) -> Candidate:
    # An .xmlcon made from a .con says all that the .con does, and more of it is understood.
    converted = {candidate.facts.core for candidate in fitting if not candidate.facts.is_con}
    fitting = [c for c in fitting if not (c.facts.is_con and c.facts.core in converted)]
    rivals = {candidate.facts.meaning: candidate for candidate in fitting}
    if len(rivals) == 1:
        return fitting[0]
    listed = ", ".join(
        f"{rival.name} ({rival.source.sha256[:HASH_SHOWN]})" for rival in list(rivals.values())[:5]
    )
    raise Unpaired(
        Kind.WAITING,
        f"{len(rivals)} different configurations fit: {listed}. Choose one in a registry entry: "
        f'instrument = "sbe911", casts = ["{cast.source.sha256[:HASH_SHOWN]}"], '
        'configuration = "<name or hash>".',
        cast,
    )
