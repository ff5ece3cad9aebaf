"""How a backfill of simulated casts, buoy days and float cycles scales, and what Prefect adds."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from ashore.model.instrument import Simulation
from ashore.simulate.seabird import simulate_casts
from benchmarks import buoys
from benchmarks.fleet import Cost, cost_of, simulate_fleet
from benchmarks.measure import report
from tests.support.servers import prefect_server

CASTS, BUOY_DAYS, FLOATS, CYCLES = 200, 120, 10, 50
"""Each instrument is about a third of the work."""


def simulate(folder: Path) -> tuple[Path, Path]:
    """An inbox, and one with the first tenth of each instrument's files."""
    inbox, tenth = folder / "inbox", folder / "tenth"
    buoys.simulate(folder, BUOY_DAYS * 48, "day")
    days = sorted(inbox.iterdir())
    simulate_casts(Simulation(inbox, folder / "registry", count=CASTS))
    casts = sorted((inbox / "casts").iterdir())
    simulate_fleet(inbox, range(1, FLOATS + 1), CYCLES)
    shutil.copytree(inbox / "1", tenth, copy_function=os.link)
    for path in (*days[: len(days) // 10], *casts[: len(casts) // 10]):
        os.link(path, tenth / path.name)
    return inbox, tenth


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        inbox, tenth = simulate(folder)
        (folder / "prefect").mkdir()
        registry = f"--registry={folder / 'registry'}"

        def convert(source: Path, output: str) -> Cost:
            return cost_of("convert", source, "-o", folder / output, registry, "--workers=1")

        def backfill(source: Path, workers: int) -> Cost:
            archive = folder / f"{source.name}-{workers}"
            options = (registry, f"--workers={workers}")
            return cost_of("backfill", archive, source, *options, PREFECT_API_URL=url)

        alone = convert(tenth, "alone").seconds
        with ThreadPoolExecutor() as pool:
            together = max(pool.map(convert, [tenth, tenth], ["left", "right"])).seconds
        report("the most that two processes gain on this machine", 2 * alone, together)
        converted = convert(inbox, "converted")
        with prefect_server(folder / "prefect") as url:
            small, one, two = backfill(tenth, 1), backfill(inbox, 1), backfill(inbox, 2)
    report("ten times the input, time", one.seconds, small.seconds, at_most=11)
    report("ten times the input, memory", one.megabytes, small.megabytes, at_most=1.5, unit="MB")
    report("one worker / two", one.seconds, two.seconds, at_least=1.6)
    report("backfill / convert", one.seconds, converted.seconds, at_most=1.1)
