"""Gathering a job's messages and vectors from its files."""

import numpy as np

from ashore.detect.waverider.argos import argos_copies
from ashore.detect.waverider.recognise import read_transmission
from ashore.detect.waverider.splicing import copies_of, piece_of, splice
from ashore.model import Work
from ashore.model.waverider import messages
from ashore.model.waverider.frames import BuoyFrames, Copy
from ashore.model.waverider.timebase import LOOK_AHEAD, LOOK_BACK

_WANTED_FROM_BEFORE = [
    message.id for message in messages.MESSAGES.values() if {"hs", "gps_lat"} & set(message.fields)
]


def read_frames(work: Work) -> BuoyFrames:
    details = work.job.details
    if details["link"] == "argos":
        heard = (argos_copies(work.read(s), s, details["number"]) for s in work.job.sources)
        return BuoyFrames([copy for copies in heard for copy in copies], [])
    start, end, datastamp = details["start"], details["end"], details["number"]
    copies: list[Copy] = []
    pieces = []
    for source in work.job.sources:
        file = work.read(source).parsed(read_transmission)
        assert file
        packets = file.packets
        own = (packets.datastamp == datastamp) & (packets.time < end + LOOK_AHEAD)
        near = own & (packets.time >= start - LOOK_AHEAD)
        earlier = (
            own & (packets.time >= start - LOOK_BACK) & np.isin(packets.id, _WANTED_FROM_BEFORE)
        )
        copies += copies_of(file, packets[near | earlier], (source,))
        if file.vectors and near.any():
            pieces.append(piece_of(source, file, packets[near]))
    reels, across_seams = splice(pieces, datastamp)
    return BuoyFrames(copies + across_seams, reels)
