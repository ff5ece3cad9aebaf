"""Commands for single raw files."""

import sys
from pathlib import Path

import click

from ashore_flows.cli import options


@click.command()
@click.argument("file", type=options.FILE)
@options.registry
@options.as_json
def inspect(file: Path, registry: Path | None, as_json: bool) -> None:
    """Say what FILE is, show its records in physical units, and list what is wrong with it."""
    from ashore.inspection import inspect_file
    from ashore.instruments import read_registry
    from ashore_flows.display import print_json
    from ashore_flows.inspection_display import print_inspection

    inspection = inspect_file(file, read_registry(registry))
    if as_json:
        print_json(inspection)
    else:
        print_inspection(inspection)
    if any(problem["kind"] == "fault" for problem in inspection["problems"]):
        sys.exit(1)


@click.command()
@click.argument("inbox", type=options.NEW_FOLDER, default="simulated/inbox")
@click.option("--registry", type=options.NEW_FOLDER, help="Default: 'registry' beside INBOX.")
@click.option("--instrument", "names", multiple=True, help="Only this instrument; repeatable.")
@click.option("--count", type=click.IntRange(min=1), help="Casts, cycles or half hours.")
@click.option("--seed", type=click.IntRange(min=0), default=0, show_default=True)
@click.option("--bit-error-rate", type=click.FloatRange(0, 1), default=0.0, help="Bits flipped.")
@click.option(
    "--drop-rate",
    type=click.FloatRange(0, 1, max_open=True),
    default=0.0,
    help="Share of scans, messages, passes or vectors lost.",
)
def simulate(
    inbox: Path,
    registry: Path | None,
    names: tuple[str, ...],
    count: int | None,
    seed: int,
    bit_error_rate: float,
    drop_rate: float,
) -> None:
    """Write simulated raw files to INBOX (default: simulated/inbox), and their registry."""
    from ashore.instruments import INSTRUMENTS
    from ashore.model.instrument import Simulation

    if unknown := set(names) - INSTRUMENTS.keys():
        choices = ", ".join(sorted(INSTRUMENTS))
        raise click.UsageError(f"unknown instrument {min(unknown)!r}. Use one of: {choices}.")
    registry = registry or inbox.parent / "registry"
    for folder in (inbox, registry):
        folder.mkdir(parents=True, exist_ok=True)
    for name in names or INSTRUMENTS:
        INSTRUMENTS[name].simulate(
            Simulation(inbox, registry, seed, count, bit_error_rate, drop_rate)
        )
    click.echo(f"Simulated data are in {inbox}. Next:")
    click.echo(f"  ashore run {inbox} {inbox.parent / 'archive'} --registry {registry}")


COMMANDS = (inspect, simulate)
