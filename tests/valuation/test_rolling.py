"""The rules hold across the seams, and no decision depends on a later price."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from tests.valuation.problems import (
    FAMILIES,
    decisions,
    hourly,
    random_backtest,
    reference,
    with_other_future,
)
from tests.valuation.soak import check
from ucbench import Schedule, State, Status
from ucbench.model.caps import Cap
from ucbench.model.chp import Chp
from ucbench.model.reserves import DIRECTIONS, Reserve
from ucbench.model.unit import Initial, Mode, PolynomialCurve, Start, Switch, Unit
from ucbench.solvers.answer import Answer
from ucbench.solvers.registry import find
from ucbench.valuation.backtesting import backtest
from ucbench.valuation.rolling import end_to_end, loop

ON = Initial(state=State.ON, power_mw=100)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_stitched_schedule_is_valid_and_blind_to_every_later_price(family):
    for seed in range(23, 27) if "caps" in FAMILIES[family] else range(10):
        check(seed, FAMILIES[family])


@pytest.mark.parametrize("forecast", ["last-day", "last-week"])
def test_no_later_price_reaches_the_solver_not_even_through_a_caps_ration(forecast, monkeypatch):
    offer = Reserve(name="up", direction="up", max_mw=5, lot_mw=5, block_h=4, price_eur_per_mw_h=9)
    problem = replace(hourly(20), reserves=(offer,), caps=(Cap(sum="hours", limit=40),))

    def shown(seed):
        def watch(window, _):
            windows.append(pickle.dumps(window))
            return Answer(Status.FEASIBLE, Schedule(np.zeros(window.steps, np.int8), np.zeros(window.steps)))

        windows = []
        monkeypatch.setattr(loop, "find", lambda name: watch if name == "cdp" else find(name))
        backtest(with_other_future(problem, 24 * 17, seed), forecast, solver="cdp")
        return windows

    same = [one == other for one, other in zip(shown(1), shown(2), strict=True)]
    assert same == [True] * 17 + [False] * 3


@pytest.mark.parametrize("solver", ["dp", "dpsp"])
def test_one_compiled_call_decides_as_the_windows_do_one_by_one(solver, monkeypatch):
    monkeypatch.setattr(end_to_end, "MOST_STEPS", 29)
    cases = [(reference(30), {"look_ahead": "5h"})]
    for seed in range(15, 40):
        problem, arguments = random_backtest(seed)
        cases.append((with_other_future(problem, 0, seed), arguments))  # no round prices, so few ties
    cases.append((replace(hourly(8), caps=(Cap(sum="fuel_mwh", limit=80_000),)), {}))
    fast = [backtest(problem, solver=solver, **arguments) for problem, arguments in cases]
    monkeypatch.setattr(loop._Loop, "_decide_with_others", lambda *_: 0)
    for one, (problem, arguments) in zip(fast, cases, strict=True):
        other = backtest(problem, solver=solver, **arguments)
        assert (one.status, one.extended_windows) == (other.status, other.extended_windows)
        if one.schedule:
            np.testing.assert_allclose(
                decisions(one.schedule, None), decisions(other.schedule, None), atol=1e-6
            )
    assert any(each.extended_windows for each in fast)


@pytest.mark.parametrize(("solver", "options"), [("cdp", {"grid_mw": 1}), ("milp-highs", {"gap": 0})])
def test_so_it_is_with_other_solvers(solver, options):
    for seed in range(3):
        check(seed, {"whole_mw": True, "curve": "linear", "reserves": True}, solver, **options)


@pytest.mark.parametrize("family", ["plain", "data sheet", "reserves"])
def test_seeing_all_true_prices_earns_the_optimum(family):
    for seed in range(15):
        problem, arguments = random_backtest(seed, curve="piecewise", **FAMILIES[family])
        result = backtest(problem, "perfect", every=arguments["every"], look_ahead=problem.steps)
        assert result.revenue_eur == pytest.approx(result.perfect_foresight_eur, abs=0.01), seed


def test_a_forecast_decides_and_the_true_prices_pay():
    # A MWh costs 20, and a start binds the unit for two hours.
    problem = make_problem([30, 0], make_unit(min_up_steps=2))
    misled = backtest(problem, [0, 30], every=1, look_ahead=1)
    assert misled.schedule.power_mw.tolist() == [200, 100]
    assert misled.revenue_eur == 200 * 10 - 100 * 20
    assert backtest(problem, [0, -50], every=1, look_ahead=1).schedule.power_mw.tolist() == [0, 0]


@pytest.mark.parametrize("solver", ["dpsp", "cdp"])
def test_a_start_that_ends_clipped_at_a_seam_limits_the_first_on_step(solver):
    unit = make_unit(ramp_up_mw=70.0, starts=(Start(power_mw=(30.0, 120.0)),))
    problem = make_problem([90] * 4, unit, p_max_mw=[200, 50, 200, 200])
    result = backtest(problem, every=2, look_ahead=2, solver=solver)
    assert result.schedule.power_mw.tolist() == [30, 50, 120, 190]


def test_without_a_look_ahead_the_unit_is_ready_for_a_must_run():
    unit = make_unit(starts=(Start(power_mw=(10.0,) * 5),))
    result = backtest(make_problem([0] * 12, unit, must_run=np.arange(12) == 9), every=1, look_ahead=0)
    assert result.schedule.state.tolist() == [0] * 4 + [1] * 5 + [2, 0, 0]
    assert result.extended_windows > 0


def test_a_dead_end_is_seen_however_far_ahead_it_lies():
    # Whoever is on after step 1 cannot get down to a stop before the outage in step 60.
    floor, ceiling = np.where(np.arange(64) < 2, 100, 180), np.where(np.arange(64) == 60, 0, 200)
    problem = make_problem([90] * 64, make_unit(ramp_down_mw=100.0), ON, p_min_mw=floor, p_max_mw=ceiling)
    result = backtest(problem, every=2, look_ahead=2)
    assert result.status == "feasible" and not result.schedule.state[2:61].any()


def test_an_offer_binds_the_unit_in_the_periods_after_it():
    offer = Reserve(name="up", direction="up", max_mw=50, lot_mw=50, block_h=4, price_eur_per_mw_h=40)
    problem = replace(make_problem([30, -90, 500, 30], initial=ON), reserves=(offer,))
    result = backtest(problem, every=1, look_ahead=0)
    assert result.schedule.reserve_mw.tolist() == [[50] * 4]
    assert result.schedule.power_mw.tolist() == [150, 100, 150, 150]


def two_modes(trajectory=(), **upper):
    """100 to 200 MW, or 300 to 400 MW. A MWh costs 20 in both."""
    modes = (
        Mode(name="low", p_min_mw=100, p_max_mw=200, curve=PolynomialCurve(0, 2)),
        Mode(name="high", p_min_mw=300, p_max_mw=400, curve=PolynomialCurve(0, 2), **upper),
    )
    switches = Switch(from_mode=0, to_mode=1, power_mw=trajectory), Switch(from_mode=1, to_mode=0)
    return Unit.of_modes(modes, switches=switches)


def test_a_modes_minimum_times_run_on_through_the_seams():
    problem = make_problem([90, 19, 19, 90, 90, 90, 90], two_modes(min_up_steps=2, min_down_steps=3), ON)
    assert backtest(problem, every=1, look_ahead=0).schedule.mode.tolist() == [1, 1, 0, 0, 0, 1, 1]


@pytest.mark.parametrize(
    ("trajectory", "power"), [((), [350, 350, 350, 350]), ((250.0,), [150, 150, 150, 150])]
)
def test_an_offer_keeps_its_room_in_each_mode_and_bars_a_switchs_trajectory(trajectory, power):
    offer = Reserve(name="up", direction="up", max_mw=50, lot_mw=50, block_h=4, price_eur_per_mw_h=900)
    problem = replace(make_problem([21, 500, 500, 500], two_modes(trajectory), ON), reserves=(offer,))
    assert backtest(problem, every=1, look_ahead=0).schedule.power_mw.tolist() == pytest.approx(power)


def test_the_cost_of_ramping_counts_from_the_load_before_the_seam():
    chp = Chp(demand_mw=100, power_loss=0.2, price_eur_per_mwh=50)
    problem = replace(make_problem([90, 19, 19], initial=ON), chp=chp, ramp_eur_per_mw=5)
    assert backtest(problem, every=1, look_ahead=0).schedule.power_mw.tolist() == pytest.approx([180] * 3)


def test_windows_with_many_offers_are_searched_to_the_gap():
    offers = tuple(
        Reserve(name=name, direction=name, max_mw=40, block_h=4, price_eur_per_mw_h=9) for name in DIRECTIONS
    )
    result = backtest(replace(hourly(3), reserves=offers), "perfect", look_ahead="2d")
    assert result.accounts.reserve_eur > 0 and result.revenue_eur > 0.96 * result.bound_eur


def test_a_block_that_began_without_an_offer_gets_none():
    prices = [0, 900, 900, 900, 900]
    offer = Reserve(name="up", direction="up", max_mw=50, block_h=4, price_eur_per_mw_h=prices)
    result = backtest(replace(make_problem([30] * 5), reserves=(offer,)), every=1, look_ahead=0)
    assert result.schedule.reserve_mw.tolist() == [[0, 0, 0, 0, 50]]
    assert result.schedule.power_mw.tolist() == [200, 200, 200, 200, 150]


def test_windows_that_end_at_the_time_limit_are_counted(monkeypatch):
    def hurried(problem, options):
        status = Status.TIME_LIMIT if problem.begin.hour else Status.FEASIBLE
        return Answer(status, ucbench.solve(problem).schedule)

    monkeypatch.setattr(loop, "find", lambda _: hurried)
    result = backtest(make_problem([30] * 3), every=1, time_limit=5)
    assert (result.status, result.reason) == ("feasible", "2 of 3 windows ended at the time limit")


def test_a_better_forecast_and_a_longer_view_earn_more_of_the_year():
    def share(forecast, look_ahead):
        return backtest(reference(), forecast, look_ahead=look_ahead).share

    assert 0.9 < share("last-week", "1d") < share("last-day", "1d") < share("perfect", "1d") < 1
    assert share("perfect", 0) < share("perfect", "1d") < share("perfect", "1w") == pytest.approx(1)


def test_the_days_add_up_to_the_totals():
    result = backtest(reference(10))
    days = result.days()
    assert days.height == 10 and str(days["date"][9]) == "2017-01-10"
    assert days["revenue_eur"].sum() == pytest.approx(result.revenue_eur)
    assert days["lost_eur"].sum() == pytest.approx(
        ucbench.solve(reference(10)).revenue_eur - result.revenue_eur
    )
