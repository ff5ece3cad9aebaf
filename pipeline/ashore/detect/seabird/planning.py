"""One job for each cast that has a configuration, under a name that no other cast has."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import Any, TypeVar

from pydantic import BaseModel

from ashore.detect.seabird.bottle_pairing import BottleLogs
from ashore.detect.seabird.facts import BottleFacts, CastFacts, ConfigurationFacts, same_serial
from ashore.detect.seabird.pairing import HASH_SHOWN, Cast, Configurations, Delivered, Unpaired
from ashore.model import Claimed, Job, Kind, Plan, Problem, Source
from ashore.registry import Registry
from ashore.registry.seabird import CastEntry
from ashore.text import safe_name

FactsT = TypeVar("FactsT", bound=BaseModel)
_NO_CRUISE = "unknown-cruise"


def plan_casts(stream: str, claims: Sequence[Claimed], registry: Registry) -> Plan:
    casts = _delivered(claims, "cast", CastFacts)
    configurations = Configurations(_delivered(claims, "configuration", ConfigurationFacts), casts)
    bottle_logs = BottleLogs(_delivered(claims, "bottles", BottleFacts), casts)
    entries = registry.of(CastEntry)
    plan = Plan()
    taken: set[str] = set()
    # Of two casts with one name the earlier keeps it, and of two copies the longer.
    for cast in sorted(casts, key=lambda cast: (cast.facts.start, -cast.facts.scans)):
        entry = _entry_for(cast, entries)
        try:
            configuration = configurations.pair(cast, entry.configuration if entry else None)
        except Unpaired as unpaired:
            plan.problems.append(unpaired.problem)
            continue
        log, doubt = bottle_logs.pair(cast)
        job = _job(cast, [configuration, log] if log else [configuration], entry, taken)
        plan.jobs.append(job)
        notices = [doubt] if doubt else []
        if not _stems(cast) & _stems(configuration):
            notices += [f"has no configuration of its own; {configuration.source.name} was used."]
        plan.problems += [
            Problem(Kind.NOTICE, message, cast.source.sha256, platform=job.platform)
            for message in notices
        ]
    return plan


def _delivered(claims: Sequence[Claimed], key: str, facts: type[FactsT]) -> list[Delivered[FactsT]]:
    return [
        Delivered(claim.source, facts.model_validate(claim.facts[key]))
        for claim in claims
        if key in claim.facts
    ]


def _job(
    cast: Cast, companions: Sequence[Delivered[Any]], entry: CastEntry | None, taken: set[str]
) -> Job:
    """Its sources are the cast, its configuration and, if it has one, its bottle log."""
    cruise = cast.facts.cruise or (entry.cruise if entry else None) or ""
    folder = safe_name(cruise) or _NO_CRUISE
    name = safe_name(PurePosixPath(cast.source.name).stem) or "cast"
    if f"{folder}/{name}".casefold() in taken:
        name = f"{name}-{cast.source.sha256[:HASH_SHOWN]}"
    taken.add(f"{folder}/{name}".casefold())
    day = date.fromisoformat(cast.facts.start[:10]) if cast.facts.start else None
    return Job(
        key=f"{folder}/{name}",
        platform=folder,
        sources=(cast.source, *(_as_named_for(cast, other.source) for other in companions)),
        entry=entry,
        details={"container": cast.facts.container.value, "name": name, "cruise": cruise},
        dates=(day, day) if day else None,
    )


def _as_named_for(cast: Cast, source: Source) -> Source:
    """Seasave saves the same bytes beside each cast; a product names the copy that was its own."""
    own = tuple(
        path for path in source.paths if PurePosixPath(path).stem.casefold() in _stems(cast)
    )
    return replace(source, paths=own or source.paths)


def _stems(delivered: Delivered[Any]) -> set[str]:
    return {stem for _, stem in delivered.places}


def _entry_for(cast: Cast, entries: Sequence[CastEntry]) -> CastEntry | None:
    """The most specific entry that matches; the first by id among equals."""
    names = [name.casefold() for path in cast.source.paths for name in (path, path.split("/")[-1])]
    names.append(cast.source.sha256[:HASH_SHOWN])
    matching = [
        entry
        for entry in entries
        if (entry.serial is None or same_serial(entry.serial, cast.facts.temperature_serial))
        and any(fnmatchcase(name, glob.casefold()) for glob in entry.casts or "*" for name in names)
    ]
    return max(matching, key=lambda e: (bool(e.casts), e.serial is not None), default=None)
