"""The short cuts that long casts take, each against the plain way."""

import numpy as np
import pytest
from scipy.ndimage import median_filter
from scipy.signal import lfilter

from ashore.instruments.seabird.calibrate.screening import outliers, running_median
from ashore.instruments.seabird.calibrate.windows import fading_sum
from ashore.instruments.seabird.detect.hex_lines import Lines


@pytest.mark.parametrize("window", [5, 11, 49])
@pytest.mark.parametrize("length", [60, 20_000])
def test_outliers_are_those_far_from_scipys_running_median(window, length):
    random = np.random.default_rng(window)
    values = np.cumsum(random.standard_cauchy(length)) + random.standard_cauchy(length)
    values[random.random(length) < 0.05] = np.nan
    known = ~np.isnan(values)
    medians = values.copy()
    medians[known] = median_filter(values[known], window, mode="mirror")
    np.testing.assert_array_equal(running_median(values, window), medians)
    for distance in (0.5, 3):
        expected = np.abs(values - medians) > distance
        assert expected.any()
        np.testing.assert_array_equal(outliers(values, distance, window), expected)


@pytest.mark.parametrize("length", [1, 2, 3, 1024, 1025, 50_000])
@pytest.mark.parametrize("decay", [0.0, 0.5, 0.99997])
def test_a_fading_sum_is_scipys_recursive_filter(length, decay):
    values = np.random.default_rng(0).random(length)
    expected = lfilter([1], [1, -decay], values)
    np.testing.assert_allclose(fading_sum(values, decay), expected, rtol=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        b"\r\nAABB\r\nCCDD\r\n",
        b"AABB\nCCDD\n",
        b"AABB\nCCDD",
        b"AABB\nCC\nDDEEFF\n",
        b"AABB\nC\nDD\n",
        b"AABB\n CDD\n",
        b"AABB\r\nCCDDE\n",
        b"AABB\n\n\n\n\n\nCCDD\n",
    ],
)
def test_lines_that_only_seem_to_be_of_one_length_are_told_apart(text):
    lines = Lines.split(text)
    assert [text[a:b] for a, b in zip(lines.starts, lines.ends, strict=True)] == text.split()
