"""What pairing needs to know of a cast and of a configuration, and whether two of them fit."""

import re
from dataclasses import replace
from datetime import datetime
from enum import StrEnum

from pydantic import BaseModel

from ashore.model.seabird import WORD_BYTES, Layout

_SERIAL_SENSOR_BYTES = range(3, 15)
"""From an SBE 38 to a pair of gas tension devices."""


class Container(StrEnum):
    SEASAVE = "Seasave .hex"
    RS232 = "SBE 11plus RS-232 capture"
    IEEE488 = "SBE 11plus IEEE-488 capture"


class CastFacts(BaseModel):
    container: Container
    seacat: bool = False
    scan_bytes: int
    scans: int
    counting_columns: list[int]
    temperature_serial: str = ""
    conductivity_serial: str = ""
    voltage_words: int | None = None
    appends_system_time: bool = False
    from_memory: bool = False
    cruise: str = ""
    start: str = ""
    clocks: list[datetime] = []
    """Every time that the header gives."""


class ConfigurationFacts(BaseModel):
    layout: Layout
    temperature_serial: str
    conductivity_serial: str
    meaning: str
    """A digest that two files share when they differ only in how they were saved."""
    core: str
    """A digest of the T, C and P calibrations, which a .con shares with its .xmlcon."""
    is_con: bool


class BottleFacts(BaseModel):
    started: str
    first_scans: list[int]


def same_serial(one: str, other: str) -> bool:
    """Ignores leading zeros and the model number that some put in front ('03P4515')."""
    return _bare_serial(one) == _bare_serial(other)


def serials_text(temperature: str, conductivity: str) -> str:
    """The same for all spellings of the two."""
    return f"{_bare_serial(temperature)} {_bare_serial(conductivity)}"


def _bare_serial(serial: str) -> str:
    serial = serial.strip().upper().lstrip("0")
    prefixed = re.fullmatch(r"[34](?:[A-Z]*-?)(\d{4})", serial)
    return prefixed[1].lstrip("0") if prefixed else serial


def serials_differ(cast: CastFacts, configuration: ConfigurationFacts) -> bool:
    return any(
        ours and theirs and not same_serial(ours, theirs)
        for ours, theirs in _serials(cast, configuration)
    )


def serials_match(cast: CastFacts, configuration: ConfigurationFacts) -> bool:
    return all(ours and same_serial(ours, theirs) for ours, theirs in _serials(cast, configuration))


def _serials(cast: CastFacts, configuration: ConfigurationFacts) -> list[tuple[str, str]]:
    return [
        (cast.temperature_serial, configuration.temperature_serial),
        (cast.conductivity_serial, configuration.conductivity_serial),
    ]


def layout_in(container: Container, scan_bytes: int, scan_time: bool, layout: Layout) -> Layout:
    """The part of a configured layout that this container holds, with nothing left open."""
    if layout.system_time is None:
        layout = replace(layout, system_time=scan_time)
    if layout.serial_bytes is None:
        rest = scan_bytes - layout.size
        least = _SERIAL_SENSOR_BYTES[0]
        layout = replace(layout, serial_bytes=rest if rest in _SERIAL_SENSOR_BYTES else least)
    if container is Container.SEASAVE:
        return layout
    appended = container is Container.IEEE488 and scan_bytes % WORD_BYTES != 0
    bare = replace(layout, nmea_depth=False, nmea_time=False, system_time=False)
    return replace(bare, position=appended, position_last=True)


def contradiction(cast: CastFacts, configuration: ConfigurationFacts, name: str) -> str | None:
    """Why these scans cannot have the configured layout."""
    model = configuration.layout.model
    if cast.seacat != model.is_seacat:
        return f"{name} describes an {model}, which did not record these scans"
    layout = layout_in(
        cast.container, cast.scan_bytes, cast.appends_system_time, configuration.layout
    )
    sizes = f"scans have {cast.scan_bytes} bytes but {name} describes {layout.size}"
    if cast.scan_bytes != layout.size:
        return sizes + _likely_cause(cast, layout)
    same_size = f"scans have {cast.scan_bytes} bytes and {name} describes {layout.size}, but"
    words = _header_words(layout)
    if cast.voltage_words not in (None, words):
        return f"{same_size} with {words} voltage words where the header has {cast.voltage_words}"
    if cast.appends_system_time and not layout.system_time:
        return f"{same_size} without the scan time that the header announces"
    if cast.seacat:
        # With no counter to show the order of the fields, only the header can vouch for it.
        added = layout.position or layout.nmea_depth or layout.nmea_time or layout.system_time
        if cast.from_memory and added:
            return f"{same_size} with fields that Seasave adds, and this is a memory upload"
        if layout.system_time and not cast.appends_system_time:
            return f"{same_size} with a scan time that the header does not announce"
        return None
    counter = layout.fields()["final word"].stop - 1
    if cast.counting_columns and counter not in cast.counting_columns:
        return f"{same_size} the scan counter is not where that layout has it"
    return None


def _header_words(layout: Layout) -> int:
    return layout.voltage_words + (layout.surface_par and not layout.model.is_seacat)


def _likely_cause(cast: CastFacts, layout: Layout) -> str:
    if layout.system_time != cast.appends_system_time:
        return f" (it {'adds' if layout.system_time else 'lacks'} scan time)"
    if cast.voltage_words not in (None, _header_words(layout)):
        return " (the number of voltage words differs)"
    return ""
