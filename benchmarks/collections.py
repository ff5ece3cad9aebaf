"""What collections save a reader, and what they add to a backfill and to a night. All simulated."""

import os
import shutil
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
import xarray as xr

from ashore.instruments.seabird.simulate import simulate_casts
from ashore.model.instrument import Simulation
from ashore_flows import output_steps
from benchmarks import buoys, fleet
from benchmarks.measure import report
from tests.support.commands import backfill, run

CYCLES, CASTS, DAYS, HALF_HOURS = 200, 20, 30, 24
_CLOCKS = ("wall", "CPU")


def cost_of(action: Callable[[], object]) -> np.ndarray:
    """Seconds by each of the clocks. CPU time is the steadier one on a shared machine."""
    start = _clocks()
    action()
    return _clocks() - start


def _clocks() -> np.ndarray:
    children = os.times().children_user + os.times().children_system
    return np.array([time.perf_counter(), time.process_time() + children])


def report_both(what: str, one: np.ndarray, other: np.ndarray, **target: float) -> None:
    for clock, ours, theirs in zip(_CLOCKS, one, other, strict=True):
        report(f"{what}, {clock}", ours, theirs, **target)


def added_to(what: str, command: Callable[[], object]) -> np.ndarray:
    """Report the collections' step against all the rest of one command, in one process.

    The start of Python and of Prefect is left out, which makes the share larger.
    """
    make, spent = output_steps.make_collections, []

    def timed(*given: object) -> None:
        spent.append(cost_of(lambda: make(*given)))

    with patch.object(output_steps, "make_collections", timed):
        whole = cost_of(command)
    report_both(f"collections / the rest of {what}", spent[0], whole - spent[0], at_most=0.15)
    return spent[0]


def archive_of(what: str, folder: Path, nights: Sequence[Sequence[Path]] = ()) -> Path:
    """Backfill the inbox but for some nights' files, and then run those nights.

    The first draws the whole report, the second is measured, and a third is `ashore run` itself.
    """
    inbox, archive, registry = (folder / name for name in ("inbox", "archive", "registry"))
    registry.mkdir(exist_ok=True)
    for number, files in enumerate(nights):
        (folder / f"night{number}").mkdir()
        for file in files:
            os.utime(shutil.move(file, folder / f"night{number}"), (1e9, 1e9))
    added_to(f"a backfill of {what}", lambda: backfill(archive, inbox, registry=registry))
    if nights:
        run(folder / "night0", archive, registry, report=True)
        step = added_to("a night", lambda: run(folder / "night1", archive, registry, report=True))
    if nights[2:]:
        whole = cost_of(lambda: fleet.cost_of("run", folder / "night2", archive, "--workers=1"))
        report_both("the same / a night by `ashore run`", step, whole - step, at_most=0.15)
    return archive


def reading(paths: Sequence[Path], names: list[str], rounds: int = 1) -> np.ndarray:
    def read() -> None:
        for path in paths:
            with xr.open_dataset(path) as dataset:
                for name in names:
                    dataset[name].to_numpy()

    return np.min([cost_of(read) for _ in range(rounds)], axis=0)


def a_float(folder: Path) -> None:
    inbox = fleet.simulate_fleet(folder / "inbox", [1], CYCLES)
    nights = [sorted(inbox.rglob(f"*_{cycle:03d}[._]*")) for cycle in range(CYCLES - 2, CYCLES + 1)]
    archive = archive_of("a SOLO-II float", folder, nights)
    cycles, names = sorted(archive.glob("floats/*/*.nc")), ["TEMP", "PSAL"]
    assert len(cycles) == CYCLES
    whole = reading(list(archive.glob("collections/floats/*.nc")), names, rounds=5)
    what = f"T and S from {CYCLES} cycles / from their collection"
    report_both(what, reading(cycles, names), whole, at_least=50)


def a_cruise(folder: Path) -> None:
    (folder / "registry").mkdir(parents=True)
    simulate_casts(Simulation(folder / "inbox", folder / "registry", count=CASTS))
    nights = [sorted(folder.rglob(f"*_{cast:03d}.*")) for cast in (CASTS - 1, CASTS)]
    archive_of(f"{CASTS} short casts", folder, nights)


def a_buoy(folder: Path) -> None:
    """A month of half-hour files takes too long to make, so their cost is that of a few, scaled."""
    buoys.simulate(folder / "days", DAYS * 48, "day")
    files = sorted((folder / "days/inbox").iterdir())
    daily = archive_of("a buoy in daily files", folder / "days", [files[-3:-2], files[-2:]])
    (month,) = daily.glob("collections/buoys/*/*-01.nc")
    with xr.open_dataset(month) as dataset:
        rows = dataset.sizes["time"]
    whole = reading([month], ["hs"], rounds=5)
    buoys.simulate(folder / "halves", HALF_HOURS, "half-hour")
    halves = sorted(
        archive_of("a buoy in half-hour files", folder / "halves").glob("buoys/**/*.nc")
    )
    what = f"Hs from {rows} half-hour files (scaled from {len(halves)}) / from their collection"
    report_both(what, reading(halves, ["hs"]) * rows / len(halves), whole, at_least=200)
    days = sorted(daily.glob("buoys/*/*/01/*.nc"))
    report_both(f"Hs from {len(days)} daily files / the same", reading(days, ["hs"]), whole)


def main() -> None:
    with TemporaryDirectory() as name, Path(os.devnull).open("w") as quiet, redirect_stderr(quiet):
        for measure in (a_float, a_cruise, a_buoy):
            measure(Path(name, measure.__name__))
