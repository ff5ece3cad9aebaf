"""How a backfill of simulated data scales, and what Prefect adds with its embedded server."""

import os
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from ashore.model.instrument import Simulation
from ashore.simulate.seabird import simulate_casts
from benchmarks import buoys
from benchmarks.fleet import Cost, cost_of, simulate_fleet
from benchmarks.measure import report

CASTS, BUOY_DAYS, FLOATS, CYCLES = 400, 240, 10, 100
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


def simulate_messages(folder: Path) -> None:
    """As much work in floats alone, whose small files cost most to store."""
    (folder / "registry").mkdir()
    inbox = simulate_fleet(folder / "inbox", range(1, 3 * FLOATS + 1), CYCLES)
    for serial in map(str, range(1, 3 * FLOATS // 10 + 1)):
        shutil.copytree(inbox / serial, folder / "tenth" / serial, copy_function=os.link)


def compare(simulate: Callable[[Path], None], folder: Path) -> None:
    simulate(folder)
    inbox, tenth = folder / "inbox", folder / "tenth"
    registry = f"--registry={folder / 'registry'}"

    def convert(source: Path, output: str) -> Cost:
        return cost_of("convert", source, "-o", folder / output, registry, "--workers=1")

    def backfill(source: Path, workers: int) -> Cost:
        archive = folder / f"{source.name}-{workers}"
        options = (registry, f"--workers={workers}")
        return cost_of("backfill", archive, source, *options, home=folder)

    alone = convert(tenth, "alone").seconds
    with ThreadPoolExecutor() as pool:
        together = max(pool.map(convert, [tenth, tenth], ["left", "right"])).seconds
    report("the most that two processes gain on this machine", 2 * alone, together)
    backfill(tenth, 2)  # Prefect makes its database once.
    converted = convert(inbox, "converted")
    small, one, two = backfill(tenth, 1), backfill(inbox, 1), backfill(inbox, 2)
    report("ten times the input, time", one.seconds, small.seconds, at_most=11)
    report("ten times the input, memory", one.megabytes, small.megabytes, at_most=1.5, unit="MB")
    report("one worker / two", one.seconds, two.seconds, at_least=1.6)
    report("backfill / convert", one.seconds, converted.seconds, at_most=1.1)


def main() -> None:
    for what, simulate in (
        ("casts, a buoy and floats", simulate_mix),
        ("floats", simulate_messages),
    ):
        print(f" {what}", flush=True)
        with TemporaryDirectory() as name:
            compare(simulate, Path(name))
