"""What a worker is given and does. Batches hold hashes and paths, never data."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol, Self

from ashore import software, stages
from ashore.archive.copies import opening_digests
from ashore.archive.entries import JobEntry, Outcome, ProductEntry, Stream
from ashore.archive.publish import publish
from ashore.archive.selection import Selection
from ashore.detection import opening_of_other_file
from ashore.errors import DamagedCopy
from ashore.instruments import INSTRUMENTS
from ashore.limits import MIB
from ashore.model import Detection, Job, Kind, Problem, RawFile, Source, Work
from ashore.model.problems import fault
from ashore.registry import Centre
from ashore.stages import Carry, JobState, detect

_BYTES_KEPT_PARSED = 16 * MIB


class Detections(NamedTuple):
    """What a batch of files turned out to be, by SHA-256."""

    found: dict[str, Detection]
    openings: dict[str, list[str]]


@dataclass(frozen=True)
class DetectionBatch:
    files: Mapping[str, Path]
    names: Mapping[str, str] = field(default_factory=dict)
    """For the log."""

    def __len__(self) -> int:
        return len(self.files)

    def halves(self) -> list[Self]:
        items = list(self.files.items())
        return [replace(self, files=dict(items[i::2])) for i in range(2)] if len(self) > 1 else []

    def run(self) -> Detections:
        detections = Detections({}, {})
        for sha256 in self.files:
            try:
                self._detect(sha256, detections)
                continue
            except DamagedCopy as error:
                problem = Problem(Kind.FAULT, str(error), sha256)
            except MemoryError as error:
                problem = fault(error, "detect", sha256)
            detections.found[sha256] = Detection("unknown", problems=[problem])
        return detections

    def _detect(self, sha256: str, detections: Detections) -> None:
        raw = _read(self.files[sha256], sha256, opening_may_do=True)
        found = detections.found[sha256] = detect(raw)
        is_data = found.claims or found.problems
        detections.openings[sha256] = opening_digests(raw.data) if is_data else []


class PlatformOutput(Protocol):
    """One platform's export or page. It may be made in another process, so it has no ledger."""

    @property
    def platform(self) -> str: ...
    @property
    def products(self) -> Sequence[ProductEntry]: ...
    def make(self) -> Any: ...


@dataclass(frozen=True)
class OutputBatch:
    step: str
    outputs: Sequence[PlatformOutput]

    def __len__(self) -> int:
        return len(self.outputs)

    def halves(self) -> list[Self]:
        halves = [replace(self, outputs=self.outputs[i::2]) for i in range(2)]
        return halves if len(self) > 1 else []

    def run(self) -> dict[str, Any]:
        return {output.platform: output.make() for output in self.outputs}


@dataclass(frozen=True)
class Step:
    job: Job
    inputs: str
    due: bool
    """If not, it is run only when what it is carried has changed."""
    before: JobEntry | None = None
    products: Sequence[ProductEntry] = ()


@dataclass(frozen=True)
class JobSequence:
    """Consecutive jobs of a float, or one job of an instrument whose jobs are independent."""

    stream: Stream
    steps: Sequence[Step]
    carry: Carry = field(default_factory=dict)
    ahead: int = 1
    """How many steps to run next even if they are not due, since their carry may change."""


class BatchResult(NamedTuple):
    outcomes: list[Outcome]
    carries: dict[Stream, Carry]
    """What the last job of each stream left."""
    faults: list[Problem]
    """Those of the writing."""


@dataclass(frozen=True)
class JobBatch:
    """Jobs that go through each stage together."""

    root: Path
    sequences: Sequence[JobSequence]
    files: Mapping[str, Path]
    centre: Centre
    selection: Selection

    def __len__(self) -> int:
        return sum(step.due for sequence in self.sequences for step in sequence.steps)

    def halves(self) -> list[Self]:
        """Split the batch, to find the job that kills its worker. A sequence is never cut."""
        halves = [replace(self, sequences=self.sequences[i::2]) for i in range(2)]
        return halves if len(self.sequences) > 1 else []

    def run(self) -> BatchResult:
        return self.write(stages.process(self.start()))

    def start(self) -> list[JobState]:
        steps = (step for sequence in self.sequences for step in sequence.steps)
        reader, jobs = _Reader(self.files, (step.job for step in steps)), []
        for sequence in self.sequences:
            works = [Work(step.job, self.centre, reader.read) for step in sequence.steps]
            jobs += stages.start(INSTRUMENTS[sequence.stream.instrument], works, sequence.carry)
        return jobs

    def write(self, jobs: Iterable[JobState]) -> BatchResult:
        result = BatchResult([], {}, [])
        steps = ((part.stream, step) for part in self.sequences for step in part.steps)
        for (stream, step), state in zip(steps, jobs, strict=True):
            result.carries[stream] = state.carry_out
            if self.selection.includes(step.job, state.products):
                result.outcomes.append(self._publish(stream, step, state, result.faults))
        return result

    def _publish(
        self, stream: Stream, step: Step, state: JobState, faults: list[Problem]
    ) -> Outcome:
        job, problems = step.job, list(state.work.problems)
        known = {entry.path: entry for entry in step.products}
        published = []
        try:
            for product in state.products:
                before = known.get(product.path)
                published.append(publish(self.root, stream.instrument, product, before))
        except (
            ValueError,
            TypeError,
            KeyError,
            RuntimeError,
            ArithmeticError,
            MemoryError,
        ) as error:
            doing = f"write of {job.platform} {job.key}"
            problems.append(fault(error, doing, job.sources[0].sha256, job.platform))
            faults.append(problems[-1])
        failed = any(problem.kind is Kind.FAULT for problem in problems)
        # Our own failure is no reason to withdraw what the job made before.
        kept = known if failed else {}
        entry = JobEntry(
            step.inputs,
            "" if failed else software.code_digest(),
            carry_digest(state.carry_in),
            json.dumps(state.carry_out),
        )
        return Outcome(
            stream,
            job.key,
            entry,
            [source.sha256 for source in job.sources],
            problems,
            products=list((kept | {product.path: product for product, _ in published}).values()),
            written=[product.path for product, written in published if written],
            rules=[(job.entry.id, rule) for rule in state.work.matched if job.entry],
        )


def carry_digest(carry: Carry) -> str:
    filled = sorted(item for item in carry.items() if item[1] != "{}")
    return hashlib.sha256(repr(filled).encode()).hexdigest()[:32]


class _Reader:
    """Keeps the latest files, since neighbouring jobs share them, but no large one of one job."""

    def __init__(self, files: Mapping[str, Path], jobs: Iterable[Job]) -> None:
        self._files = files
        self._readers = Counter(source.sha256 for job in jobs for source in job.sources)
        self._kept: dict[str, RawFile] = {}
        self._size = 0

    def read(self, source: Source) -> RawFile:
        if source.size > _BYTES_KEPT_PARSED and self._readers[source.sha256] == 1:
            return _read(self._files[source.sha256], source.sha256)
        raw = self._kept.pop(source.sha256, None)
        if raw is None:
            while self._size > _BYTES_KEPT_PARSED and len(self._kept) > 2:
                self._size -= len(self._kept.pop(next(iter(self._kept))).data)
            raw = _read(self._files[source.sha256], source.sha256)
            self._size += len(raw.data)
        self._kept[source.sha256] = raw
        return raw


def _read(path: Path, sha256: str, opening_may_do: bool = False) -> RawFile:
    advice = "Restore it or deliver the file again, then run `ashore backfill`."
    try:
        with path.open("rb") as file:
            if opening_may_do and (opening := opening_of_other_file(file)):
                return RawFile(sha256, opening)
            raw = RawFile.of(file.read())
    except FileNotFoundError:
        raise DamagedCopy(f"{path} is gone. {advice}") from None
    if raw.sha256 != sha256:
        raise DamagedCopy(f"{path} no longer matches its SHA-256. {advice}")
    return raw
