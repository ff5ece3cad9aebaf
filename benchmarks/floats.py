"""Float cycles from raw files to products, beside writing those products with netCDF4 alone."""

import logging
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import ashore
from ashore.instruments import INSTRUMENTS
from ashore.model.instrument import Simulation
from benchmarks.measure import REAL, bare_writer, best_times, report, row
from tests.support.commands import convert

REAL_CYCLE = REAL / "solo/s2bgc_decoder/4007_005.hex"
FLOATS = {
    "solo2": ("SOLO-II", {"count": 18}),
    "bgc-solo": ("BGC-SOLO", {"count": 9}),
    # About a quarter of the frames fail the CRC, as at sea.
    "apex-apf9": ("APEX", {"count": 20, "bit_error_rate": 0.0012}),
    "arvor": ("Arvor", {"count": 20}),
}


def opening(folder: Path) -> None:
    what = "`open_raw` of a real BGC-SOLO cycle / netCDF4 alone writing it"
    if not REAL_CYCLE.exists():
        row(what, "skipped: set ASHORE_REAL_DATA")
        return
    logging.getLogger("ashore").setLevel(logging.ERROR)
    # Only the variables that open_raw returns: a product also has flags.
    ashore.open_raw(REAL_CYCLE).to_netcdf(folder / "cycle.nc")
    write = bare_writer([folder / "cycle.nc"], folder)
    report(what, *best_times(lambda: ashore.open_raw(REAL_CYCLE), write, rounds=15), at_most=0.5)


def whole_job(instrument: str, folder: Path) -> None:
    label, options = FLOATS[instrument]
    inbox, registry, output, bare = (folder / part for part in ("in", "reg", "out", "bare"))
    bare.mkdir(parents=True)
    INSTRUMENTS[instrument].simulate(Simulation(inbox, registry, **options))

    def job() -> None:
        shutil.rmtree(output, ignore_errors=True)
        convert(inbox, output, registry)

    job()
    products = sorted(output.glob("floats/*/*.nc"))
    assert len(products) >= options["count"]
    what = f"`convert` of {options['count']} {label} cycles / netCDF4 alone writing those files"
    report(what, *best_times(job, bare_writer(products, bare), rounds=3), at_most=2.5)


def main() -> None:
    with TemporaryDirectory() as name:
        opening(Path(name))
        for instrument in FLOATS:
            whole_job(instrument, Path(name, instrument))
