"""Finding the values that must not enter a filter with memory."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ashore.model import FloatArray, IntArray, Mask

_FEWEST_SCANS = 5
_WINDOWS_AT_ONCE = 8192
_PRESSURE_JUMP_DBAR = 3.0
_PRESSURE_WINDOW_S = 2.0


def running_median(values: FloatArray, scans: int) -> FloatArray:
    """Return the median of the known values around each. NaN stays, and is passed over."""
    known = ~np.isnan(values)
    medians = values.astype(float)
    if (count := int(known.sum())) >= _FEWEST_SCANS:
        reach = _reach(scans, count)
        mirrored = _mirrored(medians[known], reach)
        medians[known] = _medians_at(np.arange(count), mirrored, reach)
    return medians


def outliers(values: FloatArray, distance: float, scans: int = _FEWEST_SCANS) -> Mask:
    """Mark values farther than `distance` from their running median. A step is no outlier."""
    known = ~np.isnan(values)
    marked = np.zeros(len(values), bool)
    series = values if known.all() else values[known]
    if len(series) < _FEWEST_SCANS:
        return marked
    reach = _reach(scans, len(series))
    mirrored = _mirrored(series, reach)
    # Medians are slow. One can be far above a value only if values on both sides of it are.
    low = _on_both_sides(np.maximum, np.minimum, mirrored, reach) - series > distance
    high = series - _on_both_sides(np.minimum, np.maximum, mirrored, reach) > distance
    if len(rows := np.flatnonzero(low | high)):
        far = np.abs(series[rows] - _medians_at(rows, mirrored, reach)) > distance
        marked[np.flatnonzero(known)[rows[far]]] = True
    return marked


def _reach(scans: int, count: int) -> int:
    """Return how many values a window has on each side of its middle."""
    return (min(max(scans, _FEWEST_SCANS), count) - 1) // 2


def _mirrored(values: FloatArray, reach: int) -> FloatArray:
    return np.concatenate((values[reach:0:-1], values, values[-2 : -reach - 2 : -1]))


def _on_both_sides(
    extreme: np.ufunc, lesser: np.ufunc, mirrored: FloatArray, reach: int
) -> FloatArray:
    """Return the lesser of the extremes of the `reach` values before each and after it."""
    extremes, width = mirrored, 1
    while step := min(width, reach - width):
        extremes = extreme(extremes[:-step], extremes[step:])
        width += step
    return np.asarray(lesser(extremes[: -reach - 1], extremes[reach + 1 :]))


def _medians_at(rows: IntArray, mirrored: FloatArray, reach: int) -> FloatArray:
    """Return the medians around some rows of values that have `reach` more at each end."""
    windows = sliding_window_view(mirrored, 2 * reach + 1)
    medians = np.empty(len(rows))
    for first in range(0, len(rows), _WINDOWS_AT_ONCE):
        part = slice(first, first + _WINDOWS_AT_ONCE)
        medians[part] = np.sort(windows[rows[part]])[:, reach]
    return medians


def pressure_jumps(dbar: FloatArray, interval_s: float) -> Mask:
    """Mark short runs far from the running median. One would pass for the bottom of the cast."""
    scans = round(_PRESSURE_WINDOW_S / interval_s) + 1
    return outliers(dbar, _PRESSURE_JUMP_DBAR * max(interval_s, 1), scans)
