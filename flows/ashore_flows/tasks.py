"""Batches and stages as Prefect tasks."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from functools import cache
from importlib.util import find_spec
from multiprocessing.util import Finalize
from pathlib import Path
from typing import Any, TypeAlias

import cloudpickle
from prefect import Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.context import hydrated_context, serialize_context

from ashore.archive.files import RETRY_DELAYS_S, is_transient
from ashore.errors import AshoreError
from ashore.processing.stages import Announcer
from ashore_flows.runners import Batch, Runner, Submit
from ashore_flows.server import configured_url, flush_reports

Action: TypeAlias = Callable[[], object]


def _failed_in_passing(task: Any, run: Any, state: Any) -> bool:
    return is_transient(state.data)


@task(cache_policy=NO_CACHE, persist_result=False)
def _step(action: Action) -> None:
    action()


@task(cache_policy=NO_CACHE, persist_result=False)
def _stage(take: Callable[[], Action | None]) -> Iterator[None]:
    busy = 0.0
    while action := take():
        start = time.perf_counter()
        action()
        busy += time.perf_counter() - start
        del action  # It holds the arrays of its jobs.
        yield
    get_run_logger().info("Worked for %.2f s of the batch's time.", busy)


class _OpenStage:
    """One task for all of a batch's turns at a stage: each task costs the server about 70 ms."""

    def __init__(self, name: str) -> None:
        self._given: list[Action | None] = []
        # The stages' tasks take turns, and none must see another as its parent.
        self._context = copy_context()
        stage: Any = _named(_stage, name)
        self._task: Iterator[None] = self._context.run(stage, self._given.pop)

    def give(self, action: Action | None) -> None:
        """None ends the task."""
        self._given.append(action)
        self._context.run(lambda: next(self._task, None))


@task(
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=len(RETRY_DELAYS_S),
    retry_delay_seconds=list(RETRY_DELAYS_S),
    retry_condition_fn=_failed_in_passing,
)
def _batch(run: Callable[[Announcer], Any]) -> Any:
    """Takes a bound method: Prefect and Dask would search the batch itself, job by job."""
    stages: dict[str, _OpenStage] = {}

    def announce(name: str, action: Action) -> None:
        if name not in stages:
            stages[name] = _OpenStage(name)
        stages[name].give(action)

    try:
        return run(announce)
    finally:
        for stage in stages.values():
            stage.give(None)


@cache
def _named(template: Task[..., Any], name: str) -> Task[..., Any]:
    return template.with_options(name=name)


class PrefectRunner(Runner):
    def announce(self, stage: str, action: Action) -> None:
        _named(_step, stage)(action)

    def run_here(self, name: str, batch: Batch) -> Any:
        return _named(_batch, name)(batch.run)

    @contextmanager
    def pool(self) -> Iterator[Submit]:
        # Prefect's own process runner passes logs through a queue, and hangs for good when a
        # worker is killed holding its lock. Here each worker reports to the server itself.
        context = cloudpickle.dumps(serialize_context())
        with self.processes() as executor:
            yield lambda name, batch: executor.submit(_run_in_worker, name, batch, context)


def _run_in_worker(name: str, batch: Batch, context: bytes) -> Any:
    _join_flow_run(context)
    return _named(_batch, name)(batch.run)


@cache
def _join_flow_run(context: bytes) -> None:
    """Once for a worker's life: connecting to the server takes a third of a second."""
    exits = ExitStack()
    exits.enter_context(hydrated_context(cloudpickle.loads(context)))
    exits.callback(flush_reports)
    # Unlike `atexit`, this runs while the worker's threads are still alive.
    Finalize(None, exits.close, exitpriority=0)


class DaskRunner(PrefectRunner):
    def __init__(self, address: str, root: Path) -> None:
        if not find_spec("prefect_dask"):
            raise AshoreError("--scheduler needs ashore's 'dask' extra: pip install '.[dask]'.")
        from ashore_flows.dask_cluster import check_cluster

        super().__init__(
            check_cluster(address, root, configured_url() or ""), always_in_workers=True
        )
        self._address = address

    @contextmanager
    def pool(self) -> Iterator[Submit]:
        from prefect_dask.task_runners import DaskTaskRunner

        with DaskTaskRunner(address=self._address) as runner:
            yield lambda name, batch: runner.submit(_named(_batch, name), {"run": batch.run})
