"""The technical file, format 3.1."""

from ashore_conventions.argo.fields import CYCLE_NUMBER, IDENTITY, Layout, along, header, text

_VALUES = {
    "TECHNICAL_PARAMETER_NAME": text(128, "Name of technical parameter"),
    "TECHNICAL_PARAMETER_VALUE": text(128, "Value of technical parameter"),
    "CYCLE_NUMBER": CYCLE_NUMBER,
}

TECH = Layout(
    "Argo technical data",
    "Argo float technical data file",
    {
        **header(32),
        **{name: IDENTITY[name] for name in ("PLATFORM_NUMBER", "DATA_CENTRE")},
        **along("N_TECH_PARAM", _VALUES),
    },
    unlimited="N_TECH_PARAM",
)
