"""A Sea-Bird cast on its way from bytes to counts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from ashore.model.records import Floats, Integers, Mask
from ashore.model.sources import Source

SCAN = ("SCAN",)
SCAN_RATE_HZ = 24
FREQUENCY_CHANNELS = ("TEMP", "CNDC", "PRES", "TEMP_2", "CNDC_2")
WORD_BYTES = 3
POSITION_BYTES = 7
NMEA_EPOCH = 946_684_800
"""2000-01-01 in seconds since 1970."""


@dataclass(frozen=True)
class Layout:
    """Which fields a 911plus scan has."""

    frequencies: int = 5
    voltage_words: int = 4
    surface_par: bool = False
    position: bool = False
    nmea_depth: bool = False
    nmea_time: bool = False
    system_time: bool = False
    position_last: bool = False
    """On the IEEE-488 bus the position follows the final word."""

    def fields(self) -> dict[str, slice]:
        """The bytes of each field that is present, in scan order."""
        sizes = {
            "frequencies": WORD_BYTES * self.frequencies,
            "voltages": WORD_BYTES * self.voltage_words,
            "surface PAR": WORD_BYTES * self.surface_par,
            "position": POSITION_BYTES * self.position,
            "NMEA depth": 3 * self.nmea_depth,
            "NMEA time": 4 * self.nmea_time,
            "final word": WORD_BYTES,
            "scan time": 4 * self.system_time,
        }
        if self.position_last:
            sizes["position"] = sizes.pop("position")
        fields, start = {}, 0
        for name, size in sizes.items():
            if size:
                fields[name] = slice(start, start + size)
                start += size
        return fields

    @property
    def size(self) -> int:
        return int(max(span.stop for span in self.fields().values()))


def unpack_positions(fields: NDArray[np.uint8]) -> tuple[Floats, Floats, Floats]:
    """Latitude, longitude and the new-fix bit of 7-byte position fields; NaN where no fix."""
    weights = np.array([65536.0, 256.0, 1.0])
    latitude, longitude = fields[:, 0:3] @ weights / 50000, fields[:, 3:6] @ weights / 50000
    flags = fields[:, 6]
    no_fix = ((latitude == 0) & (longitude == 0)) | (latitude > 90) | (longitude > 180)
    latitude[no_fix] = longitude[no_fix] = np.nan
    return (
        np.where(flags & 0x80, -latitude, latitude),
        np.where(flags & 0x40, -longitude, longitude),
        (flags & 0x01).astype(float),
    )


@dataclass(frozen=True)
class Sensor:
    kind: str
    """The element's name in an .xmlcon."""
    sensor_id: int = -1
    serial: str = ""
    calibration_date: str = ""
    label: str = ""
    coefficients: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Configuration:
    layout: Layout
    scans_averaged: int
    sensors: tuple[Sensor, ...]
    """In scan order: frequencies, voltages, and with surface PAR a spare and that sensor."""

    @property
    def frequency_sensors(self) -> dict[str, Sensor]:
        return dict(zip(FREQUENCY_CHANNELS[: self.layout.frequencies], self.sensors, strict=False))

    @property
    def voltage_sensors(self) -> tuple[Sensor, ...]:
        return self.sensors[self.layout.frequencies :][: 2 * self.layout.voltage_words]


@dataclass(frozen=True)
class Header:
    """What Seasave and the operator wrote above the scans. A deck-unit capture has none."""

    text: str = ""
    model: str = ""
    temperature_serial: str = ""
    conductivity_serial: str = ""
    scan_bytes: int | None = None
    voltage_words: int | None = None
    """Counts the surface PAR word."""
    scans_averaged: int | None = None
    appends_system_time: bool = False
    nmea_time: datetime | None = None
    system_time: datetime | None = None
    upload_time: datetime | None = None
    """By the computer's clock, which may keep local time."""
    position: tuple[float, float] | None = None
    cruise: str = ""
    operator_lines: tuple[str, ...] = ()


@dataclass(frozen=True)
class Fixes:
    """Navigation that an RS-232 capture holds on lines of its own."""

    rows: Integers
    """The scan that follows each fix."""
    latitude: Floats
    longitude: Floats
    time: Floats
    """Seconds since 1970, or NaN."""


@dataclass(frozen=True)
class ScanTable:
    """One row of bytes for each data line."""

    rows: NDArray[np.uint8]
    readable: Mask
    offsets: Integers
    header: Header = Header()
    fixes: Fixes | None = None


@dataclass(frozen=True)
class CastFrames:
    source: Source
    table: ScanTable
    configuration: Configuration
    layout: Layout
    """The configuration's, less what only Seasave adds if this is a deck-unit capture."""


@dataclass(frozen=True)
class CastCounts:
    """The fields of every scan, NaN where a line was unreadable; None where a field is absent."""

    header: Header
    configuration: Configuration
    scans_averaged: int
    readable: Mask
    frequencies: Floats
    """(channel, scan), in 1/256 Hz."""
    voltages: Floats
    """(channel, scan), 12-bit counts."""
    pressure_temperature: Floats
    status: Floats
    modulo: Floats
    scans_lost: Integers
    elapsed_scans: Floats
    """Scan intervals since the first row, by the CTD's own counter."""
    surface_par: Floats | None = None
    latitude: Floats | None = None
    longitude: Floats | None = None
    new_fix: Floats | None = None
    nmea_depth: Floats | None = None
    nmea_time: Floats | None = None
    """Seconds since 1970."""
    system_time: Floats | None = None

    @property
    def interval_s(self) -> float:
        return self.scans_averaged / SCAN_RATE_HZ
