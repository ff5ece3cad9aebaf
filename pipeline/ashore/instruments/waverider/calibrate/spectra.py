"""The buoy's own recipe for a spectrum: 17 half-overlapping Hann segments of 512, unsmoothed."""

from typing import Any

import numpy as np
import scipy  # It loads scipy.fft on first use.
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ashore.model import FloatArray, Mask

from ..model.bands import LINE_HZ, LINES
from ..model.timebase import SAMPLE_RATE_HZ

SEGMENTS = 17
WAVE_LINES = slice(LINES[0], LINES[-1] + 1)
"""0.025 to 1 Hz, over which the buoy takes its moments."""

_LENGTH = 512
_WINDOW = np.hanning(_LENGTH + 1)[:-1].astype(np.float32)
_FEWEST_PRESENT = 0.9


def segments_of(records: NDArray[Any]) -> NDArray[Any]:
    return sliding_window_view(records, _LENGTH, axis=-1)[..., :: _LENGTH // 2, :]


def transforms(records: NDArray[Any]) -> NDArray[Any]:
    """Return each segment's Fourier transform, whose squared modulus is a one-sided density in
    m^2/Hz.
    """
    scale = (2 / SAMPLE_RATE_HZ / float(_WINDOW @ _WINDOW)) ** 0.5
    return np.asarray(scipy.fft.rfft(segments_of(records) * (_WINDOW * scale)))


def recompute(heave: NDArray[Any], missing: Mask, used: Mask) -> tuple[FloatArray, FloatArray]:
    """Return the density at every line over the `used` segments, and the share of them that is
    missing.

    Missing samples count as zero, and the rest are weighted up. Past a tenth, the density is NaN.
    """
    lines = transforms(np.where(np.isnan(heave), 0, heave))
    total = ((lines.real**2 + lines.imag**2) * used[..., None]).sum(axis=-2, dtype=float)
    weights = _WINDOW**2 / (_WINDOW @ _WINDOW)
    lost = np.zeros(used.shape)
    damaged = missing.any(axis=-1)
    lost[damaged] = (segments_of(missing[damaged]) * weights).sum(axis=-1, dtype=float)
    count = used.sum(axis=-1)
    present = ((1 - lost) * used).sum(axis=-1)
    present = np.where((count > 0) & (present >= _FEWEST_PRESENT * count), present, np.nan)
    return total / present[..., None], 1 - present / np.maximum(count, 1)


def significant_height(density: FloatArray) -> FloatArray:
    """Return 4 sqrt(m0), in metres."""
    return np.asarray(4 * np.sqrt(density[..., WAVE_LINES].sum(axis=-1) * LINE_HZ))


def fourier_coefficients(
    direction: FloatArray, spread: FloatArray, m2: FloatArray, n2: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return a1, b1, a2 and b2 from the centred coefficients.

    Angles are radians, clockwise from north.
    """
    length = 1 - spread**2 / 2
    cosine, sine = np.cos(2 * direction), np.sin(2 * direction)
    a1, b1 = length * np.cos(direction), length * np.sin(direction)
    return a1, b1, m2 * cosine - n2 * sine, m2 * sine + n2 * cosine
