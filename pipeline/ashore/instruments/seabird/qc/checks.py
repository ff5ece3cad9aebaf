"""The QARTOD tests that scans, bins and bottles share."""

import numpy as np

from ashore.model import FloatArray, Mask, Record, Series
from ashore.qc.flagging import raise_flags, start_flags
from ashore_conventions.casts import FLAGS, MEASURED, SCANS
from ashore_conventions.flags import BAD, SUSPECT

from ..registry import Limits, Steps, Thresholds


def values_of(series: Series, name: str) -> FloatArray:
    """Return the values in the unit of the products and of the thresholds."""
    return series.to(SCANS[name].units or "1")


def caused_by(series: Series, *causes: str) -> Mask:
    """Mark the values that have any of these causes."""
    assert series.flags
    return np.asarray(series.flags.causes & sum(FLAGS.bits[cause] for cause in causes) != 0)


def passing_values(series: Series, name: str) -> FloatArray:
    """Return the values, with NaN for those that failed, are spikes or were taken in air."""
    assert series.flags
    left_out = (series.flags.values == BAD) | caused_by(series, "spike", "in_air")
    return np.where(left_out, np.nan, values_of(series, name))


def spike_heights(values: FloatArray) -> FloatArray:
    """Return how far each value lies outside its two neighbours. A sharp step is no spike."""
    heights = np.zeros(len(values))
    steps = np.diff(values)
    before, after = steps[:-1], steps[1:]
    heights[1:-1] = np.minimum(before, -after)
    np.maximum(heights[1:-1], -np.maximum(before, -after), out=heights[1:-1])
    return heights


def density_losses(density: FloatArray) -> FloatArray:
    """Return each bin's greater inversion with the next bin with data above or below it."""
    known = np.flatnonzero(~np.isnan(density))
    losses = np.zeros(len(density))
    losses[known[1:]] = between = -np.diff(density[known])
    losses[known[:-1]] = np.maximum(losses[known[:-1]], between)
    return losses


def check_range(series: Series, name: str, limits: Limits) -> None:
    """Start a variable's flags. Without a range it is not evaluated; depth has pressure's."""
    flags = start_flags(series, FLAGS, tested=limits.gross_range is not None or name == "DEPTH")
    if limits.gross_range:
        low, high = limits.gross_range
        values = values_of(series, name)
        raise_flags(series, FLAGS, "gross_range", (values < low) | (values > high))
        flags.attrs["gross_range"] = np.array([low, high], float)


def grade(series: Series, cause: str, sizes: FloatArray, steps: Steps) -> None:
    """Flag sizes above the first step as suspect, and above the second as failed."""
    assert series.flags
    for flag, threshold in zip((SUSPECT, BAD), steps, strict=True):
        raise_flags(series, FLAGS, cause, sizes > threshold, flag)
    series.flags.attrs[cause] = np.array(steps, float)


def compare_pairs(record: Record, part: str, thresholds: Thresholds) -> dict[str, Mask]:
    """Flag where paired sensors disagree, and return where each pair could be compared.

    Nothing tells which of two is wrong, unless one has already failed or is noisy.
    """
    compared = {}
    for name in MEASURED:
        limit = thresholds.of(name).pair_difference
        if limit is None or name + part not in record or f"{name}_2{part}" not in record:
            continue
        pair = record[name + part], record[f"{name}_2{part}"]
        one, other = (
            np.where(caused_by(series, "noisy_sensor"), np.nan, passing_values(series, name))
            for series in pair
        )
        compared[name] = ~np.isnan(one - other)
        for series in pair:
            raise_flags(series, FLAGS, "pair_difference", np.abs(one - other) > limit)
            assert series.flags
            series.flags.attrs["pair_difference"] = float(limit)
    return compared


def inherit(series: Series, record: Record) -> None:
    """Flag a value as no better than what it was computed from."""
    assert series.flags
    for name in series.attrs.get("computed_from", "").split():
        if flags := record[name].flags:
            for flag in (SUSPECT, BAD):
                where = np.broadcast_to(flags.values == flag, series.flags.values.shape).copy()
                if where.any():
                    where[where] = FLAGS.severity[series.flags.values[where]] < FLAGS.severity[flag]
                    raise_flags(series, FLAGS, "input_flagged", where, flag)
