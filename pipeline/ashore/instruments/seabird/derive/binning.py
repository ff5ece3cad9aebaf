"""Means in bins of pressure or depth, as Sea-Bird's Bin Average forms them."""

import numpy as np

from ashore.model import FloatArray, IntArray, Mask

_LEAST_SPACING = 0.5
"""In bins. Two means nearer than this give no slope worth following."""


class Bins:
    """Bin n lies around n times the size, from 1. A scan on an edge stays in the bin it leaves."""

    def __init__(
        self, vertical: FloatArray, size: float, levels: int, upward: bool = False
    ) -> None:
        self._place = vertical / size
        self._levels = levels
        self._upward = upward
        number = np.floor(self._place + 0.5) if upward else np.ceil(self._place - 0.5)
        self._number = np.where((number >= 1) & (number <= levels), number, 0).astype(np.int32)

    def count(self, where: Mask | slice = slice(None)) -> IntArray:
        return np.bincount(self._number[where], minlength=self._levels + 1)[1:]

    def average(self, values: FloatArray) -> tuple[FloatArray, IntArray]:
        """Return each mean, moved to its bin's centre along the line to the mean before; and its
        count.
        """
        known = ~np.isnan(values)
        counts = self.count(known)
        filled = np.flatnonzero(counts)[:: -1 if self._upward else 1]
        mean, place = (
            np.bincount(self._number[known], weights[known], self._levels + 1)[filled + 1]
            / counts[filled]
            for weights in (values, self._place)
        )
        if len(filled) > 1:
            spacing = np.diff(place)
            slope = np.where(np.abs(spacing) < _LEAST_SPACING, 0, np.diff(mean) / spacing)
            mean += np.concatenate((slope[:1], slope)) * (filled + 1 - place)
        averages = np.full(self._levels, np.nan)
        averages[filled] = mean
        return averages, counts
