"""One run's steps between the ledger and the workers: what to detect, make and drop."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ashore import software
from ashore.archive import files
from ashore.archive.batches import DetectionBatch, JobBatch
from ashore.archive.claim_index import LedgerIndex
from ashore.archive.entries import Outcome, Stream
from ashore.archive.ledger import Ledger
from ashore.archive.planning import Planner, pack, pack_stretches
from ashore.archive.selection import Selection
from ashore.archive.strays import remove_partial_files, stray_products
from ashore.model import Detection, Kind, Problem
from ashore.registry import Registry

_FILE_BYTES = 16 << 10
"""Detecting a file costs about what this much data does, however small it is."""


@dataclass
class Update:
    root: Path
    ledger: Ledger
    registry: Registry
    locate: Callable[[str], Path]
    """Where the content with a SHA-256 can be read."""
    run: int
    selection: Selection = field(default_factory=Selection)
    backfill: bool = False
    """It remakes what other software made, and leaves drawing to the next run or report."""
    in_doubt: bool = False
    """Whether the archive's files may differ from the ledger by more than this run's work."""
    delivered: dict[str, str] = field(default_factory=dict)
    """SHA-256 by delivery path, of every file that this run was shown."""
    passed_over: dict[str, tuple[Kind, str]] = field(default_factory=dict)
    """Why a file was not stored, by delivery path."""
    written: list[str] = field(default_factory=list)
    unchanged: int = 0
    removed: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    """Those of the jobs that ran, and of the run itself."""
    _crashes: list[Problem] = field(default_factory=list)
    _settling: set[Stream] = field(default_factory=set)
    _indexed: set[Stream] = field(default_factory=set)

    def detection_batches(self, workers: int) -> list[DetectionBatch]:
        groups = pack(self.ledger.undetected(), lambda item: _FILE_BYTES + item[1] // 4, workers)
        return [DetectionBatch({sha: self.locate(sha) for sha, _ in group}) for group in groups]

    def record_detections(self, detections: dict[str, Detection]) -> None:
        self.ledger.record_detections(detections, software.code_digest())
        self.problems += [problem for found in detections.values() for problem in found.problems]

    def job_batches(self, workers: int) -> list[JobBatch]:
        planner = Planner(self.ledger, self.registry, self.selection, self.backfill)
        streams = self.ledger.unsettled_streams()
        with self.ledger.database.transaction():
            stretches = [stretch for stream in streams for stretch in planner.stretches(stream)]
        self._settling = set(streams) - planner.unfinished
        self._indexed = planner.indexed
        batches = []
        for group in pack_stretches(stretches, workers):
            hashes = {s.sha256 for part in group for step in part.steps for s in step.job.sources}
            located = {sha256: self.locate(sha256) for sha256 in hashes}
            batches.append(
                JobBatch(self.root, group, located, self.registry.centre, self.selection)
            )
        return batches

    def record_outcomes(self, outcomes: list[Outcome]) -> None:
        self.ledger.record_outcomes(outcomes)
        for outcome in outcomes:
            self.written += outcome.written
            self.unchanged += len(outcome.products) - len(outcome.written)
            self.problems += outcome.problems

    def record_crash(self, batch: DetectionBatch | JobBatch, error: BaseException) -> None:
        """Nothing is recorded as done, so the next run tries again."""
        message = f"the worker that had it died ({type(error).__name__}). The next run tries again."
        if isinstance(batch, DetectionBatch):
            self._crashes += [Problem(Kind.FAULT, message, sha256) for sha256 in batch.files]
            return
        for stretch in batch.stretches:
            self._settling.discard(stretch.stream)
            job = stretch.steps[0].job
            self._crashes.append(
                Problem(Kind.FAULT, message, job.sources[0].sha256, platform=job.platform)
            )

    def settle(self) -> None:
        """Withdrawn products go last, when their successors are in place."""
        ledger = self.ledger
        self.problems += self._crashes
        ledger.replace_problems("workers", self._crashes)
        self.removed = ledger.withdrawn_products()
        all_made = self._settling >= set(ledger.unsettled_streams()) and not ledger.undetected()
        if self.in_doubt and all_made and not ledger.problems("kind = ?", Kind.FAULT):
            self.removed = sorted({*self.removed, *stray_products(self.root, ledger)})
        for path in self.removed:
            files.remove(self.root, path)
        # A worker that was killed leaves its file beside the one that its successor wrote.
        remove_partial_files(self.root, {path.rpartition("/")[0] for path in self.written})
        with ledger.database.transaction():
            ledger.forget_withdrawn_products()
            ledger.settle(self._settling)
            for stream in self._settling & self._indexed:
                LedgerIndex(ledger, stream).restore_trust()
