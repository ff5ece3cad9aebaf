"""Timing rivals side by side, and reporting their ratio against a target."""

import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import netCDF4
import numpy as np

REAL = Path(os.environ.get("ASHORE_REAL_DATA", Path(__file__).parents[2] / "shared" / "real"))


def best_times(*actions: Callable[[], object], rounds: int = 7) -> list[float]:
    """The least seconds of each action."""
    return [min(taken) for taken in times_in_turn(*actions, rounds=rounds)]


def times_in_turn(*actions: Callable[[], object], rounds: int) -> list[list[float]]:
    """The seconds of each action in each round. They take turns, so a busy spell hits all alike."""
    times: list[list[float]] = [[] for _ in actions]
    for _ in range(rounds):
        for action, taken in zip(actions, times, strict=True):
            start = time.perf_counter()
            action()
            taken.append(time.perf_counter() - start)
    return times


def report(
    what: str,
    one: float,
    other: float,
    at_most: float | None = None,
    at_least: float | None = None,
    unit: str = "s",
) -> None:
    """Print a ratio as a row of the table in docs/performance.md."""
    ratio, target = one / other, ""
    if at_most is not None:
        target = f"at most {at_most}" + ": **missed**" * (ratio > at_most)
    if at_least is not None:
        target = f"at least {at_least}" + ": **missed**" * (ratio < at_least)
    measured = f"{_rounded(ratio)} ({_rounded(one)} / {_rounded(other)} {unit})"
    row(what, measured, target)


def row(what: str, measured: str, target: str = "") -> None:
    print(f"| | {what} | {measured} | {target} |", flush=True)


def _rounded(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:#.3g}"


def bare_writer(products: Sequence[Path], folder: Path) -> Callable[[], None]:
    """Writes the same arrays, attributes and compression with netCDF4 alone, unsynced."""
    loaded = [_load(path) for path in products]

    def write() -> None:
        for number, (attrs, sizes, variables) in enumerate(loaded):
            with netCDF4.Dataset(folder / f"{number}.nc", "w") as file:
                file.setncatts(attrs)
                for name, size in sizes.items():
                    file.createDimension(name, size)
                for definition, variable_attrs, values in variables:
                    variable = file.createVariable(**definition)
                    variable.set_auto_maskandscale(False)
                    variable.set_auto_chartostring(False)
                    variable.setncatts(variable_attrs)
                    variable[tuple(map(slice, np.shape(values))) or ...] = values

    return write


def _load(path: Path) -> tuple[dict, dict, list]:
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        file.set_auto_chartostring(False)
        variables = []
        for name, variable in file.variables.items():
            attrs, filters = dict(variable.__dict__), variable.filters()
            definition = {
                "varname": name,
                "datatype": variable.dtype,
                "dimensions": variable.dimensions,
                "fill_value": attrs.pop("_FillValue", None),
                **{key: filters[key] for key in ("zlib", "complevel", "shuffle")},
            }
            if variable.chunking() != "contiguous":
                definition["chunksizes"] = variable.chunking()
            variables.append((definition, attrs, variable[...]))
        sizes = {name: None if d.isunlimited() else len(d) for name, d in file.dimensions.items()}
        return dict(file.__dict__), sizes, variables
