"""Peak memory of `ashore convert` on a simulated buoy-year, and on its first month."""

import tempfile
from pathlib import Path

from benchmarks.buoys import simulate
from benchmarks.fleet import peak_and_cpu
from benchmarks.measure import report


def peak_megabytes(files: list[Path], folder: Path, output: str) -> float:
    options = ["-o", folder / output, "--registry", folder / "registry", "--workers=1"]
    peak, _ = peak_and_cpu("convert", *files, *options)
    assert len(list((folder / output).rglob("*.nc"))) >= len(files)
    return peak / 1e6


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
