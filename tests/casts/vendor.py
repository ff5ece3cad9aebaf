"""Reading the .cnv files of Sea-Bird's own software."""

import gzip
import re
from dataclasses import dataclass

import numpy as np

_COLUMN_WIDTH = 11


@dataclass
class Cnv:
    header: str
    cells: dict

    def __getitem__(self, name):
        values = self.cells[name].astype(float)
        return np.where(values == -9.99e-29, np.nan, values)

    def last_digit(self, name):
        """The worth of each value's last printed digit."""
        mantissa, _, exponent = np.char.partition(self.cells[name], b"e").T
        decimals = np.char.str_len(np.char.partition(mantissa, b".")[:, 2])
        return 10.0 ** (np.where(exponent == b"", b"0", exponent).astype(int) - decimals)


def read_cnv(path):
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    header, body = data.split(b"*END*")
    header = header.decode("cp1252")
    names = re.findall(r"# name \d+ = ([^:]+):", header)
    # Columns can touch, so they are cut by width. The last is sometimes wider.
    last = _COLUMN_WIDTH * (len(names) - 1)
    lines = filter(bytes.strip, body.splitlines())
    table = b"".join(line[:last] + line[last:].strip().rjust(_COLUMN_WIDTH) for line in lines)
    cells = np.frombuffer(table, f"S{_COLUMN_WIDTH}").reshape(-1, len(names))
    return Cnv(header, dict(zip(names, np.char.strip(cells.T), strict=True)))
