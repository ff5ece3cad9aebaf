"""Commands that look at an archive."""

import sys
from dataclasses import asdict
from pathlib import Path

import click

from ashore_flows.cli import options


@click.command()
@click.argument("archive", type=options.FOLDER)
@options.as_json
def status(archive: Path, as_json: bool) -> None:
    """Show an archive's platforms and its open problems.

    Lists when each platform was last heard and how many of its records are incomplete, then each
    file that could not be used or was withdrawn, and why. It works beside a run.
    """
    from rich.table import Table

    from ashore.archive.ledger_reader import read_ledger
    from ashore.archive.status import status as read_status
    from ashore_flows.display import console, print_json, print_problems

    with read_ledger(archive) as ledger:
        found = read_status(ledger)
    if as_json:
        print_json(asdict(found))
        return
    table = Table("Platform", "Instrument", "Products", "Last heard", "Incomplete", box=None)
    for platform in found.platforms:
        table.add_row(*("-" if cell is None else str(cell) for cell in asdict(platform).values()))
    console().print(table, "")
    print_problems(found.problems)
    if found.withdrawn:
        console().print(f"Withdrawn ({len(found.withdrawn)})", style="bold")
        console().print("\n".join(f"  {file}" for file in found.withdrawn), end="\n\n")
    if run := found.last_run:
        ending = f"finished {run['finished']}" if run["finished"] else "has not finished"
        console().print(
            f"{found.raw_files} raw files. The {run['command']} of {run['started']} {ending}."
        )


@click.command()
@click.argument("archive", type=options.FOLDER)
@options.as_json
def verify(archive: Path, as_json: bool) -> None:
    """Check an archive's files against their checksums.

    Covers raw files, products, collections, Argo files and BUFR messages, and also finds raw files
    and products of which the archive's ledger has no record. It changes nothing, works beside a
    run, and exits 1 if anything is wrong.
    """
    from ashore.archive import verification
    from ashore.archive.ledger_reader import read_ledger
    from ashore_flows.display import console, print_json, progress_bar

    with read_ledger(archive) as ledger, progress_bar("verify") as advance:
        result = verification.verify(archive, ledger, advance)
    if as_json:
        print_json(asdict(result))
    else:
        made = {"collections": result.collections, "Argo files": result.argo_files}
        made["BUFR messages"] = result.bufr_messages
        totals = f"{result.raw_files} raw files and {result.products} products checked"
        if counts := [f"{count} {what}" for what, count in made.items() if count]:
            totals += f", and {' and '.join(counts)}"
        lines = [*map(str, result.faults), f"{totals}; {len(result.faults)} faulty."]
        console().print("\n".join(lines))
    sys.exit(1 if result.faults else 0)


COMMANDS = (status, verify)
