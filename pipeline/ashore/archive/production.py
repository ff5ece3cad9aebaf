"""One run's steps between the ledger and the workers: what to detect, make and drop."""

import traceback
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, field, replace

from ashore import software
from ashore.archive import files
from ashore.archive.batches import BatchResult, DetectionBatch, Detections, JobBatch, Step
from ashore.archive.batching import JobQueue, pack
from ashore.archive.claim_index import LedgerIndex
from ashore.archive.copies import link_copies, redetect_unindexed_copies
from ashore.archive.entries import Stream
from ashore.archive.idle_rules import idle_rules
from ashore.archive.ledger import Ledger
from ashore.archive.leftovers import leftover_products, remove_partial_files
from ashore.archive.mail_texts import take_up_mail_texts
from ashore.archive.planning import Planner
from ashore.archive.update import Update
from ashore.model import Kind, Problem

_FILE_BYTES = 16 << 10
"""Detecting a file costs about what this much data does, however small it is."""


@dataclass
class Production:
    update: Update
    _queue: JobQueue = field(default_factory=JobQueue)
    _crashes: list[Problem] = field(default_factory=list)
    _settling: set[Stream] = field(default_factory=set)
    _indexed: set[Stream] = field(default_factory=set)

    @property
    def ledger(self) -> Ledger:
        return self.update.ledger

    def detection_batches(self, workers: int) -> list[DetectionBatch]:
        redetect_unindexed_copies(self.ledger)
        groups = pack(self.ledger.undetected(), lambda item: _FILE_BYTES + item[1] // 4, workers)
        return [
            DetectionBatch(
                {sha256: self.update.locate(sha256) for sha256, _ in group},
                {sha256: s.name for sha256, s in self.ledger.sources(dict(group)).items()},
            )
            for group in groups
        ]

    def record_detections(self, detections: Detections) -> None:
        with self.ledger.database.transaction():
            self.ledger.record_detections(detections.found, software.code_digest())
            link_copies(self.ledger, detections.openings, self.update.locate)
        self.update.problems += [p for found in detections.found.values() for p in found.problems]

    def plan(self) -> list[Step]:
        """Queue the jobs that are due, and return them."""
        update = self.update
        cut = self.ledger.superseded(problem.source for problem in update.problems)
        unused = {*cut, *self.ledger.withdrawn(), *take_up_mail_texts(self.ledger)}
        update.problems = [problem for problem in update.problems if problem.source not in unused]
        planner = Planner(
            self.ledger, update.registry, update.selection, bool(update.backfill), update.run > 0
        )
        streams = self.ledger.unsettled_streams()
        with self.ledger.database.transaction():
            self._queue = JobQueue([part for one in streams for part in planner.sequences(one)])
        self._settling = set(streams) - planner.unfinished
        self._indexed = planner.indexed
        update.problems += planner.faults + planner.found
        return self._queue.due

    def job_batches(self, workers: int) -> list[JobBatch]:
        """Return the next round of batches, which is empty when all are done."""
        update = self.update
        batches = []
        for group in self._queue.next_round(workers):
            hashes = {s.sha256 for part in group for step in part.steps for s in step.job.sources}
            located = {sha256: update.locate(sha256) for sha256 in hashes}
            batches.append(
                JobBatch(update.root, group, located, update.registry.centre, update.selection)
            )
        return batches

    def record_outcomes(self, result: BatchResult) -> None:
        update = self.update
        self.ledger.record_outcomes(result.outcomes)
        for outcome in result.outcomes:
            update.written += outcome.written
            update.unchanged += len(outcome.products) - len(outcome.written)
            update.problems += outcome.problems
        for stream, carry in result.carries.items():
            self._queue.resume(stream, carry)

    def record_crash(self, batch: DetectionBatch | JobBatch, error: BaseException) -> None:
        """Report a batch that was lost. Nothing is recorded as done, so the next run tries
        again.
        """
        name = type(error).__name__
        if isinstance(error, BrokenExecutor) or name == "KilledWorker":
            cause, trace = f"the worker that had it died ({name})", ""
        else:
            cause = f"a worker could not run its batch ({name}: {error})"
            trace = "".join(traceback.format_exception(error))
        crash = Problem(Kind.FAULT, f"{cause}. The next run tries again.", traceback=trace)
        if isinstance(batch, DetectionBatch):
            self._crashes += [replace(crash, source=sha256) for sha256 in batch.files]
            return
        for sequence in batch.sequences:
            self._settling.discard(sequence.stream)
            job = sequence.steps[0].job
            self._crashes.append(
                replace(crash, source=job.sources[0].sha256, platform=job.platform)
            )

    def settle(self) -> None:
        """Remove obsolete products now that their successors are in place, and close the plan."""
        update = self.update
        ledger = self.ledger
        update.problems += self._crashes
        ledger.replace_problems("workers", self._crashes)
        update.removed = ledger.withdrawn_products()
        all_made = self._settling >= set(ledger.unsettled_streams()) and not ledger.undetected()
        if all_made:
            self._report_idle_rules()
        if update.needs_rescan and all_made and not ledger.problems("kind = ?", Kind.FAULT):
            update.removed = sorted({*update.removed, *leftover_products(update.root, ledger)})
        for path in update.removed:
            files.remove(update.root, path)
        # A worker that was killed leaves its file beside the one that its successor wrote.
        remove_partial_files(update.root, {path.rpartition("/")[0] for path in update.written})
        with ledger.database.transaction():
            ledger.forget_withdrawn_products()
            ledger.settle(self._settling)
            for stream in self._settling & self._indexed:
                LedgerIndex(ledger, stream).mark_valid()

    def _report_idle_rules(self) -> None:
        update = self.update
        entries = update.registry.entries
        if not update.run:
            # `convert` has only some platforms' files, and says nothing of the others.
            made = self.ledger.database.column(
                "SELECT instrument FROM products UNION SELECT platform FROM products"
            )
            entries = tuple(e for e in entries if (e.id if e.identity() else e.instrument) in made)
        found = list(idle_rules(self.ledger, entries))
        self.ledger.replace_problems("rules", found)
        update.problems += found
