"""The few arrays of a product that the report draws, and a compact file of many of them."""

import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import netCDF4
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Extract: TypeAlias = dict[str, Array]
"""By variable: at least one dimension, NaN where missing, times in seconds since 1970."""

_LENGTHS = ".lengths"


def read_extract(path: Path, names: Iterable[str]) -> Extract:
    """Those of `names` that the product has, each with its flags."""
    extract = {}
    with netCDF4.Dataset(path) as dataset:
        for name in names:
            if name in dataset.variables:
                values = np.ma.filled(dataset[name][...].astype(float), np.nan)
                extract[name] = np.atleast_1d(np.where(np.isfinite(values), values, np.nan))
            if f"{name}_QC" in dataset.variables:
                extract[f"{name}_QC"] = np.atleast_1d(np.ma.getdata(dataset[f"{name}_QC"][...]))
    return extract


def scalar(extract: Extract, name: str) -> float:
    return float(extract[name][0]) if len(extract.get(name, ())) else np.nan


def pack(extracts: Mapping[str, Extract]) -> bytes:
    """One array for each variable: an array for each product would be as slow as the products."""
    arrays: dict[str, Any] = {"keys": np.array(list(extracts), str)}
    for name in sorted({name for extract in extracts.values() for name in extract}):
        arrays[name] = np.concatenate([e[name] for e in extracts.values() if name in e])
        arrays[name + _LENGTHS] = [len(e[name]) if name in e else -1 for e in extracts.values()]
    packed = io.BytesIO()
    np.savez(packed, **arrays)
    return packed.getvalue()


def unpack(path: Path) -> dict[str, Extract]:
    with np.load(path) as stored:
        extracts: dict[str, Extract] = {key: {} for key in stored["keys"].tolist()}
        for name in (n.removesuffix(_LENGTHS) for n in stored if n.endswith(_LENGTHS)):
            lengths = stored[name + _LENGTHS]
            parts = np.split(stored[name], np.cumsum(lengths.clip(0)))
            for extract, length, part in zip(extracts.values(), lengths, parts, strict=False):
                if length >= 0:
                    extract[name] = part
    return extracts
