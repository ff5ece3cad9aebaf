"""Filter, alignment, cell thermal mass and wild edit, applied to the channels of one cast."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ashore.model import FloatArray
from ashore.sensors import seawater
from ashore.sensors.coefficients import Coefficients
from ashore_conventions.casts import MEASURED, is_pumped, parameter_of
from ashore_conventions.units import magnitude, quantity

from ..calibrate import oxygen
from ..model import Scans
from ..registry import CastSettings
from . import filters as corrections
from .doubts import usable_values

_PAIRS = ("", "_2")


class Channel(NamedTuple):
    name: str
    values: FloatArray
    """In the vocabulary's unit."""
    advance_s: float | None = None
    """By how much ashore advanced it, if it is one that is aligned."""


def corrected_pressure(scans: Scans, settings: CastSettings) -> FloatArray:
    """Filter and edit pressure."""
    seconds = settings.processing.response(scans.is_seacat).pressure_filter_seconds
    dbar = corrections.low_pass(usable_values(scans["PRES"], "PRES"), seconds, scans.interval_s)
    return _wild_edit(dbar, settings)


def corrected_channels(scans: Scans, dbar: FloatArray, settings: CastSettings) -> Iterator[Channel]:
    """Filter, align and edit the other channels, one at a time so that few are in memory.

    Salinity and oxygen are computed again, from the corrected channels.
    """
    for pair in _PAIRS:
        if f"TEMP{pair}" in scans:
            yield from _pumped_channels(scans, pair, dbar, settings)
    for name in MEASURED:
        if name in scans and not is_pumped(name):
            yield Channel(name, usable_values(scans[name], name))


def _pumped_channels(
    scans: Scans, pair: str, dbar: FloatArray, settings: CastSettings
) -> Iterator[Channel]:
    """Yield a pair's temperature, conductivity and salinity, and the oxygen that rests on them."""
    temperature, conductivity = _temperature_and_conductivity(scans, pair, settings)
    yield temperature
    if conductivity is None:
        return
    yield conductivity
    salinity = _salinity(scans, f"PSAL{pair}", conductivity.values, temperature.values, dbar)
    del conductivity
    yield salinity
    water = seawater.Water.of(dbar, temperature.values, salinity.values)
    for name, series in scans.series.items():
        if parameter_of(name) == "DOXY" and salinity.name in series.attrs["computed_from"].split():
            yield _oxygen(scans, name, water, settings)


def _temperature_and_conductivity(
    scans: Scans, pair: str, settings: CastSettings
) -> tuple[Channel, Channel | None]:
    response, interval = settings.processing.response(scans.is_seacat), scans.interval_s

    def aligned(name: str, filter_s: float, advance_s: float) -> tuple[FloatArray, float]:
        smooth = corrections.low_pass(usable_values(scans[name], name), filter_s, interval)
        return corrections.advance(smooth, round(advance_s, 6), interval), round(advance_s, 6)

    temp, cndc = f"TEMP{pair}", f"CNDC{pair}"
    celsius, advance_s = aligned(
        temp, response.temperature_filter_seconds, response.temperature_advance_seconds
    )
    temperature = Channel(temp, _wild_edit(celsius, settings), advance_s)
    if cndc not in scans:
        return temperature, None
    done = _deck_unit_advances(scans, settings)
    wanted = 0 if done is None else response.conductivity_advance_seconds - done[_PAIRS.index(pair)]
    cell, advance_s = aligned(cndc, response.conductivity_filter_seconds, wanted)
    cell = cell + corrections.thermal_mass(
        celsius, response.thermal_mass_alpha, response.thermal_mass_seconds, interval
    )
    return temperature, Channel(cndc, _wild_edit(cell, settings), advance_s)


def _salinity(
    scans: Scans, name: str, cell: FloatArray, celsius: FloatArray, dbar: FloatArray
) -> Channel:
    salinity = seawater.practical_salinity(
        quantity(cell, "S/m"), quantity(celsius, "degC"), quantity(dbar, "dbar")
    )
    unusable = np.isnan(usable_values(scans[name], name))
    return Channel(name, np.where(unusable, np.nan, magnitude(salinity, "1")))


def _deck_unit_advances(scans: Scans, settings: CastSettings) -> tuple[float, float] | None:
    """Return the deck unit's advance of each conductivity.

    None if unknown. Deck units leave the factory advancing, so conductivity is then left be.
    """
    stated = scans.frames.table.header.advances
    if stated is not None:
        return stated.get("CNDC", 0), stated.get("CNDC_2", 0)
    if scans.is_seacat:
        return 0, 0
    return settings.processing.deck_unit_advance_seconds


def _wild_edit(values: FloatArray, settings: CastSettings) -> FloatArray:
    processing = settings.processing
    if not processing.wild_edit:
        return values
    wild = corrections.wild_values(
        values,
        processing.wild_edit_scans,
        processing.wild_edit_first_sigmas,
        processing.wild_edit_second_sigmas,
        processing.wild_edit_least_distance,
    )
    return np.where(wild, np.nan, values)


def _oxygen(scans: Scans, name: str, water: seawater.Water, settings: CastSettings) -> Channel:
    channel, interval = scans[name].attrs["computed_from"].split()[0], scans.interval_s
    cal = Coefficients(scans.frames.configuration.voltage_sensors[int(channel[-1])])
    done_s = (scans.frames.table.header.advances or {}).get(channel, 0)
    advance_s = round(settings.processing.oxygen_advance_seconds - done_s, 6)
    volts = np.where(np.isnan(usable_values(scans[name], name)), np.nan, scans[channel].to("V"))
    volts = corrections.advance(volts, advance_s, interval)
    pressure, temperature, salinity = water
    volts = oxygen.membrane_signal(
        quantity(volts, "V"), temperature, pressure, interval, cal, settings.oxygen, centred=True
    )
    values = oxygen.concentration(volts, temperature, salinity, pressure, cal)
    return Channel(name, magnitude(values, "umol/kg"), advance_s)
