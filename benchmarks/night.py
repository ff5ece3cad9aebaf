"""One night at a centre: 30 floats have a new cycle, in a fleet of 300 and in one of just those.

Each simulated SOLO-II has 100 cycles behind it, and a registry entry for the Argo export. `ashore
run` has its default options, so the inbox keeps every file that ever came. Building the large
archive takes hours.
"""

import os
import re
import shutil
import subprocess
import time
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from ashore.instruments import INSTRUMENTS
from ashore.model.instrument import Simulation
from benchmarks.fleet import COMMAND, environment
from benchmarks.measure import report, row

FLOATS, CYCLES, ROUNDS = 300, 100, 3
ONE_IN = 10
_PARTS = {
    "": "listing the inbox",
    "store": "storing, and reading the registry",
    "Starting": "starting Prefect and the workers, and detecting",
    "process": "making the products",
    "index": "the index",
    "collect": "the collections",
    "export": "the Argo files",
    "bufr": "BUFR",
    "report": "the report and the summary",
}
"""By the first word of the line with which the command announces each."""


def simulate(folder: Path, numbers: Iterable[int], cycles: int) -> None:
    for number in numbers:
        inbox, registry = folder / f"inbox/{number}", folder / "registry"
        INSTRUMENTS["solo2"].simulate(
            Simulation(inbox, registry, 2 * number, cycles, number=number)
        )
        for path in inbox.rglob("*"):
            os.utime(path, (1e9, 1e9))


def build(folder: Path) -> None:
    """Make the centres `small` and `large`, and in `nights` a folder for each cycle to come."""
    small, large = folder / "small", folder / "large"
    active = range(1, FLOATS + 1, ONE_IN)
    simulate(small, active, CYCLES + ROUNDS)
    for cycle in range(CYCLES + 1, CYCLES + ROUNDS + 1):
        (coming := folder / f"nights/{cycle}").mkdir(parents=True)
        for path in small.glob(f"inbox/*/*/simulated_*_{cycle:03d}[._]*"):
            shutil.move(path, coming)
    night(small)
    shutil.copytree(small, large)
    simulate(large, (number for number in range(1, FLOATS + 1) if number not in active), CYCLES)
    night(large)


def night(centre: Path) -> Counter[str]:
    """Run a centre's night, and return the seconds of each part."""
    arguments = ["run", centre / "inbox", centre / "archive", "--registry", centre / "registry"]
    os.sync()
    marks = [("", time.perf_counter())]
    with subprocess.Popen(
        [*COMMAND, *arguments],
        env=environment(centre / "prefect"),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        for line in process.stderr:
            if (found := re.match(r"\w+(?=: \d+ to do| Prefect)", line)) and found[0] in _PARTS:
                marks.append((found[0], time.perf_counter()))
    assert process.returncode == 0
    marks.append(("", time.perf_counter()))
    return Counter({part: end - start for (part, start), (_, end) in pairwise(marks)})


def compare(folder: Path) -> None:
    nights: dict[str, list[Counter[str]]] = {"large": [], "small": []}
    for coming in sorted(folder.glob("nights/*"))[:ROUNDS]:
        for size, measured in nights.items():
            shutil.copytree(coming, folder / size / "inbox" / f"cycle {coming.name}")
            measured.append(night(folder / size))
            made = folder.glob(f"{size}/archive/argo/*/*/profiles/R*_{int(coming.name):03d}.nc")
            assert len(list(made)) == FLOATS // ONE_IN
    large, small = (min(measured, key=Counter.total) for measured in nights.values())
    what = f"A night with {FLOATS // ONE_IN} new cycles: for {FLOATS} floats / for those alone"
    report(what, large.total(), small.total(), at_most=2)
    for part in filter(large.__contains__, _PARTS):
        row(f"Of which {_PARTS[part]}", f"{large[part]:.1f} / {small[part]:.1f} s")


def main() -> None:
    with TemporaryDirectory() as name:
        build(Path(name))
        compare(Path(name))
