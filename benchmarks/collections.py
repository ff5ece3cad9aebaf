"""What collections save a reader, and what they add to a backfill and to a night. All simulated."""

import os
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import xarray as xr

from ashore.instruments.seabird.simulate import simulate_casts
from ashore.model.instrument import Simulation
from ashore_flows import output_steps
from benchmarks import buoys, fleet
from benchmarks.measure import best_times, report
from tests.support.commands import backfill, run

CYCLES, CASTS, DAYS, HALF_HOURS = 200, 20, 30, 24


def seconds_of(action: Callable[[], object]) -> float:
    return best_times(action, rounds=1)[0]


def added_to(what: str, command: Callable[[], object], at_most: float | None = None) -> float:
    """Report the collections' step against all the rest of one command, in one process.

    The start of Python and of Prefect is left out, which makes the share larger.
    """
    make, spent = output_steps.make_collections, []

    def timed(*given: object) -> None:
        spent.append(seconds_of(lambda: make(*given)))

    with patch.object(output_steps, "make_collections", timed):
        whole = seconds_of(command)
    report(f"Collections / the rest of {what}", spent[0], whole - spent[0], at_most)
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
    added_to(f"a backfill of {what}", lambda: backfill(archive, inbox, registry=registry), 0.15)
    if nights:
        run(folder / "night0", archive, registry, report=True)
        step = added_to(
            f"a night of {what}, without start-up",
            lambda: run(folder / "night1", archive, registry, report=True),
        )
    if nights[2:]:
        whole = seconds_of(lambda: fleet.cost_of("run", folder / "night2", archive, "--workers=1"))
        report("The same / the rest of a night by `ashore run`", step, whole - step, at_most=0.15)
    return archive


def reading(paths: Sequence[Path], names: list[str], rounds: int = 1) -> float:
    def read() -> None:
        for path in paths:
            with xr.open_dataset(path) as dataset:
                for name in names:
                    dataset[name].to_numpy()

    return best_times(read, rounds=rounds)[0]


def a_float(folder: Path) -> None:
    inbox = fleet.simulate_fleet(folder / "inbox", [1], CYCLES)
    nights = [sorted(inbox.rglob(f"*_{cycle:03d}[._]*")) for cycle in range(CYCLES - 2, CYCLES + 1)]
    archive = archive_of("a SOLO-II float", folder, nights)
    cycles, names = sorted(archive.glob("floats/*/*.nc")), ["TEMP", "PSAL"]
    assert len(cycles) == CYCLES
    whole = reading(list(archive.glob("collections/floats/*.nc")), names, rounds=5)
    what = f"Reading T and S from {CYCLES} cycles / from their collection"
    report(what, reading(cycles, names), whole, at_least=50)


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
    what = f"Reading Hs from {rows} half-hour files (scaled from {len(halves)}) / from their month"
    report(what, reading(halves, ["hs"]) * rows / len(halves), whole, at_least=200)
    days = sorted(daily.glob("buoys/*/*/01/*.nc"))
    report(
        f"Reading Hs from {len(days)} daily files / from their month",
        reading(days, ["hs"]),
        whole,
    )


def main() -> None:
    with TemporaryDirectory() as name:
        for measure in (a_float, a_cruise, a_buoy):
            measure(Path(name, measure.__name__))
