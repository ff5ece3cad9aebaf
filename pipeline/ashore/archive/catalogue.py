"""Questions to the ledger that need no lock: what is archived, and what is wrong."""

import json
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ashore.archive.database import Database
from ashore.archive.entries import ProductEntry
from ashore.errors import ArchiveError
from ashore.model import Kind, Problem, Source

LEDGER_NAME = "ledger.sqlite"
PRODUCT_COLUMNS = ", ".join(ProductEntry._fields)
AMONG = "IN (SELECT value FROM json_each(?))"
"""Takes a JSON list, since SQLite limits the number of parameters."""


class Catalogue:
    def __init__(self, database: Database) -> None:
        self.database = database

    def setting(self, name: str) -> str | None:
        return next(
            iter(self.database.column("SELECT value FROM settings WHERE name = ?", name)), None
        )

    def products(self, platform: str | None = None) -> list[ProductEntry]:
        """In order of path."""
        chosen, values = ("", ()) if platform is None else ("AND platform = ?", (platform,))
        rows = self.database.rows(
            f"SELECT {PRODUCT_COLUMNS} FROM products WHERE job NOT NULL {chosen} ORDER BY path",
            *values,
        )
        return [ProductEntry(*row) for row in rows]

    def problems(self, where: str = "1", *values: Any) -> list[Problem]:
        """The most urgent first. Neighbouring jobs may find the same one; it is listed once."""
        rows = self.database.rows(
            "SELECT DISTINCT kind, message, source, offset, count, platform FROM problems "
            f"WHERE {where} ORDER BY platform, source, offset, message",
            *values,
        )
        urgency = {kind: rank for rank, kind in enumerate(Kind)}
        return sorted((Problem(Kind(k), *rest) for k, *rest in rows), key=lambda p: urgency[p.kind])

    def sources(self, hashes: Iterable[str | None]) -> dict[str, Source]:
        rows = self.database.rows(
            "SELECT sha256, size, json_group_array(path) FROM sources JOIN paths USING (sha256) "
            f"WHERE sha256 {AMONG} GROUP BY sha256",
            json.dumps(list(set(hashes))),
        )
        return {
            sha256: Source(sha256, size, tuple(sorted(json.loads(paths))))
            for sha256, size, paths in rows
        }


@contextmanager
def read_catalogue(root: Path) -> Iterator[Catalogue]:
    require_archive(root)
    if not (root / LEDGER_NAME).is_file():
        raise ArchiveError(f"{root} has no ledger. `ashore backfill {root}` rebuilds it.")
    with closing(Database(root / LEDGER_NAME, create=False)) as database:
        yield Catalogue(database)


def require_archive(root: Path) -> None:
    if not (root / "raw").is_dir():
        raise ArchiveError(f"{root} is not an ashore archive: it has no raw store.")
