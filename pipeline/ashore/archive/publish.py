"""Writing a product, unless the file that is there already holds the same."""

import errno
import hashlib
import shutil
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from ashore.archive import files
from ashore.archive.entries import ProductEntry
from ashore.assemble.discovery import discovery_attributes
from ashore.limits import MIB
from ashore.model import Product
from ashore.text import utc_text
from ashore_conventions.attributes import VOLATILE

_HDF5 = threading.Lock()
"""HDF5 is not thread-safe, and a Dask worker may have several threads."""


def publish(
    root: Path, instrument: str, product: Product, known: ProductEntry | None
) -> tuple[ProductEntry, bool]:
    """Write a product if it has changed. Return its entry, and whether the file was written."""
    target = root / product.path
    dataset = product.dataset
    dataset.attrs |= discovery_attributes(product.path, dataset)
    content = _content_digest(dataset)
    if known and known.content == content and files.sha256_of(target) == known.sha256:
        return known, False
    now = utc_text(datetime.now(UTC))
    dataset.attrs["date_created"] = now
    dataset.attrs["history"] = f"{now} made from raw data by {dataset.attrs['software_version']}"
    with files.replacing(target) as partial:
        _write(dataset, partial)
        sha256 = files.sha256_of(partial)
    assert sha256
    attrs = dataset.attrs
    entry = ProductEntry(
        path=product.path,
        instrument=attrs.get("instrument", instrument),
        platform=attrs["platform_id"],
        content=content,
        sha256=sha256,
        start=attrs.get("time_coverage_start"),
        end=attrs.get("time_coverage_end"),
        latitude=_typical(dataset, "Y"),
        longitude=_typical(dataset, "X"),
        variables=" ".join(
            str(name) for name in dataset.variables if not str(name).endswith(("_QC", "_QC_TESTS"))
        ),
    )
    return entry, True


def _write(dataset: xr.Dataset, path: Path) -> None:
    # The NetCDF library reports a failure to create any file as a lack of permission.
    path.touch()
    try:
        with _HDF5, _small_chunk_cache():
            dataset.to_netcdf(path, engine="netcdf4")
    except (RuntimeError, PermissionError) as error:
        if shutil.disk_usage(path.parent).free < MIB:
            raise OSError(errno.ENOSPC, "No space left on device") from error
        if "HDF error" in str(error):
            raise OSError(0, "the disk refused a write (is it full, or over quota?)") from error
        raise


@contextmanager
def _small_chunk_cache() -> Iterator[None]:
    """Have chunks go to disk. By default up to 64 MB of each variable wait for the close."""
    before = netCDF4.get_chunk_cache()
    netCDF4.set_chunk_cache(MIB)
    try:
        yield
    finally:
        netCDF4.set_chunk_cache(*before)


def _content_digest(dataset: xr.Dataset) -> str:
    digest = hashlib.sha256()
    lasting = {name: value for name, value in dataset.attrs.items() if name not in VOLATILE}
    digest.update(repr((_plain(lasting), sorted(map(str, dataset.coords)))).encode())
    for name, variable in dataset.variables.items():
        values = variable.values
        description = (name, variable.dims, values.shape, values.dtype.str, variable.encoding)
        digest.update(repr((description, _plain(variable.attrs))).encode())
        if values.dtype.kind in "OT":
            digest.update(repr(values.tolist()).encode())
        else:
            digest.update(np.ascontiguousarray(values).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()


def _plain(attrs: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """List attributes with arrays as lists, since the repr of an array rounds and abbreviates."""
    return [(k, v.tolist() if isinstance(v, np.ndarray) else v) for k, v in attrs.items()]


def _typical(dataset: xr.Dataset, axis: str) -> float | None:
    """Return a median that is one of the values, so that it holds across the date line."""
    for variable in dataset.variables.values():
        if variable.attrs.get("axis") == axis:
            known = variable.values[~np.isnan(variable.values)]
            if known.size:
                return float(np.sort(known)[known.size // 2])
    # A buoy without a fix has its mooring here.
    return dataset.attrs.get(f"geospatial_{'lat' if axis == 'Y' else 'lon'}_min")
