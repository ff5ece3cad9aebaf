"""The short cuts that long casts take, each against the plain way."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.ndimage import median_filter
from scipy.signal import lfilter

from ashore.instruments.seabird.calibrate.screening import outliers, running_median
from ashore.instruments.seabird.calibrate.windows import bridge_gaps, fading_sum
from ashore.instruments.seabird.derive.filters import advance, advance_marks
from ashore.instruments.seabird.detect.hex_lines import Lines
from tests.support.commands import SAMPLE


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


@pytest.mark.parametrize("seconds", [0, 0.073, -0.073, 4, 100])
def test_advanced_marks_are_where_a_marked_scan_enters_the_advanced_value(seconds):
    marks = np.random.default_rng(0).random(500) < 0.3
    expected = advance(marks.astype(float), seconds, 1 / 24) > 0
    np.testing.assert_array_equal(advance_marks(marks, seconds, 1 / 24), expected)


def test_gaps_are_bridged_by_lines_and_the_ends_are_held():
    values = np.array([np.nan, 1, 2, np.nan, np.nan, 8, np.nan, 0, 5, np.nan])
    np.testing.assert_array_equal(bridge_gaps(values), [1, 1, 2, 4, 6, 8, 4, 0, 5, 5])


def test_opening_a_cast_with_oxygen_does_not_wait_for_scipy():
    program = (
        "import sys, ashore; assert 'DOXY' in ashore.open_raw(sys.argv[1]); "
        "assert not {'scipy.signal', 'scipy.ndimage'} & sys.modules.keys()"
    )
    cast = SAMPLE / "inbox/casts/simulated_001.hex"
    subprocess.run([sys.executable, "-c", program, cast], check=True)
