"""`python -m benchmarks [NAME...]` runs the named modules of this folder, or all of them."""

import importlib
import pkgutil
import sys
from pathlib import Path

_HELPERS = ("__main__", "measure", "fleet")

if __name__ == "__main__":
    found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    for name in sys.argv[1:] or [name for name in found if name not in _HELPERS]:
        print(f"\n{name}")
        importlib.import_module(f"benchmarks.{name}").main()
