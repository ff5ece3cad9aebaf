"""The archive's memory of its registry, which is kept beside the ledger so as to outlast it."""

import json
import re
from contextlib import suppress
from pathlib import Path

import netCDF4

from ashore.archive import files
from ashore.archive.ledger_reader import LEDGER_NAME, read_ledger
from ashore.errors import RegistryError
from ashore.instruments import read_registry
from ashore.registry import Registry

NAME = "registry.json"
_EMPTY_ON_PURPOSE = "no-entries"
_UNREGISTERED_FLOAT = re.compile(r"(solo|bgc-solo|argos|arvor)-\d+")


def choose_registry(root: Path, given: Path | None) -> tuple[Registry, Path | None]:
    """Read the registry that was given, or else the one that the archive last had.

    Raises RegistryError if going on would rename the archive's platforms by mistake.
    """
    remembered, had_entries = _recall(root)
    folder = given or remembered
    if folder and not given and not folder.is_dir():
        raise RegistryError(f"this archive's registry, {folder}, is gone. Give --registry.")
    registry = read_registry(folder)
    if registry.entries or (folder and (folder / _EMPTY_ON_PURPOSE).exists()):
        return registry, folder
    if had_entries or (had_entries is None and _has_registered_products(root)):
        if folder is None:
            raise RegistryError(
                f"{root} was made with a registry, and no longer knows which. Give --registry."
            )
        raise RegistryError(
            f"{folder} has no entries, and this archive's registry had some. Nothing was changed. "
            "Is it the right folder, and is it mounted? To go on without entries, put an empty "
            f"file named {_EMPTY_ON_PURPOSE} in it."
        )
    return registry, folder


def remember_registry(root: Path, registry: Registry, folder: Path | None) -> None:
    memory = {"folder": folder and str(folder.absolute()), "has_entries": bool(registry.entries)}
    files.write_if_changed(root / NAME, f"{json.dumps(memory, indent=1)}\n".encode())


def remembered_folder(root: Path) -> Path | None:
    return _recall(root)[0]


def _recall(root: Path) -> tuple[Path | None, bool | None]:
    """Return the folder, and whether it had entries if that is known."""
    with suppress(FileNotFoundError, NotADirectoryError, ValueError, LookupError, TypeError):
        memory = json.loads((root / NAME).read_bytes())
        return Path(memory["folder"]) if memory["folder"] else None, bool(memory["has_entries"])
    # Before ledger version 3 the folder was kept in the ledger alone.
    if (root / LEDGER_NAME).is_file() and (root / "raw").is_dir():
        with read_ledger(root) as ledger:
            if folder := ledger.setting("registry"):
                return Path(folder), None
    return None, None


def _has_registered_products(root: Path) -> bool:
    if any(root.glob("argo/*/*")):
        return True
    if any(not _UNREGISTERED_FLOAT.fullmatch(folder.name) for folder in root.glob("floats/*/")):
        return True
    folders = (*root.glob("floats/*/"), *root.glob("casts/*/"), *root.glob("buoys/*/"))
    for product in filter(None, (next(folder.rglob("*.nc"), None) for folder in folders)):
        with suppress(OSError), netCDF4.Dataset(product) as dataset:
            if {"registry_id", "wmo_platform_code"} & set(dataset.ncattrs()):
                return True
    return False
