"""Bounds on input, each far above real use."""

from ashore.errors import DataError

MIB = 1 << 20

LARGEST_FILE = 2048 * MIB
"""A deep cast has about 40 MiB, and a month of a buoy's hex vectors 100 MiB."""

DEEPEST_NESTING = 4
"""Layers of tar, zip and gzip. Gzipped files in a zip in a .tar.gz have four."""

GREATEST_EXPANSION = 200
"""Unpacked over packed size. Telemetry packs 3 to 20 times."""

FREE_EXPANSION = 64 * MIB
"""Allowed on top, since a small tar is mostly padding."""


def check_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise DataError(f"is larger than the limit of {LARGEST_FILE // MIB} MiB. Split it.")
