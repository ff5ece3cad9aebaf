"""The instrument table: per instrument, the function of each stage."""

import importlib
import pkgutil
from pathlib import Path

from ashore.model.instrument import AnyInstrument, Detector
from ashore.registry import Registry, load_registry

_ROWS = [
    importlib.import_module(f"{__name__}.{row.name}") for row in pkgutil.iter_modules(__path__)
]

INSTRUMENTS: dict[str, AnyInstrument] = {
    instrument.name: instrument for row in _ROWS for instrument in row.INSTRUMENTS
}
DETECTORS: list[Detector] = [detector for row in _ROWS for detector in row.DETECTORS]


def read_registry(folder: Path | None) -> Registry:
    return load_registry(folder, {name: row.entry for name, row in INSTRUMENTS.items()})
