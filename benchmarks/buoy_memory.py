"""Peak memory of `ashore convert` on a simulated buoy-year, and on its first month."""

import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.buoys import simulate
from benchmarks.measure import report

_MB_PER_UNIT = 1e-6 if sys.platform == "darwin" else 1.024e-3
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
"""A small process in between, since a child's peak starts from that of its parent."""


def peak_megabytes(files: list[Path], folder: Path, output: str) -> float:
    options = ["-o", folder / output, "--registry", folder / "registry", "--workers=1"]
    command = [sys.executable, "-m", "ashore_flows", "convert", *files, *options]
    peak = subprocess.run([sys.executable, "-c", _MEASURE, *command], capture_output=True).stdout
    assert len(list((folder / output).rglob("*.nc"))) >= len(files)
    return int(peak) * _MB_PER_UNIT


def main(days: int = 365) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        simulate(folder, days * 48, "day")
        files = sorted((folder / "inbox").iterdir())
        month, year = (
            peak_megabytes(files[:30], folder, "month"),
            peak_megabytes(files, folder, "year"),
        )
    what = f"Peak memory of `convert`: {days} days of a buoy"
    report(f"{what} / 30 days", year, month, at_most=1.5, unit="MB")
    report(f"{what} / 1 GB", year, 1000, at_most=1, unit="MB")
