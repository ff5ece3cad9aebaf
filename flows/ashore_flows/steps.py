"""The steps that make products, in order. They are the same with and without Prefect."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from ashore.archive.batches import DetectionBatch, JobBatch
from ashore.archive.production import Production
from ashore.archive.update import Update
from ashore_flows.display import progress_bar
from ashore_flows.runners import Crash, Runner


def make_products(update: Update, runner: Runner) -> None:
    """Detect the new files, run the jobs that they make due, and remove what is no longer valid."""
    production = Production(update)
    files = production.detection_batches(runner.workers)
    _run("detect", [files], sum(map(len, files)), production, runner, production.record_detections)
    due = production.plan()
    rounds = iter(partial(production.job_batches, runner.workers), [])
    _run("process", rounds, len(due), production, runner, production.record_outcomes)
    production.settle()


def _run(
    step: str,
    rounds: Iterable[Sequence[DetectionBatch | JobBatch]],
    total: int,
    production: Production,
    runner: Runner,
    record: Callable[[Any], None],
) -> None:
    with progress_bar(step) as advance:
        advance(done := 0, total)
        for batches in rounds:
            for batch, result in runner.map(batches):
                if isinstance(result, Crash):
                    production.record_crash(batch, result.error)
                else:
                    record(result)
                advance(done := done + len(batch), total)
