"""The messages of one job, from all the files that hold a part of its surfacing."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from functools import partial

from ashore.detect.apex.attribution import own_traffic
from ashore.detect.apex.facts import whole_frames
from ashore.detect.apex.voting import bits_apart, choose_messages, weight
from ashore.detect.argos import merge_traffic, read_download
from ashore.errors import DataError
from ashore.model import Work
from ashore.model.apex.cycles import Surfacing
from ashore.model.apex.firmwares import FIRMWARES
from ashore.model.apex.frames import passes_crc
from ashore.model.argos import Reception, Traffic

_RECOGNISABLE_BITS = 48
"""A frame this near to its message is the float's own; another platform's is about 120 away."""


def gather_surfacing(work: Work) -> Surfacing:
    details = work.job.details
    firmware, is_prelude = FIRMWARES[details["firmware"]], details["is_prelude"]
    traffic = merge_traffic(_in_surfacing(work))
    frames = _of_one_length(whole_frames([r for r in traffic.receptions if r.satellite]))
    heard = choose_messages(frames, partial(firmware.layout, is_test=is_prelude))
    messages = {number: message for number, message in heard.items() if message.versions}
    if not messages:
        raise DataError(f"{work.job.key}: no copy passes the CRC, and none can be rebuilt.")
    own = [
        frame.time
        for frame in frames
        if (message := messages.get(frame.data[1]))
        and bits_apart(frame.data, message.versions[0][0].data) <= _RECOGNISABLE_BITS
    ] or [frame.time for frame in frames]
    return Surfacing(
        firmware,
        is_prelude,
        messages,
        lost={number: message for number, message in heard.items() if not message.versions},
        first_heard=own[0],
        last_heard=own[-1],
        fixes=traffic.fixes,
        received=weight(frames),
        passed=weight(frame for frame in frames if passes_crc(frame.data)),
    )


def _in_surfacing(work: Work) -> Iterator[Traffic]:
    edges, argos_id = work.job.details["edges"], work.job.details["argos_id"]
    for source in work.job.sources:
        raw = work.read(source)
        if download := raw.parsed(read_download):
            traffic = own_traffic(raw, argos_id, download.platforms[argos_id])
            yield Traffic(
                [heard for heard in traffic.receptions if bisect(edges, heard.time) % 2],
                [fix for fix in traffic.fixes if bisect(edges, fix.time) % 2],
            )


def _of_one_length(frames: list[Reception]) -> list[Reception]:
    lengths = [len(frame.data) for frame in frames]
    if len(set(lengths)) < 2:
        return frames
    good = Counter(len(frame.data) for frame in frames if passes_crc(frame.data))
    size = max(sorted(set(lengths)), key=lambda length: (good[length], lengths.count(length)))
    return [frame._replace(data=frame.data[:size]) for frame in frames if len(frame.data) >= size]
