"""`ashore status` and `ashore verify`. Neither needs the lock, so both work beside a run."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ashore.archive.catalogue import Catalogue
from ashore.archive.files import sha256_of
from ashore.archive.raw_store import RawStore
from ashore.archive.summary import Finding, name_files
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


@dataclass(frozen=True)
class Verification:
    raw_files: int
    products: int
    faults: list[Finding]


def status(catalogue: Catalogue) -> ArchiveStatus:
    database = catalogue.database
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
        name_files(catalogue, catalogue.problems()),
    )


def verify(root: Path, catalogue: Catalogue, advance: Callable[[int, int], None]) -> Verification:
    store = RawStore(root / "raw")
    hashes = {source.sha256 for source in store.sources()}
    hashes.update(catalogue.database.column("SELECT sha256 FROM sources"))
    products = catalogue.products()
    expected = [
        *((store.locate(h), h, "Restore it, or deliver the file again.") for h in sorted(hashes)),
        *((root / p.path, p.sha256, "`ashore backfill` remakes it.") for p in products),
    ]
    faults = []
    for done, (path, sha256, advice) in enumerate(expected, start=1):
        if wrong := _what_is_wrong(path, sha256):
            name = path.relative_to(root).as_posix()
            faults.append(Finding(Kind.DAMAGE, name, None, f"{wrong}. {advice}"))
        advance(done, len(expected))
    return Verification(len(hashes), len(products), faults)


def _what_is_wrong(path: Path, sha256: str) -> str | None:
    try:
        found = sha256_of(path)
    except OSError as error:
        return f"cannot be read: {error.strerror}"
    if found is None:
        return "is missing"
    return None if found == sha256 else "does not match its checksum"
