"""Instants as the products hold them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_LAST_SECOND = 9e9


def instants(seconds_since_1970: ArrayLike) -> NDArray[Any]:
    """datetime64[ns], to the microsecond; NaT for NaN and for what that type cannot hold."""
    seconds = np.asarray(seconds_since_1970, float)
    known = np.abs(seconds) < _LAST_SECOND
    nanoseconds = np.round(np.where(known, seconds, 0) * 1e6).astype(np.int64) * 1000
    return np.where(known, nanoseconds, np.iinfo(np.int64).min).view("datetime64[ns]")
