"""A cycle's time and position when its fix is missing, its messages late or a clock wrong."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from tests.instruments.solo.builders import (
    Result,
    bgc_frame,
    block,
    entry,
    frame,
    gps_body,
    hex_block,
    mission,
    packet,
    texts,
    triples,
    words,
)
from tests.instruments.solo.test_solo2_manual import HEAD
from tests.support.flags import has_cause

NOON = datetime(2020, 5, 1, 12, tzinfo=UTC)
MINUTE, HOUR, DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
ROLLOVER = timedelta(weeks=1024)
PROFILE = packet(0x10, block(300, 50, 50))
ABORT = packet(0xE3, bytes([5, 1]) + words(*[0] * 10, 4, 0))


def clock(time):
    return int((time - datetime(2000, 1, 1, tzinfo=UTC)).total_seconds()).to_bytes(4)


def fix(time, occasion=2, latitude=-62.5, longitude=-30.25):
    week, day = divmod((time - datetime(1980, 1, 6, tzinfo=UTC)).days, 7)
    return packet(occasion, gps_body(latitude, longitude, -2, week, day, time.hour, time.minute))


def rise(end=NOON, last_dbar=2):
    """Of V1.6, which has no phase codes."""
    records = words(0, 25_250, 5400, 50_250, 12_600, 25_250, 21_600, 250 + 25 * last_dbar)
    return packet(0x50, clock(end - 6 * HOUR) + records)


def coded_records(end, codes, ticks=(0, 5400, 12_600, 21_600)):
    rows = zip(ticks, codes, (25_250, 50_250, 25_250, 300), strict=True)
    return clock(end - 6 * HOUR) + b"".join(words(t) + triples(c << 20 | p) for t, c, p in rows)


def coded_rise(end=NOON, last=8, **ticks):
    return packet(0x50, coded_records(end, (6, 7, 13, last), **ticks), form=1)


def fall(start, *seconds):
    return packet(0x40, clock(start) + words(*(n for t in seconds or [0] for n in (t, 2750))))


def dive_engineering(ice=0, exceptions=0, scans=900):
    body = HEAD + words(247, 251, *[0] * 7, scans, *[0] * 16, exceptions) + bytes(9)
    return packet(0xE2, body + bytes([ice]))


def received(message, time, place="-62.5, -30.25, 4"):
    return hex_block(message, f"{time:%Y,%m,%d, %H,%M,%S}", place=place)


def dive(*packets, **address):
    return frame(mission(), PROFILE, *packets, **address)


def read(*contents, **options):
    return Result(*contents, flagged=True, **options).cycle


def assert_time(cycle, time, flag=1):
    assert (texts(cycle.TIME), cycle.TIME_QC) == (f"{time:%Y-%m-%dT%H:%M:%S}", flag)


UNDER_ICE = {
    "V1.6": dive(rise(last_dbar=20), dive_engineering(ice=2)),
    "2.6": dive(coded_rise(last=9)),
    "BGC": bgc_frame(packet(0x04, bytes(3) + coded_records(NOON, (6, 8, 14, 10)))),
}


@pytest.mark.parametrize("message", UNDER_ICE.values(), ids=UNDER_ICE)
def test_a_profile_under_ice_is_dated_by_its_rise_and_not_by_its_delivery(message):
    assert_time(read(message), NOON)
    cycle = read(received(message, NOON + 192 * DAY))
    assert_time(cycle, NOON)
    assert cycle.LATITUDE_QC == 9
    assert cycle.FIX_PHASE.attrs["flag_meanings"].split()[cycle.FIX_PHASE.item()] == "other"


def test_a_fix_got_when_the_ice_has_gone_does_not_place_the_profile():
    cycle = read(received(dive(coded_rise(last=9), fix(NOON + 90 * DAY)), NOON + 90 * DAY))
    assert_time(cycle, NOON)
    assert np.isnan(cycle.LATITUDE)


@pytest.mark.parametrize("records", [rise(), coded_rise()])
def test_a_beacon_weeks_later_neither_dates_nor_places_the_last_profile(records):
    beacon = received(frame(fix(NOON + 40 * DAY, 3, -58, -20), ABORT), NOON + 40 * DAY)
    cycle = read(received(dive(records), NOON + 12 * MINUTE), beacon)
    assert_time(cycle, NOON)
    assert cycle.LATITUDE_QC == 9
    assert -58 in cycle.LATITUDE_FIX


def test_a_beacon_places_a_profile_only_if_a_clock_shows_that_it_followed_at_once():
    beacon = frame(fix(NOON + 20 * MINUTE, 3), ABORT)
    timed, untimed = read(dive(rise()), beacon), read(dive(), beacon)
    assert (timed.LATITUDE, timed.LATITUDE_QC) == (-62.5, 1)
    assert "abort" in timed.LATITUDE.attrs["comment"]
    assert has_cause(untimed, "LATITUDE", "unconfirmed")
    assert has_cause(untimed, "TIME", "unconfirmed")


@pytest.mark.parametrize(
    ("known", "flag"),
    [
        ([], 3),
        ([fall(NOON - 9 * DAY)], 1),
        ([fix(NOON - 9 * DAY, 1)], 1),
        ([fall(NOON - 19 * DAY)], 3),
        ([fall(NOON - 9 * DAY), dive_engineering(ice=2)], 3),
        ([rise(NOON - 2 * HOUR, last_dbar=700)], 1),
    ],
)
def test_the_first_message_dates_a_profile_well_only_if_it_came_when_due(known, flag):
    """The mission allows 10.2 days."""
    cycle = read(received(dive(*known), NOON))
    assert_time(cycle, NOON, flag)
    assert "first message" in cycle.TIME.attrs["comment"]


def test_a_rise_without_its_end_is_nearer_than_a_late_message_but_is_flagged():
    assert_time(read(received(dive(rise(last_dbar=700)), NOON + 30 * DAY)), NOON, 3)


@pytest.mark.parametrize("error", [-400 * DAY, -2 * HOUR, 2 * HOUR, 30 * DAY, ROLLOVER])
def test_one_misdated_reception_among_many_moves_no_time(error):
    times = [NOON, NOON + MINUTE + error, NOON + 2 * MINUTE, NOON + 3 * MINUTE]
    sent = [dive(fall(NOON - 9 * DAY)), *(frame(mission(), index=n) for n in (1, 2, 3))]
    cycle = read(b"".join(map(received, sent, times)))
    assert_time(cycle, NOON)
    assert texts(cycle.TIME_LAST_MESSAGE) == "2020-05-01T12:03:00"
    assert cycle.MESSAGE_INDEX[has_cause(cycle, "MESSAGE_TIME", "unconfirmed")] == [1]
    assert has_cause(cycle, "TIME_FIX", "unconfirmed").sum() == 1


def test_the_one_message_that_was_not_held_over_is_still_the_first():
    sent = [dive(coded_rise()), *(frame(mission(), index=n) for n in (1, 2))]
    times = [NOON + 9 * MINUTE, NOON + 10 * DAY, NOON + 10 * DAY + MINUTE]
    cycle = read(b"".join(map(received, sent, times)))
    assert texts(cycle.TIME_FIRST_MESSAGE) == "2020-05-01T12:09:00"
    assert texts(cycle.TIME_LAST_MESSAGE) == "2020-05-11T12:01:00"


LATE = datetime(2026, 11, 1, 12, tzinfo=UTC)
BEHIND = dive(fix(LATE - ROLLOVER), cycle=5)


@pytest.mark.parametrize(
    ("others", "keys"),
    [
        ([received(BEHIND, LATE + 5 * MINUTE)], ""),
        ([received(dive(cycle=6), LATE + 10 * DAY)], ""),
        ([dive(fix(LATE - 10 * DAY), cycle=4)], ""),
        ([], "launch_date = 2024-01-01"),
    ],
    ids=["its session", "a later session", "an earlier fix", "the launch"],
)
def test_a_missed_rollover_is_judged_by_the_other_clocks_or_the_launch(others, keys):
    cycle = Result(BEHIND, *others, registry=entry(keys), flagged=True).cycles[5]
    assert_time(cycle, LATE)
    assert "1024 weeks" in cycle.attrs["clock_correction"]


def test_a_date_that_nothing_places_and_could_be_a_rollover_later_is_not_good():
    assert np.isnat(read(BEHIND).TIME)
    cycle = read(dive(fix(LATE - ROLLOVER), coded_rise(LATE - ROLLOVER)))
    for name in ("TIME", "TIME_ASCENT_END", "TIME_RISE", "TIME_FIX"):
        assert has_cause(cycle, name, "unconfirmed").all()


@pytest.mark.parametrize("year", [2021, 2045])
@pytest.mark.parametrize(
    ("sent", "keys", "expected"),
    [
        (NOON, "", "2020-05-01T12:00:00"),
        (LATE - ROLLOVER, "", "NaT"),
        (LATE - ROLLOVER, "launch_date = 2020-01-01", "2026-11-01T12:00:00"),
        (NOON, "launch_date = 2025-01-01", "2020-05-01T12:00:00"),
    ],
)
def test_a_date_does_not_depend_on_the_day_it_is_read(monkeypatch, year, sent, keys, expected):
    monkeypatch.setattr("time.time", datetime(year, 1, 1, tzinfo=UTC).timestamp)
    assert texts(read(dive(fix(sent)), registry=entry(keys)).TIME) == expected


def test_an_old_date_stands_if_the_launch_bears_it_out():
    cycle = read(BEHIND, registry=entry("launch_date = 2006-06-01"))
    assert_time(cycle, LATE - ROLLOVER)


def test_the_floats_own_clock_is_corrected_with_its_gps():
    then = LATE - ROLLOVER
    cycle = read(received(dive(fall(then - 9 * DAY), coded_rise(then), fix(then)), LATE + MINUTE))
    assert_time(cycle, LATE)
    assert texts(cycle.TIME_ASCENT_END) == texts(cycle.TIME_RISE)[-1] == "2026-11-01T12:00:00"
    assert texts(cycle.TIME_DESCENT_START) == "2026-10-23T12:00:00"


def test_a_clock_that_was_never_set_is_flagged_and_gps_dates_the_profile():
    unset = coded_rise(datetime(2000, 1, 9, tzinfo=UTC))
    cycle = read(received(dive(unset, fix(NOON)), NOON + MINUTE))
    assert_time(cycle, NOON)
    assert texts(cycle.TIME_ASCENT_END) == "2000-01-09T00:00:00"
    assert (cycle.TIME_ASCENT_END_QC, cycle.LATITUDE_QC) == (3, 1)


def test_two_clocks_that_disagree_are_both_flagged_unless_a_third_decides():
    sent = dive(coded_rise(), fix(NOON + 2 * DAY))
    undecided, decided = read(sent), read(received(sent, NOON + 9 * MINUTE))
    assert_time(undecided, NOON, 3)
    assert_time(decided, NOON)
    assert undecided.LATITUDE_QC == decided.LATITUDE_QC == 3


def test_the_start_of_the_dive_is_checked_by_the_fix_before_it():
    cycle = read(dive(fix(NOON - 9 * DAY, 1), fall(NOON - 7 * DAY), coded_rise(), fix(NOON)))
    assert_time(cycle, NOON)
    assert has_cause(cycle, "TIME_DESCENT_START", "clocks_disagree")


@pytest.mark.parametrize(("minutes", "flag"), [(640, 1), (900, 3)])
def test_the_drift_starts_within_the_fall_and_its_seeks(minutes, flag):
    """The mission allows 400 minutes and two seeks of 120."""
    ticks = (0, 20 * minutes, 40 * minutes, 60 * minutes)
    records = packet(0x40, coded_records(NOON - 9 * DAY, (1, 10, 3, 4), ticks), form=1)
    assert flag == read(dive(records, coded_rise())).TIME_PARK_START_QC


def test_a_wrong_tick_is_not_taken_for_a_wrap():
    cycle = read(dive(coded_rise(ticks=(0, 60_000, 12_600, 21_600)), fix(NOON)))
    assert_time(cycle, NOON)
    assert has_cause(cycle, "TIME_RISE", "clocks_disagree").tolist() == [0, 1, 0, 0]


def test_a_fix_far_from_all_of_iridiums_positions_is_flagged():
    sent = [dive(fix(NOON, longitude=-50)), frame(mission(), index=1)]
    cycle = read(b"".join(map(received, sent, [NOON + MINUTE, NOON + 2 * MINUTE])))
    assert has_cause(cycle, "LONGITUDE", "values_disagree")


@pytest.mark.parametrize("step", [600, 6000, 20_000])
@pytest.mark.parametrize("first", [mission(), b""], ids=["mission", "none"])
def test_a_v1_6_record_after_the_falls_last_may_be_aliased(first, step):
    """The mission allows the fall 400 minutes."""
    seconds = [0, 300, 700, *range(1800, 24_000, 1800), 24_000, 24_000 + step]
    cycle = read(frame(first, fall(NOON - 9 * DAY, *seconds), rise(), dive_engineering()))
    *sinking, drifting = has_cause(cycle, "TIME_FALL", "time_aliased")
    assert not any(sinking)
    assert drifting == (bool(first) or step > 1800)


def test_the_first_v1_6_rise_record_is_the_end_of_the_drift():
    cycle = read(dive(rise()))
    assert texts(cycle.TIME_PARK_END) == "2020-05-01T06:00:00"
    assert "TIME_ASCENT_START" not in cycle
