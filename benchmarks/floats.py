"""SOLO-II and BGC-SOLO cycles, beside writing their products with netCDF4."""

import logging
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import ashore
from ashore.instruments import INSTRUMENTS
from ashore.model.instrument import Simulation
from benchmarks.measure import REAL, bare_writer, best_times, report
from tests.support.commands import convert

REAL_CYCLE = REAL / "solo/s2bgc_decoder/4007_005.hex"
CYCLES = {"solo2": 18, "bgc-solo": 9}


def opening(folder: Path) -> None:
    if not REAL_CYCLE.exists():
        print("  open_raw skipped: set ASHORE_REAL_DATA")
        return
    logging.getLogger("ashore").setLevel(logging.ERROR)
    # Only the variables that open_raw returns: a product also has flags.
    ashore.open_raw(REAL_CYCLE).to_netcdf(folder / "cycle.nc")
    write = bare_writer([folder / "cycle.nc"], folder)
    ours, writing = best_times(lambda: ashore.open_raw(REAL_CYCLE), write, rounds=15)
    report("open_raw / bare netCDF4, the real BGC cycle", ours, writing, at_most=0.5)


def whole_job(instrument: str, folder: Path) -> None:
    inbox, registry, output, bare = (folder / part for part in ("in", "reg", "out", "bare"))
    bare.mkdir(parents=True)
    INSTRUMENTS[instrument].simulate(Simulation(inbox, registry, count=CYCLES[instrument]))

    def job() -> None:
        shutil.rmtree(output, ignore_errors=True)
        convert(inbox, output, registry)

    job()
    products = sorted(output.glob("floats/*/*.nc"))
    assert len(products) == CYCLES[instrument]
    ours, writing = best_times(job, bare_writer(products, bare), rounds=3)
    what = f"whole job / bare netCDF4, {len(products)} simulated {instrument} cycles"
    report(what, ours, writing, at_most=2.5)


def main() -> None:
    with TemporaryDirectory() as name:
        opening(Path(name))
        for instrument in CYCLES:
            whole_job(instrument, Path(name, instrument))
