"""`index.csv`: one row for each product, so that users find data without opening files."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from ashore.archive import files
from ashore.archive.entries import ProductEntry

COLUMNS = {
    "path": "path",
    "platform": "platform",
    "instrument": "instrument",
    "time_start": "start",
    "time_end": "end",
    "latitude": "latitude",
    "longitude": "longitude",
    "variables": "variables",
    "sha256": "sha256",
}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_index(root: Path, products: Iterable[ProductEntry]) -> None:
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows([_cell(getattr(p, field)) for field in COLUMNS.values()] for p in products)
    files.write_if_changed(root / "index.csv", table.getvalue().encode())


def _cell(value: str | float | None) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe. Numbers stay numbers."""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return "" if value is None else f"{value:.5f}"
