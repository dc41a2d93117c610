"""Numbered periods, dates that are split or stand in the title, and advice on zones."""

import pytest

from tests.inputs.series.files import AUTUMN, PRICE_FILES, advised, facts, ramp, said
from tests.inputs.series.markets import rows, steps_of


@pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("minutes", [2, 5, 10, 20, 30])
def test_periods_of_any_length(files, day, minutes):
    steps = steps_of("Europe/Vienna", day, minutes)
    text = rows("Date;Any name;v", "{s:%Y-%m-%d};{n};{p}")(steps)
    assert facts(files.read(text)) == (steps[0].start.isoformat(), minutes, ramp(len(steps)))


def test_an_incomplete_day_is_named_and_takes_its_step_from_the_option(files):
    text = rows("Date;Period;v", "{s:%Y-%m-%d};{n};{p}")(steps_of("Europe/Vienna", "2024-06-01", 15)[:40])
    assert "no day is complete" in said(files.read(text))
    assert files.read(text, step_minutes=15).step_minutes == 15


@pytest.mark.parametrize(
    ("header", "form", "options"),
    [
        ("", "{s:%Y;%m;%d};{n}", {}),
        ("", "{s:%d;%m;%Y};{n}", {}),
        ("Rok;Miesiąc;Dzień;Czas", "{s:%Y;%m;%d;%H:%M}", {}),
        ("Month;Day;Time", "{s:%Y%m;%d;%H%M}", {}),
        ("Date;Hour;Quarter;Period", "{s:%Y-%m-%d};{he};4;{n}", {}),
        ("", "{s:%Y;%m;%d;%H;%M}", {"period_column": "4,5"}),
        ("a;b;c;d", "{s:%d;%Y;%m};{n}", {"time_column": "b,c,a"}),
        ("Made;Day;Clock", "2020-01-01 00:{s:%M;%Y-%m-%d;%H:%M}", {"time_column": "Day,Clock"}),
        ("Year;Month;Day;Hour;Minute;Updated", "{s:%Y;%m;%d;%H;%M};2024-12-01 10:00", {}),
        ("Date;N", "{s:%Y-%m-%d};{n}", {"time_column": "Date,N"}),
        ("a;b;c;d", "{s:%Y;%m;%d;%H:%M}", {"time_column": "a,b,c,d"}),
        ("a;b;c", "{s:%Y-%m;%d};{n}", {"time_column": "a,b", "period_column": 3}),
        ("Date;a;b", "{s:%Y-%m-%d};{he};{quarter}", {"period_column": "a,b"}),
        ("Zeit", "{s:%Y-%m-%d %H:%M}", {"time_column": 1}),
    ],
)
def test_dates_and_times_over_several_columns(files, header, form, options):
    steps = steps_of("Europe/Vienna", "2024-10-26", 15)
    text = rows(header and f"{header};price", form + ";{p}")(steps)
    assert facts(files.read(text, **options)) == (steps[0].start.isoformat(), 15, ramp(len(steps)))


@pytest.mark.parametrize("labels", [range(1, 25), [f"{hour:02} - {hour + 1:02}" for hour in range(24)]])
def test_days_across_and_hours_down(files, labels):
    body = "".join(f"{label};{at + 0.5};{at + 24.5}\n" for at, label in enumerate(labels))
    series = files.read(f"Prices in NOK/MWh\n;2024-06-01;2024-06-02\n{body}")
    assert (*facts(series), series.currency) == ("2024-06-01T00:00:00+02:00", 60, ramp(48), "NOK")


def test_the_date_of_one_days_hours(files):
    text = rows("Hour;price", "{n};{p}")(steps_of("Europe/Vienna", AUTUMN, 60, 1))
    assert "no times were found" in files.refusal(f"Created 28.10.2024\n{text}")
    for series in (files.read(f"Results for 27.10.2024\n{text}"), files.read(text, start=AUTUMN)):
        assert facts(series) == (f"{AUTUMN}T00:00:00+02:00", 60, ramp(25))


def test_the_hour_before_springs_change_may_be_numbered_by_its_end(files):
    text = "Date,HE,Price\n" + "".join(f"2024-03-10,{hour},{hour}\n" for hour in (1, *range(3, 25)))
    assert files.read(text, timezone="America/Chicago").values.tolist() == [1, *range(3, 25)]


def test_a_flag_tells_the_repeated_hour_in_any_order(files):
    steps = steps_of("America/Chicago", "2024-11-03", 60, 1)
    text = rows("Date,Hour,DSTFlag,Price", "{s:%Y-%m-%d},{he},{flag},{p}")(
        [steps[at * 7 % 25] for at in range(25)]
    )
    assert files.read(text, timezone="America/Chicago").values.tolist() == ramp(25)


@pytest.mark.parametrize(
    ("name", "options", "zone"),
    [
        ("ieso_standard_time.csv", {"column": "HOEP", "timezone": "America/Toronto"}, "Etc/GMT+5"),
        ("aemo_interval_end.csv", {"timezone": "Australia/Sydney"}, "Etc/GMT-10"),
        ("aemo_interval_end.csv", {"timezone": "Australia/Adelaide"}, "Australia/Darwin"),
    ],
)
def test_the_advice_is_the_zones_own_standard_time(files, name, options, zone):
    content = (PRICE_FILES / name).read_bytes()
    assert advised(files.refusal(content, **options), "timezone") == zone
    assert files.read(content, **options | {"timezone": zone}).begin.hour == 0


@pytest.mark.parametrize("day", ["2024-03-09", "2024-11-02"])
def test_another_zones_clock_change_points_to_the_zone(files, day):
    text = rows("time,price", "{s:%Y-%m-%d %H:%M},{p}")(steps_of("America/Chicago", day, 60))
    assert "--timezone ZONE" in files.refusal(text)


@pytest.mark.parametrize(
    ("name", "hour"), [("GMTIntervalStart", 0), ("datetime_ept", 4), ("Time (EST)", 5), ("Dutch time", 22)]
)
def test_zones_in_headers(files, name, hour):
    series = files.read(f"{name},price\n2024-06-02 00:00,1\n2024-06-02 01:00,2\n")
    assert series.begin.timestamp() % 86_400 == hour * 3600


@pytest.mark.parametrize("option", ["time_column", "period_column"])
def test_a_name_that_fits_no_column_lists_them(files, option):
    assert '"Stunde", such as "1"' in files.refusal("Tag;Stunde;v\n2024-06-01;1;5.5\n", **{option: "Hour"})


def test_periods_that_nothing_shows_are_asked_for(files):
    text = "Date;xyz;price\n" + "".join(f"2024-06-01;{number};{number}.5\n" for number in range(1, 9))
    assert "--period-column NAME" in files.refusal(text)
    assert files.read(text, period_column="xyz").values.tolist() == ramp(9)[1:]


def test_the_wrong_of_two_columns_of_times_points_to_the_other(files):
    text = "Run;Valid;price\n" + "".join(
        f"2024-06-01 {6 + at // 3}:00;2024-06-02 0{at}:00;{at}.5\n" for at in range(6)
    )
    assert "--time-column NAME" in files.refusal(text)
    assert files.read(text, time_column="Valid").values.tolist() == ramp(6)
