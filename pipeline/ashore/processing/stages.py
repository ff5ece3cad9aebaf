"""Taking a few jobs through the stages together."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

from ashore.errors import ArchiveError, DamagedCopy, DataError
from ashore.model import Kind, Product, Work
from ashore.model.instrument import AnyInstrument
from ashore.processing.faults import fault

Announcer: TypeAlias = Callable[[str, Callable[[], None]], None]
"""Runs an action under a stage's name. The flows make each name a Prefect task of the batch."""

Carry: TypeAlias = dict[str, str]
"""By stage, the JSON of `Work.carry`."""


def quietly(stage: str, action: Callable[[], None]) -> None:
    action()


@dataclass
class Passage:
    """One job's way through the stages."""

    work: Work
    value: Any = None
    stopped: bool = False
    carry_in: Carry = field(default_factory=dict)
    carry_out: Carry = field(default_factory=dict)

    @property
    def products(self) -> list[Product]:
        return [] if self.stopped else list(self.value)


def process(
    instrument: AnyInstrument,
    works: Sequence[Work],
    carry: Carry | None = None,
    announce: Announcer = quietly,
    quality_control: bool = True,
) -> list[Passage]:
    """For a chained instrument, `works` are consecutive and `carry` is from the one before."""
    stages = {
        "detect": lambda _, work: instrument.frames(work),
        "decode": instrument.decode,
        "calibrate": instrument.calibrate,
        "qc": instrument.qc if quality_control else None,
        "derive": instrument.derive if quality_control else None,
        "assemble": instrument.assemble,
    }
    passages = [Passage(work) for work in works]
    for name, stage in stages.items():
        if stage:
            carried = (carry or {}).get(name, "{}") if instrument.chained else None
            announce(name, partial(_run_stage, name, stage, passages, carried))
    return passages


def _run_stage(
    name: str, stage: Callable[[Any, Work], Any], passages: list[Passage], carried: str | None
) -> None:
    for passage in passages:
        passage.work.carry = json.loads(carried or "{}")
        left = None if passage.stopped else _attempt(name, stage, passage)
        if carried is not None:
            passage.carry_in[name] = carried
            passage.carry_out[name] = carried = left or carried


def _attempt(name: str, stage: Callable[[Any, Work], Any], passage: Passage) -> str | None:
    """What the stage left to carry, or None if it stopped the job."""
    work = passage.work
    job = work.job
    try:
        passage.value = stage(passage.value, work)
        return json.dumps(work.carry, sort_keys=True)
    except (OSError, ArchiveError):
        raise
    except DataError as error:
        work.report(Kind.REFUSED, str(error), job.sources[0])
    except DamagedCopy as error:
        work.report(Kind.FAULT, str(error))
    except Exception as error:
        doing = f"{name} of {job.platform} {job.key}"
        work.problems.append(fault(error, doing, job.sources[0].sha256, job.platform))
    passage.value, passage.stopped = None, True
    return None
