"""A terminal's capture of the deck unit's RS-232 output: scans without a header."""

import operator
import re
from datetime import UTC, datetime
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from ashore import text
from ashore.detect.seabird.counter import counting_columns
from ashore.detect.seabird.hex_lines import Lines
from ashore.model import Integers, Mask
from ashore.model.seabird import POSITION_BYTES, Fixes, ScanTable, unpack_positions

_SCAN = re.compile(rb"^[ \t]*(?:[0-9A-Fa-f]{6}){2,11}[ \t]*$", re.MULTILINE)
_SENTENCE = re.compile(rb"\$([A-Z]{2}(GGA|GLL|RMC),[ -)+-~]*)(?:\*([0-9A-Fa-f]{2}))?")
_PLACE = re.compile(rb",(\d\d)([0-5]\d(?:\.\d+)?),([NS]),(\d{3})([0-5]\d(?:\.\d+)?),([EW])(.*)")


def resembles_rs232(data: bytes) -> bool:
    return len(_SCAN.findall(text.unix_lines(text.narrow(data[:16384])))) >= 4


def read_rs232(data: bytes) -> ScanTable | None:
    """None unless the last byte of the lines counts scans."""
    lines = Lines.split(text.narrow(data))
    sentences = lines.begin_with("$")
    digits = lines.commonest_length(~sentences & (lines.lengths % 6 == 0))
    rows, readable = lines.to_bytes(digits)
    step = counting_columns(rows[readable]).get(digits // 2 - 1)
    if step is None:
        return None
    packed, is_packed = lines.to_bytes(2 * POSITION_BYTES)
    is_packed &= _interrupts_no_scan(rows[:, -1], readable, ~sentences & ~is_packed, step)
    is_scan = ~sentences & ~is_packed
    fixes = np.full((len(lines), 3), np.nan)
    fixes[is_packed, 0], fixes[is_packed, 1], _ = unpack_positions(packed[is_packed])
    for line in np.flatnonzero(sentences):
        fixes[line] = _sentence(lines.data[lines.starts[line] : lines.ends[line]])
    found = ~np.isnan(fixes[:, 0])
    navigation = Fixes(np.cumsum(is_scan)[found], *fixes[found].T) if found.any() else None
    return ScanTable(rows[is_scan], readable[is_scan], lines.starts[is_scan], fixes=navigation)


def _interrupts_no_scan(modulo: NDArray[np.uint8], readable: Mask, scans: Mask, step: int) -> Mask:
    """A scan cut to 14 digits looks like a position, but leaves a gap in the counter."""
    known: Integers = np.flatnonzero(readable)
    lines_apart = np.diff(np.cumsum(scans)[known])
    unbroken = np.diff(modulo[known]) == (lines_apart * step) % 256
    interval = np.searchsorted(known, np.arange(len(scans)))
    return np.asarray(np.concatenate(([False], unbroken, [False]))[interval])


def _sentence(line: bytes) -> tuple[float, float, float]:
    """Latitude, longitude and time of an NMEA 0183 sentence; NaN for what it does not give."""
    nothing = (np.nan, np.nan, np.nan)
    sentence = _SENTENCE.fullmatch(line)
    place = _PLACE.search(sentence[1]) if sentence else None
    if not sentence or not place:
        return nothing
    if sentence[3] and int(sentence[3], 16) != reduce(operator.xor, sentence[1]):
        return nothing
    fields = sentence[1].split(b",")
    if b"V" in fields[:7] or (sentence[2] == b"GGA" and fields[6:7] == [b"0"]):
        return nothing
    latitude = (int(place[1]) + float(place[2]) / 60) * (1 if place[3] == b"N" else -1)
    longitude = (int(place[4]) + float(place[5]) / 60) * (1 if place[6] == b"E" else -1)
    if abs(latitude) > 90 or abs(longitude) > 180:
        return nothing
    return latitude, longitude, _rmc_time(fields) if sentence[2] == b"RMC" else np.nan


def _rmc_time(fields: list[bytes]) -> float:
    try:
        time = datetime.strptime((fields[9] + fields[1][:6]).decode(), "%d%m%y%H%M%S")
    except (IndexError, ValueError):
        return np.nan
    return time.replace(tzinfo=UTC).timestamp()
