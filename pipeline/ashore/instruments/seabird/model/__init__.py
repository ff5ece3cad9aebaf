"""A Sea-Bird cast on its way from bytes to counts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from ashore.model.jobs import Work
from ashore.model.problems import Problem
from ashore.model.records import FloatArray, IntArray, Mask, Record
from ashore.model.sources import Source
from ashore.sensors.coefficients import Sensor

from ..registry import CastEntry, CastSettings

SCAN = ("SCAN",)
LEVEL = ("LEVEL",)
BOTTLE = ("BOTTLE",)
SCAN_RATE_HZ = 24
SEACAT_RATE_HZ = 4
FREQUENCY_CHANNELS = ("TEMP", "CNDC", "PRES", "TEMP_2", "CNDC_2")
WORD_BYTES = 3
POSITION_BYTES = 7
WET_LABS_BYTES = 6
NMEA_EPOCH = 946_684_800
"""2000-01-01 in seconds since 1970."""


_DEFAULTS = CastSettings()


class Model(StrEnum):
    SBE911 = "SBE 911plus"
    SBE19 = "SBE 19plus"
    SBE19_V2 = "SBE 19plus V2"

    @property
    def is_seacat(self) -> bool:
        return self is not Model.SBE911


@dataclass(frozen=True)
class Layout:
    """Which fields a scan has."""

    model: Model = Model.SBE911
    frequencies: int = 5
    """The three-byte words that open a scan. On a 19plus, T and P are counts."""
    voltage_words: int = 4
    """A word holds two channels on a 911plus, and one on a 19plus."""
    serial_bytes: int | None = 0
    """From the RS-232 sensor of a 19plus; None where only the scans' length can tell."""
    surface_par: bool = False
    position: bool = False
    nmea_depth: bool = False
    nmea_time: bool = False
    system_time: bool | None = False
    """None where only the cast's header can tell."""
    position_last: bool = False
    """On the IEEE-488 bus the position follows the final word."""

    @property
    def voltage_channels(self) -> int:
        return self.voltage_words * (1 if self.model.is_seacat else 2)

    def fields(self) -> dict[str, slice]:
        """Return the bytes of each field that is present, in scan order."""
        seacat = self.model.is_seacat
        word = 2 if seacat else WORD_BYTES
        sizes = {
            "frequencies": WORD_BYTES * self.frequencies,
            "pressure temperature": word * seacat,
            "voltages": word * self.voltage_words,
            "serial sensor": self.serial_bytes or 0,
            "surface PAR": word * self.surface_par,
            "position": POSITION_BYTES * self.position,
            "NMEA depth": 3 * self.nmea_depth,
            "NMEA time": 4 * self.nmea_time,
            "final word": word * (not seacat),
            "scan time": 4 * bool(self.system_time),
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


def unpack_positions(fields: NDArray[np.uint8]) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return latitude, longitude and the new-fix bit of 7-byte position fields; NaN where
    no fix.
    """
    high, middle, low = (fields[:, byte:6:3].T.astype(np.int32, order="C") for byte in range(3))
    latitude, longitude = (high << 16 | middle << 8 | low) / 50000
    flags = fields[:, 6]
    no_fix = ((latitude == 0) & (longitude == 0)) | (latitude > 90) | (longitude > 180)
    latitude[no_fix] = longitude[no_fix] = np.nan
    return (
        np.where(flags & 0x80, -latitude, latitude),
        np.where(flags & 0x40, -longitude, longitude),
        (flags & 0x01).astype(float),
    )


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
        return self.sensors[self.layout.frequencies :][: self.layout.voltage_channels]

    @property
    def serial_sensors(self) -> tuple[Sensor, ...]:
        """Return the entries after the voltages', where a WET Labs sensor has its three."""
        return self.sensors[self.layout.frequencies + self.layout.voltage_channels :]


@dataclass(frozen=True)
class LoggedCast:
    """A cast in the memory of a 19plus."""

    start: datetime
    """By the instrument's clock, whose zone is not recorded."""
    scans: int
    scans_averaged: int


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
    appends_position: bool = False
    nmea_time: datetime | None = None
    system_time: datetime | None = None
    upload_time: datetime | None = None
    """By the computer's clock, which may keep local time."""
    position: tuple[float, float] | None = None
    cruise: str = ""
    operator_lines: tuple[str, ...] = ()
    advances: Mapping[str, float] | None = None
    """Seconds by which the deck unit advanced CNDC, CNDC_2 and VOLTAGE_n; None if not stated."""
    sample_interval_s: float | None = None
    from_memory: bool = False
    """Uploaded after the cast, so that the upload time says nothing of when that was."""
    logged: tuple[LoggedCast, ...] = ()
    moored: bool = False
    pump_delay_s: float | None = None
    pump_frequency_hz: float | None = None
    """A 19plus starts its pump once conductivity has been above this for `pump_delay_s`."""
    held_coefficients: Mapping[str, float] = field(default_factory=dict)
    """A0 of temperature and G of conductivity, as a 19plus held them when it was uploaded."""

    def casts_in(self, scans: int) -> tuple[LoggedCast, ...]:
        """Pick the casts in a file of this length, since the header may list all that are in
        memory.
        """
        if len(self.logged) == 1 or sum(cast.scans for cast in self.logged) == scans:
            return self.logged
        alike = tuple(cast for cast in self.logged if cast.scans == scans)
        return alike if len(alike) == 1 else ()


@dataclass(frozen=True)
class Firing:
    """The closing of one bottle."""

    first_scan: int
    """Counted from 1."""
    position: int | None = None
    """On the carousel. The confirm bit does not tell it."""


@dataclass(frozen=True)
class BottleLog:
    started: datetime | None
    firings: tuple[Firing, ...]
    unreadable_lines: tuple[int, ...] = ()


@dataclass(frozen=True)
class Fixes:
    """Navigation that an RS-232 capture holds on lines of its own."""

    rows: IntArray
    """The scan that follows each fix."""
    latitude: FloatArray
    longitude: FloatArray
    time: FloatArray
    """Seconds since 1970, or NaN."""


@dataclass(frozen=True)
class ScanTable:
    """One row of bytes for each data line."""

    rows: NDArray[np.uint8]
    readable: Mask
    offsets: IntArray
    header: Header = Header()
    fixes: Fixes | None = None


@dataclass(frozen=True)
class CastFrames:
    source: Source
    table: ScanTable
    configuration: Configuration
    layout: Layout
    """The configuration's, less what only Seasave adds if this is a deck-unit capture."""
    bottle_log: BottleLog | None = None

    def without_bytes(self) -> "CastFrames":
        """Return these frames with empty rows and no offsets, which only decoding needs."""
        rows = np.empty((len(self.table.rows), 0), np.uint8)
        return replace(self, table=replace(self.table, rows=rows, offsets=np.empty(0, int)))


@dataclass(frozen=True)
class CastCounts:
    """The fields of every scan, NaN where a line was unreadable; None where a field is absent."""

    frames: CastFrames
    scans_averaged: int
    interval_s: float
    frequencies: NDArray[np.float32]
    """(channel, scan), in 1/256 Hz; counts for the T and P of a 19plus.

    Single precision holds their 24 bits exactly. Widen them before any arithmetic.
    """
    voltages: NDArray[np.float32]
    """(channel, scan), counts."""
    pressure_temperature: FloatArray
    elapsed_scans: FloatArray
    """Scan intervals since the first row, by the CTD's own counter where it has one."""
    status: FloatArray | None = None
    modulo: FloatArray | None = None
    scans_lost: IntArray | None = None
    serial_counts: FloatArray | None = None
    """(channel, scan), from a WET Labs sensor on the RS-232 port of a 19plus."""
    surface_par: FloatArray | None = None
    latitude: FloatArray | None = None
    longitude: FloatArray | None = None
    new_fix: FloatArray | None = None
    nmea_depth: FloatArray | None = None
    nmea_time: FloatArray | None = None
    """Seconds since 1970."""
    system_time: FloatArray | None = None

    @property
    def header(self) -> Header:
        return self.frames.table.header

    @property
    def readable(self) -> Mask:
        return self.frames.table.readable


@dataclass(kw_only=True)
class Scans(Record):
    """A calibrated cast, with what its profile needs besides the values."""

    frames: CastFrames
    interval_s: float
    clock_problems: list[Problem] = field(default_factory=list)
    """What was reported of its clocks. An overriding time settles these."""

    @property
    def is_seacat(self) -> bool:
        return self.frames.layout.model.is_seacat

    def pump_off(self) -> Mask:
        """Mark the scans with the pump off: none on a 19plus, whose scans do not tell."""
        if "STATUS" not in self:
            return np.zeros(len(self.frames.table.rows), bool)
        half = self["STATUS"].array / 2
        return np.asarray(half == np.floor(half))


def settings_of(work: Work) -> CastSettings:
    return work.entry(CastEntry) or _DEFAULTS
