"""Dimensions, variables, types and attributes."""

import re

import numpy as np

from tests.export.checker.definitions import ANY_VALUE, FORBIDDEN

_VERSIONS = {"trajectory": "3.2"}
_REQUIRED_PARAMETERS = {"profile": ["PRES", "TEMP"], "b_profile": ["PRES"], "trajectory": ["PRES"]}


def check(file, kind, definitions):
    version = _VERSIONS.get(kind, "3.1")
    cdl = definitions.cdl(kind, version)
    if (file.model, file.text("FORMAT_VERSION")) != ("NETCDF3_CLASSIC", version):
        yield f"not format {version} in classic NetCDF"
    for name, pattern in cdl.globals.items():
        if name not in file.globals or not re.fullmatch(pattern, file.globals[name], re.DOTALL):
            yield f"global attribute {name}"
    yield from _dimensions(file, cdl)
    declared = {k: one for k, one in cdl.variables.items() if k in file or k not in cdl.optional}
    for name in definitions.parameters if kind in _REQUIRED_PARAMETERS else ():
        if name in file or name in _REQUIRED_PARAMETERS[kind]:
            needed, optional = definitions.parameter_groups(kind, name)
            declared |= needed | (optional if any(map(file.__contains__, optional)) else {})
    yield from (f"{name} is not in the format" for name in file.arrays.keys() - declared.keys())
    for name, one in declared.items():
        yield from _variable(file, name, one, cdl) if name in file else [f"{name} is absent"]


def _dimensions(file, cdl):
    for name, size in file.sizes.items():
        rule = next((rule for key, rule in cdl.dims.items() if re.fullmatch(key, name)), None)
        if rule == "_extra_":
            rule = name.removeprefix("N_VALUES")
        if rule is None or (rule.isdigit() and int(rule) != size):
            yield f"dimension {name} = {size}"
        if rule == "UNLIMITED" and name not in file.unlimited:
            yield f"dimension {name} is not unlimited"
    for name, rule in cdl.dims.items():
        if name not in {*file.sizes, *cdl.optional} and rule != "_extra_":
            yield f"dimension {name} is absent"


def _variable(file, name, declared, cdl):
    dtype = file.arrays[name].dtype
    if dtype not in map(np.dtype, declared.types):
        yield f"{name} has type {dtype}"
    dims = file.dims[name]
    if len(dims) != len(declared.dims) or not all(map(re.fullmatch, declared.dims, dims)):
        yield f"{name} has dimensions {dims}"
    for key, expected in declared.attrs.items():
        found = file.attrs[name].get(key)
        found = found.decode() if isinstance(found, bytes) else found
        other = cdl.alternatives.get(f"{name}:{key}")
        if not (_agrees(found, expected, dtype) or (other and re.fullmatch(other, str(found)))):
            yield f"{name}:{key} is {found!r}, not {expected!r}"


def _agrees(found, expected, dtype):
    if not isinstance(expected, str):
        return np.asarray(found).dtype == dtype and found == expected
    if expected == FORBIDDEN or found is None:
        return expected == FORBIDDEN and found is None
    if expected.startswith(ANY_VALUE):
        return isinstance(found, np.float64 if "DOUBLE" in expected else str)
    return found == expected
