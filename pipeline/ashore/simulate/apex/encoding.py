"""Physical values to APEX frames, by the decoder's tables."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ashore.model.apex.fields import BARS, REMAPPED, Coding, Layout
from ashore.model.apex.firmwares import Firmware
from ashore.model.apex.frames import BODY, FRAME_SIZES, crc

_BODY_SIZE = FRAME_SIZES[0] - BODY


def pack(layout: Layout, values: Mapping[str, ArrayLike]) -> bytes:
    """One record, or one for each element where the values are arrays."""
    return np.hstack([_encode(item.coding, values[item.name]) for item in layout]).tobytes()


def frame(number: int, body: bytes) -> bytes:
    content = bytes([number]) + body.ljust(_BODY_SIZE, b"\xff")
    return bytes([crc(content)]) + content


def stream_frames(firmware: Firmware, values: Mapping[str, ArrayLike]) -> list[bytes]:
    """The messages that hold the samples, with as much auxiliary data as fits the last."""
    samples = pack(firmware.head, values) + pack(firmware.level, values)
    stream = samples + pack(firmware.tail, values) + _encode(BARS, values["marks"]).tobytes()
    return [
        frame(number, stream[start : start + _BODY_SIZE])
        for number, start in enumerate(range(0, len(samples), _BODY_SIZE), firmware.first_of_stream)
    ]


def _encode(coding: Coding, values: ArrayLike) -> NDArray[np.uint8]:
    counts = (np.atleast_1d(values) * coding.divisor - coding.offset) / coding.gain
    codes = np.round(counts).astype(np.int64)
    if REMAPPED in coding.sentinels.values():
        codes[codes == -1] = -2
    shifts = 8 * np.arange(coding.size)[:: -1 if coding.order == "big" else 1]
    return np.asarray(codes[:, None] >> shifts & 0xFF, np.uint8)
