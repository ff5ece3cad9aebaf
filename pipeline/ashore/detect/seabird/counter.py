"""Finding the CTD's scan counter, the only structure that a scan shows of itself."""

import numpy as np
from numpy.typing import NDArray

_SCANS_EXAMINED = 500
_FEWEST_STEPS = 3


def counting_columns(rows: NDArray[np.uint8]) -> dict[int, int]:
    """Byte columns that mostly rise by one same step, each with that step."""
    steps = np.diff(rows[:_SCANS_EXAMINED], axis=0)
    if len(steps) < _FEWEST_STEPS:
        return {}
    usual = np.sort(steps, axis=0)[len(steps) // 2]
    counts = (usual != 0) & ((steps == usual).mean(axis=0) > 0.7)
    return {int(column): int(usual[column]) for column in np.flatnonzero(counts)}
