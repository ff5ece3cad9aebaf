"""Which of CF's discrete sampling geometries a cast or a cycle is, as it stands."""

import numpy as np
import xarray as xr

from ashore_conventions.floats.samplings import SAMPLINGS
from ashore_conventions.hydrography import PLACE

_ELSEWHERE = {s.dimension for s in SAMPLINGS if s.phase not in ("", "NEAR_SURFACE", "SPOT")}
"""The dimensions of what a float measures at another time and place than its ascent."""


def feature_type(dataset: xr.Dataset) -> str | None:
    """Return `profile`, `trajectory`, or None if the dataset is no one geometry.

    CF wants a time and a position for every pressure, and a trajectory's times to rise.
    """
    if not {"PRES", *PLACE} <= dataset.variables.keys():
        return None
    pressure, place = dataset.variables["PRES"], [dataset.variables[name] for name in PLACE]
    if any(_lacks(part, pressure) for part in place):
        return None
    if all(part.dims == pressure.dims for part in place):
        times = dataset.variables["TIME"].values
        return "trajectory" if (np.diff(times[~np.isnat(times)]).astype(int) > 0).all() else None
    is_one_profile = not any(part.dims for part in place) and _ELSEWHERE.isdisjoint(dataset.dims)
    return "profile" if is_one_profile else None


def _lacks(part: xr.Variable, pressure: xr.Variable) -> bool:
    """Say whether a time or a position is missing where there is a pressure."""
    return bool(np.isnan(part.values).any() and (part.isnull() & pressure.notnull()).any())
