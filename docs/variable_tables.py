"""Writes variables.md from the vocabulary: `make variables`."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ashore_conventions import casts, waves
from ashore_conventions.flags import Scheme
from ashore_conventions.floats import apex, arvor, cycle, solo
from ashore_conventions.floats import flags as float_flags
from ashore_conventions.floats.samplings import PHASES
from ashore_conventions.variables import TIME_UNITS, Vocabulary

PAGE = Path(__file__).with_name("variables.md")
_INTRODUCTION = """\
This page lists the variables of the [products](products.md), for looking up a name or a unit. A
unit of 1 marks a count or a number without dimension. The last three tables name the bits of
`<name>_QC_TESTS`, the [causes of a flag](products.md#flags); bit n has the value 2^n.

`make variables` writes this page from the same declarations that the products are made from."""
_PHASES = [f"_{phase}" for phase in PHASES if phase]
_SENSOR_NUMBERS = [f"_{number}" for number in range(2, casts.VOLTAGE_CHANNELS + 1)]


def _variables(
    title: str, vocabulary: Vocabulary, suffixes: Iterable[str] = (), remark: str = ""
) -> Iterator[str]:
    yield from (f"## {title}", "", *([remark, ""] if remark else []))
    yield from ("| Variable | Unit | Meaning | CF standard name |", "|---|---|---|---|")
    suffixes = tuple(suffixes)
    for name, variable in vocabulary.items():
        stems = (name.removesuffix(suffix) for suffix in suffixes if name.endswith(suffix))
        if not any(stem in vocabulary or stem.startswith("TIME") for stem in stems):
            unit = "time" if variable.units == TIME_UNITS else variable.units or ""
            yield f"| `{name}` | {unit} | {variable.long_name} | {variable.standard_name or ''} |"
    yield ""


def _causes(title: str, scheme: Scheme) -> Iterator[str]:
    yield from (f"## {title}", "", "| Bit | Cause | Usual flag |", "|---|---|---|")
    for bit, (cause, flag) in enumerate(scheme.causes.items()):
        yield f"| {bit} | `{cause}` | {flag} |"
    yield ""


def page() -> str:
    phases = ", ".join(f"`{suffix}`" for suffix in _PHASES)
    of_the_profile = {
        name: variable
        for name, variable in casts.PROFILE.items()
        if name.partition("_BOTTLE")[0].removesuffix("_UP") not in casts.MEASURED
    }
    lines = [
        "# Variables",
        "",
        _INTRODUCTION,
        "",
        *_variables(
            "Cast scans",
            casts.SCANS,
            _SENSOR_NUMBERS,
            "A second sensor of a kind adds `_2` to the name.",
        ),
        *_variables(
            "Cast profile",
            of_the_profile,
            ["_UP"],
            "A profile also has each sensor's variable from the scans, for the downcast. `_UP` "
            "marks the upcast, and `_BOTTLE` and `_BOTTLE_SD` a bottle's mean and deviation.",
        ),
        *_variables(
            "Every float",
            cycle.CYCLE,
            _PHASES,
            f"A plain name is the ascent's. Other phases of the cycle add {phases}. `ENG_` begins "
            "an engineering value and `CONFIG_` a setting. A cycle has only what its float sent.",
        ),
        *_variables("SOLO-II and BGC-SOLO", solo.SOLO, _PHASES),
        *_variables("APEX", apex.APEX),
        *_variables("Arvor", arvor.ARVOR, _PHASES),
        *_variables("Wave buoys", {**waves.STATION, **waves.HALF_HOURS}),
        *_causes("Causes of flags: casts", casts.FLAGS),
        *_causes("Causes of flags: floats", float_flags.FLAGS),
        *_causes("Causes of flags: buoys", waves.FLAGS),
    ]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
