"""Argo flags for float cycles."""

from ashore.model import Record, Work
from ashore.qc.flagging import start_flags
from ashore_conventions.floats.flags import FLAGS


def flag_cycles(records: list[Record], work: Work) -> list[Record]:
    for record in records:
        for name, series in record.series.items():
            if series.faults or name in ("TIME", "LATITUDE", "LONGITUDE", "PRES", "TEMP", "PSAL"):
                start_flags(series, FLAGS, tested=False)
    return records
