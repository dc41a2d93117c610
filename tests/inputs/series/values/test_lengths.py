"""Values for a block, a settlement period, a month or a quarter."""

from itertools import pairwise

import pytest

from tests.inputs.series.files import FAULTS, PRICE_FILES, advised, on_hours, plant, said, times
from ucbench import InputError, load
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_any, read_prices, read_step_series

FOUR_HOURS = [f"{hour:02}_{hour + 4:02}" for hour in range(0, 24, 4)]


def blocks(days, names=FOUR_HOURS, unit="EUR/MW"):
    rows = (f"{day};{day};NEGPOS_{name};60\n" for day in days for name in names)
    return f"DATE_FROM;DATE_TO;PRODUCT;PRICE_[{unit}]\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("days", "names", "per_hour"),
    [
        (["2024-03-31"], FOUR_HOURS, [20] + [15] * 5),
        (["2024-10-27"], FOUR_HOURS, [12] + [15] * 5),
        (["2024-06-01", "2024-06-05"], FOUR_HOURS, [15] * 12),
        (["2024-06-01"], ["00_08", "08_20", "20_24"], [7.5, 5, 15]),
        (["2024-10-26", "2024-10-27"], ["00_24"], [2.5, 2.4]),
        (["2024-06-01"], [f"{number:03}" for number in range(1, 97)], [240] * 96),
    ],
)
def test_a_price_per_block_is_spread_over_its_hours(files, days, names, per_hour):
    path = files.write(blocks(days, names))
    series = read_step_series(path, ReadOptions(), "reserve")
    assert series.values.tolist() == per_hour
    hourly = read_step_series(path, ReadOptions(unit=advised(said(series), "unit")), "reserve")
    assert set(hourly.values) == {60}


def test_a_price_per_mw_and_day_is_not_taken_for_one_per_block(files):
    with pytest.raises(InputError, match="mw-day"):
        read_step_series(files.write(blocks(["2024-06-01"], unit="$/MW-day")), ReadOptions(), "reserve")


def test_electricity_in_blocks_keeps_the_clock(files):
    text = "Date;Block;v\n" + "".join(f"2024-10-{day};{n};{n}\n" for day in (26, 27) for n in range(1, 7))
    assert files.read(text).values.tolist()[20:34] == [6] * 4 + [1] * 5 + [2] * 4 + [3]


def test_a_reserve_earns_the_published_price_of_each_block():
    fcr = {"file": str(PRICE_FILES / "regelleistung_fcr_blocks.xlsx"), "column": "GERMANY_SETTLEMENT"}
    config = {
        "unit": {"p_min_mw": 50, "p_max_mw": 100},
        "fuel": {"efficiency": 0.5},
        "costs": {"fuel_eur_per_mwh": 10},
        "start": [{}],
        "reserve": [
            {"name": "FCR", "direction": "both", "max_mw": 5, "block_h": 4, "price_eur_per_mw_h": fcr}
        ],
    }
    problem = load(config, prices=[50.0] * 73, start="2024-10-26T00:00", step_minutes=60)
    prices = problem.reserves[0].price_eur_per_mw_h
    assert (prices[:4].sum(), prices[24:29].sum()) == pytest.approx((77.53, 81.35))


def reserve_prices(path, start, hours, block_h=None, **table):
    product = {"name": "r", "direction": "up", "max_mw": 5, "price_eur_per_mw_h": {"file": str(path)} | table}
    config = plant(reserve=[product | ({"block_h": block_h} if block_h else {})])
    return on_hours(config, start, hours).reserves[0].price_eur_per_mw_h.tolist()


def short_rows(day, hours, minutes, price):
    stamps = times(day, hours * 60 // minutes, minutes)
    return "time,EUR/MW\n" + "".join(f"{each.isoformat()},{price(each)}\n" for each in stamps)


@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize(("day", "first_h"), [("2024-01-08", 4), ("2024-03-31", 3), ("2024-10-27", 5)])
def test_a_blocks_price_counts_once_however_many_rows_repeat_it(files, day, first_h, minutes):
    path = files.write(short_rows(day, first_h + 4, minutes, lambda time: 60 if time.hour < 4 else 8))
    assert reserve_prices(path, day, first_h + 4, 4) == [60 / first_h] * first_h + [2] * 4


def test_a_block_that_the_file_cuts_keeps_its_length(files):
    path = files.write(short_rows("2024-01-08T02:00", 4, 15, lambda time: 60 if time.hour < 4 else 8))
    assert reserve_prices(path, "2024-01-08T02:00", 4, 4) == [15, 15, 2, 2]


@pytest.mark.parametrize("block_h", [None, 8])
def test_an_open_period_is_asked_for(block_h):
    arguments = FAULTS / "block-price-on-short-rows" / "f.csv", "2024-01-08", 8, block_h
    with pytest.raises(InputError, match="for how long") as error:
        reserve_prices(*arguments, unit="EUR/MW")
    assert reserve_prices(*arguments, unit=advised(str(error.value), "unit")) == [2] * 4 + [3] * 4
    assert [reserve_prices(*arguments, unit=f"EUR/MW/{each}")[0] for each in ("h", "row")] == [8, 32]


def test_hourly_prices_that_change_within_the_block_are_per_hour(files):
    path = files.write(short_rows("2024-01-08", 4, 60, lambda time: time.hour + 1))
    assert reserve_prices(path, "2024-01-08", 4, 4) == [1, 2, 3, 4]


@pytest.mark.parametrize("block_h", [None, 4])
def test_a_document_whose_resolution_changes(block_h):
    path = FAULTS / "reserve-resolution-changes" / "f.xml"
    assert reserve_prices(path, "2025-03-03", 48, block_h) == [10] * 48
    assert set(read_any(path, ReadOptions()).values) == {10}


def test_rows_whose_distance_changes(files):
    hours = short_rows("2024-01-08", 3, 60, lambda time: 4 + 4 * time.hour)
    quarters = short_rows("2024-01-08T03:00", 2, 15, lambda time: 1 + time.minute % 30 / 15)
    assert reserve_prices(files.write(hours + quarters), "2024-01-08", 5) == [4, 8, 12, 6, 6]


def test_daily_products_and_then_blocks(files):
    text = blocks(["2020-06-29", "2020-06-30"], ["00_24"]) + blocks(["2020-07-01"])
    assert reserve_prices(files.write(text), "2020-06-29", 72) == [2.5] * 48 + [15] * 24


def test_a_price_per_settlement_period(files):
    assert reserve_prices(FAULTS / "price-per-isp" / "f.csv", "2025-03-03", 3, 1) == [10] * 3
    path = files.write(short_rows("2024-01-08", 2, 30, lambda _: 3).replace("MW", "MW per settlement period"))
    with pytest.raises(InputError, match="15 or 30 minutes"):
        reserve_prices(path, "2024-01-08", 2)
    assert reserve_prices(path, "2024-01-08", 2, unit="EUR/MW/30min") == [6, 6]


def test_a_demand_as_each_rows_energy(files):
    path = files.write(short_rows("2024-01-08", 1, 15, lambda _: 100).replace("EUR/MW", "Netzlast [MWh]"))
    demand = read_prices(path, ReadOptions(), "demand")
    assert (demand.unit, demand.values.tolist()) == ("MW", [400] * 4)


def curve(*names):
    return "Product;Base (EUR/MWh)\n" + "".join(f"{name};{at}\n" for at, name in enumerate(names, 70))


@pytest.mark.parametrize(
    ("names", "days"),
    [
        (["2025-01", "2025-02", "2025-03"], [31, 28, 31]),
        (
            ["Jan-25", "Feb 25", "March 2025", "Q2-25", "3Q25", "Q4'25", "Cal-26"],
            [31, 28, 31, 91, 92, 92, 365],
        ),
        (["Q1 2025", "2025-Q2", "2025Q3"], [90, 91, 92]),
        (["Q1/25", "Sum-25", "Win-25/26"], [90, 183, 182]),
        (["01.01.2025", "01.04.2025", "01.07.2025"], [90, 91, 92]),
        (["Cal 2025"], [365]),
        (["2025-01-01", "2025-01-08", "2025-01-15"], [7, 7, 7]),
    ],
)
def test_a_forward_curve_as_it_is_quoted(files, names, days):
    series = files.read(curve(*names))
    assert (series.begin.isoformat(), series.step_minutes) == ("2025-01-01T00:00:00+01:00", 60)
    hours = [(series.values == price).sum() for price in range(70, 70 + len(names))]
    assert [round(each / 24) for each in hours] == days
    edges = series.quote_edges_s
    assert [(end - begin) // 3600 for begin, end in pairwise(edges)] == hours
    gas = read_step_series(files.path, ReadOptions(), "fuel")
    values, notices = gas.on_grid(series.begin, 60, len(series.values))
    assert (values.tolist(), notices) == (series.values.tolist(), ())


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["Jan-25", "Feb-25", "Q2-25"], "no price from 2025-03-01"),
        (["Jan-25", "Apr-25"], "no price from 2025-02-01"),
        (["Q1-25", "Feb-25", "Q2-25"], '"Feb-25" lies within "Q1-25"'),
        (["Jan-25", "Q1-25"], "a duplicate"),
    ],
)
def test_a_curve_with_a_hole_or_an_overlap(files, names, cause):
    assert cause in files.refusal(curve(*names))
