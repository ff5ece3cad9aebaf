"""Batches and stages as Prefect tasks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner
from prefect.utilities.annotations import opaque

from ashore.archive.files import RETRY_DELAYS_S, is_transient
from ashore_flows.dask_cluster import dask_task_runner
from ashore_flows.runners import Batch, Runner, Submit, follow_parent


def _failed_in_passing(task: Any, run: Any, state: Any) -> bool:
    return is_transient(state.data)


def announce(stage: str, action: Callable[[], None]) -> None:
    _named(_stage, stage)(action)


@task(cache_policy=NO_CACHE, persist_result=False)
def _stage(action: Callable[[], None]) -> None:
    action()


@task(
    cache_policy=NO_CACHE,
    persist_result=False,
    retries=len(RETRY_DELAYS_S),
    retry_delay_seconds=list(RETRY_DELAYS_S),
    retry_condition_fn=_failed_in_passing,
)
def _batch(batch: Batch) -> Any:
    return batch.run(announce)


@cache
def _named(template: Task[..., Any], name: str) -> Task[..., Any]:
    return template.with_options(name=name)


class PrefectRunner(Runner):
    def __init__(self, workers: int, scheduler: str | None, always_in_workers: bool) -> None:
        super().__init__(workers, always_in_workers or scheduler is not None)
        self._scheduler = scheduler

    def announce(self, stage: str, action: Callable[[], None]) -> None:
        announce(stage, action)

    def run_here(self, name: str, batch: Batch) -> Any:
        return _named(_batch, name)(opaque(batch))

    @contextmanager
    def pool(self) -> Iterator[Submit]:
        with self._task_runner() as runner:
            # `opaque` spares Prefect a search of every job for futures.
            yield lambda name, batch: runner.submit(_named(_batch, name), {"batch": opaque(batch)})

    def _task_runner(self) -> TaskRunner[Any]:
        if self._scheduler:
            return dask_task_runner(self._scheduler)
        return ProcessPoolTaskRunner(max_workers=self.workers, initializer=follow_parent)
