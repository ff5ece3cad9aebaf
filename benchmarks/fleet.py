"""A fleet of simulated SOLO-II floats, and whole commands measured on it."""

import os
import subprocess
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import psutil

from ashore.model.instrument import Simulation
from ashore.simulate.solo import solo2


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the resident memory of all its processes together."""


def simulate_fleet(inbox: Path, serials: Iterable[int], cycles: int) -> Path:
    for serial in serials:
        with patch.object(solo2, "SERIAL", serial):
            folder = inbox / str(serial)
            solo2.simulate_solo2(Simulation(folder, inbox.with_name("unused"), 2 * serial, cycles))
    for path in inbox.rglob("*"):
        os.utime(path, (1e9, 1e9))
    return inbox


def cost_of(*arguments: object, home: Path | None = None) -> Cost:
    """`home` keeps the database of Prefect's embedded server."""
    command = [sys.executable, "-m", "ashore_flows", *map(str, arguments)]
    environment = {name: value for name, value in os.environ.items() if name != "PREFECT_API_URL"}
    if home:
        environment["PREFECT_HOME"] = str(home / "prefect")
    os.sync()  # Or this command would wait for what the one before it left unwritten.
    start, peak = time.perf_counter(), 0
    quiet = subprocess.DEVNULL
    with psutil.Popen(command, env=environment, stdout=quiet, stderr=quiet) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                process.wait(0.5)
    assert process.returncode == 0, command
    return Cost(time.perf_counter() - start, peak / 1e6)
