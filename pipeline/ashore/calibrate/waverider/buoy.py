"""The calibrate stage of a buoy's job: one record with all its half hours."""

import numpy as np

from ashore.calibrate.waverider.directions import add_position, turn_to_true_north
from ashore.calibrate.waverider.displacements import displacements
from ashore.calibrate.waverider.grid import Grid, half_hours_between, series
from ashore.calibrate.waverider.texts import texts_of
from ashore.model import Kind, Record, Work, tally
from ashore.model.waverider.bands import FREQUENCIES
from ashore.model.waverider.records import BuoyCounts, BuoyRecord, Decoded
from ashore.model.waverider.timebase import (
    DAY,
    RECORD_SAMPLES,
    SAMPLE_RATE_HZ,
    time_text,
)
from ashore_conventions import waves

_AXES = {
    "freq": FREQUENCIES,
    "sample": np.arange(RECORD_SAMPLES) / SAMPLE_RATE_HZ,
    "percentile": np.array(waves.PERCENTILES, float),
}


def calibrate_buoy(counts: BuoyCounts, work: Work) -> list[Record]:
    start, end = work.job.details["start"], work.job.details["end"]
    times = [np.array(list(counts.motion), int), *(decoded.times for decoded in counts.messages)]
    grid = Grid(half_hours_between(start, end, times))
    if not len(grid.starts):
        return []
    for decoded in counts.messages:
        grid.add_record(decoded)
        for time, readings in waves.READINGS.items():
            grid.add_readings(decoded, time, readings)
    _report_crowding(grid, work)
    add_position(grid)
    origins = turn_to_true_north(grid, counts.messages, work)
    texts = texts_of(grid, counts.messages)
    for text, origin in zip(texts, origins, strict=True):
        text["declination_source"] = [origin] if origin else []
    made, recomputed = displacements(grid, counts.motion)
    grid.values |= {"time": grid.starts.astype(float), **_AXES}
    made |= {name: series(name, grid[name]) for name in waves.HALF_HOURS if name not in made}
    magnetic = grid["true_north"] == 0
    made["dp"].faults["magnetic_north"] = magnetic & ~made["dp"].missing()
    earlier = _earlier(counts.messages, start)
    return [
        BuoyRecord(made, behind=grid.behind, texts=texts, earlier=earlier, recomputed=recomputed)
    ]


def _earlier(messages: list[Decoded], start: int) -> Record:
    bulk = [decoded for decoded in messages if "hs" in decoded.codes]
    grid = Grid(half_hours_between(start - DAY, start, (decoded.times for decoded in bulk)))
    for decoded in bulk:
        grid.add_record(decoded)
    grid.values["time"] = grid.starts.astype(float)
    return Record({name: series(name, grid[name]) for name in ("time", "hs", "tp", "tm02", "dp")})


def _report_crowding(grid: Grid, work: Work) -> None:
    if grid.crowded_out:
        named = tally(np.array([time_text(time, "s") for time in sorted(grid.crowded_out)]), "time")
        message = f"left out readings that found their half hour's slots full, at {named}."
        work.report(Kind.NOTICE, message, count=len(grid.crowded_out))
