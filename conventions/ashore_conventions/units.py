"""The one pint registry. Every unit in the vocabulary is valid for both pint and UDUNITS."""

from functools import cache
from typing import Any, TypeAlias

import numpy as np
import pint
from numpy.typing import ArrayLike, NDArray

Quantity: TypeAlias = pint.Quantity[Any]

_DEFINITIONS = """
nano- = 1e-9 = n-
micro- = 1e-6 = u- = µ-
milli- = 1e-3 = m-
centi- = 1e-2 = c-
deci- = 1e-1 = d-
hecto- = 1e2 = h-
kilo- = 1e3 = k-
mega- = 1e6 = M-

meter = [length] = m
second = [time] = s = sec
gram = [mass] = g
ampere = [current] = A
mole = [substance] = mol
kelvin = [temperature]; offset: 0 = K
radian = [] = rad
count = []
bit = []

percent = 0.01 = %
ppb = 1e-9
byte = 8 * bit
degree = 3.141592653589793 / 180 * radian = deg = degrees_north = degrees_east
steradian = radian ** 2 = sr
minute = 60 * second = min
hour = 60 * minute = h
day = 24 * hour
week = 7 * day
hertz = 1 / second = Hz
liter = decimeter ** 3 = l = L
degree_Celsius = kelvin; offset: 273.15 = °C = degC
newton = kilogram * meter / second ** 2 = N
pascal = newton / meter ** 2 = Pa
bar = 1e5 * pascal
inch_Hg = 3386.388640341 * pascal = inHg
joule = newton * meter = J
watt = joule / second = W
coulomb = ampere * second
volt = joule / coulomb = V
siemens = ampere / volt = S
tesla = volt * second / meter ** 2 = T
"""
"""Pint's own list takes a third of a second to load in each process. A test holds ours to it."""


@cache
def _registry() -> Any:
    return pint.UnitRegistry(_DEFINITIONS.splitlines())


@cache
def _unit(name: str) -> Any:
    return _registry().Unit(name)


def quantity(values: ArrayLike, unit: str) -> Quantity:
    """Wrap a whole array, without copying it."""
    wrapped: Quantity = _registry().Quantity(np.asarray(values), _unit(unit))
    return wrapped


def magnitude(values: Quantity, unit: str) -> NDArray[Any]:
    """Return the numbers of `values` in `unit`. A wrong dimension raises
    pint.DimensionalityError.
    """
    wanted = _unit(unit)
    return np.asarray(values.magnitude if values.units == wanted else values.m_as(wanted))
