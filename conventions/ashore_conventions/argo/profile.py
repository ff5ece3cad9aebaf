"""Core and B profile files, format 3.1."""

from collections.abc import Sequence
from dataclasses import replace

from ashore_conventions.argo import fields as shared
from ashore_conventions.argo.fields import Fields, Layout, along, julian_day, letter, real, text
from ashore_conventions.argo.parameters import SPECTRUM, parameter_fields

_RELATIVE = "relative to REFERENCE_DATE_TIME"

_STATION: Fields = {
    **shared.IDENTITY,
    "CYCLE_NUMBER": shared.CYCLE_NUMBER,
    "DIRECTION": letter(
        "Direction of the station profiles", "A: ascending profiles, D: descending profiles"
    ),
    "DC_REFERENCE": text(32, "Station unique identifier in data centre", "Data centre convention"),
    "DATA_STATE_INDICATOR": shared.DATA_STATE,
    "DATA_MODE": shared.DATA_MODE,
    "JULD": julian_day(
        f"Julian day (UTC) of the station {_RELATIVE}", standard_name="time", axis="T"
    ),
    "JULD_QC": shared.TIME_FLAG,
    "JULD_LOCATION": julian_day(f"Julian day (UTC) of the location {_RELATIVE}"),
    "LATITUDE": shared.latitude(
        "Latitude of the station, best estimate", standard_name="latitude", axis="Y"
    ),
    "LONGITUDE": shared.longitude(
        "Longitude of the station, best estimate", standard_name="longitude", axis="X"
    ),
    "POSITION_QC": letter("Quality on position (latitude and longitude)", 2),
    "POSITIONING_SYSTEM": shared.POSITIONING_SYSTEM,
    "VERTICAL_SAMPLING_SCHEME": text(256, "Vertical sampling scheme", 16),
    "CONFIG_MISSION_NUMBER": shared.MISSION_NUMBER,
}


def profile_layout(parameters: Sequence[str], bgc: bool, pixels: int) -> Layout:
    width = 64 if bgc else 16
    listed = {"STATION_PARAMETERS": text(width, "List of available parameters for the station", 3)}
    if bgc:
        listed["PARAMETER_DATA_MODE"] = shared.DATA_MODE
    history = {
        **shared.HISTORY,
        "HISTORY_PARAMETER": text(width, "Station parameter action is performed on", 3),
        "HISTORY_START_PRES": real("Start pressure action applied on", units="decibar"),
        "HISTORY_STOP_PRES": real("Stop pressure action applied on", units="decibar"),
    }
    fields = {
        **shared.header(32 if bgc else 16, timed=True),
        **along("N_PROF", _STATION),
        **along("N_PROF N_PARAM", listed),
        **{k: one for name in parameters for k, one in _levels(name, bgc, pixels).items()},
        **along("N_PROF N_CALIB N_PARAM", shared.adjustments("PARAMETER", width)),
        **along("N_HISTORY N_PROF", history),
    }
    return Layout(
        "B-Argo profile" if bgc else "Argo profile",
        "Argo float vertical profile",
        fields,
        unlimited="N_HISTORY",
        attrs={"featureType": "trajectoryProfile"},
    )


def _levels(name: str, bgc: bool, pixels: int) -> Fields:
    fields = parameter_fields(name)
    if name == "PRES" and bgc:
        return along("N_PROF N_LEVELS", {name: fields[name]})
    if name == SPECTRUM:
        fields[name] = replace(fields[name], dims=(f"N_VALUES{pixels}",))
    grade = letter(f"Global quality flag of {name} profile", "Argo reference table 2a")
    return along("N_PROF", {f"PROFILE_{name}_QC": grade} | along("N_LEVELS", fields))
