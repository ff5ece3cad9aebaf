"""Make a cast's binned profile and bottle values from its flagged scans."""

from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ashore.model import FloatArray, Kind, Mask, Record, Series, Work
from ashore.sensors import seawater
from ashore_conventions.casts import LEGS, MEASURED, SCANS
from ashore_conventions.flags import GOOD
from ashore_conventions.units import magnitude, quantity

from ..model import LEVEL, Scans, settings_of
from ..qc import flag_profile
from ..qc.checks import caused_by
from ..registry import Processing
from . import legs as motion
from .binning import Bins
from .bottles import add_bottles, find_firings
from .corrections import Channel, corrected_channels, corrected_pressure
from .doubts import at_scans, doubts_of, unpumped, usable_values
from .filters import advance_marks
from .lowerings import USUAL_SOAK_DBAR, end_of_soak, find_lowerings
from .teos10 import add_teos10

_LEAST_DESCENT_DBAR = 2.0
_MOST_EMPTY_SHARE = 0.25
_MOST_UNPUMPED_DBAR = 3.0
_FIXES = 25

_NO_DESCENT = f"it moves less than {_LEAST_DESCENT_DBAR:g} dbar through the water"


class _NoProfile(Exception):
    pass


@dataclass(frozen=True)
class _Cast:
    """What the lowerings of one file share."""

    scans: Scans
    dbar: FloatArray
    """Filtered, and NaN in air."""
    pump_off: Mask


@dataclass(frozen=True)
class _Leg:
    """The downcast or the upcast of one lowering."""

    profile: Record
    suffix: str
    lowering: slice
    kept: Mask
    """Which scans of the lowering enter its bins."""
    bins: Bins

    def of(self, values: NDArray[Any]) -> NDArray[Any]:
        """Pick this leg's values from those of all scans."""
        return values[self.lowering][self.kept]


def add_profile(records: list[Record], work: Work) -> list[Record]:
    """Make a binned and flagged profile of each lowering in a cast's flagged scans.

    Parameters
    ----------
    records
        What the stage before gave.
    work
        The job, its registry entry and its files. Losses are reported to it.

    Returns
    -------
    list[Record]
        The scans, and then the profiles in the order of their lowerings.
    """
    (scans,) = records
    assert isinstance(scans, Scans)
    try:
        with np.errstate(all="ignore"):
            profiles = _profiles(scans, work)
    except _NoProfile as reason:
        work.report(Kind.NOTICE, f"has no profile: {reason}.", scans.frames.source)
        return [scans]
    return [scans, *(flag_profile(profile, work) for profile in profiles)]


def _profiles(scans: Scans, work: Work) -> list[Record]:
    if "PRES" not in scans:
        raise _NoProfile("its pressure is not calibrated")
    settings, pump_off = settings_of(work), unpumped(scans)
    air = np.zeros(len(pump_off), bool)
    for name in filter(scans.__contains__, ("PRES", *MEASURED)):
        air |= caused_by(scans[name], "in_air")
    if not _descends(usable_values(scans["PRES"], "PRES")[~air]):
        raise _NoProfile(_NO_DESCENT)
    dbar = corrected_pressure(scans, settings)
    profiles, legs = _empty_profiles(_Cast(scans, np.where(air, np.nan, dbar), pump_off), air, work)
    for channel in corrected_channels(scans, dbar, settings):
        _add_bins(legs, channel, scans, pump_off, work)
        del channel  # Or it would stay while the next is made.
    for leg in legs:
        add_teos10(leg.profile, leg.suffix)
    return profiles


def _empty_profiles(cast: _Cast, air: Mask, work: Work) -> tuple[list[Record], list[_Leg]]:
    """Return each lowering's profile with its levels and bottles, and the legs that fill them."""
    lowerings = _lowerings(cast, air)
    deepest = int(np.argmax([np.nanmax(cast.dbar[rows]) for rows in lowerings]))
    firings = find_firings(cast.scans, work)
    # A bottle that closed after the last surfacing still belongs to the last lowering.
    ends = [0, *(rows.stop for rows in lowerings[:-1]), np.inf]
    profiles, legs = [], []
    for index, (rows, span) in enumerate(zip(lowerings, pairwise(ends), strict=True)):
        label = f"lowering {index + 1}: " if len(lowerings) > 1 else ""
        profile, own_legs = _profile(cast, rows, label, work)
        add_bottles(profile, cast.scans, cast.pump_off, firings.between(*span), work)
        if len(lowerings) > 1:
            profile.attrs |= {
                "lowering": index + 1,
                "lowerings_in_file": len(lowerings),
                "deepest_lowering": deepest + 1,
            }
        profiles.append(profile)
        legs += own_legs
    return profiles, legs


def _lowerings(cast: _Cast, air: Mask) -> list[slice]:
    """Return the scans of each lowering. None spans two casts of a 19plus's memory."""
    logged = cast.scans.frames.table.header.casts_in(len(air))
    if len({each.scans_averaged for each in logged}) > 1:
        raise _NoProfile(
            f"its {len(logged)} casts have different scan rates. Upload each to a file of its own"
        )
    starts = np.cumsum([0, *(each.scans for each in logged[:-1])]).tolist()
    lowerings = [
        slice(first + rows.start, first + rows.stop)
        for first, stop in pairwise([*starts, len(air)])
        if _descends(cast.dbar[first:stop])
        for rows in find_lowerings(cast.dbar[first:stop], air[first:stop], cast.scans.interval_s)
    ]
    if not lowerings:
        raise _NoProfile(_NO_DESCENT)
    return lowerings


def _profile(cast: _Cast, lowering: slice, label: str, work: Work) -> tuple[Record, list[_Leg]]:
    scans, processing, dbar = cast.scans, settings_of(work).processing, cast.dbar[lowering]
    start = _downcast_start(cast, lowering, label, work)
    down, up = motion.legs(dbar, start)
    if processing.loop_edit:
        down = motion.without_loops(dbar, down, processing.least_speed, scans.interval_s)
        up = motion.without_loops(-dbar, up, processing.least_speed, scans.interval_s)
    profile = Record(attrs=scans.attrs | _parameters(scans, processing))
    _add_place(profile, scans, lowering.start + start)
    vertical = _add_levels(profile, dbar, processing)
    legs = []
    for suffix, kept in zip(LEGS, (down, up), strict=True):
        bins = Bins(vertical[kept], processing.bin_size, len(profile["PRES"].array), bool(suffix))
        profile[f"SCAN_COUNT{suffix}"] = Series(LEVEL, bins.count())
        legs.append(_Leg(profile, suffix, lowering, kept, bins))
    _report_empty_bins(profile, scans, dbar[start], label, work)
    _report_pump(dbar[(down | up) & cast.pump_off[lowering]], scans, label, work)
    return profile, legs


def _add_bins(legs: list[_Leg], channel: Channel, scans: Scans, pump_off: Mask, work: Work) -> None:
    """Add one channel's means to the profile of each leg."""
    name, thin_s = channel.name, settings_of(work).qc.thin_bin_seconds
    doubts = {
        # An advanced value was measured at a later scan.
        cause: where | advance_marks(where, channel.advance_s or 0, scans.interval_s)
        for cause, where in doubts_of(scans[name], name, pump_off).items()
    }
    for leg in legs:
        mean, count = leg.bins.average(leg.of(channel.values))
        faults = {
            "empty_bin": count == 0,
            "thin_bin": (count > 0) & (count * scans.interval_s < thin_s),
            **{cause: leg.bins.count(leg.of(where)) > 0 for cause, where in doubts.items()},
        }
        values = quantity(mean, SCANS[name].units or "1")
        attrs = _provenance(scans, channel, leg.suffix)
        leg.profile[name + leg.suffix] = Series(LEVEL, values, attrs, faults)


def _descends(dbar: FloatArray) -> bool:
    known = dbar[~np.isnan(dbar)]
    return bool(known.size and known.max() - max(known.min(), 0) >= _LEAST_DESCENT_DBAR)


def _downcast_start(cast: _Cast, lowering: slice, label: str, work: Work) -> int:
    """Return the first scan of the downcast, counted within its lowering."""
    processing, dbar = settings_of(work).processing, cast.dbar[lowering]
    if not processing.remove_soak:
        return int(np.argmax(~np.isnan(dbar)))
    start = end_of_soak(dbar, processing.soak_dbar, ~cast.pump_off[lowering], cast.scans.interval_s)
    soak = dbar[: start + 1]
    if (
        np.nanmax(soak) > USUAL_SOAK_DBAR
        or dbar[start] - np.nanmin(soak) > 2 * processing.soak_dbar
    ):
        message = (
            f"{label}its downcast starts at {dbar[start]:.0f} dbar, after a soak at "
            f"{np.nanmax(soak):.0f} dbar. If that was no soak, set processing.remove_soak = false."
        )
        work.report(Kind.NOTICE, message, cast.scans.frames.source)
    return start


def _add_place(profile: Record, scans: Scans, start: int) -> None:
    """Add where and when the downcast began. The fix is the median of the nearest that passed."""
    profile.attrs["downcast_first_scan"] = start + 1
    profile["TIME"] = at_scans(scans["TIME"], start, ())
    for name in ("LATITUDE", "LONGITUDE"):
        series = scans[name]
        assert series.flags
        known = np.flatnonzero(series.flags.values == GOOD)
        known = known if known.size else np.flatnonzero(~series.missing())
        row = start
        if known.size:
            near = known[min(np.searchsorted(known, start), max(known.size - _FIXES, 0)) :][:_FIXES]
            row = near[np.argsort(series.array[near])[len(near) // 2]]
        profile[name] = at_scans(series, row, ())


def _add_levels(profile: Record, dbar: FloatArray, processing: Processing) -> FloatArray:
    """Add the bins' centres, and return each scan's place in the unit of the bins."""
    latitude = quantity(profile["LATITUDE"].array, "degree")
    located = not profile["LATITUDE"].missing()

    def metres(pressure: FloatArray) -> FloatArray:
        return magnitude(seawater.depth(quantity(pressure, "dbar"), latitude), "m")

    by_depth = processing.bin_unit == "m"
    if by_depth and not located:
        raise _NoProfile("bins of depth need a latitude. The key position would give one")
    vertical = metres(dbar) if by_depth else dbar
    levels = max(int(np.ceil(np.nanmax(vertical) / processing.bin_size - 0.5)), 1)
    centres = pressure = np.linspace(1, levels, levels) * processing.bin_size
    if by_depth:
        for _ in range(6):
            pressure = pressure * centres / metres(pressure)
    profile["PRES"] = Series(LEVEL, quantity(pressure, "dbar"))
    if located:
        depth = quantity(centres if by_depth else metres(pressure), "m")
        profile["DEPTH"] = Series(LEVEL, depth, {"computed_from": "PRES LATITUDE"})
    return vertical


def _parameters(scans: Scans, processing: Processing) -> dict[str, object]:
    response = processing.response(scans.is_seacat)
    used = processing.model_dump(exclude_none=True) | asdict(response)
    return {
        f"processing_{name}": ("yes" if value else "no") if isinstance(value, bool) else value
        for name, value in used.items()
    }


def _provenance(scans: Scans, channel: Channel, leg: str) -> dict[str, object]:
    """Return a binned variable's attributes.

    The upcast does not repeat the sensor's description.
    """
    own = scans[channel.name].attrs
    attrs = {} if leg else dict(own)
    inputs = [f"{n}{leg}" for n in own["computed_from"].split() if n in MEASURED]
    attrs.pop("computed_from", None)
    if inputs:
        attrs["computed_from"] = " ".join(inputs)
    if channel.advance_s is not None:
        attrs["advance_seconds"] = float(channel.advance_s)
    return attrs


def _report_empty_bins(
    profile: Record, scans: Scans, first_dbar: float, label: str, work: Work
) -> None:
    counts = profile["SCAN_COUNT"].array[profile["PRES"].to("dbar") >= first_dbar]
    if (empty := int((counts == 0).sum())) > max(_MOST_EMPTY_SHARE * len(counts), 2):
        message = (
            f"{label}{empty} of its {len(counts)} downcast bins are empty. "
            "If it was lowered slowly, lessen processing.least_speed in the registry."
        )
        work.report(Kind.NOTICE, message, scans.frames.source)


def _report_pump(dbar: FloatArray, scans: Scans, label: str, work: Work) -> None:
    """Raise an alarm if scans without the pump went into bins well below the surface."""
    if len(dbar) * scans.interval_s >= 1 and dbar.max() > _MOST_UNPUMPED_DBAR:
        message = (
            f"{label}its pump was off between {dbar.min():.0f} and {dbar.max():.0f} dbar, so "
            "temperature, salinity and oxygen are suspect there."
        )
        work.report(Kind.ALARM, message, scans.frames.source)
