"""Flags for the times and positions of a cast's scans."""

import numpy as np

from ashore.model import FloatArray, IntArray, Mask, Series
from ashore.model.rule_scope import seconds_of
from ashore.qc.flagging import raise_flags, start_flags
from ashore_conventions.casts import FLAGS
from ashore_conventions.flags import GOOD

from ..calibrate.screening import running_median
from ..model import Scans
from ..registry import Thresholds

CLOCKS = ("NMEA_TIME", "SYSTEM_TIME")
POSITION = ("LATITUDE", "LONGITUDE")

_EARTH_RADIUS_M = 6_371_000
_WINDOW_S = 121
_FASTEST_SHIP_M_S = 8.0
_FEWEST_FIXES = 5


def flag_navigation(scans: Scans, garbled: Mask, after_gap: Mask, thresholds: Thresholds) -> None:
    """Turn the clocks' doubts into flags, and test the positions."""
    _start(scans["TIME"])
    raise_flags(scans["TIME"], FLAGS, "scans_lost_before", after_gap)
    for name in filter(scans.__contains__, CLOCKS):
        _start(scans[name])
        apart = np.abs(seconds_of(scans[name]) - seconds_of(scans["TIME"]))
        raise_flags(
            scans[name], FLAGS, "clocks_disagree", apart > thresholds.clock_difference_seconds
        )
        raise_flags(scans[name], FLAGS, "garbled_scan", garbled)
    for name in ("TIME", *CLOCKS):
        if name in scans and (flags := scans[name].flags):
            flags.attrs["clock_difference_seconds"] = thresholds.clock_difference_seconds
    for name in POSITION:
        _start(scans[name])
    if scans.attrs["position_source"] != "each scan":
        return
    latitude, longitude = (np.where(garbled, np.nan, scans[name].to("degree")) for name in POSITION)
    seconds = scans["ELAPSED_TIME"].to("s")
    jumps = position_jumps(latitude, longitude, seconds, thresholds.position_jump_metres)
    for name in POSITION:
        series = scans[name]
        if (~np.isnan(latitude)).sum() < _FEWEST_FIXES:
            series.faults = series.faults | {"unconfirmed": ~series.missing()}
            _start(series)
        raise_flags(series, FLAGS, "position_jump", jumps)
        raise_flags(series, FLAGS, "garbled_scan", garbled)
        assert series.flags
        series.flags.attrs["position_jump_metres"] = thresholds.position_jump_metres


def _start(series: Series) -> None:
    flags = start_flags(series, FLAGS)
    flags.values[series.faults.get("unconfirmed", False) & (flags.values == GOOD)] = FLAGS.untested


def position_jumps(
    latitude: FloatArray, longitude: FloatArray, seconds: FloatArray, metres: float
) -> Mask:
    """Mark fixes far from the median of those around them, or beyond a ship's reach of the rest."""
    known = np.flatnonzero(~np.isnan(latitude))
    jumps = np.zeros(len(latitude), bool)
    if len(known) < _FEWEST_FIXES:
        return jumps
    places, time = _places(latitude[known], longitude[known]), seconds[known]
    # A fix a second is enough, and keeps the medians cheap.
    sample = np.flatnonzero(np.diff(np.floor(time), prepend=-1) > 0)
    if len(sample) < _FEWEST_FIXES:
        sample = np.arange(len(known))
    track = np.array([running_median(axis[sample], _WINDOW_S) for axis in places])
    after = np.searchsorted(sample, np.arange(len(known)))
    distance = np.minimum(_distances(places, track, after - 1), _distances(places, track, after))
    # At either end the median lags a moving ship by a quarter of its window.
    lag = np.maximum(_WINDOW_S / 4 - np.minimum(time - time[0], time[-1] - time), 0)
    off_track = distance > metres + _FASTEST_SHIP_M_S * lag / 2
    centre = np.median(places[:, sample], axis=1, keepdims=True)
    reach = metres + _FASTEST_SHIP_M_S * (time[-1] - time[0])
    jumps[known] = off_track | (_distances(places, centre, 0) > reach)
    return jumps


def _places(latitude: FloatArray, longitude: FloatArray) -> FloatArray:
    """Return x, y and z in metres, in which the date line and the poles are like anywhere else."""
    north, east = np.radians(latitude), np.radians(longitude)
    places = np.array([np.cos(east), np.sin(east), np.sin(north)])
    places[:2] *= np.cos(north)
    places *= _EARTH_RADIUS_M
    return places


def _distances(places: FloatArray, track: FloatArray, points: IntArray | int) -> FloatArray:
    """Return how far each place is from its point of a track."""
    squares = np.zeros(places.shape[1])
    for own, axis in zip(places, track, strict=True):
        squares += (own - axis.take(points, mode="clip")) ** 2
    return np.sqrt(squares)
