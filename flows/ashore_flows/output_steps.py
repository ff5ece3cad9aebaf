"""The steps that follow from the products: index, collections, exports and report."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ashore.archive.batches import PlatformOutput
from ashore.archive.batching import pack_outputs
from ashore.archive.outputs.bufr import refresh_bufr
from ashore.archive.outputs.collections import refresh_collections
from ashore.archive.outputs.gdac import refresh_gdac
from ashore.archive.outputs.index import refresh_index
from ashore.archive.outputs.pages import refresh_pages
from ashore.archive.update import Update
from ashore.errors import AshoreError
from ashore.export import bufr
from ashore_flows.display import progress_bar
from ashore_flows.runners import Crash, Runner


def refresh_outputs(update: Update, runner: Runner) -> None:
    """Update the index, the collections, the exports and the report, which notices silences."""
    ledger = update.ledger
    with progress_bar("index") as advance:
        changed = len(ledger.changed_platforms())
        advance(0, changed)
        refresh_index(update)
        advance(changed, changed)
    make_collections(update, runner)
    refresh_gdac(update, ledger.changed_platforms(), partial(_make_outputs, "export", runner))
    if bufr.is_available():
        refresh_bufr(update, ledger.changed_platforms(), partial(_make_outputs, "bufr", runner))
    refresh_pages(update, ledger.changed_platforms(), partial(_make_outputs, "report", runner))
    ledger.clear_changed_platforms()


def make_collections(update: Update, runner: Runner) -> None:
    """Remake the collections of the floats, cruises and buoy months whose products changed."""
    refresh_collections(update, partial(_make_outputs, "collect", runner))


def _make_outputs(step: str, runner: Runner, outputs: Sequence[PlatformOutput]) -> dict[str, Any]:
    results: dict[str, Any] = {}
    with progress_bar(step) as advance:
        advance(0, len(outputs))
        for batch, result in runner.map(pack_outputs(step, outputs, runner.workers)):
            if isinstance(result, Crash):
                raise AshoreError(
                    f"a worker failed in the {step} step of {batch.outputs[0].platform} "
                    f"({result.error!r}). Products are safe, and the next run tries again."
                )
            results |= result
            advance(len(results), len(outputs))
    return results
