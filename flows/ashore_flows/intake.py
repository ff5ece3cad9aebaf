"""The part of a run that needs no Prefect: opening the archive and storing what was delivered."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from ashore.archive.catalogue import require_archive
from ashore.archive.selection import Selection
from ashore.archive.store import Archive, open_archive
from ashore.errors import AshoreError
from ashore_flows.display import progress_bar

_prepared: ContextVar[Archive | None] = ContextVar("prepared", default=None)
"""The command line opens the archive to see whether Prefect is needed; the flow takes over."""


@contextmanager
def nightly_intake(
    inbox: Path, root: Path, registry: Path | None, drain: bool
) -> Iterator[Archive]:
    if prepared := _prepared.get():
        yield prepared
        return
    if not inbox.is_dir():
        raise AshoreError(f"{inbox}: no such inbox folder.")
    with open_archive(root, registry, "run") as archive, _offered(archive):
        with progress_bar("store") as advance:
            archive.collect(inbox, advance, drain=drain)
        yield archive


@contextmanager
def backfill_intake(
    root: Path, sources: list[Path], registry: Path | None, selection: Selection
) -> Iterator[Archive]:
    if prepared := _prepared.get():
        yield prepared
        return
    if not sources:
        require_archive(root)
    with open_archive(root, registry, "backfill") as archive, _offered(archive):
        archive.update.selection = selection
        for source in sources:
            with progress_bar("store") as advance:
                archive.collect(source, advance, unpack=True)
        archive.doubt_everything()
        yield archive


@contextmanager
def _offered(archive: Archive) -> Iterator[None]:
    token = _prepared.set(archive)
    try:
        yield
    finally:
        _prepared.reset(token)
