"""Where each product lies in its collection, so that a run opens only the products that changed.

The values are taken back out of the collection itself. Losing this costs time and nothing else.
"""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import h5py

from ashore.archive import files
from ashore.archive.entries import ProductEntry
from ashore.archive.outputs import sealed
from ashore.export.collections.kind import CollectionKind
from ashore.export.collections.rows import Share, StoredFile, place_of


@dataclass(frozen=True)
class Manifest:
    """What the collections of one folder were made from."""

    collections: list[ProductEntry] = field(default_factory=list)
    contents: dict[str, str] = field(default_factory=dict)
    """The digest of each product's content, by path."""
    form_numbers: dict[str, int] = field(default_factory=dict)
    forms: list[Any] = field(default_factory=list)
    """A share's attributes, the shapes of its arrays and its reasons. Many products share one."""

    @classmethod
    def of(
        cls, collections: list[ProductEntry], contents: dict[str, str], shares: Sequence[Share]
    ) -> Self:
        forms: dict[str, int] = {}
        numbers = {}
        for share in shares:
            shapes = [{name: a.shape for name, a in block.items()} for block in share.blocks]
            form = json.dumps([share.attrs, shapes, share.reasons])
            numbers[share.path] = forms.setdefault(form, len(forms))
        return cls(collections, contents, numbers, list(map(json.loads, forms)))

    def is_intact(self, root: Path) -> bool:
        return all(files.sha256_of(root / one.path) == one.sha256 for one in self.collections)

    def shares(
        self, root: Path, kind: CollectionKind, contents: Mapping[str, str]
    ) -> dict[str, Share]:
        """Take the shares of the products that are unchanged out of intact collections."""
        forms = {
            path: self.forms[number]
            for path, number in self.form_numbers.items()
            if contents.get(path) == self.contents[path]
        }
        found = {
            path: Share(path, attrs, []) for path, (attrs, rows, _) in forms.items() if not rows
        }
        names = {name for _, blocks, _ in self.forms for shapes in blocks for name in shapes}
        for collection in self.collections if forms else ():
            with h5py.File(root / collection.path, "r", locking=False) as opened:
                file = StoredFile(opened)
                arrays = {name: file[name] for name in names if name in file}
                axes, paths = kind.read_axes(file), file[kind.product_variable].tolist()
            for path, row in _first_rows(paths).items():
                if path not in forms:
                    continue
                (attrs, layouts, reasons), blocks, start = forms[path], [], row
                for shapes in layouts:
                    blocks.append({n: arrays[n][place_of(start, s)] for n, s in shapes.items()})
                    start += next(iter(shapes.values()))[0]
                # A product that overlaps another does not lie there whole.
                if Counter(paths[row:start]) == {path: start - row}:
                    found[path] = Share(path, attrs, blocks, axes, reasons)
        return found


def _first_rows(paths: Sequence[str]) -> dict[str, int]:
    return {path: row for row, path in reversed(list(enumerate(paths)))}


def path_of(stem: str) -> str:
    return f"cache/{stem}.jsonl"


def load(root: Path, stem: str) -> Manifest:
    stored = sealed.load(root / path_of(stem)) or {}
    collections = [ProductEntry(*values) for values in stored.pop("collections", ())]
    return Manifest(collections, **stored)


def save(root: Path, stem: str, manifest: Manifest) -> None:
    sealed.save(root / path_of(stem), vars(manifest))
