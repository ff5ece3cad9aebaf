"""Read the scans of an SBE 911plus or 19plus cast into counts."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ashore.model import FloatArray, IntArray, Kind, Mask, Work, tally

from .detect import SCAN_READERS, read_configuration
from .detect.bottle_log import read_bottle_log
from .model import (
    NMEA_EPOCH,
    SCAN_RATE_HZ,
    SEACAT_RATE_HZ,
    WET_LABS_BYTES,
    WORD_BYTES,
    CastCounts,
    CastFrames,
    Fixes,
    unpack_positions,
)
from .model.facts import CastJob, layout_in

_FIX_LIFETIME_S = 30


class _Fields:
    """The fields of all scans as numbers, NaN where a line was unreadable."""

    def __init__(self, frames: CastFrames) -> None:
        self.spans = frames.layout.fields()
        self.rows = frames.table.rows
        self.unreadable = np.flatnonzero(~frames.table.readable)

    def bytes_of(self, name: str) -> NDArray[np.uint8]:
        return self.rows[:, self.spans.get(name, slice(0))]

    def blanked(self, values: NDArray[np.generic]) -> FloatArray:
        floats = np.ascontiguousarray(values, dtype=float)
        floats[..., self.unreadable] = np.nan
        return floats

    def channels(self, words: NDArray[np.int32]) -> NDArray[np.float32]:
        floats = words.astype(np.float32)
        floats[:, self.unreadable] = np.nan
        return floats

    def words(self, name: str, size: int = WORD_BYTES) -> NDArray[np.int32]:
        """Return big-endian words, as (word, scan)."""
        columns = self.bytes_of(name).T
        words = columns[0::size].astype(np.int32, order="C")
        for byte in range(1, size):
            words <<= 8
            words |= columns[byte::size]
        return words

    def single(self, name: str, size: int = WORD_BYTES, mask: int = 0xFFFFFF) -> FloatArray | None:
        return self.blanked(self.words(name, size)[0] & mask) if name in self.spans else None

    def clock(self, name: str, epoch: int) -> FloatArray | None:
        if name not in self.spans:
            return None
        return self.blanked(np.ascontiguousarray(self.bytes_of(name)).view("<u4")[:, 0]) + epoch


def decode_scans(frames: CastFrames, work: Work) -> CastCounts:
    """Unpack each field of a cast's scans.

    Parameters
    ----------
    frames
        What was gathered from the job's files.
    work
        The job, its registry entry and its files. Losses are reported to it.

    Returns
    -------
    CastCounts
        The counts of each field, not yet scaled.
    """
    fields = _Fields(frames)
    system_time, nmea_time = fields.clock("scan time", 0), fields.clock("NMEA time", NMEA_EPOCH)
    if frames.layout.model.is_seacat:
        counts = _seacat(frames, fields, work)
    else:
        counts = _nine_plus(frames, fields, nmea_time if system_time is None else system_time, work)
    counts = replace(
        counts, nmea_depth=fields.single("NMEA depth"), nmea_time=nmea_time, system_time=system_time
    )
    if frames.layout.position:
        positions = unpack_positions(fields.bytes_of("position"))
        latitude, longitude, new_fix = map(fields.blanked, positions)
        return replace(counts, latitude=latitude, longitude=longitude, new_fix=new_fix)
    return _with_fixes(counts, frames.table.fixes) if frames.table.fixes else counts


def _nine_plus(
    frames: CastFrames, fields: _Fields, clock: FloatArray | None, work: Work
) -> CastCounts:
    table = frames.table
    final = fields.words("final word")[0]
    pairs = fields.words("voltages")
    averaged = table.header.scans_averaged or frames.configuration.scans_averaged
    lost, elapsed = _follow_counter(final & 0xFF, table.readable, averaged, clock)
    if len(gaps := np.flatnonzero(lost)):
        message = f"the counter shows {lost.sum()} scans lost, before {tally(gaps + 1, 'scan')}."
        offset = int(table.offsets[gaps[0]])
        work.report(Kind.DAMAGE, message, frames.source, offset, int(lost.sum()))
    voltages = np.empty((2 * len(pairs), len(final)), np.int32)
    voltages[0::2], voltages[1::2] = pairs >> 12, pairs & 0xFFF
    return CastCounts(
        frames=frames.without_bytes(),
        scans_averaged=averaged,
        interval_s=averaged / SCAN_RATE_HZ,
        frequencies=fields.channels(fields.words("frequencies")),
        voltages=fields.channels(voltages),
        pressure_temperature=fields.blanked(final >> 12),
        elapsed_scans=elapsed,
        status=fields.blanked(final >> 8 & 0xF),
        modulo=fields.blanked(final & 0xFF),
        scans_lost=lost,
        surface_par=fields.single("surface PAR", mask=0xFFF),
    )


def _seacat(frames: CastFrames, fields: _Fields, work: Work) -> CastCounts:
    header = frames.table.header
    scans = len(frames.table.rows)
    logged = header.casts_in(scans)
    averaged = frames.configuration.scans_averaged
    if logged:
        averaged = max(logged[0].scans_averaged, 1)
    elif header.sample_interval_s:
        averaged = max(round(header.sample_interval_s * SEACAT_RATE_HZ), 1)
    elapsed = np.arange(scans, dtype=float)
    if len(logged) > 1:
        stretches = [
            (cast.start - logged[0].start).total_seconds() * SEACAT_RATE_HZ
            + np.arange(cast.scans) * cast.scans_averaged
            for cast in logged
        ]
        elapsed = np.concatenate(stretches) / averaged
    elif logged and logged[0].scans > scans:
        message = f"holds {scans} of the cast's {logged[0].scans} scans. Upload the cast again."
        work.report(Kind.INCOMPLETE, message, frames.source, count=logged[0].scans - scans)
    wet_labs = frames.configuration.layout.serial_bytes == WET_LABS_BYTES
    if frames.layout.serial_bytes and not wet_labs:
        work.report(Kind.NOTICE, "the output of its RS-232 sensor is not decoded.", frames.source)
    return CastCounts(
        frames=frames.without_bytes(),
        scans_averaged=averaged,
        interval_s=averaged / SEACAT_RATE_HZ,
        frequencies=fields.channels(fields.words("frequencies")),
        voltages=fields.channels(fields.words("voltages", 2)),
        pressure_temperature=fields.blanked(fields.words("pressure temperature", 2)[0]),
        elapsed_scans=elapsed,
        serial_counts=fields.blanked(fields.words("serial sensor", 2)) if wet_labs else None,
        surface_par=fields.single("surface PAR", 2),
    )


def _follow_counter(
    modulo: IntArray, readable: Mask, step: int, clock: FloatArray | None
) -> tuple[IntArray, FloatArray]:
    """Count the scans lost before each row, and the scan intervals since the first row."""
    rows = np.flatnonzero(readable)
    expected = np.diff(rows) * step
    excess = (np.diff(modulo[rows]) - expected) & 0xFF
    lost = np.zeros(len(readable), np.int32)
    every_row = np.arange(len(readable), dtype=float)
    if not excess.any():
        return lost, every_row
    # One corrupt counter makes two wrong steps that cancel; it is not 256 lost scans.
    glitch = np.flatnonzero((excess[:-1] != 0) & (excess[:-1] + excess[1:] == 256))
    excess[glitch] = excess[glitch + 1] = 0
    # A corrupt first counter has no step to cancel it, and must not move every later time.
    if excess[0] > SCAN_RATE_HZ:
        excess[0] = 0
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
    lost[rows[1:]] = -(-np.maximum(excess, 0) // step)
    slip = np.concatenate(([0], np.cumsum(excess))) / step
    return lost, every_row + np.interp(every_row, rows, slip)


def _with_fixes(counts: CastCounts, fixes: Fixes) -> CastCounts:
    """Give each scan the last fix before it; the scans of the first second get the first."""
    rows = np.arange(len(counts.readable))
    latest = np.maximum(np.searchsorted(fixes.rows, rows, side="right") - 1, 0)
    age = np.abs(rows - fixes.rows[latest]) * counts.interval_s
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


def read_frames(work: Work) -> CastFrames:
    """Read a cast's scans, configuration and bottle log.

    Parameters
    ----------
    work
        The job, its registry entry and its files. Losses are reported to it.

    Returns
    -------
    CastFrames
        Rows of bytes, with their layout.
    """
    cast, configuration_source, *logs = work.job.sources
    container = work.details(CastJob).container
    table = work.read(cast).parsed(SCAN_READERS[container])
    assert table is not None
    configuration = work.read(configuration_source).parsed(read_configuration)
    scan_time = table.header.appends_system_time
    layout = layout_in(container, table.rows.shape[1], scan_time, configuration.layout)
    log = work.read(logs[0]).parsed(read_bottle_log) if logs else None
    return CastFrames(cast, table, configuration, layout, log)
