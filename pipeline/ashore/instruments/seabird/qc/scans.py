"""The tests of a cast's scans. Each sees only values in water that passed those before it."""

import numpy as np

from ashore.model import FloatArray, Kind, Mask, Series, Work
from ashore.qc.flagging import raise_flags
from ashore_conventions.casts import FLAGS, MEASURED, is_pumped, parameter_of
from ashore_conventions.flags import BAD

from ..calibrate.screening import outliers, pressure_jumps
from ..model import Scans, settings_of
from ..registry import Steps
from .air import in_air
from .checks import (
    caused_by,
    check_range,
    compare_pairs,
    grade,
    inherit,
    passing_values,
    spike_heights,
    values_of,
)
from .navigation import flag_navigation

_NOT_OF_THE_WATER = ("PRES", "DEPTH", "SURFACE_PAR")
_INSIDE_JUMP_K, _WATER_JUMP_K, _CELL_JUMP_HZ = 0.5, 1.0, 100.0
_FEWEST_SECONDS = 10
"""Of data in water, to judge a sensor over the whole cast."""
_SLOWEST_FOR_NOISE_S = 0.25
"""Between scans further apart, the water's own change would pass for noise."""


def flag_cast(scans: Scans, work: Work) -> None:
    """Flag every calibrated variable, time and position of the scans."""
    settings = settings_of(work)
    nowhere = np.zeros(len(scans["SCAN"].array), bool)
    after_gap = scans["SCANS_LOST"].array > 0 if "SCANS_LOST" in scans else nowhere
    jumps = pressure_jumps(scans["PRES"].to("dbar"), scans.interval_s) if "PRES" in scans else None
    garbled = _garbled(scans, nowhere if jumps is None else jumps)
    flag_navigation(scans, garbled, after_gap, settings.qc)
    air, pump_off = nowhere, scans.pump_off()
    # Each variable comes after those that it is computed from, so pressure is the first.
    for name in [name for name, series in scans.series.items() if "computed_from" in series.attrs]:
        series, limits = scans[name], settings.qc.of(parameter_of(name))
        check_range(series, name, limits)
        _forget_faults(scans)
        raise_flags(series, FLAGS, "garbled_scan", garbled)
        raise_flags(series, FLAGS, "scans_lost_before", after_gap)
        raise_flags(series, FLAGS, "pump_off", pump_off & is_pumped(name))
        raise_flags(series, FLAGS, "in_air", air & (name not in _NOT_OF_THE_WATER))
        if name == "PRES" and jumps is not None:
            raise_flags(series, FLAGS, "spike", jumps, BAD)
        inherit(series, scans)
        if limits.spike:
            _test_spikes(series, name, limits.spike)
        if name == "PRES":
            air = _find_air(scans, settings.processing.least_conductivity)
        elif parameter_of(name) == "DOXY":
            _test_noise(scans, name, work)
    _judge_pairs(scans, compare_pairs(scans, "", settings.qc), work)


def _forget_faults(scans: Scans) -> None:
    """Free the masks of faults that flags now hold in less memory."""
    for series in scans.series.values():
        if series.flags:
            series.faults = {}


def _garbled(scans: Scans, jumps: Mask) -> Mask:
    """Mark scans in which two fields jump and come back, one of them as no water could make it.

    The other fields of such a scan are nonsense too, however plausible.
    """
    impossible, unlikely = [jumps], []
    if "TEMP_PRES" in scans:
        impossible.append(outliers(scans["TEMP_PRES"].to("degC"), _INSIDE_JUMP_K))
    if "MODULO" in scans:
        expected = scans["ELAPSED_TIME"].to("s") / scans.interval_s * scans.attrs["scans_averaged"]
        impossible.append(outliers((scans["MODULO"].array - np.round(expected)) % 256, 0.5))
    for name in filter(scans.__contains__, ("TEMP", "TEMP_2")):
        unlikely.append(outliers(scans[name].to("degC"), _WATER_JUMP_K))
    for name in filter(scans.__contains__, ("FREQUENCY_CNDC", "FREQUENCY_CNDC_2")):
        unlikely.append(outliers(scans[name].to("Hz").astype(float), _CELL_JUMP_HZ))
    return np.asarray(np.any(impossible, axis=0) & (np.sum(impossible + unlikely, axis=0) > 1))


def _find_air(scans: Scans, least_conductivity: float) -> Mask:
    cells = [scans[name].to("S/m") for name in ("CNDC", "CNDC_2") if name in scans]
    dbar = passing_values(scans["PRES"], "PRES")
    return in_air(dbar, cells, least_conductivity, scans.interval_s)


def _test_spikes(series: Series, name: str, steps: Steps) -> None:
    """Grade the spikes, and then the other values again without them."""
    values = passing_values(series, name)
    rows = np.flatnonzero(~np.isnan(values))
    heights = np.zeros(len(values))
    heights[rows] = spike_heights(values[rows])
    rest = rows[_not_peaks(heights[rows], steps[0])]
    del rows
    heights[rest] = spike_heights(values[rest])
    if len(rest) > 2:
        # An end has one neighbour, and may step from it as far as that does from the next.
        for end in (rest[:3], rest[:-4:-1]):
            own, following = np.abs(np.diff(values[end]))
            heights[end[0]] = own - following
    grade(series, "spike", heights, steps)


def _not_peaks(heights: FloatArray, least: float) -> Mask:
    """Mark the heights that are small, or lower than one beside them."""
    around = np.pad(heights, 1)
    return np.asarray((heights <= least) | (heights < np.maximum(around[:-2], around[2:])))


def _test_noise(scans: Scans, name: str, work: Work) -> None:
    """Flag a whole SBE 43 if its volts scatter as a membrane cannot make them."""
    series, limit = scans[name], settings_of(work).qc.oxygen_noise_volts
    assert series.flags
    volts: FloatArray = scans[series.attrs["computed_from"].split()[0]].to("V")
    volts = volts[~(caused_by(series, "in_air", "pump_off", "garbled_scan") | np.isnan(volts))]
    block = round(_FEWEST_SECONDS / scans.interval_s)
    if scans.interval_s > _SLOWEST_FOR_NOISE_S or len(volts) < 3 * block + 2:
        return
    bends = np.abs(np.diff(volts, 2))
    noise = np.median(bends[: len(bends) // block * block].reshape(-1, block).mean(axis=1))
    series.flags.attrs["oxygen_noise_volts"] = limit
    if noise > limit:
        raise_flags(series, FLAGS, "noisy_sensor", ~series.missing())
        message = (
            f"{name} is suspect: its sensor's output scatters by {1000 * noise:.1f} mV, where "
            f"{1000 * limit:g} mV is allowed. Check the sensor and its cable."
        )
        work.report(Kind.NOTICE, message, scans.frames.source)


def _judge_pairs(scans: Scans, compared: dict[str, Mask], work: Work) -> None:
    """Flag the whole of two sensors that mostly disagree, since they agree only by chance."""
    for name in filter(compared.__contains__, MEASURED):
        pair = scans[name], scans[f"{name}_2"]
        judged = compared[name] & ~caused_by(pair[0], "pump_off")
        apart = caused_by(pair[0], "pair_difference")[judged]
        if len(apart) * scans.interval_s < _FEWEST_SECONDS or apart.mean() <= 0.5:
            continue
        for series in pair:
            raise_flags(series, FLAGS, "sensors_disagree", ~series.missing())
        usual = np.median(np.abs(values_of(pair[0], name) - values_of(pair[1], name))[judged])
        message = (
            f"{name} and {name}_2 differ by a median of {usual:.3g}, so both are suspect. "
            "Check the sensors and their calibrations."
        )
        work.report(Kind.NOTICE, message, scans.frames.source)
