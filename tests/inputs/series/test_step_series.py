import pytest

from tests.inputs.series.files import table, times
from ucbench import InputError
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_step_series

GAS = """Date,Price,Open,Vol.,Change %
04/02/2024,26.5,27.1,1.2K,-3.1%
03/28/2024,27.25,27.6,0.9K,-1.2%
03/27/2024,27.75,28.2,1.1K,0.4%
"""


@pytest.fixture
def read(files):
    return lambda text, kind="fuel", **options: read_step_series(
        files.write(text), ReadOptions(**options), kind
    )


def on_hours(series, start, steps, minutes=60, **options):
    values, notices = series.on_grid(times(start, 1)[0], minutes, steps, **options)
    return values.tolist(), " | ".join(notices)


def test_daily_newest_first_over_easter_and_the_clock_change(read):
    assert on_hours(read(GAS), "2024-03-27", 167) == ([27.75] * 24 + [27.25] * 119 + [26.5] * 24, "")


@pytest.mark.parametrize(
    "form",
    [
        "{:%Y-%m}",
        "{:%b %Y}",
        "{:%m/%Y}",
        "{:%YM%m}",
        "{:%b-%y}",
        "{:%d.%m.%Y}",
        "{:%Y;%m}",
        "{:%m.%Y}",
        "{:%Y%m}",
    ],
)
def test_monthly(read, form):
    months = [times(f"2024-{month:02}-01", 1)[0] for month in (1, 2, 3)]
    series = read(table("Year;Month;TTF" if ";" in form else "Month;TTF", months, form + ";{}"))
    assert on_hours(series, "2024-01-31T23:00", 2) == ([0.5, 1.5], "")
    assert on_hours(series, "2024-03-31T23:00", 1) == ([2.5], "")


def test_first_of_the_month_or_first_days_of_january(read):
    months = [f"01/{month:02}/{year}" for year in (2024, 2025) for month in range(1, 13)]
    with pytest.raises(InputError, match="date_order"):
        read(table("date,gas", months[:12], "{},{}"))
    assert on_hours(read(table("date,gas", months, "{},{}")), "2024-02-15", 1)[0] == [1.5]


def test_series_that_begins_late(read):
    with pytest.raises(InputError, match=r"prices\.csv: the series begins at 2024-03-27.*after the horizon"):
        on_hours(read(GAS), "2024-03-26", 48)
    values, notices = on_hours(read(GAS, fill_gaps=True), "2024-03-26", 48)
    assert values == [27.75] * 48
    assert "its first value was used" in notices


def test_series_that_ends_early(read):
    values, notices = on_hours(read(GAS), "2024-04-01", 24 * 14)
    assert values[-1] == 26.5
    assert "ends at 2024-04-02 00:00+02:00, before the horizon does" in notices


def test_dates_at_the_ends_of_months_are_named(read):
    assert "last of its month" in read("date,gas\n2024-02-29,1\n2024-03-31,2\n2024-10-31,3\n").notices[0]


def test_bare_list(read):
    series = read("400\n200\n", "power", start="2024-06-01", step_minutes=120)
    assert on_hours(series, "2024-06-01", 4) == ([400, 400, 200, 200], "")


def test_long_gap(read):
    days = times("2024-06-01", 40, 1440)
    series = read(table("date,gas", days[:10] + days[30:]))
    assert "first from 2024-06-10" in on_hours(series, "2024-06-01", 24 * 40)[1]
    assert not on_hours(series, "2024-06-01", 24)[1]


def test_step_within_which_the_series_changes(read):
    series = read("time,MW\n2024-06-01 00:00,400\n2024-06-01 01:45,200\n", "power")
    picks = {pick: on_hours(series, "2024-06-01", 3, pick=pick)[0] for pick in ("mean", "min", "max")}
    assert picks == {"mean": [400, 350, 200], "min": [400, 200, 200], "max": [400, 400, 200]}


@pytest.mark.parametrize(
    ("kind", "name", "factor"),
    [
        ("fuel", "ct/kWh", 10),
        ("fuel", "EUR/GJ", 3.6),
        ("fuel", "EUR/MWh_th", 1),
        ("fuel", "GBp/therm", 0.3412142),
        ("fuel", "Last", 1),
        ("co2", "EUA (€/tCO2)", 1),
        ("co2", "co2_eur_per_t", 1),
        ("om", "om_eur_per_h", 1),
        ("power", "p_max_mw", 1),
        ("power", "Heat demand [kW]", 0.001),
    ],
)
def test_units(read, kind, name, factor):
    assert read(f"date,{name}\n2024-06-01,20\n", kind).values[0] == pytest.approx(20 * factor)


@pytest.mark.parametrize(
    ("kind", "name"), [("fuel", "Coal USD/t"), ("co2", "EUR/MWh"), ("power", "Available %")]
)
def test_unit_of_another_kind(read, kind, name):
    with pytest.raises(InputError, match="they must be"):
        read(f"date,{name}\n2024-06-01,20\n", kind)


def test_each_kind_finds_its_column(read):
    text = "date,Gas [EUR/MWh],EUA [EUR/t],Available [MW]\n2024-06-01,30,70,400\n"
    assert [read(text, kind).values[0] for kind in ("fuel", "co2", "power")] == [30, 70, 400]


def test_blank_is_a_holiday_for_fuel_and_a_gap_for_power(read):
    text = "date,value\n2024-06-01,20\n2024-06-02,\n2024-06-03,30\n"
    assert "1 empty row" in read(text).notices[0]
    with pytest.raises(InputError, match="line 3: no value at 2024-06-02"):
        read(text, "power")


def test_ends_of_outages_are_not_dropped_in_silence(read):
    text = "from,to,MW\n2024-06-01 00:00,2024-06-02 00:00,0\n2024-07-01 00:00,2024-07-03 00:00,200\n"
    assert "[[window]]" in read(text, "power").notices[0]
