"""What only the general DP has. The conformance suite and the reference cases cover the model's rules."""

import math
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers import soak_general
from tests.solvers.instances import random_problem
from tests.solvers.soak_general import fault, instance, solve
from ucbench.model.reserves import Reserve
from ucbench.model.unit import PiecewiseCurve, PolynomialCurve, Start
from ucbench.solvers.unit.general import space
from ucbench.solvers.unit.general.setup.work import Sizes


@pytest.fixture(scope="module")
def sheet():
    return ucbench.load(ROOT / "configs" / "data-sheet.toml", steps=4032)


@pytest.fixture(scope="module")
def reserves():
    return ucbench.load(ROOT / "configs" / "reserves.toml", steps=1344)


def product(direction, max_mw, price, lot_mw=1.0, block_h=4):
    terms = {"direction": direction, "max_mw": max_mw, "lot_mw": lot_mw, "block_h": block_h}
    return Reserve(name=f"{direction} {max_mw} {block_h}", price_eur_per_mw_h=price, **terms)


def with_unit(problem, **changes):
    return replace(problem, unit=replace(problem.unit, **changes))


def test_a_sample_of_the_soak():
    faults = {seed: fault(instance(seed, most_steps=300), seed % 2 == 0) for seed in range(160)}
    assert {seed: found for seed, found in faults.items() if found} == {}


def test_the_soak_sees_a_wrong_revenue(monkeypatch):
    problem = make_problem([50, 0, 50])
    monkeypatch.setattr(soak_general, "solve", lambda _, predict: solve(problem.with_prices(50 + predict)))
    assert fault(problem, False)


@pytest.mark.parametrize("small", range(len(Sizes._fields)), ids=Sizes._fields)
def test_a_buffer_that_is_too_small_costs_time_alone(monkeypatch, reserves, small):
    up, down = reserves.reserves[:2]
    problem = with_unit(replace(reserves, reserves=(up, replace(down, block_h=3))), min_up_steps=60)
    expected, sizes, tried = solve(problem), space.first_sizes, []
    monkeypatch.setattr(
        space, "first_sizes", lambda *each: sizes(*each)._replace(**{Sizes._fields[small]: 2})
    )
    monkeypatch.setattr(space, "_run", lambda *each, run=space._run: tried.append(1) or run(*each))
    found = solve(replace(problem), predict=False)
    assert len(tried) > 1
    assert (found.status, found.revenue_eur) == ("optimal", pytest.approx(expected.revenue_eur, abs=1e-6))


def test_too_large_a_work_space_is_a_status(monkeypatch, sheet):
    monkeypatch.setattr(space, "first_sizes", lambda *_: Sizes(10**9, 1, 1, 1, 1, 1))
    assert solve(replace(sheet)).status == "memory_limit"


def test_prediction_spares_most_of_the_work(sheet, reserves):
    for problem, share in (sheet, 0.2), (reserves, 0.15):
        dp, dpsp = solve(problem, predict=False), solve(problem)
        assert dpsp.revenue_eur == pytest.approx(dp.revenue_eur, abs=1e-6)
        assert dpsp.counters["function_steps"] < share * dp.counters["function_steps"]
        assert dp.counters["transitions_skipped"] == dp.counters["predictions"] == 0
        assert 0 < dpsp.counters["predictions_right"] <= dpsp.counters["predictions"]
        assert dpsp.counters.keys() == ucbench.solve(make_problem([50])).counters.keys()


def test_a_dip_that_only_a_unit_without_ramps_would_follow():
    """Minimum load would lose a little less, but the way down and up again costs more than that."""
    curve = PiecewiseCurve(((100, 200), (150, 400), (200, 400)))
    unit = make_unit(curve=curve, ramp_up_mw=25, ramp_down_mw=25, starts=(Start(cost_eur=1e5, limit_mw=200),))
    problem = make_problem([100] * 60 + [19.9] * 60 + [100] * 60, unit)
    found = solve(problem)
    assert (found.schedule.power_mw == 200).all()
    assert found.revenue_eur == pytest.approx(120 * 16_000 - 60 * 20 - 1e5)


def test_a_wrong_prediction_is_made_good():
    """Full load is always best, so no jump is predicted. Under the offer, 100 and 170 MW take turns."""
    curve = PiecewiseCurve(((100, 200), (150, 400), (200, 400)))
    unit = make_unit(curve=curve, ramp_up_mw=25, ramp_down_mw=25, starts=(Start(cost_eur=100),))
    problem = make_problem([60] * 40 + [30, 24, 24, 30] * 10 + [60] * 40, unit)
    problem = replace(problem, reserves=[product("up", 30, 100, 30)])
    assert fault(problem, whole_mw=True) is None
    assert (solve(problem).schedule.power_mw[44:76] == 100).all()


def test_a_long_minimum_up_time_costs_little_more(sheet):
    day, week = (with_unit(sheet, min_up_steps=steps) for steps in (96, 672))
    assert fault(week, whole_mw=False) is None
    assert solve(week).revenue_eur >= ucbench.solve(week, "cdp", grid_mw=15).revenue_eur - 1e-6
    assert solve(week, False).counters["function_steps"] < 4 * solve(day, False).counters["function_steps"]


def test_ramps_that_reach_a_limit_only_up_to_round_off():
    curve = PiecewiseCurve(((0.1, 0.2), (0.5, 1.2), (0.8, 1.6)))
    unit = make_unit(p_min_mw=0.1, p_max_mw=0.8, ramp_up_mw=0.1, ramp_down_mw=0.1, curve=curve)
    found = solve(make_problem([1000] * 16, unit, p_max_mw=[0.8] * 15 + [0]))
    assert found.schedule.power_mw.tolist() == [step / 10 for step in (*range(1, 9), *range(7, -1, -1))]


def test_the_headroom_goes_to_the_best_paid_mix():
    """A MW of power earns 10. Of 100 MW of band, `both` takes two for each of its own."""
    products = (
        product("up", 40, 12, 8),
        product("up", 90, 11, 3),
        product("both", 10, 30),
        product("down", 9, -1),
    )
    found = solve(replace(make_problem([30] * 4), reserves=products))
    assert found.schedule.reserve_mw.tolist() == [[mw] * 4 for mw in (40, 39, 10, 0)]
    assert found.schedule.power_mw.tolist() == [111] * 4


@pytest.mark.parametrize(
    "begin", [datetime(2024, 3, 30, 11, tzinfo=UTC), datetime(2024, 10, 26, 11, tzinfo=UTC)]
)
def test_blocks_that_do_not_nest_around_a_clock_change(begin):
    rng = np.random.default_rng(begin.month)
    unit = make_unit(
        p_max_mw=130, ramp_up_mw=7, ramp_down_mw=9, min_up_steps=3, starts=(Start(cost_eur=300),)
    )
    kinds = ("up", 4, 3), ("down", 5, 4), ("both", 3, 1), ("up", 2, None)
    products = [product(way, 2 * lot, rng.uniform(-5, 20, 60), lot, block_h) for way, lot, block_h in kinds]
    problem = make_problem(rng.normal(20, 12, 60), unit, step_minutes=30)
    problem = replace(problem, begin=begin, timezone="Europe/Vienna", reserves=products)
    assert solve(problem).schedule.reserve_mw.any(axis=1).all()
    assert fault(problem, whole_mw=True) is None


def test_a_markets_five_products_in_lots_of_one_mw(reserves):
    day = reserves.head(96).with_prices(40 + 15 * np.sin(np.arange(96) / 7))
    kinds = ("both", 5, 14), ("up", 8, 9), ("down", 9, 6), ("up", 12, 3), ("down", 11, 2)
    problem = replace(day, reserves=[product(*kind) for kind in kinds])
    dp, dpsp = solve(problem, predict=False), solve(problem)
    assert dpsp.accounts.reserve_eur > 0
    assert dpsp.revenue_eur == pytest.approx(dp.revenue_eur, abs=1e-6)


def test_the_tangents_bound_holds_and_closes():
    """Products that earn nothing change nothing, so the convex solver knows the optimum."""
    for seed in range(40):
        plain = random_problem(seed, curve="quadratic")
        problem = replace(plain, reserves=[product("up", 3, 0, block_h=None)])
        optimum, rough, close = ucbench.solve(plain).revenue_eur, solve(problem), solve(problem, gap=0)
        if optimum is None:
            assert rough.status == close.status == "infeasible"
            continue
        assert rough.revenue_eur - 1e-6 <= optimum <= rough.bound_eur + 1e-6
        assert rough.gap <= 0.02
        assert (close.status, close.revenue_eur) == ("optimal", pytest.approx(optimum, abs=0.005))


def test_a_quadratic_curve_is_optimal_only_where_proven():
    """The price meets the marginal cost at 160 MW, and the offer leaves up to 170."""
    problem = make_problem([42] * 4, make_unit(curve=PolynomialCurve(0, 1, 0.01)))
    problem = replace(problem, reserves=[product("up", 30, 5, 30)])
    optimum, rough, close = 4 * (2560 + 150), solve(problem), solve(problem, gap=0)
    assert rough.status == "within_gap"
    assert rough.revenue_eur < optimum < rough.bound_eur
    assert (close.status, close.revenue_eur) == ("optimal", pytest.approx(optimum, abs=0.005))


def test_the_time_limit_ends_a_solve_that_would_take_hours(reserves):
    solve(reserves.head(4))  # compiles
    products = [
        product("up", 100, 9, block_h=24),
        product("down", 100, 6, block_h=24),
        product("up", 100, 3, block_h=1),
    ]
    begun, problem = time.monotonic(), replace(reserves, reserves=products)
    found = solve(problem, predict=False, time_limit=0.1)
    assert (found.status, found.schedule) == ("time_limit", None)
    assert time.monotonic() - begun < 30


def test_a_solve_that_ran_out_of_time_does_not_halt_the_next(sheet):
    assert solve(sheet, time_limit=1e-9).status == "time_limit"
    assert solve(sheet, time_limit=1e300).status == solve(sheet).status == "optimal"


def test_threads_and_a_reused_work_space_give_what_fresh_solves_do(reserves):
    def outcome(problem):
        found = solve(problem)
        return found.revenue_eur, found.counters, found.schedule

    scenarios = [reserves.with_prices(reserves.price_eur_per_mwh * (0.7 + 0.05 * n)) for n in range(16)]
    with ThreadPoolExecutor(4) as pool:
        shared = list(pool.map(outcome, scenarios))
    for (revenue, counters, schedule), fresh in zip(
        shared, (outcome(replace(each)) for each in scenarios), strict=True
    ):
        assert math.isfinite(revenue)
        assert (revenue, counters) == fresh[:2]
        assert np.array_equal(schedule.power_mw, fresh[2].power_mw)
