"""Peak memory of `ashore convert` on a simulated buoy-year, and on its first month."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.buoys import simulate
from benchmarks.measure import report

_MB_PER_UNIT = 1e-6 if sys.platform == "darwin" else 1.024e-3


def peak_megabytes(files: list[Path], folder: Path, output: str) -> float:
    options = ["-o", folder / output, "--registry", folder / "registry", "--workers=1"]
    command = [sys.executable, "-m", "ashore_flows", "convert", *files, *options]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    assert len(list((folder / output).rglob("*.nc"))) >= len(files)
    return usage.ru_maxrss * _MB_PER_UNIT


def main(days: int = 365) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        simulate(folder, days * 48, "day")
        files = sorted((folder / "inbox").iterdir())
        month, year = (
            peak_megabytes(files[:30], folder, "month"),
            peak_megabytes(files, folder, "year"),
        )
    report(f"peak memory: {days} days / 30 days", year, month, at_most=1.5, unit="MB")
    report(f"peak memory: {days} days / 1 GB", year, 1000, at_most=1, unit="MB")
