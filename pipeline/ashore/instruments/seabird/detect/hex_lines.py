"""Turn lines of hex digits into rows of bytes, and find the scan counter among them."""

import binascii
import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ashore.errors import DataError
from ashore.model import IntArray, Mask

_SCANS_EXAMINED = 500
_FEWEST_STEPS = 3

LONGEST_SCAN_DIGITS = 512
_MOST_GROWTH = 8
_LF, _CR, _SPACE, _END_OF_FILE = 10, 13, 32, 26
_FIRST_LINE = re.compile(rb"[\r\n]*([!-~]+)(\r?\n)")
_NOT_HEX = 0xFF
_NIBBLES = bytes(
    int(chr(code), 16) if chr(code) in "0123456789abcdefABCDEF" else _NOT_HEX for code in range(256)
)


def counting_columns(rows: NDArray[np.uint8]) -> dict[int, int]:
    """Return byte columns that mostly rise by one same step, each with that step."""
    steps = np.diff(rows[:_SCANS_EXAMINED], axis=0)
    if len(steps) < _FEWEST_STEPS:
        return {}
    usual = np.sort(steps, axis=0)[len(steps) // 2]
    counts = (usual != 0) & ((steps == usual).mean(axis=0) > 0.7)
    return {int(column): int(usual[column]) for column in np.flatnonzero(counts)}


@dataclass(frozen=True)
class Lines:
    """The lines of a text that are not blank, without the blanks around them."""

    data: bytes
    starts: IntArray
    ends: IntArray

    @classmethod
    def split(cls, data: bytes, start: int = 0) -> Self:
        return cls._even(data, start) or cls._uneven(data, start)

    @classmethod
    def _even(cls, data: bytes, start: int) -> Self | None:
        """Split a text whose lines are all of one length and have no blanks, as most are."""
        first = _FIRST_LINE.match(data, start)
        if not first:
            return None
        start, length, ending = first.start(1), len(first[1]), first[2]
        codes, stride = np.frombuffer(data, np.uint8)[start:], length + len(ending)
        if len(codes) % stride:
            return None
        if np.count_nonzero(codes <= _SPACE) != len(codes) // stride * len(ending):
            return None
        if any((codes[at::stride] != code).any() for at, code in enumerate(ending, length)):
            return None
        starts = np.arange(start, len(data), stride)
        return cls(data, starts, starts + length)

    @classmethod
    def _uneven(cls, data: bytes, start: int) -> Self:
        codes = np.frombuffer(data, np.uint8)[start:]
        gaps = np.flatnonzero(codes <= _SPACE)
        found = codes[gaps]
        is_end = (found == _LF) | (found == _CR)
        is_blank = is_end | np.isin(found, (0, 9, _END_OF_FILE, _SPACE))
        gaps = np.concatenate(([-1], gaps[is_blank], [len(codes)]))
        line_numbers = np.concatenate(([0], np.cumsum(is_end[is_blank])))
        words = np.flatnonzero(np.diff(gaps) > 1)
        numbers = line_numbers[words]
        first = words[np.diff(numbers, prepend=-1) > 0]
        last = words[np.diff(numbers, append=len(gaps)) > 0]
        return cls(data, gaps[first] + 1 + start, gaps[last + 1] + start)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, chosen: Mask | IntArray | slice) -> "Lines":
        return Lines(self.data, self.starts[chosen], self.ends[chosen])

    @property
    def lengths(self) -> IntArray:
        return self.ends - self.starts

    def begin_with(self, character: str) -> Mask:
        return np.asarray(np.frombuffer(self.data, np.uint8)[self.starts] == ord(character))

    def commonest_length(self, among: Mask | None = None) -> int:
        """Return the commonest length of possible scans. The longer wins a tie, as damage
        shortens.
        """
        lengths = self.lengths if among is None else self.lengths[among]
        counts = np.bincount(lengths[(lengths % 2 == 0) & (lengths <= LONGEST_SCAN_DIGITS)])
        return len(counts) - 1 - int(np.argmax(counts[::-1])) if counts.size else 0

    def to_bytes(self, digits: int) -> tuple[NDArray[np.uint8], Mask]:
        """Return one row a line, and which lines were exactly `digits` hex digits."""
        if len(self) * digits > _MOST_GROWTH * len(self.data) + 1_000_000:
            raise DataError("most of its lines are far too short to be scans.")
        readable = self.lengths == digits
        rows = np.zeros((len(self), digits // 2), np.uint8)
        if not digits or not readable.any():
            return rows, np.zeros(len(self), bool)
        starts = self.starts[readable]
        letters = sliding_window_view(np.frombuffer(self.data, np.uint8), digits)[starts]
        try:
            packed = np.frombuffer(binascii.unhexlify(letters.data), np.uint8)
            if readable.all():
                return packed.reshape(rows.shape), readable
            rows[readable] = packed.reshape(len(starts), -1)
        except binascii.Error:
            nibbles = np.frombuffer(_NIBBLES, np.uint8)[letters]
            rows[readable] = nibbles[:, 0::2] << 4 | nibbles[:, 1::2]
            readable[readable] = (nibbles != _NOT_HEX).all(axis=1)
        return rows, readable
