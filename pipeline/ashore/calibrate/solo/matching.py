"""The CTD's temperature and salinity at each scan of another sensor."""

import numpy as np

from ashore.calibrate.water import Water
from ashore.model import Floats, Integers, Mask, Record
from ashore_conventions.floats.samplings import Sampling

_REACH_DBAR = 5.0
"""How far the CTD's nearest level is trusted, past its last level or into lost ones."""
_DEEP_REACH_DBAR = 25.0
_SAME_SAMPLE_DBAR = 1.0
_MOST_DECIMATION = 50


def water_at(record: Record, sampling: Sampling, offset_dbar: float) -> Water:
    """NaN where the CTD has nothing near."""
    own = record[sampling.pressure].to("dbar")
    phases = [sampling.phase]
    if sampling.phase != "DRIFT":
        phases.append("DESCENT" if "DESCENT" in sampling.phase else "")
    ctd = next((s for phase in phases if (s := Sampling("", phase)).pressure in record), None)
    if ctd is None or ctd.name("TEMP") not in record or ctd.name("PSAL") not in record:
        return Water.of(own + offset_dbar, own * np.nan, own * np.nan)
    dbar = record[ctd.pressure].to("dbar")
    measured = (record[ctd.name("TEMP")].to("degC"), record[ctd.name("PSAL")].to("1"))
    if sampling.phase == "DRIFT":
        rows = _simultaneous(own, dbar)
        own = np.where(np.isnan(own), np.append(dbar, np.nan)[rows], own)
        celsius, salinity = (np.append(values, np.nan)[rows] for values in measured)
    else:
        celsius, salinity = (interpolated(own + offset_dbar, dbar, values) for values in measured)
    return Water.of(own + offset_dbar, celsius, salinity)


def interpolated(wanted: Floats, dbar: Floats, values: Floats) -> Floats:
    """Between neighbouring levels, but never across a stretch that was lost."""
    is_lost: Mask = np.isnan(dbar + values)
    if is_lost.all():
        return wanted * np.nan
    levels = np.flatnonzero(~is_lost)
    levels = levels[np.argsort(dbar[levels], kind="stable")]
    known, lost_so_far = dbar[levels], np.cumsum(is_lost)[levels]
    after = np.searchsorted(known, wanted)
    above, below = np.maximum(after - 1, 0), np.minimum(after, len(known) - 1)
    is_close = known[below] - known[above] <= 2 * _REACH_DBAR
    is_between = (above != below) & (is_close | (lost_so_far[above] == lost_so_far[below]))
    nearest = np.where(wanted - known[above] <= known[below] - wanted, above, below)
    # Deep bins can be wide, and the water there changes slowly.
    last_step = np.diff(known)[np.diff(levels) == 1][-1:].sum()
    deep_reach = np.clip(last_step, _REACH_DBAR, _DEEP_REACH_DBAR)
    reach = np.where(wanted > known[-1], deep_reach, _REACH_DBAR)
    held = np.where(np.abs(wanted - known[nearest]) <= reach, values[levels][nearest], np.nan)
    return np.where(is_between, np.interp(wanted, known, values[levels]), held)


def _simultaneous(own: Floats, dbar: Floats) -> Integers:
    """The CTD's drift sample for each of the sensor's, or -1.

    A sensor may take only every n-th sample, of part of the drift. It records the CTD's pressure
    with each, so the stride and start that reproduce those pressures are the true ones.
    """
    scans = np.arange(len(own))
    if len(own) == len(dbar) and not (np.abs(own - dbar) > _REACH_DBAR).any():
        return scans
    best, least = np.full(len(own), -1), _SAME_SAMPLE_DBAR
    for stride in range(1, _MOST_DECIMATION + 1):
        room = len(dbar) - stride * (len(own) - 1)
        for start in (start for start in (0, stride - 1, room - 1) if 0 <= start < room):
            errors = np.abs(own - dbar[start + stride * scans])
            errors = errors[~np.isnan(errors)]
            if errors.size and errors.mean() < least:
                best, least = start + stride * scans, float(errors.mean())
    return best
