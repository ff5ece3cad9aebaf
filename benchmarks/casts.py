"""Real casts, beside Sea-Bird's own Python package, seabirdscientific.

The package is timed as it reads a file and converts the first temperature, the first conductivity
and pressure. It has no reader for configurations, so it is handed the coefficients. `open_raw`
finds and reads the configuration, and converts every channel.
"""

import logging
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from seabirdscientific import cal_coefficients, conversion
from seabirdscientific.instrument_data import InstrumentType, Sensors, read_hex_file

import ashore
from ashore.instruments.seabird.detect import read_configuration
from ashore.instruments.seabird.model import Configuration
from ashore.sensors.coefficients import Sensor
from benchmarks.measure import REAL, bare_writer, best_times, report, row
from tests.support.commands import convert

CAST = REAL / "seabird/gom_g01/g01mcan03c.hex"
"""A full rosette: two T and C pairs, two oxygen sensors, eight voltages and NMEA positions."""
BINARY = REAL / "seabird-more/faroe_dat/faroe.dat"
_LONG_CAST_SCANS = 10_000

Columns = tuple[np.ndarray, np.ndarray, np.ndarray]


def coefficients(kind: type, sensor: Sensor) -> object:
    """Fill one of the package's records. A .con has no WBOTC, which is then zero."""
    given = {"wbotc": 0.0} | {name.lower(): value for name, value in sensor.coefficients.items()}
    return kind(**{field.name: given[field.name] for field in fields(kind)})


def present(channels: dict[Sensors, object]) -> list[Sensors]:
    return [channel for channel, is_present in channels.items() if is_present]


def vendor_nine_plus(cast: Path, configuration: Configuration, scan_time: bool) -> Columns:
    layout, model = configuration.layout, InstrumentType.SBE911Plus
    channels = {
        Sensors.SecondaryTemperature: layout.frequencies > 3,
        Sensors.SecondaryConductivity: layout.frequencies > 4,
        **{Sensors[f"ExtVolt{number}"]: True for number in range(layout.voltage_channels)},
        Sensors.SPAR: layout.surface_par,
        Sensors.nmeaLocation: layout.position,
        Sensors.nmeaDepth: layout.nmea_depth,
        Sensors.nmeaTime: layout.nmea_time,
        Sensors.SystemTime: scan_time,
    }
    raw = read_hex_file(
        cast,
        model,
        [Sensors.Temperature, Sensors.Conductivity, Sensors.DigiquartzPressure, *present(channels)],
        frequency_channels_suppressed=5 - layout.frequencies,
        voltage_words_suppressed=4 - layout.voltage_words,
    )
    thermometer, cell, quartz = configuration.sensors[:3]
    t = conversion.convert_temperature_frequency(
        raw["temperature"].values,
        coefficients(cal_coefficients.TemperatureFrequencyCoefficients, thermometer),
    )
    p = conversion.convert_pressure_digiquartz(
        raw["digiquartz pressure"].values,
        raw["temperature compensation"].values,
        coefficients(cal_coefficients.PressureDigiquartzCoefficients, quartz),
        "dbar",
        configuration.scans_averaged / 24,
    )
    cal = coefficients(cal_coefficients.ConductivityCoefficients, cell)
    return t, conversion.convert_conductivity(raw["conductivity"].values, t, p, cal, model), p


def vendor_seacat(cast: Path, configuration: Configuration, scan_time: bool) -> Columns:
    layout, model = configuration.layout, InstrumentType.SBE19Plus
    fix = (Sensors.nmeaLatitude, Sensors.nmeaLongitude, Sensors.statusAndSign)
    channels = {
        **dict.fromkeys((Sensors.Temperature, Sensors.Conductivity, Sensors.Pressure), True),
        **{Sensors[f"ExtVolt{number}"]: True for number in range(layout.voltage_channels)},
        Sensors.WETLABS: layout.serial_bytes,
        # The optode is the other RS-232 sensor among the real casts.
        Sensors.OPTODE: layout.serial_bytes is None,
        **dict.fromkeys(fix, layout.position),
        # It has no field for the computer's time on a 19plus, but this one is as long.
        Sensors.nmeaTime: layout.nmea_time or scan_time,
    }
    raw = read_hex_file(cast, model, present(channels))
    thermistor, cell, gauge = configuration.sensors[:3]
    t = conversion.convert_temperature(
        raw["temperature"].values,
        coefficients(cal_coefficients.TemperatureCoefficients, thermistor),
        use_mv_r=True,
    )
    p = conversion.convert_pressure(
        raw["pressure"].values,
        raw["temperature compensation"].values,
        coefficients(cal_coefficients.PressureCoefficients, gauge),
        "dbar",
    )
    cal = coefficients(cal_coefficients.ConductivityCoefficients, cell)
    return t, conversion.convert_conductivity(raw["conductivity"].values, t, p, cal, model), p


def vendor_reader(cast: Path, ours: xr.Dataset) -> Callable[[], Columns] | None:
    """Return a call that reads a cast with the package, or None if the package refuses it."""
    used = [line.split("  ", 1)[1] for line in ours.attrs["source_files"].splitlines()]
    (name,) = (name for name in used if name.lower().endswith("con"))
    configuration = read_configuration(cast.with_name(name).read_bytes())
    read = vendor_seacat if configuration.layout.model.is_seacat else vendor_nine_plus
    reader = partial(read, cast, configuration, "SYSTEM_TIME" in ours)
    try:
        columns = reader()
    except ValueError:
        return None
    for name, theirs in zip(("TEMP", "CNDC", "PRES"), columns, strict=True):
        assert np.nanmedian(np.abs(ours[name].values - theirs)) < 0.001, (cast, name)
    return reader


def all_real_casts() -> None:
    """Report the lowest ratio over the casts that have their configuration beside them."""
    timed, refused = [], 0
    for cast in sorted(REAL.glob("seabird*/*/*")):
        if cast.suffix.lower() not in (".hex", ".dat"):
            continue
        try:
            ours = ashore.open_raw(cast)
        except ashore.AshoreError:
            continue
        if reader := vendor_reader(cast, ours):
            vendor, opening = best_times(reader, partial(ashore.open_raw, cast), rounds=3)
            timed.append((vendor / opening, cast.name, ours.sizes["SCAN"], vendor, opening))
        else:
            refused += 1
    long = [one for one in timed if one[2] >= _LONG_CAST_SCANS]
    for rows, which in (
        (timed, f"the {len(timed)} real casts that it reads (it refuses {refused})"),
        (long, f"the {len(long)} of those with {_LONG_CAST_SCANS:,} scans or more"),
    ):
        _, name, scans, vendor, opening = min(rows)
        what = f"seabirdscientific / `open_raw`, lowest over {which}: {name}, {scans:,} scans"
        report(what, vendor, opening)


def binary_against_hex(folder: Path) -> None:
    """Time the same scans of a real .dat, as they are and written out as a .hex."""
    header, end, body = BINARY.read_bytes().partition(b"*END*\r\n")
    text = folder / "faroe.hex"
    text.write_bytes(header + end + body.hex("\n", 24).replace("\n", "\r\n").upper().encode())
    shutil.copy(BINARY.with_suffix(".con"), folder)
    times = best_times(lambda: ashore.open_raw(BINARY), lambda: ashore.open_raw(text), rounds=11)
    report("`open_raw` of a binary cast (.dat) / of the same scans as .hex", *times, at_most=1)


def full_rosette(folder: Path) -> None:
    reader = vendor_reader(CAST, ours := ashore.open_raw(CAST))
    assert reader
    products = [folder / path for path in convert(CAST, folder)["written"]]
    assert len(products) == 2
    vendor, opening, whole_job, writing = best_times(
        reader,
        lambda: ashore.open_raw(CAST),
        lambda: convert(CAST, folder),
        bare_writer(products, folder),
        rounds=11,
    )
    cast = f"a real cast with a full rosette and {ours.sizes['SCAN']:,} scans"
    what = f"seabirdscientific (T, C and P) / `open_raw` (every channel), on {cast}"
    report(what, vendor, opening, at_least=35)
    what = "`convert` of that cast, with QC, profile and files"
    report(f"{what} / seabirdscientific", whole_job, vendor, at_most=1)
    report(f"{what} / netCDF4 alone writing those files", whole_job, writing, at_most=2.5)


def main() -> None:
    if not CAST.exists():
        row("Real casts", "skipped: set ASHORE_REAL_DATA")
        return
    # Both libraries log the damage in these casts, and its nonsense upsets the vendor's equations.
    logging.disable(logging.WARNING)
    try:
        with tempfile.TemporaryDirectory() as scratch, np.errstate(all="ignore"):
            full_rosette(Path(scratch))
            all_real_casts()
            binary_against_hex(Path(scratch))
    finally:
        logging.disable(logging.NOTSET)
