"""Trailing windows as Sea-Bird forms them: filled with the first value before the first scan."""

import numpy as np

from ashore.model import Floats


def hold_over_gaps(values: Floats) -> Floats:
    """Replace NaN by the last value before it, so that one lost scan costs no other."""
    known = ~np.isnan(values)
    if known.all() or not known.any():
        return values
    latest = np.where(known, np.arange(len(values)), np.argmax(known))
    return np.asarray(values[np.maximum.accumulate(latest)])


def trailing_mean(values: Floats, scans: int) -> Floats:
    sums = np.cumsum(_front_filled(values, scans))
    return np.asarray((sums[scans:] - sums[:-scans]) / scans)


def trailing_slope(values: Floats, scans: int) -> Floats:
    """Least-squares slope, per scan."""
    lags = np.arange(scans) - (scans - 1) / 2
    return np.correlate(_front_filled(values, scans - 1), lags / (lags**2).sum(), "valid")


def _front_filled(values: Floats, count: int) -> Floats:
    values = hold_over_gaps(values)
    return np.concatenate((np.full(count, values[0]), values))
