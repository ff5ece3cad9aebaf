"""Copying delivered files into the raw store."""

import os
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

from ashore.archive import files
from ashore.archive.arrivals import ArrivalLog
from ashore.archive.inbox import Delivery, RegistryGuard, list_deliveries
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


class _StillGrowing(Exception):
    pass


@dataclass
class _Stored:
    """What became of one delivered file, or of the members of a pack."""

    sources: list[Source] = field(default_factory=list)
    refusals: dict[str, str] = field(default_factory=dict)
    """Why a member was not stored, by its path."""


@dataclass
class Intake:
    update: Update
    store: RawStore
    drain: bool = False
    registry: Path | None = None
    before_storing: Callable[[], None] = lambda: None

    def collect(self, top: Path, advance: Callable[[int, int], None]) -> None:
        """Store what is new under `top`. `advance` is told how many files are done, of how many."""
        update = self.update
        found = list_deliveries(top, update.root, update.passed_over, self.registry)
        fresh = [delivery for delivery in found if not self._recall(delivery)]
        youngest = max((delivery.status.st_mtime for delivery in fresh), default=0)
        time.sleep(min(max(youngest + SETTLING_S - time.time(), 0), SETTLING_S))
        if fresh:
            self.before_storing()
        guard = RegistryGuard(top, self.registry) if self.drain else None
        arrivals = ArrivalLog(update.ledger, self.store)
        remaining = iter(fresh)
        advance(done := 0, len(fresh))
        while group := list(islice(remaining, _FILES_PER_COMMIT)):
            taken = []
            # Most of the time for a small file goes in waiting for the disk to sync.
            pool = ThreadPoolExecutor(_FILES_AT_ONCE)
            try:
                for delivery, stored in zip(group, pool.map(self._take, group), strict=True):
                    taken += [(delivery, stored)] if stored else []
                    advance(done := done + 1, len(fresh))
            finally:
                pool.shutdown(cancel_futures=True)
            self._record(taken, arrivals)
            for delivery, stored in taken:
                if guard and not stored.refusals:
                    self._remove(delivery, stored.sources, guard)

    def unpack_stored_packs(self) -> None:
        """Store the members of packs that an earlier release put in the raw store unopened."""
        update = self.update
        sql = "SELECT sha256 FROM sources WHERE sha256 NOT IN (SELECT sha256 FROM claims)"
        for source in update.ledger.sources(update.ledger.database.column(sql)).values():
            stored = _Stored()
            with suppress(FileNotFoundError), self.store.locate(source.sha256).open("rb") as file:
                for path in source.paths if is_packed(file.read(512)) else ():
                    file.seek(0)
                    self._store_members(file, path, source.size, stored)
            if stored.sources or stored.refusals:
                files.retrying(self.store.sync)
                update.ledger.add_sources(stored.sources, update.run)
                refused = [
                    Problem(Kind.REFUSED, f"{p}: {why}") for p, why in stored.refusals.items()
                ]
                update.ledger.replace_problems(f"unpack {source.sha256}", refused)
                update.problems += refused

    def _recall(self, delivery: Delivery) -> bool:
        """Count a file as delivered without reading it, if it is unchanged since it was stored."""
        known = self.update.ledger.seen(_location(delivery), _stamp(delivery))
        if known is None:
            return False
        refusals = {path: what["refused"] for path, what in known.items() if isinstance(what, dict)}
        # A file is removed only on the strength of a new reading. A backfill tries packs again.
        if self.update.backfill if refusals else self.drain:
            return False
        self.update.delivered |= {path: known[path] for path in known if path not in refusals}
        self.update.passed_over |= {path: (Kind.REFUSED, why) for path, why in refusals.items()}
        return True

    def _take(self, delivery: Delivery) -> _Stored | None:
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
        return None

    def _store(self, delivery: Delivery) -> _Stored:
        def confirm_unchanged() -> None:
            if _has_changed(delivery):
                raise _StillGrowing

        confirm_unchanged()
        stored = _Stored()
        with delivery.file.open("rb") as file:
            if is_packed(file.peek(512)[:512]):
                self._store_members(file, delivery.path, delivery.status.st_size, stored)
            else:
                check_size(delivery.status.st_size)
                stored.sources.append(self.store.add(file, delivery.path, confirm_unchanged))
        return stored

    def _store_members(self, file: IO[bytes], path: str, size: int, stored: _Stored) -> None:
        try:
            for member in Unpacker(size).members(file, path):
                try:
                    if member.stream is None:
                        raise DataError(member.refusal)
                    stored.sources.append(self.store.add(member.stream, member.path))
                except TooLarge:
                    raise
                except DataError as error:
                    stored.refusals[member.path] = str(error)
        except TooLarge as error:
            stored.refusals[path] = str(error)

    def _record(self, taken: list[tuple[Delivery, _Stored]], arrivals: ArrivalLog) -> None:
        update = self.update
        files.retrying(self.store.sync)
        read = {source.paths[0]: source.sha256 for _, stored in taken for source in stored.sources}
        with update.ledger.database.transaction():
            arrivals.note(read, update.delivered, nightly=update.backfill is None)
            for delivery, stored in taken:
                contents = {source.paths[0]: source.sha256 for source in stored.sources}
                update.ledger.add_sources(stored.sources, update.run)
                update.delivered |= contents
                refusals = stored.refusals.items()
                update.passed_over |= {path: (Kind.REFUSED, why) for path, why in refusals}
                if refusals or not self.drain:
                    noted = contents | {path: {"refused": why} for path, why in refusals}
                    update.ledger.see(_location(delivery), _stamp(delivery), noted)
        arrivals.save()

    def _remove(self, delivery: Delivery, sources: Sequence[Source], guard: RegistryGuard) -> None:
        try:
            if entry := guard.protects(delivery.file):
                message = (
                    f"{path_text(entry.parent)} holds a registry, so its files are stored but not "
                    "removed. Move the registry out of the inbox."
                )
                self.update.problems.append(Problem(Kind.NOTICE, message))
            elif all(self.store.holds(s.sha256) for s in sources) and not _has_changed(delivery):
                delivery.file.unlink()
        except OSError as error:
            message = f"{delivery.path}: is stored, but cannot be removed: {error.strerror}."
            self.update.problems.append(Problem(Kind.NOTICE, message))


def _location(delivery: Delivery) -> bytes:
    return os.fsencode(delivery.file)


def _stamp(delivery: Delivery) -> str:
    """Describe a file's version. This has the change time, which a copy cannot preserve."""
    status = delivery.status
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {delivery.path}"


def _has_changed(delivery: Delivery) -> bool:
    now, then = delivery.file.stat(), delivery.status
    return (now.st_size, now.st_mtime_ns, now.st_ino) != (
        then.st_size,
        then.st_mtime_ns,
        then.st_ino,
    )
