"""Running windows as Sea-Bird forms them: filled with the first value before the first scan."""

import numpy as np

from ashore.model import FloatArray


def hold_over_gaps(values: FloatArray) -> FloatArray:
    """Replace NaN by the last value before it, so that one lost scan costs no other."""
    known = ~np.isnan(values)
    if known.all() or not known.any():
        return values
    latest = np.where(known, np.arange(len(values)), np.argmax(known))
    return np.asarray(values[np.maximum.accumulate(latest)])


def bridge_gaps(values: FloatArray) -> FloatArray:
    """Replace NaN by the line between the values on either side."""
    known = ~np.isnan(values)
    if known.all() or not known.any():
        return values
    bridged = values.copy()
    # Only the values beside a gap count.
    changes = np.flatnonzero(known[1:] != known[:-1])
    beside = np.unique(changes + known[changes + 1])
    bridged[~known] = np.interp(np.flatnonzero(~known), beside, values[beside])
    return bridged


def fading_sum(values: FloatArray, decay: float) -> FloatArray:
    """Compute y[i] = values[i] + decay y[i-1].

    Each pass doubles the number of earlier values that a sum holds. SciPy's `lfilter` is as fast,
    but importing it takes as long as reading twenty casts.
    """
    sums, lag = values.copy(), 1
    while lag < len(sums) and (weight := decay**lag):
        sums[lag:] += weight * sums[:-lag]
        lag *= 2
    return sums


def trailing_mean(values: FloatArray, scans: int) -> FloatArray:
    sums = np.cumsum(np.pad(hold_over_gaps(values), (scans, 0), "edge"))
    return np.asarray((sums[scans:] - sums[:-scans]) / scans)


def slope(values: FloatArray, scans: int, centred: bool = False) -> FloatArray:
    """Return least-squares slope, per scan, over the window that ends at each scan or lies around
    it.
    """
    lags = np.arange(scans) - (scans - 1) / 2
    ahead = scans // 2 * centred
    padded = np.pad(bridge_gaps(values), (scans - 1 - ahead, ahead), "edge")
    return np.correlate(padded, lags / (lags**2).sum(), "valid")
