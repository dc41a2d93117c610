"""Times that mark the ends of their steps."""

from datetime import UTC

import pytest

from tests.inputs.series.files import advised, facts, ramp, said
from tests.inputs.series.markets import rows, steps_of

ENDS = "{e:%Y-%m-%d %H:%M},{p}"


def whole(steps, minutes):
    return steps[0].start.isoformat(), minutes, ramp(len(steps))


@pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("minutes", [15, 60])
def test_whole_days_show_it(files, day, minutes):
    steps = steps_of("Europe/Vienna", day, minutes)
    assert facts(files.read(rows("when,price", ENDS)(steps))) == whole(steps, minutes)


@pytest.mark.parametrize("day", ["2024-03-09", "2024-11-02"])
@pytest.mark.parametrize("form", ["{s:%Y-%m-%d},{he:02}:00,{p}", "{e:%Y-%m-%d},{e:%H:%M},{p}"])
def test_both_ways_to_write_an_end_where_the_clock_changes(files, day, form):
    steps = steps_of("America/Chicago", day, 60)
    text = rows("Date,Hour Ending,price", form)(steps)
    assert facts(files.read(text, timezone="America/Chicago")) == whole(steps, 60)


@pytest.mark.parametrize(
    "header", ["Interval Ending", "INTERVALENDTIME", "period_end", "Times mark the end of the interval\nwhen"]
)
def test_the_header_shows_it(files, header):
    steps = steps_of("Europe/Vienna", "2024-06-01", 30)[5:9]
    series = files.read(rows(f"{header},price", ENDS)(steps))
    assert series.begin == steps[0].start
    assert (
        files.read(rows(f"{header},price", ENDS)(steps), stamps=advised(said(series), "stamps")).begin
        == steps[0].end
    )


def test_a_day_of_the_users_zone_in_utc(files):
    steps = steps_of("Australia/Brisbane", "2024-06-01", 30)
    text = rows("when,price", "{utc_end:%Y-%m-%dT%H:%MZ},{p}")(steps)
    assert files.read(text, timezone="Australia/Brisbane").begin.astimezone(UTC) == steps[0].start


@pytest.mark.parametrize(
    ("header", "form", "zone", "minutes"),
    [
        ("when", ENDS, "Europe/Helsinki", 60),
        ("when", "{e:%Y-%m-%dT%H:%M%z},{p}", "Europe/Vienna", 60),
        ("when", "{e:%Y-%m-%dT%H:%M%z},{p}", "Europe/Istanbul", 60),
        ("time", "{e:%Y-%m-%dT%H:%M%z},{p}", "Asia/Tokyo", 15),
    ],
)
def test_whole_days_that_may_be_starts_stay_starts_with_a_notice(files, header, form, zone, minutes):
    steps = steps_of(zone, "2024-01-10", minutes)
    text = rows(f"{header},EUR/MWh", form)(steps)
    series = files.read(text, timezone=zone)
    assert series.begin == steps[0].end
    assert files.read(text, timezone=zone, stamps=advised(said(series), "stamps")).begin == steps[0].start


def test_a_header_that_says_start_outranks_the_days(files):
    steps = steps_of("Europe/Vienna", "2024-06-01", 60)
    series = files.read(rows("Start,EUR/MWh", ENDS)(steps))
    assert (series.begin, series.notices) == (steps[0].end, ())


def test_a_change_of_step(files):
    steps = steps_of("UTC", "2021-09-30", 30, 1) + steps_of("UTC", "2021-10-01", 5, 1)
    series = files.read(rows("end,price", ENDS)(steps), timezone="UTC")
    assert (series.begin, series.values.tolist()) == (steps[0].start, sorted(ramp(48) * 6) + ramp(288))


def test_a_gap_is_where_the_step_is_missing(files):
    steps = steps_of("Europe/Vienna", "2024-06-01", 60)
    assert "no price from 2024-06-01 05:00" in files.refusal(rows("end,price", ENDS)(steps[:5] + steps[6:]))


@pytest.mark.parametrize("zone", ["UTC", "Asia/Dubai"])
def test_offsets_beyond_europes_show_ends(files, zone):
    steps = steps_of(zone, "2024-01-10", 60)
    text = rows("when,EUR/MWh", "{e:%Y-%m-%dT%H:%M%z},{p}")(steps)
    assert files.read(text, timezone=zone).begin == steps[0].start
