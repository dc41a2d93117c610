from datetime import UTC

import pytest

from tests.inputs.series.files import AUTUMN, SPRING, facts, ramp, said, table, times

DAYS = [(SPRING, 23), (AUTUMN, 25)]


def whole_day(day, hours, minutes):
    return times(day, 1)[0].isoformat(), minutes, ramp(hours * 60 // minutes)


def newest_first(text):
    header, *rows = text.splitlines()
    return "\n".join([header, *reversed(rows)])


@pytest.mark.parametrize(("day", "hours"), DAYS)
@pytest.mark.parametrize("minutes", [15, 30, 60])
@pytest.mark.parametrize("order", [str, newest_first])
@pytest.mark.parametrize(
    "form", ["{:%d.%m.%Y %H:%M};{}", "{:%b %d, %Y %I:%M %p};{}", "{:%Y-%m-%d;%H:%M;%Z};{}"]
)
def test_short_and_long_days_keep_count_and_order(files, day, hours, minutes, order, form):
    header = "date;time;zone;price" if "%Z" in form else "time;price"
    text = order(table(header, times(day, hours * 60 // minutes, minutes), form))
    assert facts(files.read(text)) == whole_day(day, hours, minutes)


@pytest.mark.parametrize(
    ("day", "labels", "minutes"),
    [
        (SPRING, range(1, 24), 60),
        (SPRING, [1, 2, *range(4, 25)], 60),
        (SPRING, [0, 1, *range(3, 24)], 60),
        (SPRING, range(1, 93), 15),
        (AUTUMN, range(1, 26), 60),
        (AUTUMN, range(25), 60),
        (AUTUMN, [1, 2, 3, *range(3, 25)], 60),
        (AUTUMN, [1, 2, "3A", "3B", *range(4, 25)], 60),
        (AUTUMN, [0, 1, "2a", "2b", *range(3, 24)], 60),
        (AUTUMN, range(1, 51), 30),
        (AUTUMN, range(1, 101), 15),
        (AUTUMN, [f"{hour:02}:00" for hour in (1, 2, 3, *range(3, 25))], 60),
        ("2024-06-01", [f"{hour % 24:02}:00" for hour in range(1, 25)], 60),
    ],
)
@pytest.mark.parametrize("wide", [False, True])
def test_numbered_hours_and_periods(files, day, labels, minutes, wide):
    text = table("date,period,price", labels, day + ",{},{}")
    if wide:
        text = f"date,{','.join(map(str, labels))}\n{day},{','.join(map(str, ramp(len(labels))))}\n"
    assert facts(files.read(text)) == (times(day, 1)[0].isoformat(), minutes, ramp(len(labels)))


def test_hours_and_their_quarters(files):
    labels = [f"{hour},{quarter}" for hour in range(1, 26) for quarter in range(1, 5)]
    assert facts(files.read(table("date,hour,quarter,price", labels, AUTUMN + ",{},{}"))) == whole_day(
        AUTUMN, 25, 15
    )


def test_quarter_hours_in_a_row_with_the_repeated_hour(files):
    labels = [
        f"qEXA{hour:0>2}_{part} (...)" for hour in (1, 2, "03a", "03b", *range(4, 25)) for part in range(1, 5)
    ]
    text = f"Delivery Date;{';'.join(labels)}\n27.10.2024;{';'.join(map(str, ramp(100)))}\n"
    assert facts(files.read(text)) == whole_day(AUTUMN, 25, 15)


def test_a_25th_hour_amid_the_others_is_refused(files):
    text = table("date,hour,price", [1, 2, 3, 25, *range(4, 25)], AUTUMN + ",{},{}")
    assert "line 5: the 25th hour is out of order" in files.refusal(text)


def test_days_newest_first_with_their_hours_oldest_first(files):
    header, *rows = table("time,price", times("2024-10-26", 73)).splitlines()
    rows.sort(key=lambda row: row[:10], reverse=True)
    assert files.read("\n".join([header, *rows])).values.tolist() == ramp(73)


def test_rows_sorted_by_the_clock(files):
    header, *rows = table("time,price", times(AUTUMN, 100, 15)).splitlines()
    rows.sort(key=lambda row: row[:16])
    assert files.read("\n".join([header, *rows])).values.tolist() == ramp(100)


def test_shuffled_rows_cannot_tell_the_repeated_hour(files):
    header, *rows = table("time,price", times(AUTUMN, 25)).splitlines()
    assert "comes twice" in files.refusal("\n".join([header, *(rows[at * 7 % 25] for at in range(25))]))


@pytest.mark.parametrize("first", range(8, 17))
def test_file_that_begins_in_the_repeated_hour(files, first):
    stamps = times(AUTUMN, 30, 15)[first:]
    assert facts(files.read(table("time,price", stamps))) == (stamps[0].isoformat(), 15, ramp(30 - first))


@pytest.mark.parametrize(("day", "hours"), DAYS)
@pytest.mark.parametrize("offset", ["+01:00", "+02:00", "Z", " CET"])
def test_one_offset_on_local_clock_times(files, day, hours, offset):
    text = table("time,price", times(day, hours), "{:%Y-%m-%dT%H:%M}" + offset + ",{}")
    for fill_gaps in (False, True):
        message = files.refusal(text, fill_gaps=fill_gaps)
        assert "one offset throughout" in message
        assert "--trust-clock (in a config: trust_clock = true)" in message
    assert facts(files.read(text, trust_clock=True)) == whole_day(day, hours, 60)


@pytest.mark.parametrize("row", [0, 5, 23])
def test_wrong_offset_on_one_row(files, row):
    text = table("time,price", times("2024-06-01", 24), "{:%Y-%m-%dT%H:%M%z},{}")
    text = text.replace(f"T{row:02}:00+0200", f"T{row:02}:00+0100")
    assert f"line {row + 2}: " in files.refusal(text)
    assert "offset is wrong" in files.refusal(text)
    assert files.read(text, trust_clock=True).values.tolist() == ramp(24)


def test_true_fixed_offset_is_taken_as_written(files):
    text = table("time,price", times(SPRING, 24, zone=UTC), "{:%Y-%m-%dT%H:%M}+01:00,{}")
    series = files.read(text)
    assert facts(series) == whole_day(SPRING, 24, 60)
    assert "taken as written" in said(series)


def test_negative_offset_is_no_range(files):
    text = table("time,price", range(24), "2024-01-13T{:02}:00-05:00,{}")
    assert facts(files.read(text, timezone="America/New_York")) == ("2024-01-13T00:00:00-05:00", 60, ramp(24))


@pytest.mark.parametrize(("day", "cause"), [(SPRING, "does not exist"), (AUTUMN, "the clock changes there")])
def test_utc_that_does_not_say_so(files, day, cause):
    text = table("time,price", times(day, 24, zone=UTC))
    assert cause in files.refusal(text)
    assert "--timezone UTC" in files.refusal(text)
    assert facts(files.read(text, timezone="UTC")) == (f"{day}T00:00:00+00:00", 60, ramp(24))


@pytest.mark.parametrize("header", ["HourUTC,price", "utc_timestamp,price", "All times in UTC\ntime,price"])
def test_utc_in_the_header(files, header):
    assert (
        files.read(table(header, times(SPRING, 24, zone=UTC))).begin.isoformat() == f"{SPRING}T01:00:00+01:00"
    )


def test_header_with_one_offset_over_local_clock_times(files):
    text = table("Date (GMT+1),price", times(SPRING, 23))
    assert "one offset throughout" in files.refusal(text)
    assert facts(files.read(text, trust_clock=True)) == whole_day(SPRING, 23, 60)


def test_time_of_export_sets_no_zone(files):
    assert files.read(table("Made at 10:15 UTC\ntime,price", times("2024-06-01", 3))).begin.hour == 0


def test_unknown_zone(files):
    assert "did you mean Europe/Berlin?" in files.refusal("1", timezone="berlin")
    assert "did you mean Etc/GMT-1?" in files.refusal("1", timezone="UTC+1")


@pytest.mark.parametrize("form", ["{:%d/%m/%Y %H:%M},{}", "{:%m/%d/%Y %H:%M},{}"])
@pytest.mark.parametrize("start", ["2024-02-01", "2024-01-01", "2024-05-12"])
def test_day_and_month_are_settled_from_the_column(files, form, start):
    assert facts(files.read(table("time,price", times(start, 48), form))) == whole_day(start, 48, 60)


def test_one_ambiguous_day(files):
    text = table("time,price", times("2024-02-01", 24), "{:%d/%m/%Y %H:%M},{}")
    assert "1 February or 2 January" in files.refusal(text)
    assert '--date-order dmy (in a config: date_order = "dmy")' in files.refusal(text)
    assert [files.read(text, date_order=order).begin.month for order in ("dmy", "mdy")] == [2, 1]


def test_day_and_month_that_change_places(files):
    assert "line 3" in files.refusal("time,price\n13/03/2024 23:00,1\n03/14/2024 00:00,2\n")
