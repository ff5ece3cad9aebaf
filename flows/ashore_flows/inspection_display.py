"""`ashore inspect` for a person."""

import sys
from typing import Any

from rich.table import Table

from ashore_flows.display import console

_DATASETS_IN_FULL = 3


def print_inspection(inspection: dict[str, Any]) -> None:
    out = console()
    out.print(f"{inspection['file']}: {inspection['format']}", style="bold")
    datasets = inspection["datasets"]
    for dataset in datasets[:_DATASETS_IN_FULL]:
        sizes = ", ".join(f"{name} {size}" for name, size in dataset["sizes"].items())
        out.print(f"\n{dataset['product']} ({sizes})", style="bold")
        table = Table(
            "Variable", "Unit", "Values", "Missing", "First", "Least", "Greatest", box=None
        )
        for name, facts in dataset["variables"].items():
            table.add_row(name, *map(_cell, facts.values()))
        # At its own width, since a name or a time that is folded to fit cannot be read or copied.
        table.width = out.measure(table, options=out.options.update_width(sys.maxsize)).maximum
        out.print(table)
    if more := datasets[_DATASETS_IN_FULL:]:
        out.print(f"\nand {len(more)} more, to {more[-1]['product']}; --json shows them all")
    out.print()
    for problem in inspection["problems"]:
        place = "" if problem["offset"] is None else f" (byte {problem['offset']})"
        out.print(f"{problem['kind']}{place}: {problem['message']}")
    if not inspection["problems"]:
        out.print("No problem found.")


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.7g}" if isinstance(value, float) else str(value)[:40]
