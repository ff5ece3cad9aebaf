"""Rebuilding a message from copies that all fail the CRC."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ashore.model.apex.frames import passes_crc
from ashore.model.argos import Reception

_MOST_TIED_BITS = 4
_MOST_TIED_BITS_IF_VARYING = 2
"""Each trial is a chance for a wrong frame to pass, and varying bytes are tried for each copy."""


def rebuild(copies: Sequence[Reception], steady: bytes) -> list[Reception]:
    """The frames that pass the CRC once each steady bit is the majority's; none if ambiguous.

    `steady` has the bits set that are the same in every block. The other bits of a frame stay
    those of its copy. A few tied bits are tried both ways.
    """
    if len(copies) < 2:
        return []
    bits = np.unpackbits(np.array([list(copy.data) for copy in copies], np.uint8), axis=1)
    voted = np.unpackbits(np.frombuffer(steady, np.uint8)).astype(bool)
    most_tied = _MOST_TIED_BITS if voted.all() else _MOST_TIED_BITS_IF_VARYING
    margin = 2 * bits.sum(axis=0, dtype=int) - len(bits)
    tied = np.flatnonzero(voted & (margin == 0))
    if len(tied) > most_tied:
        if len(copies) == 2:
            return []
        # Errors come in bursts, so the copy that is most often outvoted loses the ties.
        outvoted = ((bits != (margin > 0)) & voted & (margin != 0)).sum(axis=1)
        margin[tied] -= 2 * bits[outvoted.argmax(), tied].astype(int) - 1
        tied = tied[:0]
    majority = margin > 0
    passing = []
    for choice in product((False, True), repeat=len(tied)):
        majority[tied] = choice
        frames = [row.tobytes() for row in np.packbits(np.where(voted, majority, bits), axis=1)]
        good = {frame for frame in set(frames) if passes_crc(frame)}
        if good:
            pairs = zip(copies, frames, strict=True)
            passing.append([copy._replace(data=frame) for copy, frame in pairs if frame in good])
    return passing[0] if len(passing) == 1 else []
