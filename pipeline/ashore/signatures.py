"""Files that their first bytes show not to be raw data."""

import re

from ashore import text

OFFICE_DOCUMENT = rb"(?s)PK\x03\x04.{26}(\[Content_Types]|_rels/|docProps/|xl/|word/|mimetype)"
"""These are zip files, which would be lost if only their members were kept."""
_SIGNATURES = {
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "picture",
    rb"%PDF": "PDF document",
    rb"CDF[\x01\x02\x05]|\x89HDF": "NetCDF or HDF file",
    rb"MATLAB \d": "MATLAB file",
    rb"(?s)\x00\x00\x00.ftyp|RIFF....AVI |\x1aE\xdf\xa3": "video",
    OFFICE_DOCUMENT: "office document",
    rb"\x1f\x8b": "gzip file",
    rb"BZh[1-9]1AY&SY": "bzip2 file",
    rb"\xfd7zXZ\x00": "xz file",
    rb"PK\x03\x04": "zip file",
    rb"(?s).{257}ustar": "tar file",
}


def by_signature(data: bytes) -> str | None:
    """Name a file that its first bytes show not to be raw data.

    Asked before any detector, so that none mistakes these for a format without a signature.
    """
    if not data or (len(data) < 4096 and not text.narrow(data).strip()):
        return "empty file"
    return next((name for mark, name in _SIGNATURES.items() if re.match(mark, data)), None)
