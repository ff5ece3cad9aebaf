"""`ashore withdraw`."""

import sys
from pathlib import Path

import click

from ashore_flows.cli import options

_FILES_LISTED = 25


@click.command()
@click.argument("archive", type=options.FOLDER)
@click.argument("name", metavar="FILE_OR_SHA256")
@click.option("--reason", help="Why, for those who come after. Needed unless --undo is given.")
@click.option("--undo", is_flag=True, help="Put a withdrawn file back.")
@options.registry
@options.as_json
def withdraw(
    archive: Path, name: str, reason: str | None, undo: bool, registry: Path | None, as_json: bool
) -> None:
    """Take a raw file out of all products, or put it back.

    Name it by the end of the path under which it came, by 8 or more digits of its SHA-256, or by a
    copy on disk. ARCHIVE keeps the file, and leaves it out of later runs and rebuilds too.
    """
    if not undo and not (reason or "").strip():
        raise click.UsageError("Say why, with --reason.")

    from ashore.archive import withdrawal
    from ashore.archive.ledger_reader import read_ledger
    from ashore.archive.store import open_archive
    from ashore_flows import display, output_steps, steps
    from ashore_flows.runners import Runner

    with read_ledger(archive) as reader:
        source = withdrawal.find_stored(reader, name, withdrawn=undo)
    with open_archive(archive, registry, "withdraw") as opened, Runner(workers=1) as runner:
        ledger = opened.update.ledger
        products = withdrawal.products_from(ledger, source)
        if undo:
            withdrawal.put_back(ledger, opened.store, source)
        else:
            withdrawal.withdraw(ledger, opened.store, source, reason or "")
        steps.make_products(opened.update, runner)
        output_steps.refresh_outputs(opened.update, runner)
        others = [] if undo else withdrawal.other_suppliers(ledger, source, products)
        summary = opened.close_run()
    display.print_cautions(summary)
    if as_json:
        done = {"file": source.paths[0], "sha256": source.sha256, "withdrawn": not undo}
        suppliers = [{"file": other.paths[0], "sha256": other.sha256} for other in others]
        display.print_json({**done, "still_supplied_by": suppliers, **summary.as_json()})
    else:
        display.print_problems(summary.problems)
        lines = [f"{source.paths[0]} ({source.sha256[:8]}) is {'back' if undo else 'withdrawn'}."]
        if others:
            lines += ["These files still supply the same data, or the same products:"]
            lines += [f"  {o.paths[0]} ({o.sha256[:8]})" for o in others[:_FILES_LISTED]]
        if (more := len(others) - _FILES_LISTED) > 0:
            lines += [f"  and {more} more; --json lists them all"]
        display.console().print("\n".join([*lines, display.product_totals(summary)]))
    if summary.failed(strict=False):
        sys.exit(1)


COMMANDS = (withdraw,)
