"""The fall, rise and pump series: records in time order, sent in parts."""

from dataclasses import dataclass

import numpy as np

from ashore.decode.solo.fields import BadPacket, Layout
from ashore.model import Floats, Mask
from ashore.model.solo import YEAR_2000, Coding, Reading, Readings

_NO_PRESSURE = (0xFFFF, 0xFFFFF)
_START_OF_DRIFT, _SEEK_IN_DRIFT = 4, 5
_LONGEST_STEP_WHILE_SINKING = 4 * 3600


@dataclass(frozen=True)
class RecordPart:
    number: int
    layout: Layout
    body: bytes
    columns: dict[str, Floats]
    wrap: float
    """Seconds after which the part's clock starts again from zero."""
    disputed: bool = False


def record_part(number: int, layout: Layout, body: bytes, tick: int = 1) -> RecordPart:
    """Where the records have times, `body` begins with the time that they count from."""
    ticks = next((field for field in layout.fields if field.name == "ticks"), None)
    if ticks is None:
        return RecordPart(number, layout, body, layout.columns(body), np.inf)
    if len(body) < 4:
        raise BadPacket("has no start time")
    columns = layout.columns(body[4:])
    counted, start = columns.pop("ticks"), int.from_bytes(body[:4])
    counted = counted + 2.0**ticks.bits * np.cumsum(np.diff(counted, prepend=0) < 0)
    columns["TIME"] = tick * counted + (YEAR_2000 + start if start else np.nan)
    return RecordPart(number, layout, body, columns, tick * 2.0**ticks.bits)


def join_records(dimension: str, parts: list[RecordPart], until: float = np.inf) -> Readings:
    """By field. `until` is a time by which the series must have ended."""
    codings = {"TIME": Coding()} | {field.name: field.coding for field in parts[0].layout.fields}
    readings = {}
    for name in parts[0].columns:
        counts = np.concatenate([part.columns[name] for part in parts])
        reading = readings[name] = Reading(counts, codings[name], (dimension,))
        if name.startswith("PRES") and (invalid := np.isin(counts, _NO_PRESSURE)).any():
            reading.counts, reading.faults = (
                np.where(invalid, np.nan, counts),
                {"bad_scan": invalid},
            )
    if time := readings.get("TIME"):
        faults = {"no_time": np.isnan(time.counts)}
        if dimension == "FALL":
            faults["time_aliased"] = _aliased(parts, readings, until)
        time.faults = {cause: where for cause, where in faults.items() if where.any()}
    disputed = np.repeat([p.disputed for p in parts], [len(p.columns["PRES"]) for p in parts])
    for reading in readings.values() if disputed.any() else ():
        reading.faults["message_disputed"] = disputed
    return readings


def _aliased(parts: list[RecordPart], readings: Readings, until: float) -> Mask:
    """Records of the drift can be days apart, so theirs is only the earliest time possible."""
    times = readings["TIME"].counts
    is_late = np.diff(times, prepend=times[:1]) > _LONGEST_STEP_WHILE_SINKING
    if phase := readings.get("PHASE"):
        is_start = phase.counts == _START_OF_DRIFT
        is_late = (np.cumsum(is_start) > is_start) | (phase.counts == _SEEK_IN_DRIFT)
    wrap = parts[0].wrap
    is_first = np.concatenate([np.arange(len(part.columns["TIME"])) == 0 for part in parts])
    has_room = times[-1:] + wrap < until if wrap < 1e7 else False
    return np.asarray((np.cumsum(is_late) > 0) & ~is_first & has_room)
