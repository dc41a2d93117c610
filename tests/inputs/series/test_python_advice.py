"""Advice on data from memory is Python that works."""

import re

import polars as pl
import pytest

from tests.inputs.series.files import times
from ucbench import InputError, load

UNIT = {"unit": {"p_min_mw": 50, "p_max_mw": 100}, "fuel": {"efficiency": 0.5}, "start": [{}]}
CONFIG = UNIT | {"costs": {"fuel_eur_per_mwh": 10}}
HOURS = times("2024-06-01", 6)
PRICES = pl.DataFrame({"time": HOURS, "price": [50.5] * 6})


@pytest.mark.parametrize(
    ("frame", "advice"),
    [
        (PRICES[[0, 1, 2, 4, 5]], "fill_gaps=True"),
        (
            pl.concat([PRICES.with_columns(hub=pl.lit(hub)) for hub in ("A (1)", "B")]),
            "where={'hub': 'A (1)'}",
        ),
        (PRICES.rename({"price": "Taler/MWh"}), "unit='USD/MWh'"),
    ],
    ids=["gap", "rows", "unit"],
)
def test_prices_take_keywords(frame, advice):
    with pytest.raises(InputError) as error:
        load(CONFIG, prices=frame)
    assert advice in str(error.value) and "--" not in str(error.value)
    assert load(CONFIG, prices=frame, **eval(f"dict({advice})")).steps == 6


def test_other_series_take_a_table():
    data = pl.DataFrame({"time": HOURS, "MW": [90, 90, None, 80, 80, 80]})
    with pytest.raises(InputError) as error:
        load(CONFIG, prices=PRICES, overrides={"limits.p_max_mw": data})
    table = eval(re.search(r"\{.*\}", str(error.value))[0], {"data": data})
    assert load(CONFIG, prices=PRICES, overrides={"limits.p_max_mw": table}).p_max_mw[2] == 90
