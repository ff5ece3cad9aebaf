"""How long a command takes that has little to do, beside importing numpy, xarray and netCDF4."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.fleet import COMMAND, environment
from benchmarks.measure import report, times_in_turn
from tests.support.commands import SAMPLE, run

CYCLE = SAMPLE / "inbox/solo2/simulated_60001_001.hex"
_OPEN_TWICE = """
import sys, time
import netCDF4, numpy, xarray
import ashore
for _ in range(2):
    start = time.perf_counter()
    ashore.open_raw(sys.argv[1])
    print(time.perf_counter() - start)
"""


def output_of(*command: object) -> str:
    words = list(map(str, command))
    return subprocess.check_output(words, env=environment(), stderr=subprocess.DEVNULL, text=True)


def main() -> None:
    with TemporaryDirectory() as name:
        archive, inbox = Path(name, "archive"), SAMPLE / "inbox"
        run(inbox, archive, SAMPLE / "registry", report=True)
        commands = {
            "`ashore convert` of one SOLO-II cycle": (2, "convert", CYCLE, "-o", Path(name, "out")),
            "`ashore --help`": (1, "--help"),
            "`ashore status` of the sample": (1, "status", archive),
            "`ashore run` of the sample with nothing new": (1, "run", inbox, archive),
        }
        taken = times_in_turn(
            partial(output_of, sys.executable, "-c", "import numpy, xarray, netCDF4"),
            *(partial(output_of, *COMMAND, *arguments) for _, *arguments in commands.values()),
            rounds=25,
        )
    # The best of so short a run is mostly luck: it varies by a quarter on a shared machine.
    imports, *times = map(median, taken)
    for (what, (limit, *_)), seconds in zip(commands.items(), times, strict=True):
        report(f"{what} / importing numpy, xarray and netCDF4", seconds, imports, at_most=limit)
    rounds = [output_of(sys.executable, "-c", _OPEN_TWICE, CYCLE).split() for _ in range(5)]
    first, second = (min(map(float, times)) for times in zip(*rounds, strict=True))
    report("A program's first `open_raw` of that cycle / its second", first, second)
