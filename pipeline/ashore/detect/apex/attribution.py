"""Whose the messages are that stand under a pass header, but were not heard in that pass.

Some centres' extracts lose the headers of passes without a fix. Those passes, of the float itself
and of any other platform, then follow the header before them, and count among its lines.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ashore.detect.apex.facts import is_good, names_firmware, whole_frames
from ashore.detect.apex.surfacings import SILENCE_SECONDS
from ashore.detect.apex.voting import bits_apart
from ashore.detect.argos import read_download
from ashore.model import RawFile
from ashore.model.argos import Reception, Traffic

_MOST_ERRORS = 16
"""Bits by which two good copies of one message may differ."""


class _Evidence(NamedTuple):
    """What the good frames of some passes say of their sender."""

    serials: set[bytes]
    others: list[Reception]
    """All but message 1."""


def own_traffic(raw: RawFile, argos_id: int, listed: Traffic) -> Traffic:
    """`listed`, which is what the file has under this id, without other platforms' passes."""
    if not any(heard.headless_pass for heard in listed.receptions):
        return listed
    foreign = raw.parsed(_foreign_passes)[argos_id]
    return Traffic([r for r in listed.receptions if r.headless_pass not in foreign], listed.fixes)


def _foreign_passes(data: bytes) -> dict[int, set[int]]:
    download = read_download(data)
    platforms = download.platforms if download else {}
    return {number: _foreign_among(traffic.receptions) for number, traffic in platforms.items()}


def _foreign_among(receptions: Sequence[Reception]) -> set[int]:
    passes: dict[int, list[Reception]] = defaultdict(list)
    for heard in receptions:
        passes[heard.headless_pass].append(heard)
    own = passes.pop(0, [])
    known = _evidence(own)
    if len(known.serials) + len(known.others) < 2:
        return set()
    doubtful = {key: _evidence(heard) for key, heard in passes.items()}
    # A pass that shares a serial number or a message with the float's vouches for others in turn.
    while shown := _sharing(doubtful, known):
        for key in shown:
            serials, others = doubtful.pop(key)
            known = _Evidence(known.serials | serials, known.others + others)
            own += passes[key]
    return {
        key
        for key, evidence in doubtful.items()
        if not _near(own, passes[key][0]) or _contradicts(evidence, known)
    }


def _evidence(receptions: Sequence[Reception]) -> _Evidence:
    good = [frame for frame in whole_frames(receptions) if is_good(frame.data)]
    firsts = [frame.data for frame in good if frame.data[1] == 1]
    serials = {f[6:8] if names_firmware(f) else f[3:5] for f in firsts}
    return _Evidence(serials, [frame for frame in good if frame.data[1] != 1])


def _sharing(doubtful: dict[int, _Evidence], known: _Evidence) -> list[int]:
    messages = {frame.data for frame in known.others}
    return [
        key
        for key, (serials, others) in doubtful.items()
        if serials & known.serials or any(frame.data in messages for frame in others)
    ]


def _contradicts(evidence: _Evidence, known: _Evidence) -> bool:
    if evidence.serials and known.serials:
        return True
    for frame in evidence.others:
        rivals = [r.data for r in _near(known.others, frame) if r.data[1] == frame.data[1]]
        if rivals and all(bits_apart(frame.data, rival) > _MOST_ERRORS for rival in rivals):
            return True
    return False


def _near(receptions: Sequence[Reception], other: Reception) -> list[Reception]:
    return [heard for heard in receptions if abs(heard.time - other.time) < SILENCE_SECONDS]
