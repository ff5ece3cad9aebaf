"""`ashore convert`: the archive's steps on files where they lie, with a ledger in memory."""

import os
from collections.abc import Sequence
from pathlib import Path

from ashore.archive import files
from ashore.archive.batches import DetectionBatch
from ashore.archive.database import Database
from ashore.archive.inbox import list_deliveries
from ashore.archive.ledger import Ledger
from ashore.archive.production import Production
from ashore.archive.update import Update
from ashore.errors import DataError
from ashore.instruments import INSTRUMENTS
from ashore.limits import check_size
from ashore.loose_files import common_folder, companions_of
from ashore.model import Kind, Source
from ashore.registry import Registry
from ashore.text import path_text


def prepare_conversion(paths: Sequence[Path], output: Path, registry: Registry) -> Update:
    located: dict[str, Path] = {}
    ledger = Ledger(Database(None))
    update = Update(output.absolute(), ledger, lambda: registry, located.__getitem__, run=0)
    paths = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100 (keeps links' names)
    found = (list_deliveries(path, output, update.passed_over) for path in paths)
    named = [delivery.file for deliveries in found for delivery in deliveries]
    base = common_folder([path / "*" if path.is_dir() else path for path in paths])

    def add(file: Path, is_delivered: bool) -> str | None:
        path = path_text(file.relative_to(base))
        try:
            size = file.stat().st_size
            check_size(size)
            sha256 = files.sha256_of(file) or ""
        except (DataError, OSError) as error:
            update.passed_over[path] = (Kind.REFUSED, str(error))
            return None
        located[sha256] = file
        ledger.add_sources([Source(sha256, size, (path,))], update.run)
        if is_delivered:
            update.delivered[path] = sha256
        return sha256

    hashes = {file: add(file, is_delivered=True) for file in named}
    # Only what a named file is can tell which files beside it are needed.
    early = {path: sha256 for path in paths if (sha256 := hashes.get(path)) and _has_company(path)}
    detections = DetectionBatch({sha256: path for path, sha256 in early.items()}).run()
    Production(update).record_detections(detections)
    beside = {o for path in early for o in companions_of(path, detections.found[early[path]])}
    for file in sorted(beside.difference(named)):
        add(file, is_delivered=False)
    return update


def _has_company(path: Path) -> bool:
    return any(row.companions and list(row.companions(path)) for row in INSTRUMENTS.values())
