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

    def backfill(source: Path, archive: str, workers: int) -> Cost:
        options = (registry, f"--workers={workers}")
        return cost_of("backfill", folder / archive, source, *options, home=folder)

    backfill(tenth, "first", 2)  # Prefect makes its database once.
    small, one, two = backfill(tenth, "small", 1), backfill(inbox, "1", 1), backfill(inbox, "2", 2)
    report("ten times the input, time", one.seconds, small.seconds, at_most=11)
    report("ten times the input, memory", one.megabytes, small.megabytes, at_most=1.5, unit="MB")
    report("one worker / two", one.seconds, two.seconds, at_least=1.6)
    # A shared machine's speed drifts by more than this target allows, so these two run at once.
    with ThreadPoolExecutor() as pool:
        command = ("convert", inbox, "-o", folder / "converted", registry, "--workers=1")
        converted, beside = pool.submit(cost_of, *command), backfill(inbox, "beside", 1)
    report("backfill / convert", beside.seconds, converted.result().seconds, at_most=1.1)


def main() -> None:
    for what, simulate in (
        ("casts, a buoy and floats", simulate_mix),
        ("floats", simulate_messages),
    ):
        print(f" {what}", flush=True)
        with TemporaryDirectory() as name:
            compare(simulate, Path(name))
