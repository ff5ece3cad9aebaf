"""A simulated buoy's logger files to products, beside bare netCDF4 writing the same files."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from ashore.instruments.waverider import simulate as files
from ashore.instruments.waverider.simulate import buoy
from benchmarks.measure import bare_writer, best_times, report
from tests.support.commands import convert

NEW_YEAR = 1_704_067_200


def simulate(folder: Path, half_hours: int, period: str) -> None:
    """Daily .bva files in `inbox`, and `registry`."""
    for name in ("inbox", "registry"):
        (folder / name).mkdir(parents=True)
    for day, vectors in files.days(NEW_YEAR, half_hours, np.random.default_rng(0)):
        (folder / f"inbox/simulated_{day}.bva").write_bytes(vectors.tobytes())
    entry = f'id = "simulated"\ninstrument = "waverider-mk4"\ndatastamp = {buoy.DATASTAMP}\n'
    (folder / "registry/simulated.toml").write_text(f'{entry}period = "{period}"\n')


def compare(what: str, half_hours: int, period: str, rounds: int, at_most: float) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        simulate(folder, half_hours, period)

        def whole_job() -> None:
            shutil.rmtree(folder / "out", ignore_errors=True)
            assert not convert(folder / "inbox", folder / "out", folder / "registry")["problems"]

        whole_job()
        bare = bare_writer(sorted((folder / "out").rglob("*.nc")), folder)
        report(what, *best_times(whole_job, bare, rounds=rounds), at_most=at_most)


def main() -> None:
    rival = "netCDF4 alone writing those files"
    compare(f"`convert` of 30 days to daily files / {rival}", 30 * 48, "day", rounds=2, at_most=3)
    compare(f"`convert` of 8 hours to half-hour files / {rival}", 15, "half-hour", 3, at_most=2.5)
