"""An archive opened for writing."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ashore import software
from ashore.archive import files, last_run
from ashore.archive.arrivals import ArrivalLog
from ashore.archive.database import Database
from ashore.archive.intake import Intake
from ashore.archive.ledger import Ledger
from ashore.archive.ledger_reader import LEDGER_NAME
from ashore.archive.leftovers import remove_partial_files
from ashore.archive.lock import locked
from ashore.archive.planning import registry_digest
from ashore.archive.raw_store import RawStore
from ashore.archive.registry_memory import choose_registry, remember_registry
from ashore.archive.selection import Selection
from ashore.archive.summary import Summary, summarise
from ashore.archive.update import Update
from ashore.archive.withdrawal import adopt_withdrawals
from ashore.errors import ArchiveError
from ashore.model import Kind, Problem
from ashore.registry import Registry
from ashore.text import path_text

_CAUGHT_UP = (
    "the ledger was older than the rest of the archive, as after a restore. Every raw file and "
    "product was checked against it."
)


@dataclass
class Archive:
    store: RawStore
    update: Update
    recovering: bool
    """Whether the run before this one was cut short."""
    registry_folder: Path | None = None
    closed: Summary | None = None
    catching_up: bool = False
    """Whether the ledger had missed some runs, as one from a backup has."""

    def collect(self, top: Path, advance: Callable[[int, int], None], drain: bool = False) -> None:
        Intake(self.update, self.store, drain, self.registry_folder).collect(top, advance)
        refused = [
            Problem(kind, f"{path}: {reason}")
            for path, (kind, reason) in self.update.passed_over.items()
            if kind is Kind.REFUSED
        ]
        self.update.ledger.replace_problems(f"intake {path_text(top.absolute())}", refused)

    def close_run(self) -> Summary:
        if self.closed is None:
            self.closed = summarise(self.update)
            self.update.ledger.end_run(self.update.run, self.closed.counts)
            if self.catching_up and not self.update.selection.is_partial:
                last_run.note_run(self.update.root, self.update.ledger, self.update.run)
        return self.closed

    def prepare_backfill(self) -> None:
        """Trust the raw store over the ledger, and this software over any other."""
        update, ledger = self.update, self.update.ledger
        Intake(update, self.store).unpack_stored_packs()
        ledger.forget_older_detections(software.code_digest())
        _recheck_products(update)


@contextmanager
def open_archive(
    root: Path, registry_folder: Path | None, command: str, backfill: Selection | None = None
) -> Iterator[Archive]:
    """Lock an archive for writing. With no registry given, it keeps the one that it last had."""
    root = root.absolute()
    registry, registry_folder = choose_registry(root, registry_folder)
    store = RawStore(root / "raw")
    with locked(root, command), closing(Database(root / LEDGER_NAME)) as database:
        ledger = Ledger(database)
        recovering = ledger.last_run_was_cut_short()
        behind = last_run.is_behind(root, ledger)
        if behind and command not in ("run", "backfill"):
            raise ArchiveError(
                f"{root} is newer than its ledger. Is that from a backup? "
                f"`ashore backfill {root}` brings it up to date, and so does the next run."
            )
        run = ledger.begin_run(command)
        if not behind:
            last_run.note_run(root, ledger, run)
        if recovering or behind:
            remove_partial_files(root)
        store.create()
        remember_registry(root, registry, registry_folder)
        needs_rescan = bool(
            backfill or recovering or behind or not ledger.setting("registry_digest")
        )
        update = Update(root, ledger, registry, store.locate, run, backfill, needs_rescan)
        with database.transaction():
            if update.needs_rescan:
                # Products must come from all of the raw store, whatever the ledger has missed.
                ledger.add_sources(store.sources(), run)
            adopt_records(ledger, store)
            adopt_registry(ledger, registry)
            if behind and not backfill:
                _recheck_products(update)
        if behind:
            update.problems.append(Problem(Kind.NOTICE, _CAUGHT_UP))
        yield Archive(store, update, recovering, registry_folder, catching_up=behind)


def _recheck_products(update: Update) -> None:
    """Have everything planned again, and each product remade that is not as the ledger has it."""
    ledger = update.ledger
    chosen = [p for p in ledger.products() if update.selection.has_platform(p.platform)]
    ledger.invalidate_jobs_of(
        [p.path for p in chosen if files.sha256_of(update.root / p.path) != p.sha256]
    )
    ledger.mark_changed(product.platform for product in chosen)
    ledger.replan_everything()


def adopt_records(ledger: Ledger, store: RawStore) -> None:
    """Bring ledger and raw store to agree on the order of deliveries, and on withdrawals."""
    arrivals = ArrivalLog(ledger, store)
    arrivals.load()
    arrivals.save()
    adopt_withdrawals(ledger, store)


def adopt_registry(ledger: Ledger, registry: Registry) -> None:
    if ledger.setting("registry_digest") != registry_digest(registry):
        ledger.replan_everything()
        ledger.set("registry_digest", registry_digest(registry))
