"""Which files of an inbox are deliveries, and which of them may be removed."""

import os
import re
import stat
from collections.abc import Iterator, MutableMapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from ashore.archive import files
from ashore.archive.ledger_reader import LEDGER_NAME
from ashore.archive.raw_store import is_raw_store
from ashore.errors import ArchiveError
from ashore.model import Kind
from ashore.text import path_text

_OWN_FOLDERS = ("raw", "casts", "floats", "buoys", "collections", "argo", "bufr", "report", "cache")
_TEMPORARY_NAME = re.compile(
    r"""(?ix)
      \..+\.[a-z0-9]{6}                                         # rsync
    | \.(~tmp~|rsync-partial)                                   # its folders
    | .+\.(filepart|part|partial|tmp|temp|crdownload|opdownload|uploading|ashore-part)
    | .+\.(!sync|_copying_|lftp-pget-status|aspera-ckpt)
    | \.(in\..+|pureftpd-upload\..+|nfs[0-9a-f]{8,}|goutputstream-\w+)
    """
)
_UNFINISHED = "is named like an unfinished upload, and is left. If it is whole, rename it."


class Delivery(NamedTuple):
    file: Path
    """Absolute."""
    path: str
    """Relative to the inbox."""
    status: os.stat_result


def check_source(top: Path, root: Path, is_inbox: bool = False) -> None:
    """Refuse to read from an archive, as when the arguments are swapped.

    A backfill may read a part of another archive, since it never removes anything.
    """
    place = top.resolve()
    for folder in (place, *place.parents):
        if folder == root.resolve() or _is_archive(folder):
            inside = place.relative_to(folder).parts[:1]
            if not inside or (is_inbox and inside[0] in _OWN_FOLDERS):
                raise _not_a_source(top, "in" if inside else "")
        if is_inbox and is_raw_store(folder):
            raise _not_a_source(top, "in")
    if any(place.is_relative_to((root / name).resolve()) for name in _OWN_FOLDERS):
        raise _not_a_source(top, "in")


def _not_a_source(top: Path, inside: str) -> ArchiveError:
    return ArchiveError(
        f"{top} is {'a part of ' * bool(inside)}an ashore archive, and not a folder of deliveries. "
        "Are the arguments in the right order? Nothing was changed."
    )


def _is_archive(folder: Path) -> bool:
    with suppress(OSError):
        has_ledger = (folder / LEDGER_NAME).is_file() and (folder / ".lock").is_file()
        return has_ledger or is_raw_store(folder / "raw")
    return False


def _is_unfinished(folder: Path, name: str) -> bool:
    """Say whether a file is still being delivered, by its name or its folder in a Maildir."""
    if folder.name in ("tmp", "new", "cur") and _is_maildir(folder.parent):
        return folder.name == "tmp"
    # A Maildir's own folders begin with a dot, as rsync's files do.
    return bool(_TEMPORARY_NAME.fullmatch(name)) and not _is_maildir(folder / name)


def _is_maildir(folder: Path) -> bool:
    return all(os.path.isdir(folder / name) for name in ("new", "cur"))  # noqa: PTH112 (no error)


def list_deliveries(
    top: Path,
    root: Path,
    passed_over: MutableMapping[str, tuple[Kind, str]],
    registry: Path | None = None,
) -> Iterator[Delivery]:
    """Yield the regular files under `top`, or `top` itself, and note why others are passed over."""
    own = [root / name for name in _OWN_FOLDERS] if _is_archive(root) else []
    unread = {folder.resolve() for folder in (root, *own, registry) if folder}
    top = top.absolute()

    # The relative path is built as text: `relative_to` takes longer than the disk.
    def visit(file: Path, relative: str) -> Iterator[Delivery]:
        try:
            status = files.retrying(file.stat)
            if stat.S_ISREG(status.st_mode):
                yield Delivery(file, path_text(relative), status)
            elif not stat.S_ISDIR(status.st_mode):
                pass_over(relative, Kind.REFUSED, "is not a regular file.")
            elif file != top and file.is_symlink():
                pass_over(relative, Kind.REFUSED, "is a link to a folder; not followed.")
            elif file != top and file.resolve() in unread:
                return
            elif file != top and (_is_archive(file) or is_raw_store(file)):
                pass_over(relative, Kind.NOTICE, "is another ashore archive, so it is left alone.")
            else:
                for name in sorted(files.retrying(partial(os.listdir, file))):
                    within = f"{relative}/{name}" if relative else name
                    if _is_unfinished(file, name):
                        pass_over(within, Kind.NOTICE, _UNFINISHED)
                    else:
                        yield from visit(file / name, within)
        except OSError as error:
            pass_over(relative, Kind.REFUSED, f"cannot be read: {error.strerror}.")

    def pass_over(relative: str, kind: Kind, reason: str) -> None:
        passed_over[path_text(relative)] = (kind, reason)

    return visit(top, "" if top.is_dir() else top.name)


class RegistryGuard:
    """Knows the folders of an inbox that hold a registry, whichever archive it belongs to."""

    def __init__(self, top: Path, registry: Path | None) -> None:
        self._top = top.absolute()
        self._linked = {path.resolve() for path in registry.iterdir()} if registry else set()
        self._entry_in = cache(self._find_entry)

    def protects(self, file: Path) -> Path | None:
        """Return the registry file because of which `file` must stay, if there is one."""
        if not file.is_symlink() and file.resolve() in self._linked:
            return file
        folders = (self._top / folder for folder in file.relative_to(self._top).parents)
        return next(filter(None, map(self._entry_in, folders)), None)

    def _find_entry(self, folder: Path) -> Path | None:
        from ashore.registry.loading import is_registry_file

        return next(filter(is_registry_file, sorted(folder.iterdir())), None)
