"""An archive opened for writing.

What reads the registry is imported late, since a quiet night does not need it.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ashore import software
from ashore.archive import files, last_run, quiet
from ashore.archive.arrivals import ArrivalLog
from ashore.archive.database import Database
from ashore.archive.intake import Intake
from ashore.archive.ledger import Ledger
from ashore.archive.ledger_reader import LEDGER_NAME
from ashore.archive.leftovers import remove_partial_files
from ashore.archive.lock import locked
from ashore.archive.quiet import Quiet, RegistryStamp
from ashore.archive.raw_store import RawStore
from ashore.archive.selection import Selection
from ashore.archive.summary import Summary, summarise
from ashore.archive.update import Update
from ashore.archive.withdrawal import adopt_withdrawals
from ashore.errors import ArchiveError
from ashore.model import Kind, Problem
from ashore.text import path_text

if TYPE_CHECKING:
    from ashore.registry import Registry

_CAUGHT_UP = (
    "the ledger was older than the rest of the archive, as after a restore. Every raw file and "
    "product was checked against it."
)


@dataclass
class ChosenRegistry:
    """The registry that was given, or else the archive's last. It is read when first needed."""

    root: Path
    folder: Path | None
    stamp: RegistryStamp | None = None
    _registry: "Registry | None" = None

    def read(self) -> "Registry":
        from ashore.archive.registry_memory import choose_registry, remembered_folder

        if self._registry is None:
            # Stamped first, so that an edit during the run is seen by the next.
            stamp = RegistryStamp.of(self.folder or remembered_folder(self.root))
            self._registry, self.folder = choose_registry(self.root, self.folder)
            self.stamp = stamp.with_files(self._registry.named_files)
        return self._registry


@dataclass
class Archive:
    store: RawStore
    update: Update
    registry: ChosenRegistry
    recovering: bool = False
    """Whether the run before this one was cut short."""
    catching_up: bool = False
    """Whether the ledger had missed some runs, as one from a backup has."""
    notes_runs: bool = False
    """Whether to note this run beside the ledger, once it has something to do."""
    last_night: Quiet | None = None
    """While this may still be a quiet night, what the last one left."""
    closed: Summary | None = None

    def collect(self, top: Path, advance: Callable[[int, int], None], drain: bool = False) -> None:
        intake = Intake(self.update, self.store, drain, self.registry.folder, self.note_run)
        intake.collect(top, advance)
        refused = [
            Problem(kind, f"{path}: {reason}")
            for path, (kind, reason) in self.update.passed_over.items()
            if kind is Kind.REFUSED
        ]
        self.update.ledger.replace_problems(f"intake {path_text(top.absolute())}", refused)

    def note_run(self) -> None:
        if self.notes_runs:
            last_run.note_run(self.update.root, self.update.ledger, self.update.run)

    def close_if_quiet(self) -> None:
        """Close the run if the inbox too held nothing new, and else make it an ordinary one."""
        if self.last_night and not self.update.ledger.has_work():
            self.last_night.repeat(self.update)
            self._close(self.last_night.warnings)
        elif self.last_night:
            self.take_up_registry()

    def take_up_registry(self) -> None:
        from ashore.archive.registry_memory import remember_registry

        update, registry = self.update, self.registry.read()
        self.last_night = None
        quiet.forget(update.ledger)
        remember_registry(update.root, registry, self.registry.folder)
        adopt_registry(update.ledger, registry)
        if update.ledger.has_work():
            self.note_run()

    def close_run(self) -> Summary:
        if self.closed:
            return self.closed
        update, summary = self.update, self._close()
        if self.catching_up and not update.selection.is_partial:
            last_run.note_run(update.root, update.ledger, update.run)
        if self.registry.stamp:
            quiet.remember(update, self.registry.stamp)
        return summary

    def _close(self, warnings: Sequence[str] | None = None) -> Summary:
        self.closed = summarise(self.update, warnings)
        self.update.ledger.end_run(self.update.run, self.closed.counts)
        return self.closed

    def prepare_backfill(self) -> None:
        """Trust the raw store over the ledger, and this software over any other."""
        update, ledger = self.update, self.update.ledger
        Intake(update, self.store).unpack_stored_packs()
        ledger.forget_older_detections(software.code_digest())
        _recheck_products(update)


@contextmanager
def open_archive(
    root: Path,
    registry_folder: Path | None,
    command: str,
    backfill: Selection | None = None,
    may_be_quiet: bool = False,
) -> Iterator[Archive]:
    """Lock an archive for writing. With no registry given, it keeps the one that it last had.

    A caller that says `may_be_quiet` must call `close_if_quiet` once it has collected the inbox.
    """
    root = root.absolute()
    last_night = Quiet.recall(root, registry_folder) if may_be_quiet else None
    registry = ChosenRegistry(root, last_night.registry.path if last_night else registry_folder)
    if not last_night:
        # A faulty registry stops the run before anything is changed.
        registry.read()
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
        needs_rescan = bool(
            backfill or recovering or behind or not ledger.setting("registry_digest")
        )
        update = Update(root, ledger, registry.read, store.locate, run, backfill, needs_rescan)
        archive = Archive(store, update, registry, recovering, behind, not behind, last_night)
        if command != "run":
            archive.note_run()
        if recovering or behind:
            remove_partial_files(root)
        store.create()
        with database.transaction():
            if needs_rescan:
                # Products must come from all of the raw store, whatever the ledger has missed.
                ledger.add_sources(store.sources(), run)
            adopt_records(ledger, store)
            if needs_rescan or not last_night:
                archive.take_up_registry()
            if behind and not backfill:
                _recheck_products(update)
        if behind:
            update.problems.append(Problem(Kind.NOTICE, _CAUGHT_UP))
        yield archive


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


def adopt_registry(ledger: Ledger, registry: "Registry") -> None:
    from ashore.archive.planning import registry_digest

    if ledger.setting("registry_digest") != registry_digest(registry):
        ledger.replan_everything()
        ledger.set("registry_digest", registry_digest(registry))
