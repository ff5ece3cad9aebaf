"""Magnetic declination from the International Geomagnetic Reference Field."""

from datetime import datetime
from functools import cache, lru_cache
from importlib.resources import files

import numpy as np

MODEL = "IGRF-14"


def declination(latitude: float, longitude: float, time: int) -> float:
    """Degrees east at sea level; NaN after the model's last year.

    Taken at the nearest 0.05 degrees and the middle of the month, since one value costs 40 ms.
    """
    month = np.datetime64(time, "s").astype("datetime64[M]").item()
    middle = datetime(month.year, month.month, 15)
    return _modelled(round(latitude * 20) / 20, round(longitude * 20) / 20, middle)


@lru_cache(maxsize=4096)
def _modelled(latitude: float, longitude: float, time: datetime) -> float:
    import ppigrf

    if time > _last_epoch() or abs(latitude) >= 90:
        return np.nan
    east, north, _ = ppigrf.igrf(longitude, latitude, 0, time, _coefficients())
    return round(float(np.degrees(np.arctan2(east, north)).item()), 2)


@cache
def _last_epoch() -> datetime:
    from ppigrf.ppigrf import read_shc

    return datetime(read_shc(_coefficients())[0].index[-1].year, 1, 1)


def _coefficients() -> str:
    """Named, so that a later default of the package does not change an archive."""
    return str(files("ppigrf") / "IGRF14.shc")
