"""How a backfill of simulated data scales, and what Prefect adds with its embedded server."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from ashore.instruments.seabird.simulate import simulate_casts
from ashore.model.instrument import Simulation
from benchmarks import buoys
from benchmarks.fleet import cost_of, costs_in_turns, simulate_fleet
from benchmarks.measure import report

CASTS, BUOY_DAYS, FLOATS, CYCLES = 200, 120, 10, 50
"""Each instrument is about a third of the work."""


def simulate_mix(folder: Path) -> None:
    """`inbox`, `registry`, and `tenth` with the first tenth of each instrument's files."""
    inbox, tenth = folder / "inbox", folder / "tenth"
    buoys.simulate(folder, BUOY_DAYS * 48, "day")
    days = sorted(inbox.iterdir())
    simulate_casts(Simulation(inbox, folder / "registry", count=CASTS))
    casts = sorted((inbox / "casts").iterdir())
    simulate_fleet(inbox, range(1, FLOATS + 1), CYCLES)
    shutil.copytree(inbox / "1", tenth, copy_function=os.link)
    for path in (*days[: len(days) // 10], *casts[: len(casts) // 10]):
        os.link(path, tenth / path.name)


def compare(folder: Path) -> None:
    registry = f"--registry={folder / 'registry'}"

    def backfill(source: str, archive: str, workers: int) -> tuple:
        return "backfill", folder / archive, folder / source, registry, f"--workers={workers}"

    # Prefect makes its database once, which is no part of a backfill.
    cost_of("run", simulate_fleet(folder / "start", [1], 1), folder / "first", home=folder)
    for copy in ("prefect1", "prefect2"):
        shutil.copytree(folder / "prefect0", folder / copy)
    convert = ("convert", folder / "inbox", "-o", folder / "converted", registry)
    convert += ("--collections", "--workers=1")
    # The turns are such that all end at about the same time.
    small, one, two, converted = costs_in_turns(
        [
            (backfill("tenth", "small", 1), 0.7),
            (backfill("inbox", "one", 1), 5),
            (backfill("inbox", "two", 2), 3),
            (convert, 4.7),
        ],
        home=folder,
    )
    report("Ten times the input: time", one.seconds, small.seconds, at_most=11)
    report(
        "Ten times the input: peak memory", one.megabytes, small.megabytes, at_most=1.5, unit="MB"
    )
    report("One worker / two", one.seconds, two.seconds, at_least=1.6)
    report("`backfill` / `convert --collections`", one.seconds, converted.seconds, at_most=1.2)


def main() -> None:
    with TemporaryDirectory() as name:
        simulate_mix(Path(name))
        compare(Path(name))
