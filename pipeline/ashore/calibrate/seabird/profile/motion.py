"""Which scans belong to the downcast and to the upcast. Pressure is NaN where it is unusable."""

import numpy as np

from ashore.model import Floats, Mask

_HEAVE_DBAR = 1.0


def end_of_soak(dbar: Floats, soak_dbar: float, pumped: Mask) -> int:
    """The shallowest scan between first passing `soak_dbar` and the bottom.

    If the CTD never came back up from there, it soaked nearer the surface or not at all, and
    the downcast starts from the shallowest earlier scan at which the pump was running.
    """
    bottom = int(np.nanargmax(dbar))
    passing = int(np.argmax(dbar > soak_dbar)) if dbar[bottom] > soak_dbar else bottom
    shallowest = passing + int(np.nanargmin(dbar[passing : bottom + 1]))
    returned = np.nanmax(dbar[passing : shallowest + 1]) - dbar[shallowest] > _HEAVE_DBAR
    earlier = np.where(pumped[:passing], dbar[:passing], np.nan)
    if returned or np.isnan(earlier).all():
        return shallowest
    return int(np.nanargmin(earlier))


def legs(dbar: Floats, start: int) -> tuple[Mask, Mask]:
    """The downcast, from `start` to the deepest scan, and the upcast after it."""
    scans, known = np.arange(len(dbar)), ~np.isnan(dbar)
    bottom = start + np.nanargmax(dbar[start:])
    return known & (scans >= start) & (scans <= bottom), known & (scans > bottom)


def without_loops(progress: Floats, leg: Mask, least_speed: float, interval_s: float) -> Mask:
    """The scans of a leg that go beyond all good ones before them, at speed on both sides.

    `progress` is pressure going down, and its negative going up.
    """
    moving = leg
    if least_speed:
        known = np.flatnonzero(~np.isnan(progress))
        fast = np.diff(progress[known]) >= least_speed * interval_s * np.diff(known)
        moving = np.zeros(len(leg), bool)
        moving[known[1:-1]] = fast[:-1] & fast[1:]
        moving &= leg
    reached = np.where(moving, progress, -np.inf)
    return np.asarray(reached > np.concatenate(([-np.inf], np.maximum.accumulate(reached)[:-1])))
