"""The ledger's problems as the report lists them, without reading all of an old archive's."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from ashore.archive.catalogue import Catalogue
from ashore.archive.summary import name_files
from ashore.model import Problem
from ashore.report.html import MOST_ROWS
from ashore.report.platforms import Concern


def concerns_of(catalogue: Catalogue, platform: str) -> list[Concern]:
    return _concerns(catalogue, catalogue.problems("platform = ?", platform))


def concerns_without_page(catalogue: Catalogue, pages: Collection[str]) -> Iterator[Concern]:
    """Of those that name no platform, the last found of each kind: one more than is listed."""
    database = catalogue.database
    for platform in database.column("SELECT DISTINCT platform FROM problems"):
        if platform is not None and platform not in pages:
            yield from concerns_of(catalogue, platform)
    nameless, most = "FROM problems WHERE platform IS NULL", MOST_ROWS + 1
    for kind, count in database.rows(f"SELECT kind, count(*) {nameless} GROUP BY kind"):
        last = f"rowid IN (SELECT rowid {nameless} AND kind = ? ORDER BY rowid DESC LIMIT ?)"
        first, *rest = _concerns(catalogue, catalogue.problems(last, kind, most))
        yield from (replace(first, more=max(count - most, 0)), *rest)


def _concerns(catalogue: Catalogue, problems: list[Problem]) -> list[Concern]:
    found = name_files(catalogue, problems)
    return [Concern(f.kind, f.platform, f.message, f.file, f.offset) for f in found]
