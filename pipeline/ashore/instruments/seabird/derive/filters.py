"""The steps that change or remove values. Each takes evenly spaced scans, NaN where missing."""

import numpy as np

from ashore.model import FloatArray, Mask

from ..calibrate.windows import bridge_gaps


def low_pass(values: FloatArray, seconds: float, interval_s: float) -> FloatArray:
    """Filter a channel without lag.

    y[i] = a (x[i] + x[i-1]) - b y[i-1], forward and then backward, so that nothing lags.
    """
    if not seconds:
        return values
    ratio = 2 * seconds / interval_s
    a, b = 1 / (1 + ratio), (1 - ratio) / (1 + ratio)
    smooth = bridge_gaps(values)
    for _ in range(2):
        drive = np.concatenate((smooth[:1], a * (smooth[1:] + smooth[:-1])))
        smooth = _recursion(drive, -b)[::-1]
    return np.where(np.isnan(values), np.nan, smooth)


def advance(values: FloatArray, seconds: float, interval_s: float) -> FloatArray:
    """Return the values of `seconds` later, interpolated; NaN where the nearest scan has none."""
    if not seconds:
        return values
    later = np.arange(len(values)) + seconds / interval_s
    missing = np.isnan(values).take(np.round(later).astype(int), mode="clip")
    scans = np.arange(len(values), dtype=float)
    moved = np.interp(later, scans, bridge_gaps(values), left=np.nan, right=np.nan)
    moved[missing] = np.nan
    return np.asarray(moved)


def advance_marks(marks: Mask, seconds: float, interval_s: float) -> Mask:
    """Mark the values that `advance` interpolates from a marked scan."""
    later = np.arange(len(marks)) + seconds / interval_s
    moved = marks.take(np.floor(later).astype(int), mode="clip")
    moved |= marks.take(np.ceil(later).astype(int), mode="clip")
    return np.asarray(moved & (later >= 0) & (later <= len(marks) - 1))


def thermal_mass(
    celsius: FloatArray, alpha: float, seconds: float, interval_s: float
) -> FloatArray:
    """Return what to add to conductivity, in S/m, for the heat that the cell gives to the water.

    m[i] = -b m[i-1] + a dC/dT (T[i] - T[i-1]), with dC/dT = 0.1 (1 + 0.006 (T - 20)).
    """
    celsius = bridge_gaps(celsius)
    share = 2 / (interval_s / seconds + 2)
    warming = np.diff(celsius, prepend=celsius[:1])
    return _recursion(alpha * share * 0.1 * (1 + 0.006 * (celsius - 20)) * warming, 2 * share - 1)


def _recursion(drive: FloatArray, memory: float) -> FloatArray:
    """Compute y[i] = drive[i] + memory y[i-1]."""
    # The import takes most of a second, and other instruments do not need it.
    from scipy.signal import lfilter

    return np.asarray(lfilter([1.0], [1.0, -memory], drive))


def wild_values(
    values: FloatArray, scans: int, first_sigmas: float, second_sigmas: float, least_distance: float
) -> Mask:
    """Mark values far from the mean of their block, judged without the block's first outliers."""
    scans = min(scans, len(values))
    whole, rest = divmod(len(values), scans)
    # A short last block borrows from the one before it.
    blocks = np.concatenate((values[: whole * scans], values[-scans:])).reshape(-1, scans)
    distance, sigma = _spread(blocks, ~np.isnan(blocks))
    counted = distance <= first_sigmas * sigma
    del distance
    distance, sigma = _spread(blocks, counted)
    wild = (distance > second_sigmas * sigma) & (distance > least_distance) & (sigma > 0)
    return np.concatenate((wild[:-1].ravel(), wild[-1, scans - rest :]))


def _spread(blocks: FloatArray, counted: Mask) -> tuple[FloatArray, FloatArray]:
    count = counted.sum(axis=1, keepdims=True)
    mean = blocks.sum(axis=1, keepdims=True, where=counted) / np.maximum(count, 1)
    distance = np.abs(blocks - mean)
    squares = (distance**2).sum(axis=1, keepdims=True, where=counted)
    sigma = np.sqrt(squares / np.maximum(count - 1, 1))
    # Equal values leave only rounding, by which one step of the converter would be wild.
    return distance, np.where(sigma > 1e-12 * np.abs(mean), sigma, 0)
