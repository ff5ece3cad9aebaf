"""Peak memory and time of `ashore convert` on a simulated cast of 4 million scans.

The cast is a yo-yo to 4,000 dbar, with two T and C pairs, two oxygen sensors, eight voltages and
NMEA positions. The peak is the resident memory of the whole command, Python and its libraries
included. The size of the scans dataset is `nbytes` of that product as xarray opens it.
Both times include the start of the command.
"""

import shutil
import tempfile
from copy import deepcopy
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import xarray as xr

from ashore.instruments.seabird.simulate import simulate_casts
from ashore.model.instrument import Simulation
from benchmarks.fleet import peak_and_cpu
from benchmarks.measure import report

_LOWERING_SCANS = 200_000
_WINCH = {0: 2, 10: 10, 25: 10, 35: 2, 4135: 4000, 4234: 4000, 8334: 1.5}
"""Seconds and dbar."""
_VOLTAGES, _COUNTER, _CLOCK = slice(15, 21), -5, slice(-4, None)
"""Bytes of a simulated scan."""


def simulate_lowering(folder: Path) -> Path:
    simulate_casts(Simulation(folder, folder, count=1), _WINCH)
    return folder / "casts/simulated_001.hex"


def write_yo_yo(lowering: Path, cast: Path, scans: int, full_rosette: bool = True) -> None:
    """Repeat a lowering. For a full rosette, each of its voltage sensors is fitted twice."""
    header, end, body = lowering.read_text().partition("*END*\n")
    rows = np.frombuffer(bytes.fromhex(body), np.uint8).reshape(body.count("\n"), -1)
    rows = rows[:_LOWERING_SCANS].copy()
    configuration = ElementTree.parse(lowering.with_suffix(".xmlcon"))
    if full_rosette:
        rows = np.hstack([rows[:, : _VOLTAGES.stop], rows[:, _VOLTAGES.start :]])
        header = header.replace("Per Scan = 35", "Per Scan = 41").replace("Words = 2", "Words = 4")
        configuration.find(".//VoltageWordsSuppressed").text = "0"
        sensors = configuration.find(".//SensorArray")
        sensors.extend(deepcopy(sensors[5:]))
    configuration.write(cast.with_suffix(".xmlcon"))
    start = int.from_bytes(rows[0, _CLOCK].tobytes(), "little")
    with cast.open("w", newline="\r\n") as file:
        file.write(header + end)
        for first in range(0, scans, len(rows)):
            numbers = first + np.arange(len(rows))
            rows[:, _COUNTER] = numbers % 256
            rows[:, _CLOCK] = (start + numbers // 24).astype("<u4")[:, None].view(np.uint8)
            file.write(rows.tobytes().hex("\n", rows.shape[1]).upper() + "\n")


def measure(cast: Path, output: Path) -> tuple[int, int, float]:
    """Return the peak bytes of a conversion, those of its scans dataset, and its CPU seconds."""
    peak, seconds = peak_and_cpu("convert", cast, "-o", output)
    (product,) = output.rglob("*_scans.nc")
    with xr.open_dataset(product) as scans:
        assert {"DOXY_QC", "PSAL_2_QC"} <= scans.keys()
        assert len(list(output.rglob("*_profile.nc"))) == scans.sizes["SCAN"] // _LOWERING_SCANS
        size = scans.nbytes
    shutil.rmtree(output)
    return peak, size, seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lowering, cast = simulate_lowering(folder), folder / "yo_yo.hex"
        write_yo_yo(lowering, cast, 400_000)
        *_, short = measure(cast, folder / "products")
        write_yo_yo(lowering, cast, 4_000_000)
        peak, size, long = measure(cast, folder / "products")
        write_yo_yo(lowering, cast, 4_000_000, full_rosette=False)
        smaller = measure(cast, folder / "products")[:2]
    what = "`convert` of a simulated cast of 4 million scans"
    report(f"{what}: peak memory / its scans dataset", peak / 1e6, size / 1e6, 1.5, unit="MB")
    report("The same with four voltages, not eight", *(n / 1e6 for n in smaller), 1.5, unit="MB")
    report(f"{what}: CPU time / that of 400,000 scans", long, short, at_most=10)
