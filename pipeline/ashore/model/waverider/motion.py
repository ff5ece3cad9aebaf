"""The nine real-time bytes of a vector: heave, north and west, twice, in twelve bits each."""

import numpy as np
from numpy.typing import NDArray

from ashore.model.records import Integers
from ashore.model.waverider.crc import Bytes

NAN_CODE = 2048


def motion_codes(motion: Bytes) -> NDArray[np.int16]:
    """Six unsigned codes for each vector."""
    a, b, c = motion.reshape(-1, 3).astype(np.int16).T
    return np.stack([a << 4 | b >> 4, (b & 15) << 8 | c], axis=1).reshape(-1, 6)


def motion_bytes(codes: Integers) -> Bytes:
    first, second = codes.reshape(-1, 2).T
    triples = np.stack([first >> 4, (first & 15) << 4 | second >> 8, second & 255], axis=1)
    return triples.astype(np.uint8).reshape(-1, 9)
