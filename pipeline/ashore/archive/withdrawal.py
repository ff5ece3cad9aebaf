"""Taking a raw file out of all products, and putting it back.

The raw store has the record, `withdrawn/<sha256>.json`, and the ledger follows it.
"""

import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from pydantic import BaseModel

from ashore.archive.copies import other_copies, review_beginnings
from ashore.archive.entries import Stream
from ashore.archive.files import sha256_of
from ashore.archive.ledger import Ledger
from ashore.archive.ledger_reader import AMONG, LedgerReader
from ashore.archive.raw_store import RawStore
from ashore.errors import ArchiveError
from ashore.model import Source
from ashore.text import path_text, printable, utc_text

_FOLDER = "withdrawn"


class _Record(BaseModel):
    time: str
    reason: str


@dataclass(frozen=True)
class WithdrawnFile:
    file: str
    sha256: str
    time: str
    reason: str

    def __str__(self) -> str:
        return f"{self.file} ({self.sha256[:8]}), since {self.time[:10]}: {self.reason}"


def withdrawn_files(ledger: LedgerReader) -> list[WithdrawnFile]:
    rows = ledger.database.rows("SELECT sha256, time, reason FROM withdrawals ORDER BY 2, 1")
    sources = ledger.sources(sha256 for sha256, *_ in rows)
    return [WithdrawnFile(sources[row[0]].paths[0], *row) for row in rows if row[0] in sources]


def withdraw(ledger: Ledger, store: RawStore, source: Source, reason: str) -> None:
    record = _Record(time=utc_text(datetime.now(UTC)), reason=printable(" ".join(reason.split())))
    store.write_record(_FOLDER, source.sha256, record)
    adopt_withdrawals(ledger, store)


def put_back(ledger: Ledger, store: RawStore, source: Source) -> None:
    store.remove_record(_FOLDER, source.sha256)
    adopt_withdrawals(ledger, store)


def adopt_withdrawals(ledger: Ledger, store: RawStore) -> None:
    """Make the ledger agree with the raw store, and have the streams concerned planned anew."""
    database = ledger.database
    records = {
        name: store.read_record(_FOLDER, name, _Record) for name in store.record_names(_FOLDER)
    }
    rows = {(sha256, record.time, record.reason) for sha256, record in records.items()}
    before = set(database.rows("SELECT * FROM withdrawals"))
    if rows == before:
        return
    with database.transaction():
        database.rows("DELETE FROM withdrawals")
        database.each("INSERT INTO withdrawals VALUES (?, ?, ?)", sorted(rows))
        for sha256 in records.keys() ^ {sha256 for sha256, *_ in before}:
            # Detection finds again what is wrong with a file that comes back into use.
            for changed in (sha256, *review_beginnings(ledger, sha256)):
                ledger.detect_again(changed)


def find_stored(ledger: LedgerReader, name: str, withdrawn: bool) -> Source:
    """Find the one raw file that an operator means: by hash, delivery path, or a copy on disk.

    Only files that are `withdrawn` count if that is set.
    """
    found = _called(ledger, name)
    if not found:
        raise ArchiveError(
            f"the archive has no raw file {name}. Give the path under which it was delivered, "
            "or at least 8 digits of its SHA-256."
        )
    out = {file.sha256 for file in withdrawn_files(ledger)}
    if withdrawn and not (found := [source for source in found if source.sha256 in out]):
        raise ArchiveError(f"{name} is not withdrawn. `ashore status` lists the files that are.")
    if len(found) == 1:
        return found[0]
    sql = "SELECT max(time) FROM arrivals WHERE sha256 = ?"
    lines = [
        f"  {source.sha256}  {source.paths[0]}, {source.size} bytes"
        + "".join(f", last came {t}" for t in ledger.database.column(sql, source.sha256) if t)
        + ", withdrawn" * (source.sha256 in out)
        for source in found
    ]
    heading = f"{name} matches {len(found)} different files. Give the SHA-256 of the one you mean:"
    raise ArchiveError("\n".join([heading, *lines]))


def _called(ledger: LedgerReader, name: str) -> list[Source]:
    database, ending = ledger.database, f"/{path_text(name)}"
    sql = "SELECT sha256 FROM paths WHERE substr('/' || path, -length(?1)) = ?1"
    hashes = database.column(sql, ending)
    if re.fullmatch(r"[0-9a-fA-F]{8,64}", name):
        sql = "SELECT sha256 FROM sources WHERE sha256 GLOB ?"
        hashes += database.column(sql, f"{name.lower()}*")
    if not hashes and Path(name).is_file():
        hashes = [sha256_of(Path(name))]
    return list(ledger.sources(hashes).values())


def products_from(ledger: LedgerReader, source: Source) -> list[str]:
    """List the products that cite a file."""
    sql = "SELECT path FROM job_sources JOIN products USING (job) WHERE job_sources.sha256 = ?"
    return ledger.database.column(sql, source.sha256)


def other_suppliers(ledger: Ledger, source: Source, products: list[str]) -> list[Source]:
    """List the files in use that hold data of a withdrawn one, which was in `products`.

    Where the instrument cannot tell which files hold the same, these are all that the products are
    now made from.
    """
    from ashore.instruments import INSTRUMENTS

    database, hashes = ledger.database, set(other_copies(ledger, source.sha256))
    sql = "SELECT DISTINCT instrument, stream FROM claims WHERE sha256 = ?"
    for stream in (Stream(*row) for row in database.rows(sql, source.sha256)):
        if content_of := INSTRUMENTS[stream.instrument].content_of:
            contents = {c.source.sha256: content_of(c.facts) for c in ledger.claims(stream)}
            if ours := contents.get(source.sha256):
                hashes |= {sha256 for sha256, theirs in contents.items() if theirs == ours}
        else:
            sql = "SELECT job_sources.sha256 FROM job_sources JOIN products USING (job) WHERE path"
            hashes.update(database.column(f"{sql} {AMONG}", json.dumps(products)))
    hashes -= {file.sha256 for file in withdrawn_files(ledger)}
    return sorted(ledger.sources(hashes).values(), key=lambda other: other.paths)
