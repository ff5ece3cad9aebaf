"""A fleet of simulated SOLO-II floats, and whole commands measured on it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import psutil

from ashore.instruments.solo.simulate import solo2
from ashore.model.instrument import Simulation

COMMAND = (sys.executable, "-m", "ashore_flows")
_BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_maxrss, used.ru_utime + used.ru_stime)
"""
"""A small process in between, since a child's peak starts from that of its parent."""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    """The peak of the resident memory of all its processes together."""


def environment(prefect_home: Path | None = None) -> dict[str, str]:
    """Return the environment of a command that has no Prefect server to turn to."""
    chosen = {"PREFECT_HOME": str(prefect_home)} if prefect_home else {}
    return {k: v for k, v in os.environ.items() if k != "PREFECT_API_URL"} | chosen


def simulate_fleet(inbox: Path, serials: Iterable[int], cycles: int) -> Path:
    for serial in serials:
        with patch.object(solo2, "SERIAL", serial):
            folder = inbox / str(serial)
            solo2.simulate_solo2(Simulation(folder, inbox.with_name("unused"), 2 * serial, cycles))
    for path in inbox.rglob("*"):
        os.utime(path, (1e9, 1e9))
    return inbox


def peak_and_cpu(*arguments: object) -> tuple[int, float]:
    """Run a command, and return its largest process's peak in bytes, and its CPU seconds."""
    command = [sys.executable, "-c", _MEASURE, *COMMAND, *map(str, arguments)]
    peak, seconds = subprocess.run(command, capture_output=True).stdout.split()
    return int(peak) * _BYTES_PER_UNIT, float(seconds)


def cost_of(*arguments: object, home: Path | None = None) -> Cost:
    return costs_in_turns([(arguments, 1.0)], home)[0]


def costs_in_turns(commands: Sequence[tuple[Sequence, float]], home: Path | None) -> list[Cost]:
    """Each command has the machine to itself for its seconds, while the others are suspended.

    A shared machine's speed drifts by a fifth within minutes; this way it does so for all alike.
    `home` keeps the databases of Prefect's embedded servers, one for each place in the list.
    """
    os.sync()  # Or these would wait for what an earlier command left unwritten.
    runs = [
        _Run(arguments, home and home / f"prefect{n}") for n, (arguments, _) in enumerate(commands)
    ]
    while going := [
        (run, turn) for run, (_, turn) in zip(runs, commands, strict=True) if not run.ended
    ]:
        for run, seconds in going:
            run.take_turn(seconds)
    return [Cost(run.seconds, run.peak / 1e6) for run in runs]


class _Run:
    def __init__(self, arguments: Sequence, prefect_home: Path | None) -> None:
        self._command = [*COMMAND, *map(str, arguments)]
        self._environment = environment(prefect_home)
        self._family: list[psutil.Process] = []
        self.seconds, self.peak, self.ended = 0.0, 0, False

    def take_turn(self, seconds: float) -> None:
        start, quiet = time.perf_counter(), subprocess.DEVNULL
        self._each(psutil.Process.resume)
        process = (
            self._family[0]
            if self._family
            else psutil.Popen(self._command, env=self._environment, stdout=quiet, stderr=quiet)
        )
        try:
            assert process.wait(seconds) == 0, self._command
            self.ended = True
        except psutil.TimeoutExpired:
            process.suspend()
            self._family = [process, *process.children(recursive=True)]
            self._each(psutil.Process.suspend)
            self.peak = max(self.peak, sum(m.rss for m in self._each(psutil.Process.memory_info)))
        self.seconds += time.perf_counter() - start

    def _each(self, action: Callable) -> list:
        results = []
        for member in self._family:
            with suppress(psutil.Error):
                results.append(action(member))
        return results
