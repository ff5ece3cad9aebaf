"""`ashore status`. It needs no lock, so it works beside a run."""

from dataclasses import dataclass

from ashore.archive.ledger_reader import LedgerReader
from ashore.archive.summary import Finding, name_files
from ashore.archive.withdrawal import WithdrawnFile, withdrawn_files
from ashore.model import Kind


@dataclass(frozen=True)
class PlatformStatus:
    platform: str
    instrument: str
    products: int
    last_heard: str | None
    incomplete: int


@dataclass(frozen=True)
class ArchiveStatus:
    last_run: dict[str, str | None] | None
    raw_files: int
    platforms: list[PlatformStatus]
    problems: list[Finding]
    withdrawn: list[WithdrawnFile]


def status(ledger: LedgerReader) -> ArchiveStatus:
    database = ledger.database
    platforms = database.rows(
        "SELECT platform, instrument, count(*), max(end), (SELECT count(DISTINCT owner) FROM "
        "problems WHERE problems.platform = products.platform AND kind = ?) "
        "FROM products WHERE job NOT NULL GROUP BY 1, 2 ORDER BY 2, 1",
        Kind.INCOMPLETE,
    )
    runs = database.rows("SELECT command, started, finished FROM runs ORDER BY id DESC LIMIT 1")
    return ArchiveStatus(
        dict(zip(("command", "started", "finished"), runs[0], strict=True)) if runs else None,
        database.column("SELECT count(*) FROM sources")[0],
        [PlatformStatus(*row) for row in platforms],
        name_files(ledger, ledger.problems()),
        withdrawn_files(ledger),
    )
