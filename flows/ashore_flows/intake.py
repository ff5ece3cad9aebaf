"""The part of a run that needs no Prefect: opening the archive and storing what was delivered."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ashore.archive.inbox import check_source
from ashore.archive.ledger_reader import require_archive
from ashore.archive.selection import Selection
from ashore.archive.store import Archive, open_archive
from ashore.errors import AshoreError
from ashore_flows.display import progress_bar

_prepared: ContextVar[Archive | Exception | None] = ContextVar("prepared", default=None)


@contextmanager
def handed_to_flow(outcome: Archive | Exception) -> Iterator[None]:
    """Let a flow take over the intake that the command line did before starting Prefect."""
    token = _prepared.set(outcome)
    try:
        yield
    finally:
        _prepared.reset(token)


@contextmanager
def nightly_intake(
    inbox: Path, root: Path, registry: Path | None, drain: bool, may_be_quiet: bool = False
) -> Iterator[Archive]:
    if prepared := _taken_over():
        yield prepared
        return
    if not inbox.is_dir():
        raise AshoreError(f"{inbox}: no such inbox folder.")
    check_source(inbox, root, is_inbox=True)
    with open_archive(root, registry, "run", may_be_quiet=may_be_quiet) as archive:
        with progress_bar("store") as advance:
            archive.collect(inbox, advance, drain=drain)
        archive.close_if_quiet()
        yield archive


@contextmanager
def backfill_intake(
    root: Path, sources: list[Path], registry: Path | None, selection: Selection
) -> Iterator[Archive]:
    if prepared := _taken_over():
        yield prepared
        return
    if not sources:
        require_archive(root)
    for source in sources:
        check_source(source, root)
    with open_archive(root, registry, "backfill", selection) as archive:
        for source in sources:
            with progress_bar("store") as advance:
                archive.collect(source, advance)
        archive.prepare_backfill()
        yield archive


def _taken_over() -> Archive | None:
    prepared = _prepared.get()
    if isinstance(prepared, Exception):
        raise prepared
    return prepared
