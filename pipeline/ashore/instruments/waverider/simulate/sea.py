"""The motion of a buoy in deep water, under a swell and a wind sea that change slowly."""

from collections.abc import Iterator

import numpy as np
import scipy  # It loads scipy.fft on first use.

from ashore.model import FloatArray

from ..model.timebase import DAY, HALF_HOUR, RECORD_SAMPLES, SAMPLE_RATE_HZ

SWELL_FROM_DEG = 110.0
"""From magnetic north."""

_BLOCK = 2 * RECORD_SAMPLES
_FREQUENCY = np.fft.rfftfreq(_BLOCK, 1 / SAMPLE_RATE_HZ)
_IN_BAND = np.flatnonzero((_FREQUENCY > 0.03) & (_FREQUENCY < 1))
_FADE = np.sin(np.pi * (np.arange(_BLOCK) + 0.5) / _BLOCK)
"""Its squares add up to one where blocks overlap, which keeps the variance."""


def records(start: int, random: np.random.Generator) -> Iterator[FloatArray]:
    """Yield heave, north and west in metres, half hour after half hour without a jump."""
    before = _block(start, random)
    while True:
        start += HALF_HOUR
        block = _block(start, random)
        yield before[:, RECORD_SAMPLES:] + block[:, :RECORD_SAMPLES]
        before = block


def _block(time: int, random: np.random.Generator) -> FloatArray:
    weather, season = np.sin(2 * np.pi * time / (np.array([3.7, 9.1]) * DAY))
    systems = (
        (1.5 + 0.6 * season, 11.5 + 1.5 * season, SWELL_FROM_DEG, 15),
        (0.7 + 0.2 * weather, 4.8 + 0.6 * weather, 200 + 40 * weather, 30),
    )
    lines = np.zeros((3, len(_FREQUENCY)), complex)
    count = len(_IN_BAND)
    for height, period, direction, spread in systems:
        amplitudes = np.sqrt(_jonswap(height, period) / 4) * _BLOCK
        heave = amplitudes * random.standard_normal(2 * count).view(complex)
        origin = np.radians(random.normal(direction, spread, count))
        # The horizontal motion is a quarter period row_sources, along the way that the waves go.
        lines[:, _IN_BAND] += heave, 1j * np.cos(origin) * heave, -1j * np.sin(origin) * heave
    return np.asarray(scipy.fft.irfft(lines) * _FADE)


def _jonswap(height: float, period: float) -> FloatArray:
    """Return the variance of each line."""
    relative = _FREQUENCY[_IN_BAND] * period
    sharpening = 3.3 ** np.exp(-((relative - 1) ** 2) / (2 * 0.08**2))
    shape = relative**-5 * np.exp(-1.25 * relative**-4) * sharpening
    return np.asarray(shape / shape.sum() * (height / 4) ** 2)
