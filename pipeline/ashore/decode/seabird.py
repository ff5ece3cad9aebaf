"""SBE 911plus scans to counts."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ashore.model import Floats, Integers, Kind, Mask, Work, tally
from ashore.model.seabird import (
    NMEA_EPOCH,
    SCAN_RATE_HZ,
    WORD_BYTES,
    CastCounts,
    CastFrames,
    Fixes,
    unpack_positions,
)

_FIX_LIFETIME_S = 30


def decode_scans(frames: CastFrames, work: Work) -> CastCounts:
    table = frames.table
    readable = table.readable
    fields = {name: table.rows[:, span] for name, span in frames.layout.fields().items()}

    def blanked(values: NDArray[np.generic]) -> Floats:
        floats = np.ascontiguousarray(values, dtype=float)
        floats[..., ~readable] = np.nan
        return floats

    def single_word(name: str, mask: int = 0xFFFFFF) -> Floats | None:
        return blanked(_words(fields[name])[0] & mask) if name in fields else None

    def clock(name: str, epoch: int) -> Floats | None:
        if name not in fields:
            return None
        seconds = blanked(np.ascontiguousarray(fields[name]).view("<u4")[:, 0])
        return seconds + epoch

    final = _words(fields["final word"])[0]
    pairs = _words(fields.get("voltages", table.rows[:, :0]))
    system_time = clock("scan time", 0)
    nmea_time = clock("NMEA time", NMEA_EPOCH)
    averaged = table.header.scans_averaged or frames.configuration.scans_averaged
    lost, elapsed = _follow_counter(
        final & 0xFF, readable, averaged, nmea_time if system_time is None else system_time
    )
    if len(gaps := np.flatnonzero(lost)):
        message = f"the counter shows {lost.sum()} scans lost, before {tally(gaps + 1, 'scan')}."
        offset = int(table.offsets[gaps[0]])
        work.report(Kind.DAMAGE, message, frames.source, offset, int(lost.sum()))
    counts = CastCounts(
        header=table.header,
        configuration=frames.configuration,
        scans_averaged=averaged,
        readable=readable,
        frequencies=blanked(_words(fields["frequencies"])),
        voltages=blanked(np.stack((pairs >> 12, pairs & 0xFFF), axis=1).reshape(-1, len(final))),
        pressure_temperature=blanked(final >> 12),
        status=blanked(final >> 8 & 0xF),
        modulo=blanked(final & 0xFF),
        scans_lost=lost,
        elapsed_scans=elapsed,
        surface_par=single_word("surface PAR", 0xFFF),
        nmea_depth=single_word("NMEA depth"),
        nmea_time=nmea_time,
        system_time=system_time,
    )
    if "position" in fields:
        latitude, longitude, new_fix = map(blanked, unpack_positions(fields["position"]))
        return replace(counts, latitude=latitude, longitude=longitude, new_fix=new_fix)
    return _with_fixes(counts, table.fixes) if table.fixes else counts


def _words(field: NDArray[np.uint8]) -> NDArray[np.int32]:
    """Big-endian 24-bit words, as (word, scan)."""
    columns = np.ascontiguousarray(field.T).astype(np.int32)
    return columns[0::WORD_BYTES] << 16 | columns[1::WORD_BYTES] << 8 | columns[2::WORD_BYTES]


def _follow_counter(
    modulo: Integers, readable: Mask, step: int, clock: Floats | None
) -> tuple[Integers, Floats]:
    """Scans lost before each row, and scan intervals since the first row."""
    rows = np.flatnonzero(readable)
    expected = np.diff(rows) * step
    excess = (np.diff(modulo[rows]) - expected) % 256
    # One corrupt counter makes two wrong steps that cancel; it is not 256 lost scans.
    glitch = np.flatnonzero((excess[:-1] != 0) & (excess[:-1] + excess[1:] == 256))
    excess[glitch] = excess[glitch + 1] = 0
    # Fewer scans than lines: a line was repeated, or noise made lines of its own.
    surplus_lines = (excess > 0) & (256 - excess <= expected)
    excess[surplus_lines] -= 256
    excess[surplus_lines & (expected + excess == 0)] = 0
    if clock is not None:
        # The counter wraps in under 11 s. A clock tells how many times it did during a gap.
        gaps = np.flatnonzero(excess > 0)
        by_clock = (clock[rows[gaps + 1]] - clock[rows[gaps]]) * SCAN_RATE_HZ
        wraps = np.round((by_clock - expected[gaps] - excess[gaps]) / 256)
        believable = (wraps > 0) & (by_clock < 86400 * SCAN_RATE_HZ)
        excess[gaps[believable]] += 256 * wraps[believable].astype(int)
    lost = np.zeros(len(readable), np.int64)
    lost[rows[1:]] = -(-np.maximum(excess, 0) // step)
    every_row = np.arange(len(readable), dtype=float)
    if not excess.any():
        return lost, every_row
    slip = np.concatenate(([0], np.cumsum(excess))) / step
    return lost, every_row + np.interp(every_row, rows, slip)


def _with_fixes(counts: CastCounts, fixes: Fixes) -> CastCounts:
    """Give each scan the last fix before it; the scans of the first second get the first."""
    rows = np.arange(len(counts.readable))
    latest = np.maximum(np.searchsorted(fixes.rows, rows, side="right") - 1, 0)
    age = np.abs(rows - fixes.rows[latest]) * counts.scans_averaged / SCAN_RATE_HZ
    usable = counts.readable & (age <= _FIX_LIFETIME_S)
    timed = ~np.isnan(fixes.time) & (fixes.rows < len(rows))
    time = np.full(len(rows), np.nan)
    time[fixes.rows[timed]] = fixes.time[timed]
    return replace(
        counts,
        latitude=np.where(usable, fixes.latitude[latest], np.nan),
        longitude=np.where(usable, fixes.longitude[latest], np.nan),
        new_fix=np.where(counts.readable, np.isin(rows, fixes.rows), np.nan),
        nmea_time=time if timed.any() else None,
    )
