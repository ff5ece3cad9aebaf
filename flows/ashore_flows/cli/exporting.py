"""`ashore export`."""

import sys
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ashore.errors import AshoreError
from ashore_flows.cli import options

if TYPE_CHECKING:
    from ashore.archive.outputs.gdac import Export
    from ashore.archive.update import Update


@click.group()
def export() -> None:
    """Write floats' products as Argo files or BUFR messages."""


@export.command()
@click.argument("archive", type=options.FOLDER)
@options.registry
@options.as_json
def argo(archive: Path, registry: Path | None, as_json: bool) -> None:
    """Bring the Argo GDAC files in ARCHIVE/argo up to date.

    A float is exported if its registry entry has both `wmo` and `data_centre`.
    """
    from ashore.archive.outputs.gdac import TREE, refresh_gdac

    _export(refresh_gdac, f"Argo files in {archive / TREE}", archive, registry, as_json)


@export.command()
@click.argument("archive", type=options.FOLDER)
@options.registry
@options.as_json
def bufr(archive: Path, registry: Path | None, as_json: bool) -> None:
    """Bring the messages for the GTS in ARCHIVE/bufr up to date.

    Each profile of a float that has Argo files gets one. It needs ashore's `bufr` extra.
    """
    from ashore.archive.outputs.bufr import TREE, refresh_bufr
    from ashore.export.bufr import HOW_TO_INSTALL, is_available

    if not is_available():
        raise AshoreError(HOW_TO_INSTALL)
    _export(refresh_bufr, f"BUFR messages in {archive / TREE}", archive, registry, as_json)


def _export(
    refresh: "Callable[[Update, None], Export]",
    what: str,
    archive: Path,
    registry: Path | None,
    as_json: bool,
) -> None:
    from ashore.archive.ledger_reader import read_ledger
    from ashore.archive.store import open_archive
    from ashore_flows.display import console, print_cautions, print_json, print_problems

    # Opening for writing would make an empty archive of a wrong folder, or of a lost ledger.
    with read_ledger(archive):
        pass
    with open_archive(archive, registry, "export") as opened:
        result = refresh(opened.update, None)
        summary = opened.close_run()
    print_cautions(summary)
    if as_json:
        listed = {
            key: getattr(result, key) for key in ("floats", "written", "unchanged", "removed")
        }
        problems = [asdict(problem) for problem in summary.problems]
        print_json({"archive": summary.archive, **listed, "problems": problems})
    else:
        print_problems(summary.problems)
        console().print(
            f"{what}: {len(result.written)} written, "
            f"{result.unchanged} checked and unchanged, {len(result.removed)} removed."
        )
        if not result.floats and not summary.problems:
            console().print("No float with products has both wmo and data_centre in its entry.")
    if summary.failed(strict=False):
        sys.exit(1)


COMMANDS = (export,)
