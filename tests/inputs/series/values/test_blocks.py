"""Prices in blocks of the local clock."""

import pytest

from tests.inputs.series.files import PRICE_FILES, advised, said
from ucbench import InputError, load
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import read_step_series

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
