"""What pairing needs to know of a cast and of a configuration, and whether two of them fit."""

import re
from dataclasses import replace
from enum import StrEnum

from pydantic import BaseModel

from ashore.model.seabird import WORD_BYTES, Layout


class Container(StrEnum):
    SEASAVE = "Seasave .hex"
    RS232 = "SBE 11plus RS-232 capture"
    IEEE488 = "SBE 11plus IEEE-488 capture"


class CastFacts(BaseModel):
    container: Container
    scan_bytes: int
    scans: int
    counting_columns: list[int]
    temperature_serial: str = ""
    conductivity_serial: str = ""
    voltage_words: int | None = None
    appends_system_time: bool = False
    cruise: str = ""
    start: str = ""


class ConfigurationFacts(BaseModel):
    layout: Layout
    temperature_serial: str
    conductivity_serial: str
    meaning: str
    """A digest that two files share when they differ only in how they were saved."""


def same_serial(one: str, other: str) -> bool:
    """Ignores leading zeros and the model number that some put in front ('03P4515')."""
    return _bare_serial(one) == _bare_serial(other)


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


def layout_in(container: Container, scan_bytes: int, layout: Layout) -> Layout:
    """The part of a configured layout that this container holds."""
    if container is Container.SEASAVE:
        return layout
    appended = container is Container.IEEE488 and scan_bytes % WORD_BYTES != 0
    bare = replace(layout, nmea_depth=False, nmea_time=False, system_time=False)
    return replace(bare, position=appended, position_last=True)


def contradiction(cast: CastFacts, configuration: ConfigurationFacts, name: str) -> str | None:
    """Why these scans cannot have the configured layout."""
    layout = layout_in(cast.container, cast.scan_bytes, configuration.layout)
    sizes = f"scans have {cast.scan_bytes} bytes but {name} describes {layout.size}"
    if cast.scan_bytes != layout.size:
        return sizes + _likely_cause(cast, layout)
    same_size = f"scans have {cast.scan_bytes} bytes and {name} describes {layout.size}, but"
    words = layout.voltage_words + layout.surface_par
    if cast.voltage_words not in (None, words):
        return f"{same_size} with {words} voltage words where the header has {cast.voltage_words}"
    if cast.appends_system_time and not layout.system_time:
        return f"{same_size} without the scan time that the header announces"
    counter = layout.fields()["final word"].stop - 1
    if cast.counting_columns and counter not in cast.counting_columns:
        return f"{same_size} the scan counter is not where that layout has it"
    return None


def _likely_cause(cast: CastFacts, layout: Layout) -> str:
    if layout.system_time != cast.appends_system_time:
        return f" (it {'adds' if layout.system_time else 'lacks'} scan time)"
    if cast.voltage_words not in (None, layout.voltage_words + layout.surface_par):
        return " (the number of voltage words differs)"
    return ""
