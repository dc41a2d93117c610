"""Caps are shared out over their periods without knowledge of later prices."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import make_problem
from tests.solvers.instances import random_problem
from tests.valuation.problems import hourly
from ucbench.model.caps import SUMS, Cap, Minimum
from ucbench.model.step_accounts import step_accounts
from ucbench.valuation.backtesting import backtest
from ucbench.valuation.rolling.scarcity import Scarcity
from ucbench.valuation.rolling.usage import Usage


@pytest.fixture
def no_price(monkeypatch):
    """The limit alone holds the unit back."""
    monkeypatch.setattr(Scarcity, "prices", lambda *_: {})


@pytest.mark.parametrize(("name", "limit"), [("hours", 500), ("co2_t", 70_000), ("starts", 6)])
def test_a_cap_is_neither_spent_at_once_nor_wasted(name, limit):
    problem = replace(hourly(120), caps=(Cap(sum=name, limit=limit, per="year"),))
    result = backtest(problem)
    assert result.status == "feasible"
    assert result.accounts.caps_used[0] > 0.6 * limit and result.share > 0.5
    running = result.schedule.state != 0
    assert running[24 * 60 :].sum() > 0.2 * running.sum()


def test_a_cap_is_released_evenly_and_a_tenth_ahead(no_price):
    result = backtest(
        replace(make_problem([90] * 24 * 20), caps=(Cap(sum="hours", limit=100),)), look_ahead=0
    )
    hours = (result.schedule.state != 0).reshape(20, 24).sum(axis=1)
    assert hours.cumsum() == pytest.approx([*range(15, 101, 5), 100, 100], abs=1)


def test_what_is_released_goes_to_the_better_days():
    problem = make_problem(np.tile(np.repeat([100, 25, 25, 25], 24), 15))
    result = backtest(replace(problem, caps=(Cap(sum="hours", limit=15 * 24),)), "perfect", look_ahead=0)
    assert result.share > 0.75


def test_windows_under_a_daily_cap_are_searched_to_the_end():
    # A search that is cut short leaves the plant idle on days that pay.
    assert backtest(replace(hourly(4), caps=(Cap(sum="hours", limit=12, per="day"),))).share > 0.9


def test_the_share_of_a_late_must_run_is_kept_back(no_price):
    problem = make_problem([90] * 240, must_run=np.arange(240) >= 220)
    result = backtest(replace(problem, caps=(Cap(sum="hours", limit=26),)), look_ahead=0)
    assert result.status == "feasible" and result.accounts.hours == 26
    assert result.extended_windows == 0


def test_what_was_used_before_and_the_gas_day_carry_through_the_windows(no_price):
    cap = Cap(sum="hours", limit=5, per="day", used=3, day_begins_h=6)
    result = backtest(replace(make_problem([90] * 54), caps=(cap,)), every="4h", look_ahead=0)
    assert result.accounts.caps_used == (2, 5, 5)


def test_a_minimum_that_must_be_met_is_put_off_no_longer_than_it_can_be(no_price):
    owed = Minimum(sum="energy_mwh", limit=7000, used=1000)
    result = backtest(replace(make_problem([10] * 96), minimums=(owed,)), look_ahead=0)
    assert result.schedule.power_mw.reshape(4, 24).sum(1) == pytest.approx([0, 0, 1200, 4800])
    assert result.extended_windows == 0


@pytest.mark.parametrize(("shortfall_eur", "hours"), [(4, 12), (0.5, 0)])
def test_a_contract_is_taken_in_the_least_bad_hours_unless_paying_is_cheaper(shortfall_eur, hours):
    # A MWh of fuel loses 1 by day, and 10 by night.
    owed = Minimum(sum="fuel_mwh", limit=400 * 6 * 40, shortfall_eur=shortfall_eur)
    problem = replace(make_problem(np.tile(np.repeat([18, 0], 12), 40)), minimums=(owed,))
    result = backtest(problem)
    assert result.revenue_eur == pytest.approx(-owed.limit * min(shortfall_eur, 1), 0.01)
    assert np.count_nonzero(result.schedule.state.reshape(40, 24).any(0)) == hours


def test_the_quick_bound_on_a_sum_is_never_below_the_validators_count():
    for seed in range(12):
        problem = random_problem(seed, 30, sheet=True, modes=seed % 2 == 1, chp=seed % 3 == 0)
        if schedule := ucbench.solve(problem).schedule:
            accounts, usage = step_accounts(problem, schedule), Usage(problem, schedule, SUMS)
            for first in range(0, problem.steps - 7, 3):
                bounds = [usage.at_most(name, first, first + 7) for name in SUMS]
                counts = [getattr(accounts, name)[first : first + 7].sum() for name in SUMS]
                assert (np.array(bounds) >= np.array(counts) - 1e-6).all()
                assert [usage.exactly(name, first, first + 7) for name in SUMS] == pytest.approx(
                    counts, abs=1e-6
                )
                usage.forget_from(first + seed % 5)


def test_a_long_window_holds_more_periods_than_a_problem_may_have_caps():
    problem = make_problem([90, 0] * 130, step_minutes=720)
    capped = replace(problem, caps=(Cap(sum="hours", limit=12, per="day"),))
    assert backtest(capped, every="60d", look_ahead="60d").accounts.hours == 12 * 130
