"""`python -m benchmarks [NAME...]` prints the table of the named benchmarks, or of the quick ones.

The name `long` stands for all the long ones.
"""

import importlib
import os
import sys
from contextlib import redirect_stderr
from pathlib import Path

QUICK = ("start", "casts", "cast_memory", "floats", "buoys", "planning")
LONG = ("night", "backfill", "collections", "buoy_memory")

if __name__ == "__main__":
    names = LONG if sys.argv[1:] == ["long"] else sys.argv[1:] or QUICK
    if unknown := set(names) - {*QUICK, *LONG}:
        sys.exit(f"There is no benchmark {min(unknown)!r}. Use: {', '.join(QUICK + LONG)}.")
    print("| Benchmark | Ratio | Measured | Target |\n|---|---|---|---|")
    # Without the commands' progress bars.
    with Path(os.devnull).open("w") as quiet, redirect_stderr(quiet):
        for name in names:
            print(f"| **`{name}`** | | | |", flush=True)
            importlib.import_module(f"benchmarks.{name}").main()
