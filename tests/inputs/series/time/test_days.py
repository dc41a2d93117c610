"""Days that do not begin at midnight, and the hour that spring skips."""

from datetime import time

import pytest

from tests.inputs.series.files import FAULTS, advised, on_hours, plant, ramp, said, table, times
from tests.inputs.series.markets import rows, steps_of
from ucbench import InputError, load
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_any, read_prices

DAYS = "{}\n2024-03-29,20\n2024-03-30,30\n2024-03-31,40\n"


def fuel(path, start, hours, **table):
    problem = on_hours(plant(costs={"fuel_eur_per_mwh": {"file": str(path)} | table}), start, hours)
    return problem.fuel_eur_per_mwh.tolist()


def test_the_first_hours_belong_to_the_gas_day_before():
    problem = load(FAULTS / "gas-day" / "unit.toml")
    assert problem.fuel_eur_per_mwh.tolist() == [20] * 6 + [60] * 18
    assert "gas days" in problem.origin.notices[0]


@pytest.mark.parametrize(
    "header",
    [
        *(f"{name},v" for name in ("Gastag", "gasDayStart", "GAS_DAY", "Journée gazière", "Giorno gas")),
        *(f"{name},v" for name in ("Día de gas", "Gasdag", "Doba gazowa", "Plynárenský den")),
        "Prices by gas day\nDate,v",
    ],
)
def test_a_file_that_says_gas_day(files, header):
    assert fuel(files.write(DAYS.format(header)), "2024-03-30", 31) == [20] * 6 + [30] * 23 + [40] * 2


def test_other_files_say_it_by_the_option(files):
    path = files.write(DAYS.format("Date,Gas day-ahead"))
    assert fuel(path, "2024-03-30", 7) == [30] * 7
    for given in ("6:00", time(6)):
        assert fuel(path, "2024-03-30", 7, day_begins=given) == [20] * 6 + [30]
    with pytest.raises(InputError, match=r"day_begins: must be a time of day"):
        fuel(path, "2024-03-30", 7, day_begins="25:00")


def test_the_gas_day_outranks_the_time_of_publication(files):
    rows = "2024-03-30 11:40,2024-03-29,20\n2024-03-31 11:40,2024-03-30,30\n"
    assert fuel(files.write(f"At,Gas date,v\n{rows}"), "2024-03-30", 7) == [20] * 6 + [30]
    assert fuel(files.write(f"At,For,v\n{rows}"), "2024-03-30", 7, day_begins="06:00") == [20] * 6 + [30]


def test_hours_outrank_the_gas_day_beside_them(files):
    series = files.read(table("Gas day,time,v", times("2024-06-01T06:00", 3), "{0:%F},{0:%F %H:%M},{1}"))
    assert (series.begin.hour, series.values.tolist()) == (6, ramp(3))


def test_the_notice_says_how_to_undo_it(files):
    path = files.write(DAYS.format("Gas day,v"))
    begins = advised(said(read_any(path, ReadOptions())), "day-begins")
    assert fuel(path, "2024-03-30", 7, day_begins=begins) == [30] * 7


def test_the_first_gas_day_stands_in_for_its_own_night_only(files):
    path = files.write(DAYS.format("Gas day,v"))
    assert fuel(path, "2024-03-29", 7) == [20] * 7
    with pytest.raises(InputError, match="after the horizon does"):
        fuel(path, "2024-03-28T23:00", 8)


@pytest.mark.parametrize(
    ("zone", "hour"), [("Europe/London", 5), ("Europe/Helsinki", 7), ("America/New_York", 10)]
)
def test_a_gas_day_on_other_clocks(files, zone, hour):
    series = read_any(files.write(DAYS.format("Gas day,v")), ReadOptions(timezone=zone))
    assert series.time_at(0).hour == hour


@pytest.mark.parametrize("day", ["2024-03-30", "2024-06-01", "2024-10-26"])
@pytest.mark.parametrize("form", ["{number}", "{time:%H:%M}"])
def test_a_gas_days_hours(files, day, form):
    stamps = [each for each in times(f"{day}T06:00", 25) if each.hour < 6 or f"{each:%F}" == day]
    lines = (f"{day},{form.format(number=at + 1, time=each)},{at}.5\n" for at, each in enumerate(stamps))
    series = files.read("Gas day,Hour,Price\n" + "".join(lines))
    assert (series.begin, series.values.tolist()) == (stamps[0], ramp(len(stamps)))


def test_times_of_day_outrank_day_begins(files):
    series = files.read(table("time,price", times("2024-06-01", 3)), day_begins="06:00")
    assert series.begin.hour == 0 and "day_begins that you gave is not used" in said(series)


def test_a_filler_among_numbered_hours():
    series = read_prices(FAULTS / "spring-filler-hour" / "p.csv", ReadOptions(timezone="America/New_York"))
    assert (series.begin.isoformat(), len(series.values)) == ("2023-03-11T00:00:00-05:00", 71)
    assert series.values.sum() == 3596 and "filler" in said(series)


def spring_day(filler, form):
    prices = [31, 27, *[filler] * (filler is not None), *(20 + hour**2 for hour in range(3, 24))]
    hours = [hour for hour in range(24) if hour != 2 or filler is not None]
    lines = (
        f"2024-03-31,{form.format(hour, hour + 1)},{each}\n" for hour, each in zip(hours, prices, strict=True)
    )
    return "Date,Hour,Price\n" + "".join(lines)


@pytest.mark.parametrize("form", ["{0:02}:00", "{1}"])
@pytest.mark.parametrize("filler", [0, 27, 28, 29])
def test_a_zero_a_copy_or_a_mean_is_a_filler(files, filler, form):
    series = files.read(spring_day(filler, form))
    assert series.values.tolist() == files.read(spring_day(None, form)).values.tolist()


def test_any_other_value_there_is_refused_with_both_causes(files):
    message = files.refusal(spring_day(55, "{1}"))
    assert message.index("delete that row") < message.index("if the file keeps that zone's winter time")


def test_no_zone_is_advised_for_a_file_that_follows_the_clock_in_spring(files):
    steps = [each for each in steps_of("Europe/Vienna", "2024-03-30", 60, 213) if not each.start.fold]
    text = rows("time,price", "{s:%F %H:%M},{p}")(steps)
    assert "timezone" not in files.refusal(text)
    assert files.read(text, fill_gaps=True).values[-1] == steps[-1].price
