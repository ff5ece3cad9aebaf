"""A note beside the ledger of the last run that had work, which a ledger from a backup lacks."""

from pathlib import Path

from ashore.archive import files
from ashore.archive.ledger_reader import LedgerReader

_NAME = ".last-run"


def note_run(root: Path, ledger: LedgerReader, run: int) -> None:
    files.write_if_changed(root / _NAME, _describe(ledger, run))


def is_behind(root: Path, ledger: LedgerReader) -> bool:
    """Say whether the archive was written to by a run of which the ledger knows nothing."""
    # A new ledger takes the place of a lost one, and is filled from the raw store anyway.
    if not ledger.database.rows("SELECT 1 FROM runs LIMIT 1"):
        return False
    try:
        noted = (root / _NAME).read_bytes()
    except FileNotFoundError:
        return False
    run = noted.partition(b" ")[0]
    return not run.isdigit() or noted != _describe(ledger, int(run))


def _describe(ledger: LedgerReader, run: int) -> bytes:
    """Name a run with its start, since a restored ledger uses the later numbers again."""
    started = ledger.database.column("SELECT started FROM runs WHERE id = ?", run)
    return f"{run} {''.join(started)}\n".encode()
