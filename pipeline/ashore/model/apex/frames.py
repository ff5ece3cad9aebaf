"""The Argos frame: a CRC, a message number, and the rest of 31 or 32 bytes."""

FRAME_SIZES = (31, 32)
"""With a 28-bit Argos id, and with a 20-bit one."""
BODY = 2
"""The offset of the first byte after the CRC and the message number."""
SHORT_BODY = FRAME_SIZES[0] - BODY
MESSAGE_NUMBERS = range(1, 74)
"""Enough for 255 levels with oxygen."""

_STEP = bytes(x >> 1 | ((x & 0x1D).bit_count() & 1) << 7 for x in (0xFF, *range(1, 256)))


def crc(content: bytes) -> int:
    """BathySystems' CRC of everything after byte 0. About 1.4% of two-bit errors pass it."""
    value = 0
    for byte in content:
        value = _STEP[value ^ byte]
    return value


def passes_crc(frame: bytes) -> bool:
    return crc(frame[1:]) == frame[0]
