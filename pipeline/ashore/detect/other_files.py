"""Names for files that are not raw data, so that the summary can say what each one is."""

import re

from ashore import text

_SIGNATURES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "picture",
    rb"%PDF": "PDF document",
    rb"CDF[\x01\x02\x05]|\x89HDF": "NetCDF or HDF file",
    rb"MATLAB \d": "MATLAB file",
    rb"\x1f\x8b": "gzip file (ashore backfill unpacks these)",
    rb"PK\x03\x04": "zip file (ashore backfill unpacks these)",
    rb"(?s).{257}ustar": "tar file (ashore backfill unpacks these)",
}


def by_signature(data: bytes) -> str | None:
    """Asked before any detector, so that none mistakes these for a format without a signature."""
    if not data or (len(data) < 4096 and not text.narrow(data).strip()):
        return "empty file"
    return next((name for mark, name in _SIGNATURES.items() if re.match(mark, data)), None)


def by_appearance(data: bytes) -> str:
    is_binary = re.search(rb"[\x00-\x08\x0e-\x19]", text.narrow(data[:4096]))
    return f"{'binary file' if is_binary else 'text'} in no known format"
