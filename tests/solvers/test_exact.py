"""What is particular to dp and dpsp. The conformance suite has the rules that every solver must keep."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers.instances import random_problem
from ucbench.model.unit import Start, Stop
from ucbench.solvers.answer import Answer
from ucbench.solvers.exact.convex.layout import CHUNK
from ucbench.solvers.solution import judge


@pytest.fixture(scope="module")
def year():
    return ucbench.load(ROOT / "configs" / "ccgt.toml")


def assert_optimal(problem):
    """For whole-MW data on a linear or piecewise curve, where the 1 MW grid is exact."""
    expected = ucbench.solve(problem, "cdp", grid_mw=1).revenue_eur
    for solver in ("dp", "dpsp"):
        solution = ucbench.solve(problem, solver)
        assert solution.status == ("infeasible" if expected is None else "optimal")
        assert solution.revenue_eur == pytest.approx(expected, abs=1e-4)


def test_prediction_skips_transitions_and_keeps_the_optimum(year):
    plain, predicted = (ucbench.solve(year, solver) for solver in ("dp", "dpsp"))
    assert predicted.revenue_eur == pytest.approx(plain.revenue_eur, abs=1e-4)
    counts = predicted.counters
    assert plain.counters["transitions_skipped"] == plain.counters["predictions"] == 0
    total = counts["transitions_evaluated"] + counts["transitions_skipped"]
    assert total == pytest.approx(plain.counters["transitions_evaluated"], rel=0.001)
    assert counts["transitions_skipped"] > total / 3
    assert counts["predictions"] / 2 < counts["predictions_right"] < counts["predictions"]
    assert counts["function_steps"] < plain.counters["function_steps"] / 4


def test_a_longer_minimum_up_time_does_not_add_work(year):
    def work(min_up):
        problem = replace(year, unit=replace(year.unit, min_up_steps=min_up))
        return ucbench.solve(problem, "dp").counters["function_steps"]

    assert work(240) < 1.2 * work(30)


def test_far_below_the_marginal_cost_no_start_is_evaluated():
    solution = ucbench.solve(make_problem([-50] * 500, make_unit(min_up_steps=4, ramp_up_mw=30)), "dpsp")
    assert solution.revenue_eur == 0
    assert solution.counters["transitions_evaluated"] == solution.counters["function_steps"] == 0


def test_a_stop_that_comes_too_early_does_not_eliminate_a_later_one():
    # Stopping after the spike is best by far, but the run must go on for two losing steps.
    problem = make_problem([0, 100, 0, 0, -10, 0], make_unit(min_up_steps=3, starts=(Start(limit_mw=200),)))
    assert ucbench.solve(problem, "dpsp").revenue_eur == pytest.approx(80 * 200 - 2 * 20 * 100)


@pytest.mark.parametrize("steps", [CHUNK - 1, CHUNK, CHUNK + 1, 2 * CHUNK + 7])
def test_nothing_is_lost_at_the_edge_of_a_chunk(steps):
    for seed in range(12):
        assert_optimal(random_problem(seed, steps, whole_mw=True, curve="piecewise", longest=12))


def test_times_and_trajectories_longer_than_a_chunk():
    prices = 22 + 30 * np.sin(np.arange(5 * CHUNK) / 400)
    starts = (Start(power_mw=(1.0,) * (CHUNK + 9)), Start(name="cold", after_steps=CHUNK + 3, cost_eur=900))
    unit = make_unit(p_min_mw=4.0, p_max_mw=9.0, ramp_up_mw=1.0, ramp_down_mw=2.0, starts=starts)
    assert_optimal(make_problem(prices, replace(unit, min_up_steps=CHUNK + 5, stop=Stop(power_mw=(2.0,)))))


def test_a_schedule_that_misses_its_own_proven_optimum_is_an_error():
    problem = make_problem([50, 50])
    best = ucbench.solve(problem, "dpsp")
    for error_eur in (-0.02, 0.02):
        solution = judge(problem, "dpsp", Answer(best.status, best.schedule, best.revenue_eur + error_eur))
        assert (solution.status, solution.revenue_eur) == ("error", None)
