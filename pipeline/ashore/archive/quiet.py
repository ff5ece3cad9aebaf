"""What a finished night leaves in the ledger, so that the next can end early if nothing changed.

Such a quiet night reads no registry and looks at no output, and so needs no science library.
Whatever is in doubt makes an ordinary night of it, which costs time and nothing else.
"""

import hashlib
import json
import sqlite3
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Self

from ashore import software
from ashore.archive.entries import ARGO_OWNER, BUFR_OWNER
from ashore.archive.ledger import Ledger
from ashore.archive.ledger_reader import LedgerReader, read_ledger
from ashore.archive.update import Update
from ashore.errors import AshoreError
from ashore.model import Kind, Problem

_SETTING = "quiet"
_OUTPUTS = (
    "registry.json",
    "index.csv",
    "collections/index.csv",
    "collections/**/",
    "argo/*/*",
    "argo/*/*/profiles",
    "bufr/*",
    "report/*",
    "report/platforms/*",
)
"""What an ordinary night would mend. A folder's time changes when a file in it comes or goes."""


@dataclass(frozen=True)
class RegistryStamp:
    """Tells whether a registry's files are as they were."""

    folder: str | None
    digest: str
    named_files: tuple[str, ...] = ()
    named_digest: str = ""

    @classmethod
    def of(cls, folder: Path | None) -> Self:
        paths: list[Path] = []
        with suppress(OSError):
            paths = sorted(folder.absolute().iterdir()) if folder else []
        return cls(str(folder.absolute()) if folder else None, _digest(paths))

    @property
    def path(self) -> Path | None:
        return Path(self.folder) if self.folder else None

    def with_files(self, paths: Iterable[Path]) -> "RegistryStamp":
        files = sorted({path.absolute() for path in paths})
        return RegistryStamp(self.folder, self.digest, tuple(map(str, files)), _digest(files))


@dataclass(frozen=True)
class Quiet:
    registry: RegistryStamp
    outputs: str
    since: float
    until: float
    silent: dict[str, str]
    warnings: list[str]

    @classmethod
    def recall(cls, root: Path, registry_folder: Path | None) -> Self | None:
        """Return what the last night left, if software, registry, outputs and date all fit it."""
        try:
            with read_ledger(root) as ledger:
                version, stored = json.loads(ledger.setting(_SETTING) or "[null, null]")
            if version != _software():
                return None
            registry = stored.pop("registry")
            named = tuple(registry.pop("named_files"))
            last = cls(RegistryStamp(**registry, named_files=named), **stored)
            folder = registry_folder or last.registry.path
            unchanged = (
                last.since <= datetime.now(UTC).timestamp() < last.until
                and last.registry == RegistryStamp.of(folder).with_files(map(Path, named))
                and last.outputs == _outputs_digest(root)
            )
        except (AshoreError, OSError, sqlite3.Error):
            return None
        return last if unchanged else None

    def repeat(self, update: Update) -> None:
        """Give a run what an ordinary night would have found again."""
        update.silent |= self.silent
        update.problems += _export_problems(update.ledger)


def remember(update: Update, registry: RegistryStamp) -> None:
    """Note the state of an archive, if this run has left nothing to try again."""
    ledger = update.ledger
    if (
        update.next_change is None
        or ledger.has_work()
        or ledger.database.rows("SELECT 1 FROM changed_folders LIMIT 1")
        or any(problem.kind is Kind.FAULT for problem in _export_problems(ledger))
    ):
        return
    times = datetime.now(UTC).timestamp(), update.next_change.timestamp()
    warnings = list(update.registry.warnings)
    state = Quiet(registry, _outputs_digest(update.root), *times, update.silent, warnings)
    ledger.set(_SETTING, json.dumps([_software(), asdict(state)]))


def forget(ledger: Ledger) -> None:
    ledger.set(_SETTING, "")


def _export_problems(ledger: LedgerReader) -> list[Problem]:
    return ledger.problems("owner GLOB ? OR owner GLOB ?", f"{ARGO_OWNER}*", f"{BUFR_OWNER}*")


def _software() -> str:
    """Name the code, and whether it can write BUFR."""
    return f"{software.code_digest()} {find_spec('eccodes') is not None}"


def _outputs_digest(root: Path) -> str:
    return _digest(path for pattern in _OUTPUTS for path in sorted(root.glob(pattern)))


def _digest(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        digest.update(bytes(path))
        with suppress(OSError):
            status = path.stat()
            digest.update(f" {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}".encode())
    return digest.hexdigest()
