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


def build(folder: Path) -> None:
    """The archives `small` and `large`, and a folder for each night to come."""
    first = simulate_fleet(folder / "first", [1], CYCLES + 2 * ROUNDS)
    for cycle in range(CYCLES + 1, CYCLES + 2 * ROUNDS + 1):
        (night := folder / f"night{cycle}").mkdir()
        for path in first.glob(f"*/*/simulated_1_{cycle:03d}*"):
            shutil.move(path, night)
    others = simulate_fleet(folder / "others", range(2, FLOATS + 1), CYCLES)
    small, large = folder / "small", folder / "large"
    run(first, small, report=True)
    shutil.copytree(small, large)
    cost_of("backfill", large, others, home=folder)
    cost_of("report", large)
    assert len(product_paths(large)) == FLOATS * len(product_paths(small)) == FLOATS * CYCLES


def compare(folder: Path) -> None:
    nights = sorted(folder.glob("night*"))
    archives = folder / "large", folder / "small"
    before = [len(product_paths(archive)) for archive in archives]

    def nightly(archive: Path, take: Callable[[Path, Path], object], start: int) -> Callable:
        inboxes = iter(nights[start:])
        return lambda: take(next(inboxes), archive)

    for what, take, start in (
        ("the run's own steps", partial(run, report=True), 0),
        ("`ashore run`", partial(cost_of, "run", home=folder), ROUNDS),
    ):
        times = best_times(*(nightly(a, take, start) for a in archives), rounds=ROUNDS)
        report(f"one cycle into {FLOATS * CYCLES} / into {CYCLES}, {what}", *times, at_most=1.5)
    assert [len(product_paths(archive)) - 2 * ROUNDS for archive in archives] == before


def main() -> None:
    with TemporaryDirectory() as name:
        build(Path(name))
        compare(Path(name))
