"""The two Prefect flows."""

from datetime import date
from pathlib import Path

from prefect import State, flow
from prefect.artifacts import create_markdown_artifact
from prefect.states import Failed

from ashore.archive.selection import Selection
from ashore.archive.store import Archive
from ashore_flows import output_steps, steps
from ashore_flows.alerts import raise_alerts
from ashore_flows.display import summary_markdown
from ashore_flows.intake import backfill_intake, nightly_intake
from ashore_flows.workers import prefect_runner


@flow(name="ashore-nightly", persist_result=False)
def nightly(
    inbox: Path,
    archive: Path,
    registry: Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    drain: bool = False,
    strict: bool = False,
) -> State[None] | None:
    """Store what is new in the inbox, and remake the products that it changes."""
    with nightly_intake(inbox, archive, registry, drain) as opened:
        return _bring_up_to_date(opened, workers, scheduler, strict)


@flow(name="ashore-backfill", persist_result=False)
def backfill(
    archive: Path,
    sources: list[Path] | None = None,
    registry: Path | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    platforms: list[str] | None = None,
    since: date | None = None,
    until: date | None = None,
    strict: bool = False,
) -> State[None] | None:
    """Store old trees and packed files, and remake whatever is not as this software makes it."""
    selection = Selection(tuple(platforms or ()), since, until)
    with backfill_intake(archive, sources or [], registry, selection) as opened:
        return _bring_up_to_date(opened, workers, scheduler, strict)


def _bring_up_to_date(
    archive: Archive, workers: int, scheduler: str | None, strict: bool
) -> State[None] | None:
    """Run the steps. The flow keeps the ledger, and the runner takes batches through `tasks.py`."""
    with prefect_runner(archive, workers, scheduler) as runner:
        steps.make_products(archive.update, runner)
        output_steps.refresh_outputs(archive.update, runner)
        summary = archive.close_run()
    raise_alerts(summary)
    create_markdown_artifact(summary_markdown(summary), "ashore-summary", "What this run did")
    if summary.failed(strict=False):
        return Failed(message="ashore failed on some input.")
    if summary.failed(strict):
        return Failed(message="Some input waits or was set aside.")
    return None
