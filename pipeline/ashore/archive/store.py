"""An archive opened for writing."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from ashore import software
from ashore.archive import files
from ashore.archive.catalogue import LEDGER_NAME, Catalogue
from ashore.archive.database import Database
from ashore.archive.intake import Intake
from ashore.archive.ledger import Ledger
from ashore.archive.lock import locked
from ashore.archive.planning import registry_digest
from ashore.archive.raw_store import RawStore
from ashore.archive.strays import remove_partial_files
from ashore.archive.summary import Summary, summarise
from ashore.archive.update import Update
from ashore.errors import ArchiveError, RegistryError
from ashore.instruments import read_registry
from ashore.model import Kind, Problem
from ashore.registry import Registry
from ashore.text import path_text


@dataclass
class Archive:
    store: RawStore
    update: Update
    recovering: bool
    """Whether the run before this one was cut short."""
    closed: Summary | None = None

    def collect(
        self,
        top: Path,
        advance: Callable[[int, int], None],
        unpack: bool = False,
        drain: bool = False,
    ) -> None:
        if top.resolve() == self.update.root.resolve() or top.resolve().is_relative_to(
            self.store.folder.resolve()
        ):
            raise ArchiveError(f"{top} is the archive itself. Give another folder to read from.")
        Intake(self.update, self.store, unpack, drain).collect(top, advance)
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
        return self.closed

    def doubt_everything(self) -> None:
        """For a backfill: trust the raw store over the ledger, and this software over any other."""
        update, ledger = self.update, self.update.ledger
        update.backfill = update.in_doubt = True
        ledger.add_sources(self.store.sources(), update.run)
        ledger.doubt_detections(software.code_digest())
        chosen = [p for p in ledger.products() if update.selection.has_platform(p.platform)]
        ledger.void_makers_of(
            [p.path for p in chosen if files.sha256_of(update.root / p.path) != p.sha256]
        )
        ledger.mark_changed(product.platform for product in chosen)
        ledger.unsettle_everything()


@contextmanager
def open_archive(root: Path, registry_folder: Path | None, command: str) -> Iterator[Archive]:
    """With no registry given, the archive keeps the one that it last had."""
    root = root.absolute()
    given = read_registry(registry_folder)
    store = RawStore(root / "raw")
    with locked(root, command), closing(Database(root / LEDGER_NAME)) as database:
        ledger = Ledger(database)
        recovering = ledger.last_run_was_cut_short()
        registry = given if registry_folder else remembered_registry(ledger)
        run = ledger.begin_run(command)
        if recovering:
            remove_partial_files(root)
        store.create()
        update = Update(root, ledger, registry, store.locate, run, in_doubt=recovering)
        with database.transaction():
            if not ledger.setting("registry_digest"):
                update.in_doubt = True
                # A new ledger beside an old raw store must not remake products from tonight alone.
                ledger.add_sources(store.sources(), run)
            adopt_registry(ledger, registry, registry_folder)
        yield Archive(store, update, recovering)


def remembered_registry(catalogue: Catalogue) -> Registry:
    folder = catalogue.setting("registry")
    if folder and not Path(folder).is_dir():
        raise RegistryError(f"this archive's registry, {folder}, is gone. Give --registry.")
    return read_registry(Path(folder) if folder else None)


def adopt_registry(ledger: Ledger, registry: Registry, folder: Path | None) -> None:
    if folder:
        ledger.set("registry", str(folder.absolute()))
    if ledger.setting("registry_digest") != registry_digest(registry):
        ledger.unsettle_everything()
        ledger.set("registry_digest", registry_digest(registry))
