"""`directional_spectrum`: a buoy's spectrum and Fourier coefficients to energy by direction."""

import logging
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ashore.errors import DataError

_LONGEST = 0.9999
"""The greatest length of a reflection coefficient. At 1, all energy comes from one or two rays."""
_RECORDS_AT_ONCE = 48

_log = logging.getLogger("ashore")


def directional_spectrum(dataset: xr.Dataset, directions: int = 72) -> xr.Dataset:
    """Spread a buoy's spectrum over directions, by the maximum entropy method.

    A buoy reports the energy `efth` and the Fourier coefficients a1, b1, a2 and b2 of each band.
    With c1 = a1 + i b1 and c2 = a2 + i b2, the distribution is proportional, at direction t, to
    1 / |1 - p1 exp(-i t) - p2 exp(-2 i t)|^2, where p2 = (c2 - c1^2) / (1 - |c1|^2) and
    p1 = c1 - p2 conj(c1). Each sector gets its integral, so every band keeps its energy.

    Where a2 and b2 are missing, a1 and b1 alone are used: the attribute `comment` and the logger
    "ashore" say so. A band without a1 and b1 is NaN. Flags are not applied.

    Parameters
    ----------
    dataset
        One of ashore's NetCDF files of a buoy, several of them joined, or what `open_raw` gives.
    directions
        The number of equal sectors. The first is centred on north.

    Returns
    -------
    xr.Dataset
        `efth(time, freq, dir)` in m^2/Hz/degree, never negative, as wavespectra takes it. `dir` is
        where the waves come from, in degrees clockwise from the north of the coefficients.

    Raises
    ------
    AshoreError
        If no band has both a density and a direction.

    References
    ----------
    Lygre and Krogstad (1986), Journal of Physical Oceanography 16, 2052-2060.
    """
    if directions < 4:
        raise DataError(f"directions is the number of sectors, at least 4, and not {directions}.")
    if "efth" not in dataset or "freq" not in dataset["efth"].dims or "dir" in dataset.dims:
        raise DataError("the dataset has no efth(time, freq). Give a wave buoy's product.")
    efth = dataset["efth"].reset_coords(drop=True).transpose(..., "freq").compute()
    c1, c2 = (_coefficient(dataset, order, efth) for order in (1, 2))
    usable = np.isfinite(efth.values * c1)
    if not usable.any():
        raise DataError(
            "the dataset has no spectrum with directions: efth needs message 0xF20, and a1 and b1 "
            "need 0xF21 of the same half hour."
        )
    comment = "Maximum entropy estimate from a1, b1, a2 and b2."
    if lacking := int((usable & np.isnan(c2)).any(axis=-1).sum()):
        comment = (
            f"Maximum entropy estimate. {lacking} of {usable.any(axis=-1).sum()} spectra lack a2 "
            "and b2 in some or all bands, where only the first two moments, a1 and b1, are used."
        )
        _log.warning("%s", comment)
    step = 360 / directions
    edges = np.radians(step * (np.arange(directions + 1) - 0.5))
    density = np.full((efth.size, directions), np.nan, np.float32)
    bands = np.flatnonzero(usable)
    for some in np.array_split(bands, -(-len(bands) // (_RECORDS_AT_ONCE * efth.shape[-1]))):
        shares = _shares(c1.ravel()[some], c2.ravel()[some], edges)
        density[some] = efth.values.ravel()[some, None] * shares / step
    attrs = {
        "long_name": "Directional spectral density of heave",
        "standard_name": "sea_surface_wave_directional_variance_spectral_density",
        "units": "m^2 s degree^-1",
        "comment": comment,
    }
    axis = {"standard_name": "sea_surface_wave_from_direction", "units": "degree"}
    axis |= {"comment": dataset["a1"].attrs["comment"]} if "comment" in dataset["a1"].attrs else {}
    spectrum = xr.Dataset(
        {"efth": ((*efth.dims, "dir"), density.reshape(*efth.shape, directions), attrs)},
        {**_coordinates(dataset, efth), "dir": ("dir", step * np.arange(directions), axis)},
    )
    return spectrum.assign_attrs(comment=comment)


def _coefficient(dataset: xr.Dataset, order: int, like: xr.DataArray) -> NDArray[Any]:
    names = f"a{order}", f"b{order}"
    if not all(name in dataset for name in names):
        return np.full(like.shape, np.nan, complex)
    cosine, sine = (dataset[name].transpose(*like.dims).values.astype(float) for name in names)
    return np.asarray(cosine + 1j * sine)


def _coordinates(dataset: xr.Dataset, efth: xr.DataArray) -> dict[Any, Any]:
    """Return the axes without their bounds, and the station under wavespectra's names."""
    coordinates: dict[Any, Any] = {
        name: (axis.dims, axis.values, {k: v for k, v in axis.attrs.items() if k != "bounds"})
        for name, axis in efth.coords.items()
    }
    for name in ("lat", "lon"):
        station = dataset.variables.get(f"station_{name}")
        if station is not None and len(known := station.values[np.isfinite(station.values)]):
            coordinates[name] = ((), known[0], station.attrs)
    return coordinates


def _shares(c1: NDArray[Any], c2: NDArray[Any], edges: NDArray[Any]) -> NDArray[Any]:
    """Return the share of each band's energy that lies between consecutive edges.

    The distribution's n-th moment is w r1^n + (1 - w) r2^n, with r1 and r2 the roots of
    r^2 = p1 r + p2, so its Fourier series integrates to two logarithms.
    """
    c1 = _shortened(c1)
    # Rounded coefficients may fit no distribution at all. They get the nearest that exists.
    p2 = _shortened(np.nan_to_num((c2 - c1**2) / (1 - np.abs(c1) ** 2)))
    p1 = c1 - p2 * c1.conj()
    apart = np.sqrt(p1**2 + 4 * p2)
    apart[np.abs(apart) < 1e-6] = 1e-6
    r1, r2 = (p1 + apart)[:, None] / 2, (p1 - apart)[:, None] / 2
    w, z = (c1[:, None] - r2) / (r1 - r2), np.exp(-1j * edges)
    waves = w * np.log(1 - r1 * z) + (1 - w) * np.log(1 - r2 * z)
    return np.asarray(np.diff(edges / 2 + waves.imag).clip(0) / np.pi)


def _shortened(numbers: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(numbers / np.maximum(np.abs(numbers) / _LONGEST, 1))
