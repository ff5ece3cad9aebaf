"""Running batches here or in worker processes, so that one that kills its worker stops no other."""

import multiprocessing
import os
import queue
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any, Protocol, Self, TypeVar

from ashore.errors import AshoreError
from ashore_flows.imports import quick_imports


class Batch(Protocol):
    def __len__(self) -> int: ...
    def halves(self) -> list[Self]: ...
    def run(self) -> Any: ...


class Future(Protocol):
    def add_done_callback(self, fn: Callable[[Any], None], /) -> None: ...
    def result(self) -> Any: ...


BatchT = TypeVar("BatchT", bound=Batch)
Submit = Callable[[Batch], Future]


@dataclass(frozen=True)
class Crash:
    error: BaseException


class Runner:
    """Runs batches without Prefect. A subclass makes tasks of them."""

    def __init__(self, workers: int, always_in_workers: bool = False) -> None:
        self.workers = workers
        self._always_in_workers = always_in_workers
        self._exits = ExitStack()
        self._submit: Submit | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: Any) -> None:
        self._close_pool(*error)

    def run_here(self, batch: Batch) -> Any:
        return batch.run()

    def processes(self) -> ProcessPoolExecutor:
        # After a kill, Python's own helper would warn of the locks that it then clears away.
        os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker:UserWarning")
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self.workers, context, _start_worker, (type(self).__module__,))

    @contextmanager
    def pool(self) -> Iterator[Submit]:
        with self.processes() as executor:
            yield lambda batch: executor.submit(batch.run)

    def map(self, batches: Sequence[BatchT]) -> Iterator[tuple[BatchT, Any]]:
        """Yield each batch with its result, or with a Crash, as they end."""
        # Starting a worker takes as long as several batches of the smallest size.
        few = len(batches) <= 3 and self._submit is None
        if not self._always_in_workers and (self.workers == 1 or few):
            yield from ((batch, self.run_here(batch)) for batch in batches)
            return
        waiting = deque(batches)
        while waiting:
            suspects = deque((yield from self._until_crash(waiting, self.workers + 1)))
            while suspects:
                alone = deque([suspects.popleft()[0]])
                for batch, error in (yield from self._until_crash(alone, 1)):
                    suspects.extend((half, error) for half in batch.halves())
                    if not batch.halves():
                        yield batch, Crash(error)

    def _until_crash(
        self, waiting: deque[BatchT], at_once: int
    ) -> Generator[tuple[BatchT, Any], None, list[tuple[BatchT, BaseException]]]:
        """Yield results, and return the batches that were lost when a dead worker broke
        its pool.
        """
        if self._submit is None:
            self._submit = self._exits.enter_context(self.pool())
        ended: queue.SimpleQueue[tuple[BatchT, Future]] = queue.SimpleQueue()
        lost: list[tuple[BatchT, BaseException]] = []
        running = 0
        while running or (waiting and not lost):
            if waiting and not lost and running < at_once:
                batch = waiting.popleft()
                try:
                    future = self._submit(batch)
                except BrokenExecutor as error:
                    lost.append((batch, error))
                    continue
                future.add_done_callback(partial(_put, ended, (batch, future)))
                running += 1
                continue
            batch, future = ended.get()
            running -= 1
            try:
                result = future.result()
            except (AshoreError, OSError):
                raise
            except Exception as error:
                lost.append((batch, error))
            else:
                yield batch, result
        if lost:
            self._close_pool(None, None, None)
        return lost

    def _close_pool(self, *error: Any) -> None:
        self._submit = None
        self._exits.__exit__(*error)


def _put(ended: queue.SimpleQueue[Any], item: Any, _: Any) -> None:
    ended.put(item)


def _start_worker(runner_module: str) -> None:
    _follow_parent()
    with quick_imports():
        for module in ("ashore.archive.batches", runner_module):
            import_module(module)


def _follow_parent() -> None:
    """Have a worker end with its run, so that it never writes after the archive's lock was
    freed.
    """
    parent = multiprocessing.parent_process()
    assert parent

    def exit_with_parent() -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=exit_with_parent, daemon=True).start()
