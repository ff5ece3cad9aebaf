"""Rules for the data of a real-time trajectory file."""

import numpy as np

from tests.export.checker.common import FIRST_DAY
from tests.export.checker.files import among, breaches, day_of
from tests.export.checker.profile import adjustment_rules


def check(file, definitions):
    cycles, index = file["CYCLE_NUMBER"], file["CYCLE_NUMBER_INDEX"]
    listed = list(filter(None, file.texts("TRAJECTORY_PARAMETERS")))
    present = [name for name in definitions.parameters if name in file]
    located = ~file.filled("LATITUDE") & ~file.filled("LONGITUDE")
    if found := breaches(
        {
            "FIRMWARE_VERSION or FLOAT_SERIAL_NO is empty": ""
            in (file.text("FIRMWARE_VERSION"), file.text("FLOAT_SERIAL_NO")),
            "TRAJECTORY_PARAMETERS are not the variables": sorted(listed) != sorted(present),
            "DATA_MODE": ~among(file["DATA_MODE"], "RA"),
            "the launch is not the first row alone": cycles[0] != -1 or (cycles[1:] < 0).any(),
            "CYCLE_NUMBER_INDEX is not the cycles": sorted(index) != sorted(set(cycles[1:])),
            "a cycle number is adjusted": not file.filled("CYCLE_NUMBER_ADJUSTED").all()
            or not file.filled("CYCLE_NUMBER_INDEX_ADJUSTED").all(),
            "CONFIG_MISSION_NUMBER": file["CONFIG_MISSION_NUMBER"][1:] < 1,
            "POSITION_QC disagrees with the position": located == among(file["POSITION_QC"], "9 "),
        }
    ):
        return found
    return [*_times(file), *_cycle_times(file, definitions), *_parameters(file, listed)]


def _times(file):
    updated = day_of(file.text("DATE_UPDATE")) or np.inf
    for name in ("JULD", "JULD_ADJUSTED"):
        days, flags, status = (file[name + suffix] for suffix in ("", "_QC", "_STATUS"))
        yield from breaches(
            {
                f"{name}_QC disagrees with its status": ((flags == " ") != (status == " "))
                | ((flags == "9") != (status == "9")),
                f"{name}_QC disagrees with the time": file.filled(name) != among(flags, "9 "),
                f"{name} is before 1997 or after DATE_UPDATE": among(flags, "01258")
                & ((days < FIRST_DAY) | (days > updated + 1)),
            }
        )
    both = ~file.filled("JULD") & ~file.filled("JULD_ADJUSTED") & (file["CYCLE_NUMBER"] > 0)
    yield from breaches({"JULD_DATA_MODE": both & (file["JULD_DATA_MODE"] != "A")})


def _cycle_times(file, definitions):
    """Each time along N_CYCLE repeats that of a row: the adjusted one, if there is one."""
    unadjusted = file.filled("JULD_ADJUSTED")
    days = np.where(unadjusted, file["JULD"], file["JULD_ADJUSTED"])
    status = np.where(unadjusted, file["JULD_STATUS"], file["JULD_ADJUSTED_STATUS"])
    for line in definitions.lines("measurement_code-juld_variables"):
        code, name = map(str.strip, line.split("|"))
        chosen = {"01": slice(1), "02": slice(-1, None)}.get(code[3:], slice(None))
        coded, statuses = file["MEASUREMENT_CODE"] == int(code[:3]), file[f"{name}_STATUS"]
        for i, cycle in enumerate(file["CYCLE_NUMBER_INDEX"]):
            rows = np.flatnonzero(coded & (file["CYCLE_NUMBER"] == cycle))[chosen]
            if len(rows):
                agrees = (abs(days[rows] - file[name][i]) < 1e-6) & (status[rows] == statuses[i])
            else:
                agrees = file.filled(name)[i] and statuses[i] in "9 "
            if not np.all(agrees):
                yield f"{name} of cycle {cycle} disagrees with its rows"


def _parameters(file, listed):
    for name, modes in zip(listed, file["TRAJECTORY_PARAMETER_DATA_MODE"].T, strict=False):
        missing, flags = file.filled(name), file[f"{name}_QC"]
        rules = {"the flag disagrees with the value": missing != among(flags, "9 ")}
        if f"{name}_ADJUSTED" in file:
            absent, adjusted = file.filled(f"{name}_ADJUSTED"), file[f"{name}_ADJUSTED_QC"]
            no_error, raw = file.filled(f"{name}_ADJUSTED_ERROR"), modes == "R"
            rules["adjusted in mode R"] = raw & ~(absent & no_error & among(adjusted, "09 "))
            others = adjustment_rules(missing, flags, absent, adjusted, no_error)
            rules |= {words: breached & ~raw for words, breached in others.items()}
        yield from (f"{name}: {words}" for words in breaches(rules))
