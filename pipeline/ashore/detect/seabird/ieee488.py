"""A capture of the deck unit's IEEE-488 output: binary scans back to back, with no delimiter."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ashore.model import Integers
from ashore.model.seabird import POSITION_BYTES, WORD_BYTES, ScanTable

_WORDS = range(4, 12)
"""From T, C, P and the final word up to five frequencies, four voltage words and surface PAR."""
_SIZES = sorted(words * WORD_BYTES + extra for words in _WORDS for extra in (0, POSITION_BYTES))
_FEWEST_STEPS = 3
_BYTES_EXAMINED = 8192
_PRESSURE_HIGH_BYTE = 6
_DIGIQUARTZ_HZ = (30_000, 42_000)


def read_ieee488(data: bytes) -> ScanTable | None:
    """None unless scans of one size, with a counter and a Digiquartz frequency, fill the start."""
    codes = np.frombuffer(data, np.uint8)
    opening = codes[:_BYTES_EXAMINED]
    for size in _SIZES:
        step = _counter_step(opening, size)
        if step and len(_scan_starts(opening, size, step)) * size > len(opening) / 2:
            return _table(codes, _scan_starts(codes, size, step), size)
    return None


def _final_word_steps(codes: NDArray[np.uint8], size: int) -> NDArray[np.uint8]:
    """For a scan starting at each byte, its counter's step to the next; 0 if it cannot be one."""
    counter = size - 1 - (POSITION_BYTES if size % WORD_BYTES else 0)
    starts = max(len(codes) - 2 * size + 1, 0)
    change = codes[size:] - codes[:-size]
    pressure = codes[_PRESSURE_HIGH_BYTE:][:starts]
    plausible = (pressure >= _DIGIQUARTZ_HZ[0] >> 8) & (pressure <= _DIGIQUARTZ_HZ[1] >> 8)
    for steady in (counter - 2, _PRESSURE_HIGH_BYTE):
        plausible &= change[steady:][:starts] + np.uint8(1) <= 2
    return np.asarray(change[counter:][:starts] * plausible, np.uint8)


def _counter_step(codes: NDArray[np.uint8], size: int) -> int:
    steps = _final_word_steps(codes, size)
    repeated = steps[size:][(steps[size:] == steps[:-size]) & (steps[size:] != 0)]
    return int(np.bincount(repeated).argmax()) if repeated.size >= _FEWEST_STEPS - 1 else 0


def _scan_starts(codes: NDArray[np.uint8], size: int, step: int) -> Integers:
    """Scans in runs whose counter is unbroken, and whole scans between two such runs."""
    links = np.flatnonzero(_final_word_steps(codes, size) == step)
    links = links[np.lexsort((links, links % size))]
    runs = np.split(links, np.flatnonzero(np.diff(links) != size) + 1)
    spans = sorted((run[0], run[-1] + 2 * size) for run in runs if len(run) >= _FEWEST_STEPS)
    kept: list[list[int]] = []
    for start, stop in spans:
        if kept and (start - kept[-1][1]) % size == 0 and start - kept[-1][1] < 50 * size:
            kept[-1][1] = max(stop, kept[-1][1])
        elif kept and start < kept[-1][1] - size:
            # A sensor's low byte can count for a moment too; the longer run is the counter.
            if stop - start > kept[-1][1] - kept[-1][0]:
                kept[-1] = [start, stop]
        elif kept:
            # Bytes slipped here, perhaps inside the scan on either side.
            kept[-1][1] -= size
            kept.append([start + size, stop])
        else:
            kept.append([start, stop])
    # A scan lost near either end leaves too short a run, but the file's edge vouches for it.
    if kept and kept[0][0] in range(0, (_FEWEST_STEPS + 1) * size, size):
        kept[0][0] = 0
    if kept and len(codes) - kept[-1][1] in range(0, (_FEWEST_STEPS + 1) * size, size):
        kept[-1][1] = len(codes)
    return np.concatenate([np.arange(start, stop, size) for start, stop in kept] or [links[:0]])


def _table(codes: NDArray[np.uint8], starts: Integers, size: int) -> ScanTable:
    """Each stretch of bytes outside a scan becomes as many missing rows as it could have held."""
    stretch_starts = np.concatenate(([0], starts + size))
    stretch_sizes = np.concatenate((starts, [len(codes)])) - stretch_starts
    missing = -(-np.maximum(stretch_sizes, 0) // size)
    readable = np.zeros(len(starts) + missing.sum(), bool)
    readable[np.arange(len(starts)) + np.cumsum(missing)[:-1]] = True
    rows = np.zeros((len(readable), size), np.uint8)
    rows[readable] = sliding_window_view(codes, size)[starts]
    offsets = np.zeros(len(readable), np.int64)
    offsets[readable], offsets[~readable] = starts, np.repeat(stretch_starts, missing)
    return ScanTable(rows, readable, offsets)
