"""Commands that make products."""

import os
import sys
from dataclasses import asdict
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ashore.errors import AshoreError
from ashore_flows.cli import options
from ashore_flows.imports import quick_imports

if TYPE_CHECKING:
    from ashore.archive.selection import Selection
    from ashore.archive.summary import Summary


@click.command()
@click.argument("inbox", type=options.FOLDER)
@click.argument("archive", type=options.NEW_FOLDER)
@options.registry
@options.workers
@options.scheduler
@options.drain
@options.strict
@options.as_json
def run(as_json: bool, **parameters: Any) -> None:
    """Bring an archive up to date with an inbox, as each night.

    Copies what is new in the folder INBOX into ARCHIVE, which is made if need be. Then remakes the
    products that the new files or an edit of the registry change, and from them the index, the Argo
    files and the report.
    """
    from ashore_flows.intake import nightly_intake
    from ashore_flows.launch import has_server, run_flow

    inbox, root, registry, drain = (
        parameters[k] for k in ("inbox", "archive", "registry", "drain")
    )
    # A server is told of every night, so the flow must run.
    intake = nightly_intake(inbox, root, registry, drain, may_be_quiet=not has_server())
    summary = run_flow("nightly", parameters, intake, partial(_print, as_json=as_json))
    _finish(summary, as_json, parameters["strict"])


@click.command()
@click.argument("archive", type=options.NEW_FOLDER)
@click.argument("sources", metavar="[SOURCE]...", nargs=-1, type=options.EXISTING)
@click.option(
    "--platform", "platforms", multiple=True, help="Only this platform id or cruise; repeatable."
)
@click.option("--since", type=options.DAY, help="Only data from this day on (UTC).")
@click.option("--until", type=options.DAY, help="Only data up to and including this day (UTC).")
@click.option("--dry-run", is_flag=True, help="Say what would be done, and write nothing.")
@options.registry
@options.workers
@options.scheduler
@options.strict
@options.as_json
def backfill(
    since: datetime | None,
    until: datetime | None,
    dry_run: bool,
    as_json: bool,
    **parameters: Any,
) -> None:
    """Take in old files, or rebuild or upgrade an archive.

    Each SOURCE is a file, a folder, or a tar, zip or gzip file, and is left as it is. With or
    without one, every product of ARCHIVE is remade that is missing, altered, or from another
    release of ashore. Repeat a stopped command to resume it.
    """
    from ashore.archive.selection import Selection
    from ashore_flows.intake import backfill_intake
    from ashore_flows.launch import run_flow

    if since and until and since > until:
        raise click.UsageError("--since is later than --until.")
    days = {"since": since.date() if since else None, "until": until.date() if until else None}
    selection = Selection(parameters["platforms"], **days)
    root, sources, registry = (parameters[key] for key in ("archive", "sources", "registry"))
    if dry_run:
        _dry_run(root, sources, registry, selection, as_json)
        return
    intake = backfill_intake(root, list(sources), registry, selection)
    summary = run_flow("backfill", parameters | days, intake, partial(_print, as_json=as_json))
    click.echo(f"The next run redraws the report; so does `ashore report {root}`.", err=True)
    _finish(summary, as_json, parameters["strict"])


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=options.EXISTING)
@click.option("-o", "--output", required=True, type=options.NEW_FOLDER, help="Folder to write to.")
@click.option(
    "--collections",
    is_flag=True,
    help="Also join the products: one file for each float, cruise or buoy month.",
)
@options.registry
@options.workers
@options.as_json
def convert(
    paths: tuple[Path, ...],
    output: Path,
    collections: bool,
    registry: Path | None,
    workers: int,
    as_json: bool,
) -> None:
    """Turn raw files into NetCDF, without keeping an archive.

    Each PATH is a raw file or a folder of them. The products are those that `run` makes, with
    quality control. It exits 1 if a file cannot be used.
    """
    # Or pydantic would search every installed package for plugins, of which ashore uses none.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    with quick_imports():
        from ashore.archive.conversion import prepare_conversion
        from ashore.archive.summary import summarise
        from ashore.instruments import read_registry
        from ashore_flows.runners import Runner
        from ashore_flows.steps import make_products

    update = prepare_conversion(paths, output, read_registry(registry))
    with Runner(workers) as runner:
        make_products(update, runner)
        if collections:
            from ashore_flows.output_steps import make_collections

            make_collections(update, runner)
    if collections and (listing := output / "collections/index.csv").exists():
        click.echo(f"The collections are listed in {listing}.", err=True)
    summary = summarise(update)
    _finish(summary, as_json, strict=True)
    if not summary.written:
        raise AshoreError("none of the files holds measurements that ashore reads.")


def _dry_run(
    root: Path, sources: list[Path], registry: Path | None, selection: "Selection", as_json: bool
) -> None:
    from ashore.archive.dry_run import dry_run_backfill
    from ashore_flows.display import print_dry_run, print_json, progress_bar

    with progress_bar("read") as advance:
        dry_run = dry_run_backfill(root, sources, registry, selection, advance)
    if as_json:
        print_json(asdict(dry_run))
    else:
        print_dry_run(dry_run)


def _print(summary: "Summary", as_json: bool) -> None:
    from ashore_flows.display import print_cautions, print_json, print_summary

    print_cautions(summary)
    if as_json:
        print_json(summary.as_json())
    else:
        print_summary(summary)


def _finish(summary: "Summary", as_json: bool, strict: bool) -> None:
    _print(summary, as_json)
    if summary.failed(strict):
        sys.exit(1)


COMMANDS = (run, backfill, convert)
