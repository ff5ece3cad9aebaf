"""Properties of sea water that several instruments need."""

from typing import NamedTuple

import gsw
import numpy as np

from ashore.model import FloatArray
from ashore.sensors.polynomials import polyval
from ashore_conventions.units import Quantity, magnitude, quantity

ZERO_CELSIUS = 273.15
_SOLUBILITY_A = (2.00907, 3.22014, 4.05010, 4.94457, -0.256847, 3.88767)
_SOLUBILITY_B = (-6.24523e-3, -7.37614e-3, -1.03410e-2, -8.17083e-3)
_SOLUBILITY_C = -4.88682e-7
_MICROMOLES_PER_MILLILITRE = 44.6596


def practical_salinity(
    conductivity: Quantity, temperature: Quantity, pressure: Quantity
) -> Quantity:
    """Compute practical salinity.

    Parameters
    ----------
    conductivity
        In any unit of conductivity.
    temperature
        The water's temperature on ITS-90.
    pressure
        Sea pressure, which is zero at the surface.

    Returns
    -------
    Quantity
        Salinity on PSS-78.

    References
    ----------
    PSS-78, with the extension of Hill et al. (1986) below 2.
    """
    salinity = gsw.SP_from_C(
        magnitude(conductivity, "mS/cm"),
        magnitude(temperature, "degC"),
        magnitude(pressure, "dbar"),
    )
    return quantity(salinity, "1")


def potential_density(salinity: Quantity, temperature: Quantity, pressure: Quantity) -> Quantity:
    """Compute the density at 0 dbar, from Reference Salinity so that it needs no position.

    Parameters
    ----------
    salinity
        Practical salinity.
    temperature
        The water's temperature on ITS-90.
    pressure
        Sea pressure, which is zero at the surface.

    Returns
    -------
    Quantity
        Density in kg/m^3.

    References
    ----------
    TEOS-10, through the gsw library.
    """
    return quantity(1000 + sigma0(*Water(pressure, temperature, salinity).numbers()), "kg/m^3")


def sigma0(dbar: FloatArray, celsius: FloatArray, salinity: FloatArray) -> FloatArray:
    """Return the potential density less 1000 kg/m^3, for callers that hold bare numbers."""
    reference = gsw.SR_from_SP(salinity)
    return np.asarray(gsw.sigma0(reference, gsw.CT_from_t(reference, celsius, dbar)))


def depth(pressure: Quantity, latitude: Quantity) -> Quantity:
    """Convert pressure to depth in the standard ocean.

    Parameters
    ----------
    pressure
        Sea pressure, which is zero at the surface.
    latitude
        In any unit of angle.

    Returns
    -------
    Quantity
        Depth in m.

    References
    ----------
    Fofonoff and Millard (1983), UNESCO technical paper 44.
    """
    dbar = magnitude(pressure, "dbar")
    x = np.sin(magnitude(latitude, "degree") / 57.29578) ** 2
    gravity = 9.780318 * (1 + (5.2788e-3 + 2.36e-5 * x) * x) + 1.092e-6 * dbar
    return quantity(polyval(dbar, (0, 9.72659, -2.2512e-5, 2.279e-10, -1.82e-15)) / gravity, "m")


def oxygen_solubility(temperature: Quantity, salinity: Quantity) -> Quantity:
    """Compute the oxygen of water in equilibrium with moist air.

    Parameters
    ----------
    temperature
        The water's temperature on ITS-90.
    salinity
        Practical salinity.

    Returns
    -------
    Quantity
        Oxygen in ml/l.

    References
    ----------
    Garcia and Gordon (1992), Limnology and Oceanography 37, 1307.
    """
    scaled = _scaled_temperature(temperature)
    salty = _salinity_factor(scaled, salinity)
    return quantity(np.exp(polyval(scaled, _SOLUBILITY_A)) * salty, "ml/l")


def oxygen_salinity_factor(temperature: Quantity, salinity: Quantity) -> FloatArray:
    """Compute oxygen's solubility at a salinity over that in fresh water.

    Parameters
    ----------
    temperature
        The water's temperature on ITS-90.
    salinity
        Practical salinity.

    Returns
    -------
    FloatArray
        The ratio.

    References
    ----------
    Garcia and Gordon (1992), Limnology and Oceanography 37, 1307.
    """
    return _salinity_factor(_scaled_temperature(temperature), salinity)


def oxygen_per_mass(by_volume: Quantity, density: Quantity) -> Quantity:
    """Convert oxygen from volume to moles per mass, at 44.6596 umol/ml.

    Parameters
    ----------
    by_volume
        Oxygen in ml/l.
    density
        The water's potential density.

    Returns
    -------
    Quantity
        Oxygen in umol/kg.
    """
    moles = quantity(magnitude(by_volume, "ml/l") * _MICROMOLES_PER_MILLILITRE, "umol/l")
    per_mass: Quantity = moles / density
    return per_mass


def _salinity_factor(scaled_temperature: FloatArray, salinity: Quantity) -> FloatArray:
    practical = magnitude(salinity, "1")
    slope = polyval(scaled_temperature, _SOLUBILITY_B)
    return np.asarray(np.exp(practical * (slope + _SOLUBILITY_C * practical)))


def _scaled_temperature(temperature: Quantity) -> FloatArray:
    celsius = magnitude(temperature, "degC")
    return np.asarray(np.log((298.15 - celsius) / (ZERO_CELSIUS + celsius)))


class Water(NamedTuple):
    pressure: Quantity
    temperature: Quantity
    salinity: Quantity

    @classmethod
    def of(cls, dbar: FloatArray, celsius: FloatArray, salinity: FloatArray) -> "Water":
        return cls(quantity(dbar, "dbar"), quantity(celsius, "degC"), quantity(salinity, "1"))

    def numbers(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return the bare numbers in dbar, degC and practical salinity."""
        return (
            magnitude(self.pressure, "dbar"),
            magnitude(self.temperature, "degC"),
            magnitude(self.salinity, "1"),
        )

    def potential_density(self) -> Quantity:
        return potential_density(self.salinity, self.temperature, self.pressure)
