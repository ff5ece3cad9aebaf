"""The collection of a float: a row for each ascent and each descent."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np

from ashore.export.collections.kind import CollectionKind
from ashore.export.collections.rows import (
    Array,
    Rows,
    Share,
    StoredFile,
    as_row,
    stack,
    without_flag_suffix,
)
from ashore.model import Product
from ashore_conventions.collections import PROFILES
from ashore_conventions.flags import BAD
from ashore_conventions.floats.apex import APEX
from ashore_conventions.floats.arvor import ARVOR
from ashore_conventions.floats.cycle import CYCLE, FIX_PHASES, KEYWORDS
from ashore_conventions.floats.flags import FLAGS
from ashore_conventions.floats.samplings import SENSORS, Sampling
from ashore_conventions.floats.solo import GLIDER, GLIDER_KEYWORDS, SOLO
from ashore_conventions.hydrography import PLACE

_PHASES = {
    "D": {"": ("DESCENT", "SPOT_DESCENT"), "NEAR_SURFACE": ("NEAR_SURFACE_DESCENT",)},
    "A": {"": ("", "SPOT"), "NEAR_SURFACE": ("NEAR_SURFACE",)},
}
"""By direction, and by the phase that names them in a row, the phases of the product."""
_AXES = [Sampling(sensor, phase) for phase in _PHASES["A"] for sensor in SENSORS]
_PROFILE_PRESSURES = {
    Sampling(sensor, phase).pressure
    for direction in _PHASES.values()
    for phases in direction.values()
    for phase in phases
    for sensor in SENSORS
}
_LEVELS = {
    name: axis.dimension
    for axis in _AXES
    for name in (*axis.variables(), axis.pressure.replace("PRES", "SPOT_SAMPLE"))
}
_OF_THE_ROW = (*PLACE, "CYCLE_NUMBER", "DIRECTION", "PROFILE_ID", "PRODUCT")
_DESCENT = "A descent has the time of its start, and the position of the last fix before it."


class FloatLife(CollectionKind):
    folder = re.compile(r"floats/([^/]+)/")
    name = r"floats/\1"
    vocabulary = {  # noqa: RUF012
        **PROFILES,
        # The compliance checker allows one `cf_role` in a file, and the trajectory has it.
        "PROFILE_ID": replace(PROFILES["PROFILE_ID"], attrs={}),
        **{f"SPOT_SAMPLE_{sensor}": PROFILES["SPOT_SAMPLE"] for sensor in SENSORS if sensor},
        **CYCLE,
        **{name: replace(v, attrs={**v.attrs, "comment": _DESCENT}) for name, v in PLACE.items()},
        **SOLO,
        **APEX,
        **ARVOR,
    }
    scheme = FLAGS
    own_attributes = ("wmo_platform_code", "float_model", "serial_number")

    def read_blocks(self, file: StoredFile, path: str) -> list[Rows]:
        by_pressure = self._science(file)
        blocks = []
        for direction, axes in _PHASES.items():
            levels: Rows = {}
            for axis in _AXES:
                pressures = [Sampling(axis.sensor, phase).pressure for phase in axes[axis.phase]]
                parts = [_levels(file, p, by_pressure.get(p, [])) for p in pressures]
                levels |= _interleaved(parts, axis.pressure)
            if levels:
                label = PurePosixPath(path).stem + "D" * (direction == "D")
                row = {
                    "CYCLE_NUMBER": file["CYCLE_NUMBER"],
                    "DIRECTION": np.array(direction, object),
                    "PROFILE_ID": np.array(label, object),
                    **(_place_of_descent(file) if direction == "D" else _place_of_ascent(file)),
                }
                blocks.append(as_row(row) | levels)
        return blocks

    def row_name(self, name: str) -> str:
        return _row_name(name)

    def _science(self, file: StoredFile) -> dict[str, list[str]]:
        """List the science variables that lie along each pressure of a profile."""
        found: dict[str, list[str]] = {}
        for name in file.names:
            if name not in _PROFILE_PRESSURES and self.is_science(_row_name(name)):
                coordinates = file.attributes(["coordinates"], name).get("coordinates", "")
                for pressure in _PROFILE_PRESSURES.intersection(coordinates.split()):
                    along = self.dimensions(_row_name(name))
                    assert along == self.dimensions(_row_name(pressure)), name
                    found.setdefault(pressure, []).append(name)
        return found

    def dimensions(self, name: str) -> tuple[str, ...]:
        measured = without_flag_suffix(name).replace("_ADJUSTED_ERROR", "").replace("_ADJUSTED", "")
        if measured in _OF_THE_ROW:
            return ("PROFILE",)
        # A channel that only one family has lies along the levels of the CTD.
        usual = Sampling(phase="NEAR_SURFACE" if "NEAR_SURFACE" in name else "").dimension
        return "PROFILE", _LEVELS.get(measured, usual)

    def build(self, stem: str, shares: Sequence[Share]) -> list[Product]:
        blocks = [(share, block) for share in shares for block in share.blocks]
        blocks.sort(key=lambda item: item[1]["CYCLE_NUMBER"][0])
        platform = shares[0].attrs["platform_id"]
        arrays = self.stack(blocks) | {"PLATFORM_ID": np.array(platform, object)}
        coordinates = ("PLATFORM_ID", "PROFILE_ID", *PLACE, *(axis.pressure for axis in _AXES))
        is_glider = shares[0].attrs.get("instrument") == GLIDER
        noun = "glider" if is_glider else "float"
        attrs = {
            "featureType": "trajectoryProfile",
            "title": f"{noun.title()} {platform}: every profile",
            "summary": f"The ascents and descents of one {noun}, with their flags.",
            "keywords": GLIDER_KEYWORDS if is_glider else KEYWORDS,
        }
        return [Product(f"{stem}.nc", self.dataset(arrays, coordinates, shares, attrs))]


def _row_name(name: str) -> str:
    return re.sub("_SPOT|_DESCENT", "", name)


def _levels(file: StoredFile, pressure: str, science: Sequence[str]) -> Rows:
    """Read one sampling as a row, or nothing if it has no science variable or no level."""
    arrays: dict[str, Array] = {}
    for name in (pressure, *science) if science else ():
        arrays |= file.with_flags(name, _row_name(name), FLAGS)
    return as_row(arrays) if arrays and arrays[_row_name(pressure)].size else {}


def _interleaved(parts: Sequence[Rows], pressure: str) -> Rows:
    """Put the main profile and the spot samples together, from shallow to deep.

    Each keeps its own order, so a level whose pressure is lost or bad stays by its neighbours.
    """
    if not any(parts[1:]):
        return parts[0]
    present = [(is_spot, part) for is_spot, part in enumerate(parts) if part]
    both = stack([part for _, part in present], lambda _: ("part", "level"), FLAGS)
    deepest_yet = []
    for _, part in present:
        usable = np.where(part.get(f"{pressure}_QC", 0) == BAD, np.nan, part[pressure])[0]
        first = next(iter(usable[np.isfinite(usable)]), np.inf)
        deepest_yet.append(np.fmax.accumulate(np.fmax(usable, first)))
    order = np.argsort(np.concatenate(deepest_yet), kind="stable")
    lengths = list(map(len, deepest_yet))
    which = np.repeat(range(len(present)), lengths)[order]
    level = np.concatenate([np.arange(length) for length in lengths])[order]
    spot = np.array([is_spot for is_spot, _ in present], np.int8)[which]
    merged = {name: values[which, level] for name, values in both.items()}
    return as_row(merged | {pressure.replace("PRES", "SPOT_SAMPLE"): spot})


def _place_of_ascent(file: StoredFile) -> dict[str, Array]:
    place = {name: np.array(np.nan) for name in PLACE}
    for name in filter(file.__contains__, PLACE):
        place |= file.with_flags(name, name, FLAGS)
    return place


def _place_of_descent(file: StoredFile) -> dict[str, Array]:
    """Return the start of the descent, at the last of the best fixes before the dive."""
    place = {name: np.array(np.nan) for name in PLACE}
    if "FIX_PHASE" in file:
        fixes: dict[str, Array] = {}
        for name in PLACE:
            fixes |= file.with_flags(f"{name}_FIX", name, FLAGS)
        before = file["FIX_PHASE"] == FIX_PHASES.index("before_dive")
        found = np.flatnonzero(before & np.isfinite(fixes["LATITUDE"] + fixes["LONGITUDE"]))[::-1]
        if found.size:
            flags = np.maximum(
                *(fixes.get(f"{n}_QC", 0 * before) for n in ("LATITUDE", "LONGITUDE"))
            )
            best = found[np.argmin(flags[found])]
            place = {name: np.array(values[best]) for name, values in fixes.items()}
    if "TIME_DESCENT_START" in file and np.isfinite(file["TIME_DESCENT_START"]):
        place = {name: value for name, value in place.items() if not name.startswith("TIME")}
        place |= file.with_flags("TIME_DESCENT_START", "TIME", FLAGS)
    return place
