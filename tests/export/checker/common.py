"""Rules for every kind of file: codes, dates, NaN and the file's name."""

import re

import numpy as np

from tests.export.checker.files import breaches, day_of

FIRST_DAY = day_of("19970101000000")
_CENTRES = {"aoml": "AO MB NA PM SI UW WH", "coriolis": "AW GE IO IF LV RU SP VL", "incois": "IN"}
_TABLES = {
    "DATA_CENTRE": "R04",
    "DATA_STATE_INDICATOR": "R06",
    "WMO_INST_TYPE": "R08",
    "POSITIONING_SYSTEM": "R09",
    "TRANS_SYSTEM": "R10",
    "PLATFORM_FAMILY": "R22",
    "PLATFORM_TYPE": "R23",
    "PLATFORM_MAKER": "R24",
    "SENSOR": "R25",
    "PARAMETER_SENSOR": "R25",
    "SENSOR_MAKER": "R26",
    "SENSOR_MODEL": "R27",
    "GROUNDED": "R20",
    "LAUNCH_QC": "RD2",
    "START_DATE_QC": "RD2",
    "MEASUREMENT_CODE": "R15",
}
_TABLES_OR_BLANK = {
    "HISTORY_INSTITUTION": "R04",
    "HISTORY_ACTION": "R07",
    "HISTORY_STEP": "R12",
    "POSITION_ACCURACY": "R05",
    "REPRESENTATIVE_PARK_PRESSURE_STATUS": "R21",
    r"JULD\w*_STATUS": "R19",
    r"PROFILE_\w+_QC": "RP2",
    r"(?!PROFILE)\w+_QC": "RD2",
}


def check_common(file, kind, dac, definitions):
    for name, array in file.arrays.items():
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            yield f"{name} has NaN or infinity"
        if array.dtype.kind == "S" and b"\0" in array.tobytes():
            yield f"{name} has a null character"
        yield from _codes(file, name, definitions)
    yield from _dates(file)
    yield from breaches(
        {
            "PLATFORM_NUMBER": not re.fullmatch(
                r"[1-9]\d{4}|[1-9]9\d{5}", file.text("PLATFORM_NUMBER")
            ),
            "DATA_CENTRE is of another DAC": ~np.isin(file["DATA_CENTRE"], _CENTRES[dac].split()),
            "the file's name": file.path.name != _name(file, kind),
        }
    )


def _codes(file, name, definitions):
    patterns = (table for key, table in _TABLES_OR_BLANK.items() if re.fullmatch(key, name))
    if table := _TABLES.get(name) or next(patterns, None):
        blanks = set() if name in _TABLES else {"", " "}
        used = set(map(str, np.unique(file[name])))
        for code in used - definitions.table(table).keys() - blanks:
            yield f"{name}: {code!r} is not in {table}"


def _dates(file):
    dates = {}
    for name in (name for name, dims in file.dims.items() if "DATE_TIME" in dims):
        dates[name] = [day_of(text) for text in set(file.texts(name)) - {""}]
        if None in dates[name] or (name in ("DATE_CREATION", "DATE_UPDATE") and not dates[name]):
            return [f"{name} is no date"]
    (created,), (updated,) = dates["DATE_CREATION"], dates["DATE_UPDATE"]
    received = file.path.stat().st_mtime / 86_400 + day_of("19700101000000")
    recorded = [*dates.get("HISTORY_DATE", []), *dates.get("SCIENTIFIC_CALIB_DATE", [])]
    return breaches(
        {
            "DATE_CREATION and DATE_UPDATE are out of order": not (
                FIRST_DAY <= created <= updated <= received + 1
            ),
            "a history or calibration date is after DATE_UPDATE": np.array(recorded) > updated + 1,
            "REFERENCE_DATE_TIME": dates.get("REFERENCE_DATE_TIME", [0]) != [0],
        }
    )


def _name(file, kind):
    wmo = file.text("PLATFORM_NUMBER")
    if ending := {"metadata": "meta", "technical": "tech", "trajectory": "Rtraj"}.get(kind):
        return f"{wmo}_{ending}.nc"
    cycle = f"{file['CYCLE_NUMBER'][0]:03d}{'D' * (file.text('DIRECTION') == 'D')}"
    return f"{'B' * (kind == 'b_profile')}R{wmo}_{cycle}.nc"
