"""When transmission began, from the block counter and the times of reception."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ashore.model.apex.cycles import Counts, Surfacing

_AGREEMENT_SECONDS = 2
_REPETITION_SECONDS = range(20, 256)
_ONE_PASS_SECONDS = 900
_MOST_COPIES = 64
"""A float that no longer dives repeats its last profile for months."""


def transmission_start(counts: Counts) -> float | None:
    """The time of a copy of message 1, less one block period for each block before it."""
    stamps = sorted(set(counts.stamps.get("block", ())))[:_MOST_COPIES]
    # The first block is sent slightly off the schedule of the others.
    later = [stamp for stamp in stamps if stamp[1] != 1]
    if not later:
        return stamps[0][0] if stamps else None
    repetition = _repetition(counts.surfacing) or counts.sure("CONFIG_REPETITION_PERIOD")
    periods = _periods(later if len(later) > 1 else stamps, repetition, counts.block_length)
    found = [_extrapolate(later, period) for period in periods]
    possible = [pair for pair in found if pair[1] <= counts.surfacing.first_heard + 60]
    return max(possible, key=lambda pair: pair[0])[1] if possible else None


def _repetition(surfacing: Surfacing) -> int | None:
    """The usual time from one message to the next. Message 1 is sent a little late."""
    heard = sorted(
        (copy.time, number)
        for number, message in surfacing.messages.items()
        if number > 1
        for copy in message.versions[0]
    )
    gaps = Counter(
        (later - time) // (following - number)
        for (time, number), (later, following) in pairwise(heard)
        if following > number and later - time < _ONE_PASS_SECONDS
    )
    usual = [gap for gap, count in gaps.most_common() if gap in _REPETITION_SECONDS and count > 1]
    return usual[0] if usual else None


def _periods(
    stamps: Sequence[tuple[int, int]], repetition: float | None, length: int | None
) -> list[float]:
    """The block periods worth trying, the likeliest first."""
    measured = [
        (later - time) / blocks
        for (time, block), (later, following) in pairwise(stamps)
        if (blocks := (following - block) % 256) and later > time
    ]
    if not repetition:
        return measured
    whole = [round(period / repetition) * repetition for period in measured]
    # Two copies always fit the period made of them, even if one has a corrupt counter.
    fitting = [w for w, period in zip(whole, measured, strict=True) if w and abs(w - period) < 2]
    nominal = [length * repetition] if length else []
    return list(dict.fromkeys([*nominal, *fitting, *measured * (len(stamps) > 2 or not nominal)]))


def _extrapolate(stamps: Sequence[tuple[int, int]], period: float) -> tuple[int, float]:
    """How many copies agree on a start with this period, and that start."""
    times, blocks = np.array(stamps, float).T
    starts = times - (blocks - 1) % 256 * period
    starts -= np.round((starts - starts[0]) / (256 * period)) * 256 * period
    agreeing = np.abs(starts - starts[:, None]) <= _AGREEMENT_SECONDS
    most = agreeing[agreeing.sum(axis=1).argmax()]
    return int(most.sum()), float(np.round(np.median(starts[most])))
