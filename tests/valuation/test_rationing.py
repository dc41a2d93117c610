"""Caps are shared out over their periods without knowledge of later prices."""

from dataclasses import replace

import numpy as np
import pytest

from tests.helpers import make_problem
from tests.valuation.problems import hourly
from ucbench.model.caps import Cap
from ucbench.valuation.backtesting import backtest
from ucbench.valuation.rolling.scarcity import Scarcity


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
    assert backtest(replace(hourly(9), caps=(Cap(sum="hours", limit=12, per="day"),))).share > 0.9


def test_the_share_of_a_late_must_run_is_kept_back(no_price):
    problem = make_problem([90] * 240, must_run=np.arange(240) >= 220)
    result = backtest(replace(problem, caps=(Cap(sum="hours", limit=26),)), look_ahead=0)
    assert result.status == "feasible" and result.accounts.hours == 26
    assert result.extended_windows == 0


def test_a_long_window_holds_more_periods_than_a_problem_may_have_caps():
    problem = make_problem([90, 0] * 130, step_minutes=720)
    capped = replace(problem, caps=(Cap(sum="hours", limit=12, per="day"),))
    assert backtest(capped, every="60d", look_ahead="60d").accounts.hours == 12 * 130
