"""Whether a position is clearly inland, by the mask that `make_land_mask` derives from GLOBE."""

from functools import cache
from pathlib import Path

import numpy as np

from ashore.model import Floats, Integers, Mask

MASK_PATH = Path(__file__).with_name("land_mask.npz")
CELLS_PER_DEGREE = 24
ROWS, COLUMNS = 180 * CELLS_PER_DEGREE, 360 * CELLS_PER_DEGREE
"""Cells are counted eastwards from 180 W, row after row from the North Pole."""


@cache
def _run_ends() -> Integers:
    """Runs of cells are sea and inland by turns, beginning with sea."""
    with np.load(MASK_PATH) as stored:
        return np.cumsum(stored["run_lengths"], dtype=np.int64)


def is_inland(latitude: Floats, longitude: Floats) -> Mask:
    """False for NaN, and within a few kilometres of any sea."""
    known = np.isfinite(latitude + longitude)
    row = np.clip((90 - np.where(known, latitude, 0)) * CELLS_PER_DEGREE, 0, ROWS - 1)
    column = (np.where(known, longitude, 0) + 180) % 360 * CELLS_PER_DEGREE
    cell = row.astype(np.int64) * COLUMNS + column.astype(np.int64)
    return np.asarray(known & (np.searchsorted(_run_ends(), cell, "right") % 2 == 1))
