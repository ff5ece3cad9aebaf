"""Rules for the data of core and B profile files."""

import numpy as np

from tests.export.checker.common import FIRST_DAY
from tests.export.checker.files import among, breaches, day_of


def check(file, definitions):
    yield from _stations(file, definitions)
    present = [name for name in definitions.parameters if name in file]
    for row, names in enumerate(file["STATION_PARAMETERS"].tolist()):
        listed = list(filter(None, names))
        modes = _modes(file, row, listed)
        required = {"PRES", "TEMP"} & set(present) if row == 0 else set()
        unlisted = [name for name in present if name not in listed]
        yield from breaches(
            {
                "STATION_PARAMETERS has a gap or a repeat": names[: len(set(listed))] != listed,
                "STATION_PARAMETERS names no variable": not set(listed) <= set(present),
                "STATION_PARAMETERS lacks a parameter": not required <= set(listed)
                or not all(file.filled(name)[row].all() for name in unlisted),
                "PARAMETER_DATA_MODE": set(modes.values()) - {"R", "A"}
                or min(modes.values(), default="R") != file["DATA_MODE"][row]
                or ("PRES_QC" not in file and modes.get("PRES") != "R"),
            }
        )
        for name in (name for name in listed if f"{name}_QC" in file):
            is_core = definitions.parameters[name]["category"] == "c"
            yield from (f"{name}: {words}" for words in _levels(file, row, name, modes, is_core))


def _modes(file, row, listed):
    if "PARAMETER_DATA_MODE" in file:
        return dict(zip(listed, file["PARAMETER_DATA_MODE"][row], strict=False))
    return dict.fromkeys(listed, file["DATA_MODE"][row])


def _stations(file, definitions):
    dated, day = among(file["JULD_QC"], "01258"), file["JULD"]
    located, timed = (
        ~file.filled("LATITUDE") | ~file.filled("LONGITUDE"),
        ~file.filled("JULD_LOCATION"),
    )
    schemes, known = (
        file.texts("VERTICAL_SAMPLING_SCHEME"),
        definitions.table("R16", "skos:prefLabel"),
    )
    is_primary = [scheme.startswith("Primary") for scheme in schemes]
    created = day_of(file.text("DATE_CREATION")) or np.inf
    longest = (file["STATION_PARAMETERS"] != "").sum(axis=1).max()
    return breaches(
        {
            "more than one cycle or float": len(set(file["CYCLE_NUMBER"])) > 1
            or len(set(file["PLATFORM_NUMBER"])) > 1,
            "DIRECTION": ~among(file["DIRECTION"], "AD"),
            "DATA_STATE_INDICATOR is of delayed mode": file["DATA_STATE_INDICATOR"] == "2C",
            "JULD_QC or POSITION_QC is blank": among([file["JULD_QC"], file["POSITION_QC"]], " "),
            "JULD is before 1997 or after DATE_CREATION": dated
            & ((day < FIRST_DAY) | (day > created + 1)),
            "JULD_LOCATION is missing": dated & located & ~timed,
            "JULD_LOCATION is days from JULD": dated
            & timed
            & (abs(file["JULD_LOCATION"] - day) > 2),
            "POSITION_QC disagrees with the position": located == (file["POSITION_QC"] == "9"),
            "VERTICAL_SAMPLING_SCHEME": not all(one.startswith(tuple(known)) for one in schemes),
            "the primary profile is not the first alone": not is_primary[0] or sum(is_primary) > 1,
            "N_PARAM is too large": file.sizes["N_PARAM"] > longest + 1,
            "no history": not file.sizes["N_HISTORY"],
        }
    )


def _levels(file, row, name, modes, is_core):
    flags = file[f"{name}_QC"][row]
    missing = file.filled(name)[row].reshape(len(flags), -1).all(axis=1)
    rules = {
        "a missing value has a flag": missing & ~among(flags, "09 "),
        "a value has a flag other than 0 to 4": ~missing & ~among(flags, "01234"),
        "a core value is untested": is_core & (flags == "0"),
    }
    if f"{name}_ADJUSTED" in file:
        absent, adjusted = file.filled(f"{name}_ADJUSTED")[row], file[f"{name}_ADJUSTED_QC"][row]
        no_error = file.filled(f"{name}_ADJUSTED_ERROR")[row]
        if modes[name] == "R":
            rules["adjusted in mode R"] = ~absent | ~no_error | (adjusted != " ")
        else:
            rules |= adjustment_rules(missing, flags, absent, adjusted, no_error)
            rules["an adjusted core value is untested"] = is_core & (adjusted == "0")
            flags = adjusted
    rules["the profile's grade disagrees with the flags"] = (
        _grade(flags) != file[f"PROFILE_{name}_QC"][row]
    )
    return breaches(rules)


def adjustment_rules(missing, flags, absent, adjusted, no_error):
    return {
        "only one of the raw and adjusted flags is blank": (flags == " ") != (adjusted == " "),
        "adjusted where there is no value": missing & ~(absent & among(adjusted, "9 ")),
        "an absent adjusted value is not bad": ~missing & absent & (adjusted != "4"),
        "an adjusted value is flagged missing": ~absent & (adjusted == "9"),
        "an error without an adjusted value": absent & ~no_error,
    }


def _grade(flags):
    counted = flags[~among(flags, "9 ")]
    if (counted == "0").all():
        return " "
    percent = 100 * among(counted, "1258").sum() / len(counted)
    grades = {"A": percent == 100, "B": percent >= 75, "C": percent >= 50, "D": percent >= 25}
    return next((grade for grade, holds in grades.items() if holds), "E" if percent else "F")
