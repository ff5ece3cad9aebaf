"""A dataset to a NetCDF-4 file, as `Dataset.to_netcdf` would write it.

xarray defines and fills one variable at a time, and HDF5 flushes its metadata at each change
between the two. Defining all of them first is several times faster for a product with many.
"""

import threading
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ashore_conventions.variables import TIME_UNITS

_HDF5 = threading.Lock()
"""HDF5 is not thread-safe, and a Dask worker may have several threads."""
_STORAGE = ("zlib", "complevel", "shuffle", "chunksizes")
_UNDERSTOOD = {*_STORAGE, "dtype", "_FillValue", "units", "calendar"}


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    variables = dict(dataset.variables)
    coordinates, unattached = _coordinates(dataset)
    bounds = {variable.attrs.get("bounds") for variable in variables.values()}
    unlimited = dataset.encoding.get("unlimited_dims", ())
    with _HDF5, netCDF4.Dataset(path, "w") as file:
        file.setncatts(dataset.attrs | ({"coordinates": unattached} if unattached else {}))
        for dimension, size in dataset.sizes.items():
            file.createDimension(str(dimension), None if dimension in unlimited else size)
        filled = []
        for name, variable in variables.items():
            values, fill = _encoded(variable)
            storage: Any = {k: variable.encoding[k] for k in _STORAGE if k in variable.encoding}
            kind: Any = str if values.dtype.kind == "O" else values.dtype
            target = file.createVariable(
                str(name), kind, tuple(map(str, variable.dims)), fill_value=fill, **storage
            )
            attrs = dict(variable.attrs)
            if name in coordinates:
                attrs["coordinates"] = coordinates[name]
            # CF has bounds take these from their coordinate.
            if variable.dtype.kind == "M" and name not in bounds:
                attrs |= {"units": TIME_UNITS, "calendar": variable.encoding["calendar"]}
            target.setncatts(attrs)
            target.set_auto_maskandscale(False)
            filled.append((target, values))
        for target, values in filled:
            if values.size:
                target[tuple(map(slice, values.shape)) or ...] = values


def _encoded(variable: xr.Variable) -> tuple[NDArray[Any], Any]:
    """The values as they are stored, and their fill value."""
    values, encoding = variable.values, variable.encoding
    if strange := encoding.keys() - _UNDERSTOOD:
        raise ValueError(f"encoding that would be ignored: {sorted(strange)}")
    if values.dtype.kind in "UOT":
        return values.astype(object), None
    if values.dtype.kind == "M":
        values = (values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    stored = np.dtype(encoding.get("dtype", values.dtype))
    fill: Any = encoding.get("_FillValue", np.nan if stored.kind == "f" else None)
    if values.dtype.kind == "f" and stored.kind != "f":
        values = np.where(np.isnan(values), fill, np.round(values))
        if (
            values.size
            and not np.iinfo(stored).min <= values.min() <= values.max() <= np.iinfo(stored).max
        ):
            raise ValueError(f"{variable.attrs.get('long_name')} does not fit in {stored}")
    return np.asarray(values, stored), fill


def _coordinates(dataset: xr.Dataset) -> tuple[Mapping[Hashable, str], str]:
    """Each variable's `coordinates` attribute, and the coordinates that are in none."""
    variables = dataset.variables
    spans = {
        str(name): set(variables[name].dims) for name in dataset.coords if name not in dataset.sizes
    }
    by_dims = {
        dims: sorted(name for name, span in spans.items() if span.issubset(dims))
        for dims in {variables[name].dims for name in dataset.data_vars}
    }
    attached = {name: by_dims[variables[name].dims] for name in dataset.data_vars}
    unattached = spans.keys() - {name for names in by_dims.values() for name in names}
    listed = {name: " ".join(names) for name, names in attached.items() if names}
    return listed, " ".join(sorted(unattached))
