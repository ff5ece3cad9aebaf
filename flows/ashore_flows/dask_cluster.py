"""A Dask cluster that shares the archive's file system."""

from typing import Any

from prefect.task_runners import TaskRunner

from ashore.errors import AshoreError


def dask_task_runner(address: str) -> TaskRunner[Any]:
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError:
        raise AshoreError(
            "--scheduler needs ashore's 'dask' extra: pip install '.[dask]'."
        ) from None
    return DaskTaskRunner(address=address)
