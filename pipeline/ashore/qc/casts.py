"""QARTOD flags for the scans of a cast."""

import re

import numpy as np

from ashore.model import Record, Series, Work
from ashore.qc.flagging import raise_flags, start_flags
from ashore_conventions.casts import FLAGS, SCANS
from ashore_conventions.flags import BAD, SUSPECT

GROSS_RANGE = {
    "PRES": (-5.0, 11000.0),
    "DEPTH": (-5.0, 11000.0),
    "TEMP": (-2.5, 40.0),
    "CNDC": (0.0, 7.0),
    "PSAL": (0.0, 42.0),
    "DOXY": (-5.0, 600.0),
    "CHLA": (-0.2, 100.0),
    "TRANSMITTANCE": (0.0, 105.0),
    "PH": (0.0, 14.0),
}
"""In the vocabulary's units."""

_PUMPED = ("TEMP", "CNDC", "PSAL", "DOXY")


def flag_scans(records: list[Record], work: Work) -> list[Record]:
    (record,) = records
    pump_off = record["STATUS"].array % 2 == 0
    after_gap = record["SCANS_LOST"].array > 0
    for name in ("TIME", "LATITUDE", "LONGITUDE"):
        start_flags(record[name], FLAGS)
    raise_flags(record["TIME"], FLAGS, "scans_lost_before", after_gap)
    for name, series in record.series.items():
        if "computed_from" not in series.attrs:
            continue
        parameter = re.sub(r"_\d$", "", name)
        flags = start_flags(series, FLAGS, tested=parameter in GROSS_RANGE)
        raise_flags(series, FLAGS, "scans_lost_before", after_gap)
        if parameter in _PUMPED:
            raise_flags(series, FLAGS, "pump_off", pump_off)
        if parameter in GROSS_RANGE:
            low, high = GROSS_RANGE[parameter]
            values = series.to(SCANS[name].units or "1")
            raise_flags(series, FLAGS, "gross_range", (values < low) | (values > high))
            flags.attrs["gross_range"] = np.array([low, high])
        _inherit(series, record)
    return records


def _inherit(series: Series, record: Record) -> None:
    """A value is no better than what it was computed from."""
    assert series.flags
    for name in series.attrs["computed_from"].split():
        if flags := record[name].flags:
            for flag in (SUSPECT, BAD):
                worse = FLAGS.severity[series.flags.values] < FLAGS.severity[flag]
                raise_flags(series, FLAGS, "input_flagged", worse & (flags.values == flag), flag)
