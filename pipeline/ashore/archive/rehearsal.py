"""`ashore backfill --dry-run`: the real planning, on a copy of the ledger in memory."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from ashore.archive.catalogue import LEDGER_NAME, require_archive
from ashore.archive.database import Database
from ashore.archive.ledger import Ledger
from ashore.archive.raw_store import RawStore
from ashore.archive.selection import Selection
from ashore.archive.store import Archive, adopt_registry, remembered_registry
from ashore.archive.summary import Finding, summarise
from ashore.archive.update import Update
from ashore.instruments import read_registry
from ashore.limits import LARGEST_FILE, check_size
from ashore.model import Detection, RawFile, Source
from ashore.processing.detection import detect
from ashore.processing.stages import quietly


@dataclass(frozen=True)
class Rehearsal:
    new_files: int
    jobs: list[dict[str, str]]
    """Each would be run, and its products written if they differ."""
    removed: list[str]
    problems: list[Finding]


@dataclass(frozen=True)
class _DetectingStore(RawStore):
    """Looks at each file instead of keeping it."""

    detections: dict[str, Detection] = field(default_factory=dict)

    def add(
        self, stream: IO[bytes], path: str, confirm: Callable[[], None] | None = None
    ) -> Source:
        data = bytearray()
        while len(data) <= LARGEST_FILE and (block := stream.read(1 << 20)):
            data += block
        check_size(len(data))
        raw = RawFile.of(bytes(data))
        self.detections[raw.sha256] = detect(raw)
        return Source(raw.sha256, len(data), (path,))


def rehearse_backfill(
    root: Path,
    sources: Sequence[Path],
    registry_folder: Path | None,
    selection: Selection,
    advance: Callable[[int, int], None],
) -> Rehearsal:
    if not sources:
        require_archive(root)
    store = _DetectingStore(root / "raw")
    with closing(Database.copy_of(root / LEDGER_NAME)) as database:
        ledger = Ledger(database)
        registry = (
            read_registry(registry_folder) if registry_folder else remembered_registry(ledger)
        )
        adopt_registry(ledger, registry, registry_folder)
        update = Update(
            root, ledger, registry, store.locate, ledger.begin_run("backfill"), selection
        )
        archive = Archive(store, update, recovering=False)
        for source in sources:
            archive.collect(source, advance, unpack=True)
        archive.doubt_everything()
        update.record_detections(store.detections)
        for batch in update.detection_batches(workers=1):
            update.record_detections(batch.run(quietly))
        jobs = [
            {"platform": step.job.platform, "job": step.job.key}
            for job_batch in update.job_batches(workers=1)
            for stretch in job_batch.stretches
            for step in stretch.steps
            if step.due and selection.may_include(step.job)
        ]
        summary = summarise(update)
        return Rehearsal(summary.new_files, jobs, ledger.withdrawn_products(), summary.problems)
