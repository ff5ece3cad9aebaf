"""ashore's short list of units, against the one that comes with pint."""

import ast
import re
from contextlib import suppress
from itertools import permutations
from pathlib import Path

import pint
import pytest

import ashore
import ashore_conventions
from ashore_conventions.units import magnitude, quantity


def texts_in_source():
    for package in (ashore, ashore_conventions):
        for path in Path(package.__file__).parent.rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    yield node.value


def test_every_unit_in_the_source_converts_as_with_pints_own_definitions():
    full = pint.UnitRegistry()
    full.define("@alias degree = degrees_north = degrees_east")
    full.define("ppb = 1e-9")
    units = {}
    for text in {text for text in texts_in_source() if re.fullmatch(r"[\w°%][\w/^ -]{0,24}", text)}:
        with suppress(Exception):
            units[text] = quantity(7.0, text), full.Quantity(7.0, text)
    assert {"dbar", "inHg", "degC", "umol/kg", "uW/cm^2/nm", "mS/cm", "uT", "week"} <= units.keys()
    for (ours, theirs), (target, (_, other)) in (
        (units[one], (two, units[two])) for one, two in permutations(units, 2)
    ):
        if theirs.dimensionality == other.dimensionality:
            assert magnitude(ours, target) == pytest.approx(theirs.m_as(target), rel=1e-14)
        else:
            with pytest.raises(pint.DimensionalityError):
                magnitude(ours, target)
