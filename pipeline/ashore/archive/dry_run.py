"""`ashore backfill --dry-run`: the real planning, on a copy of the ledger in memory."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO

from pydantic import BaseModel

from ashore.archive.batches import Detections
from ashore.archive.database import Database
from ashore.archive.inbox import check_source
from ashore.archive.ledger import Ledger
from ashore.archive.ledger_reader import LEDGER_NAME, require_archive
from ashore.archive.production import Production
from ashore.archive.raw_store import RawStore
from ashore.archive.selection import Selection
from ashore.archive.store import Archive, ChosenRegistry, adopt_records, adopt_registry
from ashore.archive.summary import Finding, summarise
from ashore.archive.update import Update
from ashore.detection import opening_of_other_file
from ashore.limits import MIB, check_size
from ashore.model import Detection, RawFile, Source
from ashore.stages import detect

_BYTES_IN_MEMORY = 64 * MIB


@dataclass(frozen=True)
class DryRun:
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
        with SpooledTemporaryFile(_BYTES_IN_MEMORY) as file:
            while block := stream.read(MIB):
                file.write(block)
                check_size(file.tell())
            size = file.tell()
            file.seek(0)
            sha256 = hashlib.file_digest(file, "sha256").hexdigest()
            data = opening_of_other_file(file) or file.read()
        self.detections[sha256] = detect(RawFile(sha256, data))
        return Source(sha256, size, (path,))

    def write_record(self, folder: str, name: str, record: BaseModel) -> None:
        """Write nothing."""


def dry_run_backfill(
    root: Path,
    sources: Sequence[Path],
    registry_folder: Path | None,
    selection: Selection,
    advance: Callable[[int, int], None],
) -> DryRun:
    if not sources:
        require_archive(root)
    for source in sources:
        check_source(source, root)
    store = _DetectingStore(root / "raw")
    with closing(Database.copy_of(root / LEDGER_NAME)) as database:
        ledger = Ledger(database)
        registry = ChosenRegistry(root, registry_folder)
        adopt_registry(ledger, registry.read())
        update = Update(
            root, ledger, registry.read, store.locate, ledger.begin_run("backfill"), selection
        )
        ledger.add_sources(store.sources(), update.run)
        adopt_records(ledger, store)
        archive = Archive(store, update, registry)
        for source in sources:
            archive.collect(source, advance)
        archive.prepare_backfill()
        production = Production(update)
        production.record_detections(Detections(store.detections, {}))
        for batch in production.detection_batches(workers=1):
            production.record_detections(batch.run())
        due = (step.job for step in production.plan() if selection.may_include(step.job))
        jobs = [{"platform": job.platform, "job": job.key} for job in due]
        summary = summarise(update)
        return DryRun(summary.new_files, jobs, ledger.withdrawn_products(), summary.problems)
