"""The DP that takes daily caps and minimums one day at a time."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers.brute_force import brute_force
from tests.solvers.instances import random_problem
from tests.solvers.soak_caps import by_days, daily_fault, daily_instance
from tests.solvers.test_caps import capped, cents, optimal, reference
from ucbench.model.caps import Cap
from ucbench.model.unit import PolynomialCurve, Start


def hard(name, steps=None):
    return ucbench.load(
        ROOT / "tests" / "data" / "hard" / f"{name}.toml", ROOT / "prices" / "synthetic-2017.csv", steps=steps
    )


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_holds_against_the_milp(seed):
    assert not daily_fault(daily_instance(seed))


def test_daily_hours_on_a_curve_that_is_not_convex_are_proven_without_a_branch():
    assert optimal(hard("daily-hours", 2688)).counters["branches"] == 0


def test_a_daily_limit_on_fuel_leaves_a_small_gap():
    solution = ucbench.solve(hard("daily-fuel", 1344), gap=0.01)
    assert (solution.status, solution.counters["branches"] <= 1) == ("within_gap", True)


def test_daily_energy_is_filled():
    # A run of just the allowed length is what no price yields.
    solution = ucbench.solve(capped(reference(96 * 7), "day", energy_mwh=3000), gap=0.1)
    assert solution.gap <= 0.1
    assert np.median(solution.accounts.caps_used) > 2900


def test_a_year_of_daily_hours_is_proven_without_a_branch():
    solution = optimal(capped(reference(), "day", hours=8))
    assert (solution.revenue_eur, solution.counters["branches"]) == (cents(4_559_271.007), 0)


@pytest.mark.parametrize("seed", range(30))
def test_the_dp_alone_finds_the_brute_forces_optimum(seed):
    free = random_problem(seed, 9, curve="piecewise", caps=True, longest=2)  # around a change of the clocks
    hours = Cap(sum="hours", per="day", limit=(6, 12, 18)[seed % 3])
    problem = replace(free, step_minutes=(180, 360)[seed % 2], caps=(hours,))
    bound, revenue = by_days(problem)
    if (optimum := brute_force(problem)) is None:
        assert (bound, revenue) == (np.inf, -np.inf)
    else:
        assert (bound, revenue) == (cents(optimum), cents(optimum))


def test_a_run_goes_through_a_day_that_is_no_longer_than_the_cap():
    spring = replace(
        make_problem([50] * 71), timezone="Europe/Vienna", begin=datetime(2024, 3, 29, 23, tzinfo=UTC)
    )
    problem = capped(replace(spring, unit=make_unit(starts=(Start(cost_eur=1000),))), "day", hours=23)
    assert by_days(problem) == (cents(69 * 6000 - 1000),) * 2


def test_the_bound_holds_for_a_quadratic_curve():
    problem = capped(make_problem([24] * 24, make_unit(curve=PolynomialCurve(0, 1, 0.005))), "day", hours=3)
    bound, revenue = by_days(problem)
    assert revenue == cents(3 * 980)  # at 140 MW
    assert revenue < bound < 1.002 * revenue


def test_the_bound_refunds_the_price_of_another_cap():
    problem = capped(capped(make_problem([50] * 48), "day", hours=3), energy_mwh=1000)
    assert by_days(problem, prices=10.0)[0] == cents(1200 * 20 + 1000 * 10)


def test_the_larger_mode_runs_for_as_long_as_a_daily_cap_allows():
    plant = ucbench.load(ROOT / "configs" / "modes.toml", steps=192).with_prices(
        np.tile(np.repeat([40, 70, 40], 32), 2)
    )
    solution = ucbench.solve(capped(plant, "day", energy_mwh=5000), gap=0.15)
    assert (solution.schedule.mode == 1).any()
    assert min(solution.accounts.caps_used) > 4900
