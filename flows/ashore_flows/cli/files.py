"""Commands for single raw files."""

import sys
from datetime import datetime, timedelta
from pathlib import Path

import click

from ashore_flows.cli import options


@click.command()
@click.argument("file", type=options.FILE)
@options.registry
@options.as_json
def inspect(file: Path, registry: Path | None, as_json: bool) -> None:
    """Say what a raw file is, what it holds and what is wrong.

    Shows the range of each variable of FILE in physical units, and writes nothing.
    """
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
@click.option(
    "--registry",
    type=options.NEW_FOLDER,
    help="Folder for the registry. Default: 'registry' beside INBOX.",
)
@click.option(
    "--instrument",
    "names",
    multiple=True,
    help="Only this instrument, such as sbe911 or solo2; repeatable.",
)
@click.option("--count", type=click.IntRange(min=1), help="How many casts, cycles or half hours.")
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, show_default=True, help="Of the random noise."
)
@click.option(
    "--bit-error-rate", type=click.FloatRange(0, 1), default=0.0, help="Share of bits flipped."
)
@click.option(
    "--drop-rate",
    type=click.FloatRange(0, 1, max_open=True),
    default=0.0,
    help="Share of scans, messages, passes or vectors lost.",
)
@click.option("--fleet", type=click.IntRange(1, 5000), help="A mixed fleet of so many platforms.")
@click.option("--since", type=options.DAY, help="With --fleet: the first day. Default: the launch.")
@click.option("--until", type=options.DAY, help="With --fleet: the last day. Default: 2024-04-03.")
def simulate(
    inbox: Path,
    registry: Path | None,
    names: tuple[str, ...],
    count: int | None,
    seed: int,
    bit_error_rate: float,
    drop_rate: float,
    fleet: int | None,
    since: datetime | None,
    until: datetime | None,
) -> None:
    """Write simulated raw files to try ashore on.

    They go in INBOX, by default simulated/inbox, and a registry for them goes beside it.

    A fleet is launched on 2024-03-04. What reaches the inbox from --since to --until is written,
    some of it late, repeated, damaged or packed. There, --count is a buoy's half hours a day.
    """
    from ashore.instruments import INSTRUMENTS
    from ashore.model.instrument import Simulation
    from ashore.simulate.fleet import FIRST_DAY, Fleet
    from ashore_flows.display import progress_bar

    if unknown := set(names) - INSTRUMENTS.keys():
        choices = ", ".join(sorted(INSTRUMENTS))
        raise click.UsageError(f"unknown instrument {min(unknown)!r}. Use one of: {choices}.")
    if (since or until) and not fleet:
        raise click.UsageError("--since and --until need --fleet.")
    first = since.date() if since else FIRST_DAY
    last = until.date() if until else FIRST_DAY + timedelta(30)
    if fleet and first > last:
        raise click.UsageError(f"--until {last} is before the first day, {first}.")
    registry = registry or inbox.parent / "registry"
    for folder in (inbox, registry):
        folder.mkdir(parents=True, exist_ok=True)
    simulation = Simulation(inbox, registry, seed, count, bit_error_rate, drop_rate)
    chosen = [INSTRUMENTS[name] for name in names or INSTRUMENTS]
    if fleet:
        with progress_bar("simulate") as advance:
            files = Fleet(fleet, chosen, simulation).deliver(first, last, advance)
        click.echo(f"Files that arrived from {first} to {last}: {files}.")
    else:
        for instrument in chosen:
            instrument.simulate(simulation)
    click.echo(f"Simulated data are in {inbox}. Next:")
    click.echo(f"  ashore run {inbox} {inbox.parent / 'archive'} --registry {registry}")


COMMANDS = (inspect, simulate)
