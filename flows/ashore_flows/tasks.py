"""Batches and stages as Prefect tasks."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from prefect import Task, task
from prefect.cache_policies import NO_CACHE
from prefect.task_runners import ProcessPoolTaskRunner, TaskRunner
from prefect.utilities.annotations import opaque

from ashore.archive.files import RETRY_DELAYS_S, is_transient
from ashore.errors import AshoreError
from ashore_flows.runners import Batch, Runner, Submit, follow_parent
from ashore_flows.server import configured_url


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
        return ProcessPoolTaskRunner(max_workers=self.workers, initializer=follow_parent)


class DaskRunner(PrefectRunner):
    def __init__(self, address: str, root: Path) -> None:
        if not find_spec("prefect_dask"):
            raise AshoreError("--scheduler needs ashore's 'dask' extra: pip install '.[dask]'.")
        from ashore_flows.dask_cluster import check_cluster

        super().__init__(
            check_cluster(address, root, configured_url() or ""), always_in_workers=True
        )
        self._address = address

    def _task_runner(self) -> TaskRunner[Any]:
        from prefect_dask.task_runners import DaskTaskRunner

        return DaskTaskRunner(address=self._address)
