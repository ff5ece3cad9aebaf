"""The displacements of each half hour, from the best copy of each vector."""

import numpy as np

from ashore.decode.waverider.anchors import Sync, rough_times
from ashore.decode.waverider.timing import Span, Timeline
from ashore.model import Kind, Work
from ashore.model.waverider.frames import Reel, State
from ashore.model.waverider.motion import NAN_CODE, motion_codes
from ashore.model.waverider.records import Motion
from ashore.model.waverider.timebase import RECORD_VECTORS

_QUALITY = np.uint8(State.REPAIRED | State.DOUBTFUL | State.MOTION_LOST)
"""Of a state's bits, those that rank a vector: the lower, the better."""


def gather_motion(reels: list[Reel], syncs: dict[int, Sync], work: Work) -> dict[int, Motion]:
    details = work.job.details
    records: dict[int, Motion] = {}
    for reel in reels:
        untimed = ~reel.vectors.marked(State.MOTION_LOST)
        for span in Timeline(reel, syncs, details["number"]).spans():
            low, high = np.searchsorted(reel.vectors.position, [span.low, span.high]).tolist()
            if untimed[low:high].any() and details["start"] <= span.half_hour < details["end"]:
                if span.half_hour not in records:
                    records[span.half_hour] = _empty(syncs.get(span.half_hour))
                _place(records[span.half_hour], reel, span, low, high)
            untimed[low:high] = False
        left = np.flatnonzero(untimed)
        times = rough_times(reel, left)
        left = left[(times >= details["start"]) & (times < details["end"])]
        if len(left):
            source = reel.sources[np.searchsorted(reel.starts, left[0], "right") - 1]
            message = (
                f"{len(left)} vectors of {details['period']} are left out, since no message 0xF23 "
                "fixes their time. The file before or after may bring it."
            )
            work.report(Kind.INCOMPLETE, message, source, count=len(left))
    return records


def _empty(sync: Sync | None) -> Motion:
    state = np.full(RECORD_VECTORS, State.MOTION_LOST, np.uint8)
    if sync:
        # The record is over: nothing is missing, and nothing may go here.
        state[sync.vectors :] = 0
    return Motion(np.full((RECORD_VECTORS, 6), NAN_CODE, np.int16), state)


def _place(record: Motion, reel: Reel, span: Span, low: int, high: int) -> None:
    vectors = reel.vectors
    chosen = np.arange(low, high)
    chosen = chosen[vectors.position[low:high] - span.first < RECORD_VECTORS]
    places = vectors.position[chosen] - span.first
    state = vectors.state[chosen] & _QUALITY | np.uint8(State.COUNTED * span.counted)
    better = state < record.state[places]
    chosen, places = chosen[better], places[better]
    record.codes[places] = motion_codes(vectors.motion.take(chosen, axis=0))
    record.state[places] = state[better]
    used = np.diff(np.searchsorted(chosen, np.append(reel.starts, len(vectors))))
    record.sources.update(reel.sources[index] for index in np.flatnonzero(used))
