"""Rows of a collection as plain arrays, as they are stored: reading them, and stacking them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import h5py
import netCDF4
import numpy as np
from numpy.typing import NDArray

from ashore_conventions.flags import MISSING, Scheme

Array: TypeAlias = NDArray[Any]
Rows: TypeAlias = dict[str, Array]
"""By variable. Each array's first axis is the row, and times are in seconds since 1970."""


@dataclass(frozen=True)
class Share:
    """What one product gives to its collection."""

    path: str
    attrs: dict[str, Any]
    blocks: list[Rows]
    """A block for each profile, or one for all its half hours."""
    axes: dict[str, Array] = field(default_factory=dict)
    """Variables that are the same for every row."""
    reasons: dict[str, list[str]] = field(default_factory=dict)
    """By the name of a variable's flags, a line for each operator's rule that raised them."""


class StoredFile:
    """A NetCDF-4 file read through HDF5.

    The NetCDF library reads every definition on opening, which costs half of writing the file.
    """

    def __init__(self, file: h5py.File) -> None:
        self._file = file
        self.names: dict[str, None] = dict.fromkeys(file)
        """In the file's order. A dimension without a variable is among them."""

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __getitem__(self, name: str) -> Array:
        # Several times faster than h5py's Dataset for the few values of most variables.
        stored = h5py.h5d.open(self._file.id, name.encode())
        if stored.dtype.kind == "S":
            return netCDF4.chartostring(self._file[name][()], "utf-8").astype(object)
        values = np.empty(stored.shape, stored.dtype.newbyteorder("="))
        stored.read(h5py.h5s.ALL, h5py.h5s.ALL, values)
        return values

    def attributes(self, names: Iterable[str], variable: str = "/") -> dict[str, Any]:
        """Return those of the named text or scalar attributes that are there."""
        attrs = self._file[variable].attrs
        values = {name: np.asarray(attrs[name]).item() for name in names if name in attrs}
        return {k: v.decode() if isinstance(v, bytes) else v for k, v in values.items()}

    def with_flags(self, name: str, new_name: str, scheme: Scheme) -> dict[str, Array]:
        """Read a variable and whatever flags it has, under a new name."""
        found = {new_name: self[name]}
        for suffix, dtype in (("_QC", "i1"), ("_QC_TESTS", scheme.mask_dtype)):
            if name + suffix in self:
                found[new_name + suffix] = self[name + suffix].astype(dtype, copy=False)
        return found


def as_row(arrays: dict[str, Array]) -> Rows:
    return {name: values[np.newaxis] for name, values in arrays.items()}


def count_rows(block: Rows) -> int:
    return len(next(iter(block.values())))


def without_flag_suffix(name: str) -> str:
    return name.removesuffix("_QC_TESTS").removesuffix("_QC")


def fill_value(name: str, dtype: np.dtype[Any]) -> Any:
    """Return what stands where a row has no value."""
    if name.endswith(("_QC", "_QC_TESTS")):
        return MISSING if name.endswith("_QC") else 0
    if dtype.kind == "O":
        return ""
    return np.nan if dtype.kind == "f" else np.iinfo(dtype).min


def stack(
    blocks: Sequence[Rows], dimensions: Callable[[str], tuple[str, ...]], scheme: Scheme
) -> Rows:
    """Join blocks that may differ in their variables and lengths, filling what each lacks.

    A value without a flag, beside others that have one, is flagged as untested.
    """
    starts = np.cumsum([0, *map(count_rows, blocks)]).tolist()
    stacked = {}
    for name, (shape, dtype) in _layout(blocks, dimensions).items():
        whole = stacked[name] = np.full((starts[-1], *shape), fill_value(name, dtype), dtype)
        for start, block in zip(starts, blocks, strict=False):
            values = block.get(name)
            if values is None and name.endswith("_QC"):
                values = _untested(block.get(without_flag_suffix(name)), whole.ndim, scheme)
            if values is not None:
                whole[place_of(start, values.shape)] = values
    return stacked


def place_of(start: int, shape: Sequence[int]) -> tuple[slice, ...]:
    """Return where a block's array lies in the stacked one."""
    return slice(start, start + shape[0]), *map(slice, shape[1:])


def _layout(
    blocks: Sequence[Rows], dimensions: Callable[[str], tuple[str, ...]]
) -> dict[str, tuple[list[int], np.dtype[Any]]]:
    """Return each variable's type, and its shape without the rows."""
    forms = {(name, a.shape[1:], a.dtype) for block in blocks for name, a in block.items()}
    sizes: dict[str, int] = {}
    types: dict[str, np.dtype[Any]] = {}
    inner = {name: dimensions(name)[1 : 1 + len(shape)] for name, shape, _ in forms}
    for name, shape, dtype in forms:
        types[name] = np.promote_types(types.get(name, dtype), dtype)
        for dimension, size in zip(inner[name], shape, strict=True):
            sizes[dimension] = max(size, sizes.get(dimension, 0))
    return {name: ([sizes[d] for d in inner[name]], types[name]) for name in sorted(types)}


def _untested(values: Array | None, ndim: int, scheme: Scheme) -> Array | None:
    if values is None:
        return None
    known = ~np.isnan(values) if values.dtype.kind == "f" else values != np.iinfo(values.dtype).min
    return np.where(known.any(axis=tuple(range(ndim, values.ndim))), scheme.untested, MISSING)
