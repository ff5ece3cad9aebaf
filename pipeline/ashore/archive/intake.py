"""Copying delivered files into the raw store."""

import os
import stat
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple

from ashore.archive import files
from ashore.archive.raw_store import RawStore
from ashore.archive.unpack import TooLarge, Unpacker, is_packed
from ashore.archive.update import Update
from ashore.errors import DataError
from ashore.limits import check_size
from ashore.model import Kind, Problem, Source
from ashore.text import path_text

SETTLING_S = 2.0
"""A file counts as whole once it has stayed the same for this long."""
_FILES_PER_COMMIT = 2000
_FILES_AT_ONCE = 4


class Delivery(NamedTuple):
    file: Path
    path: str
    """Relative to the inbox."""
    status: os.stat_result


class _StillGrowing(Exception):
    pass


def list_deliveries(top: Path, update: Update) -> Iterator[Delivery]:
    """The regular files under `top`, or `top` itself. Anything else is noted as passed over."""
    base = top if top.is_dir() else top.parent
    archive = update.root.resolve()

    def visit(file: Path) -> Iterator[Delivery]:
        path = path_text(file.relative_to(base))
        try:
            status = files.retrying(file.stat)
            if stat.S_ISREG(status.st_mode):
                yield Delivery(file, path, status)
            elif not stat.S_ISDIR(status.st_mode):
                update.passed_over[path] = (Kind.REFUSED, "is not a regular file.")
            elif file.is_symlink() and file != top:
                update.passed_over[path] = (Kind.REFUSED, "is a link to a folder; not followed.")
            elif file == top or file.resolve() != archive:
                for child in sorted(files.retrying(lambda: list(file.iterdir()))):
                    yield from visit(child)
        except OSError as error:
            update.passed_over[path] = (Kind.REFUSED, f"cannot be read: {error.strerror}.")

    return visit(top)


@dataclass
class Intake:
    update: Update
    store: RawStore
    unpack: bool = False
    drain: bool = False

    def collect(self, top: Path, advance: Callable[[int, int], None]) -> None:
        """`advance` is told how many files are done, and of how many."""
        fresh = []
        for delivery in list_deliveries(top, self.update):
            known = self.update.ledger.seen(_location(delivery), self._stamp(delivery))
            if known is None or self.drain:
                fresh.append(delivery)
            else:
                self.update.delivered |= known
        youngest = max((delivery.status.st_mtime for delivery in fresh), default=0)
        time.sleep(min(max(youngest + SETTLING_S - time.time(), 0), SETTLING_S))
        remaining = iter(fresh)
        done = 0
        while group := list(islice(remaining, _FILES_PER_COMMIT)):
            stored = []
            # Most of the time for a small file goes in waiting for the disk to sync.
            pool = ThreadPoolExecutor(_FILES_AT_ONCE)
            try:
                for delivery, taken in zip(group, pool.map(self._take, group), strict=True):
                    stored.append((delivery, *taken))
                    advance(done := done + 1, len(fresh))
            finally:
                pool.shutdown(cancel_futures=True)
            self._record(stored)

    def _stamp(self, delivery: Delivery) -> str:
        return f"{_version(delivery.status)} {self.unpack} {delivery.path}"

    def _take(self, delivery: Delivery) -> tuple[list[Source], bool]:
        """What was stored, and whether that is all of the file."""
        self.update.passed_over.pop(delivery.path, None)
        try:
            return files.retrying(partial(self._store, delivery))
        except _StillGrowing:
            reason = (Kind.NOTICE, "is still being written; it is left for the next run.")
        except DataError as error:
            reason = (Kind.REFUSED, str(error))
        except OSError as error:
            reason = (Kind.REFUSED, f"cannot be read: {error.strerror}.")
        self.update.passed_over[delivery.path] = reason
        return [], False

    def _store(self, delivery: Delivery) -> tuple[list[Source], bool]:
        def confirm_unchanged() -> None:
            if _has_changed(delivery):
                raise _StillGrowing

        confirm_unchanged()
        with delivery.file.open("rb") as file:
            if self.unpack and is_packed(file.peek(512)[:512]):
                return self._store_members(file, delivery)
            check_size(delivery.status.st_size)
            return [self.store.add(file, delivery.path, confirm_unchanged)], True

    def _store_members(self, file: IO[bytes], delivery: Delivery) -> tuple[list[Source], bool]:
        sources, refusals = [], {}
        try:
            for member in Unpacker(delivery.status.st_size).members(file, delivery.path):
                try:
                    if member.stream is None:
                        raise DataError(member.refusal)
                    sources.append(self.store.add(member.stream, member.path))
                except TooLarge:
                    raise
                except DataError as error:
                    refusals[member.path] = (Kind.REFUSED, str(error))
        except TooLarge as error:
            refusals[delivery.path] = (Kind.REFUSED, str(error))
        self.update.passed_over |= refusals
        return sources, not refusals

    def _record(self, stored: list[tuple[Delivery, list[Source], bool]]) -> None:
        update = self.update
        files.retrying(self.store.sync)
        with update.ledger.database.transaction():
            for delivery, sources, whole in stored:
                contents = {source.paths[0]: source.sha256 for source in sources}
                update.ledger.add_sources(sources, update.run)
                update.delivered |= contents
                if whole and not self.drain:
                    update.ledger.see(_location(delivery), self._stamp(delivery), contents)
        for delivery, sources, whole in stored:
            if self.drain and whole:
                self._remove(delivery, sources[0])

    def _remove(self, delivery: Delivery, source: Source) -> None:
        try:
            if self.store.holds(source.sha256) and not _has_changed(delivery):
                delivery.file.unlink()
        except OSError as error:
            message = f"is stored, but cannot be removed from the inbox: {error.strerror}."
            self.update.problems.append(Problem(Kind.NOTICE, message, source.sha256))


def _location(delivery: Delivery) -> bytes:
    return os.fsencode(delivery.file.absolute())


def _version(status: os.stat_result) -> str:
    """With the change time, which a copy that preserves times cannot set."""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def _has_changed(delivery: Delivery) -> bool:
    now, then = delivery.file.stat(), delivery.status
    return (now.st_size, now.st_mtime_ns, now.st_ino) != (
        then.st_size,
        then.st_mtime_ns,
        then.st_ino,
    )
