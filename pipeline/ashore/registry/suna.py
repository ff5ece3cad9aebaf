"""The calibration file of a SUNA nitrate sensor."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationInfo

from ashore import text

_COLUMNS = {"wavelength": ("WAVELENGTH",), "nitrate": ("NO3",), "seawater": ("SWA", "ASW")}
_COLUMNS |= {"reference": ("REFERENCE", "REF")}


@dataclass(frozen=True)
class SunaCalibration:
    """The tuples have one value for each pixel, from pixel 1."""

    file: str
    temperature: float
    wavelength: tuple[float, ...]
    nitrate: tuple[float, ...]
    seawater: tuple[float, ...]
    reference: tuple[float, ...]


def load_calibration(name: object, info: ValidationInfo) -> object:
    """Read the calibration file that an entry names, relative to the registry."""
    if isinstance(name, SunaCalibration):
        return name
    if not isinstance(name, str):
        raise ValueError("give the name of the SUNA's .cal file, in quotes")
    path = Path((info.context or {}).get("folder", ".")) / name.replace("\\", "/")
    if not path.is_file():
        raise ValueError(f"there is no file {path}")
    (info.context or {}).get("named_files", []).append(path)
    try:
        return parse_calibration(path.name, path.read_bytes())
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def parse_calibration(name: str, data: bytes) -> SunaCalibration:
    headers: list[list[str]] = []
    rows: dict[int, list[str]] = {}
    for number, line in enumerate(text.decode(data).upper().split("\n"), 1):
        line = line.replace('"', "").strip()
        # A spreadsheet that separates cells with ';' writes decimal commas.
        line = line.replace(",", ".").replace(";", ",") if line[1:2] == ";" else line
        kind, *cells = (cell.strip() for cell in re.split("[,\t]", line))
        if kind == "H":
            headers.append(cells)
        elif kind == "E":
            rows[number] = cells
        elif kind and rows:
            raise ValueError(f"line {number} is not a pixel row, which starts with 'E,'")
    titles = next((cells for cells in reversed(headers) if "WAVELENGTH" in cells), None)
    if not titles or not rows:
        raise ValueError("not a SUNA calibration: it needs 'H,Wavelength,...' and 'E,' rows")
    for number, cells in rows.items():
        if any(cells[max(titles.index(title) for title in titles if title) + 1 :]):
            raise ValueError(
                f"line {number} has more cells than titles; remove any thousands commas"
            )
    columns = {key: _column(rows, titles, spellings) for key, spellings in _COLUMNS.items()}
    steps = [b - a for a, b in zip(columns["wavelength"], columns["wavelength"][1:], strict=False)]
    if not steps or min(steps) <= 0 or max(steps) > 1.5 * min(steps):
        raise ValueError("its wavelengths do not rise evenly, so a row is missing or repeated")
    return SunaCalibration(name, _temperature(headers), **columns)


def _column(
    rows: dict[int, list[str]], titles: list[str], spellings: tuple[str, ...]
) -> tuple[float, ...]:
    place = next((titles.index(title) for title in spellings if title in titles), None)
    if place is None:
        raise ValueError(f"it has no column {spellings[0]}")
    return tuple(
        _number("".join(cells[place : place + 1]), f"{spellings[0]} in line {number}")
        for number, cells in rows.items()
    )


def _temperature(headers: list[list[str]]) -> float:
    lines = (" ".join(cells).split() for cells in headers)
    settings = {words[0]: words[1] for words in lines if len(words) > 1}
    key = next((key for key in ("T_CAL", "T_CAL_SWA") if key in settings), None)
    if key is None:
        raise ValueError("it gives no calibration temperature (T_CAL or T_CAL_SWA)")
    return _number(settings[key], key)


def _number(cell: str, what: str) -> float:
    try:
        if math.isfinite(value := float(cell)):
            return value
    except ValueError:
        pass
    raise ValueError(f"{what} is not a number")
