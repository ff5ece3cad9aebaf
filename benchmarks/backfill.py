"""How a backfill of simulated SOLO-II cycles scales, and what Prefect adds to it."""

import shutil
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.fleet import Cost, cost_of, simulate_fleet
from benchmarks.measure import report
from tests.support.commands import backfill
from tests.support.servers import prefect_server

FLOATS, CYCLES = 10, 130


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        inbox, output = simulate_fleet(folder / "in", range(1, FLOATS + 1), CYCLES), folder / "out"
        (folder / "prefect").mkdir()

        def fresh(*arguments: object, **environment: str) -> Cost:
            shutil.rmtree(output, ignore_errors=True)
            return cost_of(*arguments, **environment)

        converted = fresh("convert", inbox, "-o", output, "--workers=1")
        with prefect_server(folder / "prefect") as url:
            tenth, one, two = (
                fresh("backfill", output, source, f"--workers={workers}", PREFECT_API_URL=url)
                for source, workers in ((inbox / "1", 1), (inbox, 1), (inbox, 2))
            )
        shutil.rmtree(output)
        start = time.perf_counter()
        backfill(output, inbox, report=True)
        without_prefect = time.perf_counter() - start
    report("ten times the input, time", one.seconds, tenth.seconds, at_most=11)
    report("ten times the input, memory", one.megabytes, tenth.megabytes, at_most=1.5, unit="MB")
    report("one worker / two", one.seconds, two.seconds, at_least=1.6)
    report("backfill / convert", one.seconds, converted.seconds, at_most=1.1)
    report("backfill / the same steps without Prefect", one.seconds, without_prefect, at_most=1.1)
