"""One new cycle into a large archive and into a small one. Building the large one is slow."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.fleet import cost_of, simulate_fleet
from benchmarks.measure import best_times, report
from tests.support.commands import product_paths, run

FLOATS, CYCLES, ROUNDS = 100, 100, 5


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        first = simulate_fleet(folder / "first", [1], CYCLES + 2 * ROUNDS)
        nights = [folder / f"night{night}" for night in range(2 * ROUNDS)]
        for cycle, night in enumerate(nights, start=CYCLES + 1):
            night.mkdir()
            for path in first.glob(f"*/*/simulated_1_{cycle:03d}*"):
                shutil.move(path, night)
        others = simulate_fleet(folder / "others", range(2, FLOATS + 1), CYCLES)
        small, large = folder / "small", folder / "large"
        run(first, small, report=True)
        shutil.copytree(small, large)
        cost_of("backfill", large, others, home=folder)
        cost_of("report", large)
        assert len(product_paths(large)) == FLOATS * len(product_paths(small)) == FLOATS * CYCLES

        def nightly(archive: Path, take: Callable[[Path, Path], object], start: int) -> Callable:
            inboxes = iter(nights[start:])
            return lambda: take(next(inboxes), archive)

        for what, take, start in (
            ("the run's own steps", partial(run, report=True), 0),
            (
                "`ashore run`",
                lambda inbox, archive: cost_of("run", inbox, archive, home=folder),
                ROUNDS,
            ),
        ):
            times = best_times(*(nightly(a, take, start) for a in (large, small)), rounds=ROUNDS)
            report(f"one cycle into {FLOATS * CYCLES} / into {CYCLES}, {what}", *times, at_most=1.5)
        assert len(product_paths(small)) == CYCLES + 2 * ROUNDS
