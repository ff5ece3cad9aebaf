"""What a worker is given and does. Batches hold hashes and paths, never data."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from ashore import software
from ashore.archive.entries import JobEntry, Outcome, ProductEntry, Stream
from ashore.archive.publish import publish
from ashore.archive.selection import Selection
from ashore.errors import DamagedCopy
from ashore.instruments import INSTRUMENTS
from ashore.limits import MIB
from ashore.model import Detection, Job, Kind, Problem, RawFile, Source, Work
from ashore.processing.detection import detect
from ashore.processing.faults import fault
from ashore.processing.stages import Announcer, Carry, Passage, process
from ashore.registry import Centre

_JOBS_TOGETHER = 24
_BYTES_TOGETHER = 8 * MIB
"""Jobs go through each stage together, and all their arrays are held meanwhile."""
_BYTES_KEPT_PARSED = 16 * MIB


@dataclass(frozen=True)
class DetectionBatch:
    files: Mapping[str, Path]

    def __len__(self) -> int:
        return len(self.files)

    def halves(self) -> list[Self]:
        items = list(self.files.items())
        return [replace(self, files=dict(items[i::2])) for i in range(2)] if len(self) > 1 else []

    def run(self, announce: Announcer) -> dict[str, Detection]:
        return {sha256: self._detect(sha256) for sha256 in self.files}

    def _detect(self, sha256: str) -> Detection:
        try:
            return detect(_read(self.files[sha256], sha256))
        except DamagedCopy as error:
            return Detection("unknown", problems=[Problem(Kind.FAULT, str(error), sha256)])


@dataclass(frozen=True)
class CallBatch:
    """Work on what is made from the products, one call for each platform."""

    calls: Sequence[tuple[str, Callable[[], Any]]]

    def __len__(self) -> int:
        return len(self.calls)

    def halves(self) -> list[Self]:
        return [replace(self, calls=self.calls[i::2]) for i in range(2)] if len(self) > 1 else []

    def run(self, announce: Announcer) -> dict[str, Any]:
        return {platform: call() for platform, call in self.calls}


@dataclass(frozen=True)
class Step:
    job: Job
    inputs: str
    due: bool
    """If not, it is run only when what it is carried has changed."""
    before: JobEntry | None = None
    products: Sequence[ProductEntry] = ()

    @property
    def size(self) -> int:
        return sum(source.size for source in self.job.sources)


@dataclass(frozen=True)
class Stretch:
    """Jobs of one stream, in order."""

    stream: Stream
    steps: Sequence[Step]
    carry: Carry = field(default_factory=dict)

    @property
    def chained(self) -> bool:
        return INSTRUMENTS[self.stream.instrument].chained


@dataclass(frozen=True)
class JobBatch:
    root: Path
    stretches: Sequence[Stretch]
    files: Mapping[str, Path]
    centre: Centre
    selection: Selection

    def __len__(self) -> int:
        return sum(step.due for stretch in self.stretches for step in stretch.steps)

    def halves(self) -> list[Self]:
        """For finding the job that kills its worker. A chain cannot be cut."""
        parts = list(self.stretches)
        if len(parts) == 1 and not parts[0].chained:
            parts = [replace(parts[0], steps=[step]) for step in parts[0].steps]
        return [replace(self, stretches=parts[i::2]) for i in range(2)] if len(parts) > 1 else []

    def run(self, announce: Announcer) -> list[Outcome]:
        reader = _Reader(self.files)
        return [o for stretch in self.stretches for o in self._run(stretch, reader, announce)]

    def _run(self, stretch: Stretch, reader: "_Reader", announce: Announcer) -> Iterator[Outcome]:
        instrument = INSTRUMENTS[stretch.stream.instrument]
        carry, position = stretch.carry, 0
        while position < len(stretch.steps):
            step = stretch.steps[position]
            if not step.due and step.before and step.before.carry_in == carry_digest(carry):
                carry, position = json.loads(step.before.carry_out), position + 1
                continue
            steps = _run_together(stretch.steps[position:])
            works = [Work(step.job, self.centre, reader.read) for step in steps]
            passages = process(instrument, works, carry, announce)
            outcomes: list[Outcome] = []
            announce("write", partial(self._write, stretch.stream, steps, passages, outcomes))
            carry, position = passages[-1].carry_out, position + len(steps)
            del passages
            yield from outcomes

    def _write(
        self, stream: Stream, steps: list[Step], passages: list[Passage], outcomes: list[Outcome]
    ) -> None:
        for step, passage in zip(steps, passages, strict=True):
            if self.selection.includes(step.job, passage.products):
                outcomes.append(self._publish(stream, step, passage))

    def _publish(self, stream: Stream, step: Step, passage: Passage) -> Outcome:
        job, problems = step.job, passage.work.problems
        known = {entry.path: entry for entry in step.products}
        published = []
        try:
            for product in passage.products:
                before = known.get(product.path)
                published.append(publish(self.root, stream.instrument, product, before))
        except (ValueError, TypeError, KeyError, RuntimeError, ArithmeticError) as error:
            doing = f"write of {job.platform} {job.key}"
            problems.append(fault(error, doing, job.sources[0].sha256, job.platform))
        failed = any(problem.kind is Kind.FAULT for problem in problems)
        # Our own failure is no reason to withdraw what the job made before.
        kept = known if failed else {}
        entry = JobEntry(
            step.inputs,
            "" if failed else software.code_digest(),
            carry_digest(passage.carry_in),
            json.dumps(passage.carry_out),
        )
        return Outcome(
            stream,
            job.key,
            entry,
            [source.sha256 for source in job.sources],
            problems,
            products=list((kept | {product.path: product for product, _ in published}).values()),
            written=[product.path for product, written in published if written],
        )


def carry_digest(carry: Carry) -> str:
    filled = sorted(item for item in carry.items() if item[1] != "{}")
    return hashlib.sha256(repr(filled).encode()).hexdigest()[:32]


def _run_together(steps: Sequence[Step]) -> list[Step]:
    """The first step, and the due ones that follow it as far as memory allows."""
    together, size = [steps[0]], steps[0].size
    for step in steps[1:_JOBS_TOGETHER]:
        size += step.size
        if not step.due or size > _BYTES_TOGETHER:
            break
        together.append(step)
    return together


class _Reader:
    """Keeps the latest files, since neighbouring jobs share them."""

    def __init__(self, files: Mapping[str, Path]) -> None:
        self._files = files
        self._kept: dict[str, RawFile] = {}
        self._size = 0

    def read(self, source: Source) -> RawFile:
        raw = self._kept.pop(source.sha256, None)
        if raw is None:
            while self._size > _BYTES_KEPT_PARSED and len(self._kept) > 2:
                self._size -= len(self._kept.pop(next(iter(self._kept))).data)
            raw = _read(self._files[source.sha256], source.sha256)
            self._size += len(raw.data)
        self._kept[source.sha256] = raw
        return raw


def _read(path: Path, sha256: str) -> RawFile:
    advice = "Restore it or deliver the file again, then run `ashore backfill`."
    try:
        raw = RawFile.of(path.read_bytes())
    except FileNotFoundError:
        raise DamagedCopy(f"{path} is gone. {advice}") from None
    if raw.sha256 != sha256:
        raise DamagedCopy(f"{path} no longer matches its SHA-256. {advice}")
    return raw
