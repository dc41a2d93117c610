"""Series from pandas, polars, numpy and plain Python give what a file would give, or its message."""

import subprocess
import sys

import numpy as np
import polars as pl
import pytest

import ucbench
from tests.helpers import ROOT

pd = pytest.importorskip("pandas")

# The day on which an hour comes twice, at prices that need all their digits.
TIMES = pd.date_range("2024-10-27", periods=25, freq="h", tz="Europe/Vienna")
VALUES = np.random.default_rng(1).normal(50, 40, 25)
SERIES = pd.Series(VALUES, TIMES)
BARE = {"start": "2024-10-27T00:00", "step_minutes": 60}

FORMS = {
    "series": (SERIES, {}),
    "utc": (SERIES.tz_convert("UTC"), {}),
    "clock times": (SERIES.tz_localize(None), {}),
    "texts": (pd.Series(VALUES, TIMES.astype(str)), {}),
    "nullable": (SERIES.astype("Float64"), {}),
    "intervals": (pd.Series(VALUES, pd.interval_range(TIMES[0], periods=25, freq="h")), {}),
    "frame": (SERIES.rename("price").reset_index(), {}),
    "column": (pd.DataFrame({"AT": SERIES, "DE": 0}), {"column": "AT"}),
    "where": (
        pd.concat(
            [pd.DataFrame({"zone": zone, "price": SERIES + more}) for zone, more in (("AT", 0), ("DE", 1))]
        ),
        {"where": {"zone": "AT"}},
    ),
    "polars": (pl.DataFrame({"time": list(TIMES.to_pydatetime()), "price": VALUES}), {}),
    "by time": (SERIES.to_dict(), {}),
    "of columns": ({"time": TIMES, "price": VALUES}, {}),
    "array": (VALUES, BARE),
    "list": (VALUES.tolist(), BARE),
    "bare pandas": (pd.Series(VALUES), BARE),
    "bare polars": (pl.Series(VALUES), BARE),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_prices(study, form):
    prices, options = FORMS[form]
    problem = ucbench.load(study.config(), prices, **options)
    assert problem.price_eur_per_mwh.tolist() == VALUES.tolist()
    assert (problem.begin.isoformat(), problem.step_minutes) == ("2024-10-27T00:00:00+02:00", 60)
    assert not problem.origin.synthetic


@pytest.mark.parametrize("values", [[5], np.arange(1, 25), np.arange(45_000, 45_096)])
def test_bare_values_are_not_taken_for_times_or_moved(study, values):
    problem = ucbench.load(study.config(), values, start="2024-01-01T00:15", step_minutes=15)
    assert problem.price_eur_per_mwh.tolist() == list(values)
    assert (problem.begin.minute, problem.step_minutes) == (15, 15)


FAULTS = {
    "a gap: no price from 2024-10-27 04:00+01:00": (SERIES.drop(TIMES[5]), {}),
    "row 6: a gap": (SERIES.mask(TIMES[5] == TIMES), {}),
    "row 4: a gap": (np.ma.masked_equal(VALUES, VALUES[3]), BARE),
    "a duplicate of 2024-10-27 02:00+01:00": (pd.concat([SERIES, SERIES[3:4] + 1]), {}),
    '"inf" is not a number': (SERIES.mask(TIMES[5] == TIMES, np.inf), {}),
    "several": (pd.DataFrame({"AT": SERIES, "DE": SERIES + 1}), {}),
    "the values have no times": (VALUES, {}),
    "does not count up by one": (pd.Series(VALUES).drop(3), BARE),
    "the shape (5, 5)": (VALUES.reshape(5, 5), BARE),
    "is empty": ([], BARE),
    "not 5": (5, BARE),
}


@pytest.mark.parametrize("message", FAULTS)
def test_the_checks_of_a_file(study, message):
    prices, options = FAULTS[message]
    with pytest.raises(ucbench.InputError, match=r"^prices in memory: ") as caught:
        ucbench.load(study.config(), prices, **options)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("prices", "notice"),
    [(SERIES[::-1], "sorted by time"), (SERIES.tz_convert("America/Chicago"), "for their own")],
)
def test_what_was_assumed_is_said(study, prices, notice):
    problem = ucbench.load(study.config(), prices)
    assert problem.price_eur_per_mwh.tolist() == VALUES.tolist()
    assert [notice in each for each in problem.origin.notices] == [True]


def test_synthetic_prices_stay_synthetic():
    problem = ucbench.load(ROOT / "configs/ccgt.toml", steps=96)
    again = ucbench.load(
        ROOT / "configs/ccgt.toml", problem.price_eur_per_mwh, start=problem.begin, step_minutes=15
    )
    assert again.origin.synthetic


def test_prices_in_the_config_take_its_scale_and_others_in_their_place_do_not(study):
    overrides = {"prices": SERIES, "prices.scale": 2}
    assert ucbench.load(study.config(), overrides=overrides).price_eur_per_mwh[0] == 2 * VALUES[0]
    other = ucbench.load(study.config(), SERIES, overrides=overrides)
    assert other.price_eur_per_mwh[0] == VALUES[0] and "prices.scale: not used" in other.origin.notices[0]


def test_a_cost_by_its_times_or_by_position(study):
    def fuel(gas, steps=None):
        return ucbench.load(study.config(), SERIES, steps, overrides={"costs.fuel_eur_per_mwh": gas})

    gas = pd.Series([20.0, 30.0], [TIMES[0], TIMES[10]])
    assert fuel(gas).fuel_eur_per_mwh.tolist() == [20] * 10 + [30] * 15
    assert fuel({"file": gas, "scale": 2}).fuel_eur_per_mwh[0] == 40
    assert fuel(VALUES, 3).fuel_eur_per_mwh.tolist() == VALUES[:3].tolist()
    assert fuel([7, 8, 9], 3).fuel_eur_per_mwh.tolist() == [7, 8, 9]
    assert fuel(gas).origin.hashes == fuel(gas.copy()).origin.hashes != fuel(gas + 1).origin.hashes


def test_other_prices_are_another_input_and_later_changes_reach_no_problem(study):
    values = VALUES.copy()
    first = ucbench.load(study.config(), values, **BARE)
    values[0] += 1
    assert first.price_eur_per_mwh[0] == VALUES[0]
    assert first.origin.hashes != ucbench.load(study.config(), values, **BARE).origin.hashes


def test_pandas_is_not_needed(study):
    code = (
        "import sys; sys.modules['pandas'] = None; import ucbench;"
        "print(ucbench.load(sys.argv[1], [1, 2], start='2024-01-01', step_minutes=60).steps)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, study.config()], capture_output=True, text=True, cwd=ROOT
    )
    assert done.stdout == "2\n", done.stderr
