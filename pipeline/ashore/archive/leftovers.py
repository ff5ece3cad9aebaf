"""What a killed run or a lost ledger leaves behind."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ashore.archive import files
from ashore.archive.ledger_reader import LedgerReader

_PRODUCT_FOLDERS = ("casts", "floats", "buoys")


def remove_partial_files(root: Path, folders: Iterable[str] = ("**",)) -> None:
    for folder in folders:
        for partial in root.glob(f"{folder}/.*{files.PARTIAL_SUFFIX}"):
            partial.unlink(missing_ok=True)


def leftover_products(root: Path, ledger: LedgerReader) -> Iterator[str]:
    """Yield products that the ledger does not list, although it holds all their raw files.

    Anything else in these folders is somebody's own, or could not be made again.
    """
    for path, hashes in unlisted_products(root, ledger):
        if hashes and len(ledger.sources(hashes)) == len(hashes):
            yield path


def unlisted_products(root: Path, ledger: LedgerReader) -> Iterator[tuple[str, set[str] | None]]:
    """Yield each NetCDF file that the ledger does not list, with its sources if it opens."""
    listed = set(ledger.database.column("SELECT path FROM products"))
    for top in _PRODUCT_FOLDERS:
        for file in sorted(root.glob(f"{top}/**/*.nc")):
            if (path := file.relative_to(root).as_posix()) not in listed:
                yield path, _sources_of(file)


def _sources_of(file: Path) -> set[str] | None:
    import netCDF4

    try:
        with netCDF4.Dataset(file) as dataset:
            return {line[:64] for line in str(getattr(dataset, "source_files", "")).splitlines()}
    except OSError:
        return None
