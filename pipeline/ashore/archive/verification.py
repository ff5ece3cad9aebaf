"""`ashore verify`. It needs no lock, so it works beside a run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import netCDF4

from ashore.archive.entries import BUFR_OWNER
from ashore.archive.files import sha256_of
from ashore.archive.ledger_reader import LedgerReader
from ashore.archive.leftovers import unlisted_products
from ashore.archive.outputs.collections import recorded_collections, unlisted_collections
from ashore.archive.outputs.gdac import TREE, is_superseded, real_time_files
from ashore.archive.raw_store import RawStore
from ashore.archive.summary import Finding
from ashore.model import Kind, Source

_CHANGED_FOLDERS = "SELECT folder FROM changed_folders"
_OLD_LEDGER = "Is the ledger from a backup? `ashore backfill` brings it up to date."


@dataclass(frozen=True)
class Verification:
    raw_files: int
    products: int
    faults: list[Finding]
    argo_files: int = 0
    collections: int = 0
    bufr_messages: int = 0


def verify(root: Path, ledger: LedgerReader, advance: Callable[[int, int], None]) -> Verification:
    """Hold every file against the ledger's checksum, and find those that the ledger lacks."""
    store, database = RawStore(root / "raw"), ledger.database
    stored = list(store.sources())
    hashes = {*(source.sha256 for source in stored), *database.column("SELECT sha256 FROM sources")}
    products = ledger.products()
    settled = (
        f"replace(platform, '{BUFR_OWNER}', '') NOT IN (SELECT platform FROM changed_platforms)"
    )
    exports = dict(database.rows(f"SELECT path, sha256 FROM exports WHERE {settled} ORDER BY path"))
    exports = {path: sha256 for path, sha256 in exports.items() if not is_superseded(root / path)}
    collections = recorded_collections(ledger, f"folder NOT IN ({_CHANGED_FOLDERS})")
    expected = [
        *((store.locate(h), h, "Restore it, or deliver the file again.") for h in sorted(hashes)),
        *(
            (root / p.path, p.sha256, "`ashore backfill` remakes it.")
            for p in products + collections
        ),
        *(
            (root / path, sha256, f"`ashore export {path.partition('/')[0]}` remakes it.")
            for path, sha256 in exports.items()
        ),
    ]
    faults = []
    for done, (path, sha256, advice) in enumerate(expected, start=1):
        if wrong := _what_is_wrong(path, sha256):
            faults.append((path.relative_to(root).as_posix(), f"{wrong}. {advice}"))
        advance(done, len(expected))
    # What a run has written and not yet recorded is taken up by that run, or by the next.
    if not ledger.last_run_was_cut_short():
        faults += _unknown_to_ledger(root, ledger, stored)
    messages = sum(path.startswith("bufr/") for path in exports)
    in_tree = [file for folder in root.glob(f"{TREE}/*/*") for file in real_time_files(folder)]
    unlisted = sorted({file.relative_to(root).as_posix() for file in in_tree} - exports.keys())
    faults += _unreadable(root, unlisted)
    findings = [Finding(Kind.DAMAGE, name, None, message) for name, message in faults]
    return Verification(
        len(hashes),
        len(products),
        findings,
        len(exports) - messages + len(unlisted),
        len(collections),
        messages,
    )


def _unknown_to_ledger(
    root: Path, ledger: LedgerReader, stored: list[Source]
) -> Iterator[tuple[str, str]]:
    known = ledger.sources(source.sha256 for source in stored)
    for source in stored:
        paths = known[source.sha256].paths if source.sha256 in known else ()
        if unknown := [path for path in source.paths if path not in paths]:
            name = RawStore(Path("raw")).locate(source.sha256).as_posix()
            if not paths or unknown != [source.sha256]:
                yield name, f"came as {unknown[0]}, which is not in the ledger. {_OLD_LEDGER}"
    for name, sources in unlisted_products(root, ledger):
        # A sound file that ashore did not write is somebody's own.
        if sources is None:
            yield name, "is not in the ledger, and does not open. Remove it."
        elif sources:
            yield name, f"is not in the ledger. {_OLD_LEDGER}"
    pending = set(ledger.database.column(_CHANGED_FOLDERS))
    for name, folder in unlisted_collections(root, ledger):
        if folder not in pending:
            yield name, f"is not in the ledger. {_OLD_LEDGER}"


def _unreadable(root: Path, paths: list[str]) -> Iterator[tuple[str, str]]:
    """Yield those Argo files without a checksum in the ledger that do not open."""
    for path in paths:
        try:
            netCDF4.Dataset(root / path).close()
        except OSError:
            yield path, "does not open as NetCDF. Remove it, and run `ashore export argo`."


def _what_is_wrong(path: Path, sha256: str) -> str | None:
    try:
        found = sha256_of(path)
    except OSError as error:
        return f"cannot be read: {error.strerror}"
    if found is None:
        return "is missing"
    return None if found == sha256 else "does not match its checksum"
