"""The steps of a run, in order. They are the same with and without Prefect."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from ashore.archive.batches import DetectionBatch, JobBatch
from ashore.archive.outputs import OUTPUTS
from ashore.archive.outputs.spreading import Call, pack_calls
from ashore.archive.update import Update
from ashore.errors import AshoreError
from ashore_flows.display import progress_bar
from ashore_flows.runners import Crash, Runner


def make_products(update: Update, runner: Runner) -> None:
    files = update.detection_batches(runner.workers)
    _run_batches(update, runner, "detect", files, update.record_detections)
    jobs: list[JobBatch] = []
    runner.announce("plan", lambda: jobs.extend(update.job_batches(runner.workers)))
    _run_batches(update, runner, "process", jobs, update.record_outcomes)
    update.settle()


def refresh_outputs(update: Update, runner: Runner) -> None:
    """Also when no platform changed: a night without data is when one may have gone silent."""
    platforms = update.ledger.changed_platforms()
    for name, refresh in OUTPUTS.items():
        runner.announce(name, partial(refresh, update, platforms, partial(_spread, runner, name)))
    update.ledger.clear_changed_platforms()


def _spread(runner: Runner, name: str, calls: Mapping[str, Call]) -> dict[str, Any]:
    results: dict[str, Any] = {}
    with progress_bar(name) as advance:
        advance(0, len(calls))
        for batch, result in runner.map(name, pack_calls(calls, runner.workers)):
            if isinstance(result, Crash):
                platform = batch.calls[0][0]
                raise AshoreError(f"a worker died in the {name} of {platform}. Products are safe.")
            results |= result
            advance(len(results), len(calls))
    return results


def _run_batches(
    update: Update,
    runner: Runner,
    name: str,
    batches: Sequence[DetectionBatch | JobBatch],
    record: Callable[[Any], None],
) -> None:
    done, total = 0, sum(map(len, batches))
    with progress_bar(name) as advance:
        advance(done, total)
        for batch, result in runner.map(name, batches):
            if isinstance(result, Crash):
                update.record_crash(batch, result.error)
            else:
                record(result)
            advance(done := done + len(batch), total)
