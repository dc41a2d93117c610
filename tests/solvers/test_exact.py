"""What is particular to dp and dpsp. The conformance suite has the rules that every solver must keep."""

import gc
import math
import os
import subprocess
import sys
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import ucbench
from benchmarks.plants import seeded_plant
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers import soak_convex, soak_sizes
from tests.solvers.instances import random_problem
from ucbench.model.schedule import State
from ucbench.model.unit import Initial, PiecewiseCurve, Start, Stop
from ucbench.solvers.answer import Answer
from ucbench.solvers.solution import judge
from ucbench.solvers.unit.convex import setup
from ucbench.solvers.unit.convex import solver as convex
from ucbench.solvers.unit.convex.model import CHUNK
from ucbench.solvers.unit.convex.work_space import Sizes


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


def with_ramps(problem, ramp_mw):
    return replace(problem, unit=replace(problem.unit, ramp_up_mw=ramp_mw, ramp_down_mw=ramp_mw))


def test_slow_ramps_and_high_starts_against_the_grid():
    assert not any(soak_convex.fault(seed) for seed in range(150) if soak_convex.instance(seed).steps < 400)


def test_decoupled_candidates_against_the_grid():
    # In the last two, a start gains less than 5 EUR by a candidate that could have stayed pending.
    seeds = [*range(50), 238, 328]
    assert not any(soak_convex.fault(seed, soak_convex.decoupling_instance) for seed in seeds)


def test_candidates_that_no_start_needs_are_not_worked_out(year):
    # The minimum up time is two crossings of the band, so few candidates are parallel when they join.
    solution = ucbench.solve(seeded_plant(year, 60), "dpsp")
    assert solution.revenue_eur == pytest.approx(3_734_357.99, abs=0.005)
    assert solution.counters["function_steps"] < 3.5 * year.steps


def test_decoupling_spares_most_steps_under_slow_ramps_and_a_long_minimum_up_time(year):
    slow = with_ramps(year, 4)
    solution = ucbench.solve(replace(slow, unit=replace(slow.unit, min_up_steps=480)), "dpsp")
    assert solution.status == "optimal"
    assert solution.counters["function_steps"] < 3 * year.steps


@pytest.mark.parametrize("width", [1, 7, 8, 9, 15, 16, 17, 29])
def test_ranges_of_downtime_around_a_vectors_length(width):
    """Each type of start is the cheapest in some cases, and must-runs cut the ranges off."""
    for seed in range(12):
        rng = np.random.default_rng(seed)
        starts = tuple(
            Start(name=str(n), after_steps=(2 + n * width) * (n > 0), cost_eur=cost)
            for n, cost in enumerate(rng.permutation([0, 2000, 9000]).tolist())
        )
        prices = rng.choice([-40, 0, 300], 400, p=[0.45, 0.45, 0.1]) + rng.normal(0, 10, 400)
        problem = make_problem(prices, make_unit(starts=starts, min_up_steps=1 + seed, min_down_steps=2))
        assert_optimal(replace(problem, must_run=rng.random(400) < 0.01 * (seed % 2)))


def test_more_types_of_start_than_a_vector_has_lanes(year):
    starts = tuple(
        Start(name=str(n), after_steps=8 * n, cost_eur=900 * n, limit_mw=180 + 15 * n) for n in range(12)
    )
    month = year.head(2688)
    problem = replace(month, unit=replace(month.unit, starts=starts))
    on_grid = ucbench.solve(problem, "cdp", grid_mw=15).revenue_eur
    assert ucbench.solve(problem).revenue_eur == pytest.approx(on_grid, abs=1e-3)


def test_a_high_start_does_not_turn_the_elimination_of_stops_off(year):
    # The cold start needs 30 steps to get down to the stop's limit, and the minimum up time is 16.
    solution = ucbench.solve(with_ramps(year, 1), "dpsp")
    assert solution.status == "optimal"
    assert solution.counters["function_steps"] < 8 * year.steps


def test_a_stop_that_a_high_start_cannot_reach_eliminates_no_other():
    # From 150 MW the unit needs five steps to get down to 100 MW, whatever it loses on the way.
    unit = make_unit(ramp_up_mw=10, ramp_down_mw=10, starts=(Start(power_mw=(150.0,)),))
    solution = ucbench.solve(make_problem([0, 1000, *[0] * 30], unit), "dpsp")
    assert solution.schedule.power_mw[:8].tolist() == [150, 160, 150, 140, 130, 120, 110, 100]
    assert not solution.schedule.power_mw[8:].any()


def test_a_begun_start_that_no_downtime_leads_to_still_forces_its_descent():
    starts = (Start(name="begun", power_mw=(150.0,)), Start())
    unit = make_unit(ramp_up_mw=10, ramp_down_mw=10, starts=starts)
    solution = ucbench.solve(make_problem([0] * 30, unit, Initial(state=State.STARTING, steps=0)))
    assert solution.schedule.power_mw[:7].tolist() == [150, 140, 130, 120, 110, 100, 0]


def test_a_unit_k_times_as_large_earns_k_times_as_much():
    assert not any(soak_sizes.fault(seed) for seed in range(120))


@pytest.mark.parametrize(("k", "m"), [(1e3, 1), (1e9, 1), (1e9, 1e9), (1e-6, 1e9)])
@pytest.mark.parametrize("ramp_mw", [45, math.inf])
def test_a_piecewise_unit_at_the_ends_of_the_range_of_powers_and_prices(year, ramp_mw, k, m):
    # The first is a plant typed in kW. A tolerance that does not grow with the unit is lost in its round-off.
    curve = PiecewiseCurve(((180, 180 / 0.52), (300, 300 / 0.555), (420, 750)))
    unit = make_unit(p_min_mw=180, p_max_mw=420, ramp_up_mw=ramp_mw, ramp_down_mw=ramp_mw, curve=curve)
    problem = make_problem(year.price_eur_per_mwh[:3000], unit, fuel_eur_per_mwh=17.55)
    for solver in ("dp", "dpsp"):
        large = ucbench.solve(soak_sizes.enlarged(problem, k, m), solver)
        assert large.revenue_eur == pytest.approx(k * m * ucbench.solve(problem).revenue_eur, rel=1e-10)


def test_buffers_grow_when_they_fill_up(monkeypatch):
    scales, scaled = [], Sizes.scaled
    monkeypatch.setattr(Sizes, "scaled", lambda sizes, scale: scales.append(scale) or scaled(sizes, scale))
    prices = 20 + np.where(np.arange(1200) < 600, 0.5, -0.4)
    assert_optimal(make_problem(prices, make_unit(p_max_mw=500.0, ramp_up_mw=1.0, ramp_down_mw=1.0)))
    assert max(scales) > 1


@pytest.mark.parametrize("solver", ["dp", "dpsp"])
def test_the_time_limit_stops_a_solve_and_spoils_no_later_one(year, solver):
    slow = with_ramps(year.head(20_000), 3)
    stopped = ucbench.solve(slow, solver, time_limit=1e-9)
    assert (stopped.status, stopped.schedule, stopped.bound_eur) == ("time_limit", None, None)
    again = ucbench.solve(slow, solver, time_limit=600)
    assert (again.status, again.revenue_eur) == ("optimal", ucbench.solve(replace(slow), solver).revenue_eur)


def test_a_set_up_serves_new_prices_and_never_a_changed_unit(year, monkeypatch):
    set_ups, set_up = [], setup._set_up
    monkeypatch.setattr(setup, "_set_up", lambda *given: set_ups.append(1) or set_up(*given))
    week = year.head(672)
    first = ucbench.solve(week)
    power = first.schedule.power_mw.copy()
    dearer = ucbench.solve(week.with_prices(week.price_eur_per_mwh + 5))
    assert len(set_ups) == 1
    assert (first.schedule.power_mw == power).all()
    assert dearer.accounts == ucbench.solve(replace(dearer.problem)).accounts
    smaller = ucbench.solve(replace(week, unit=replace(week.unit, p_max_mw=300)))
    assert smaller.schedule.power_mw.max() == 300


def test_solved_problems_do_not_each_hold_a_work_space(year):
    problems = [replace(year) for _ in range(6)]
    ucbench.solve(year)
    tracemalloc.start()
    held = [(ucbench.solve(each), None)[1] or tracemalloc.get_traced_memory()[0] for each in problems]
    problems.clear()
    gc.collect()
    left = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held[-1] < 1.2 * held[0]
    assert left < 0.1 * held[0]


def state_after(problem, states, power):
    """Read off a schedule that began with the problem."""
    changes = np.flatnonzero(states != states[-1])
    first, state = changes[-1] + 1 if len(changes) else 0, State(states[-1])
    before = problem.initial if first == 0 and problem.initial.state == state else Initial(steps=0)
    start = before.start
    if state == State.STARTING and before.state != state:
        down = state_after(problem, states[:first], power).steps if first else problem.initial.steps
        start = max(i for i, each in enumerate(problem.unit.starts) if i == 0 or each.after_steps <= down)
    steps = min(before.steps + len(states) - int(first), 10**9)
    return Initial(state=state, steps=steps, power_mw=power[-1] if state == State.ON else 0.0, start=start)


@pytest.mark.parametrize("predict", [False, True])
def test_each_window_keeps_the_first_steps_of_its_own_optimum(predict):
    states_entered = set()
    for seed in range(60):
        problem = random_problem(seed, 60, curve="linear", sheet=True)
        problem = replace(problem, p_max_mw=problem.unit.p_max_mw, p_min_mw=0)
        edges, kept = np.array([0, 7, 8, 20, 33, 45, 60]), np.array([3, 1, 12, 5, 2, 9])
        solver = convex.WindowSolver(problem, 15, predict)
        chain, solved = solver.solve_chain(problem.price_eur_per_mwh, edges, kept, problem.initial)
        states, power = chain.state, chain.power_mw
        initial, done = problem.initial, 0
        for window, count in enumerate(kept):
            alone = ucbench.solve(problem.cut(edges[window], edges[window + 1], initial), "dp")
            assert (alone.status == "optimal") == (window < solved)
            if window == solved:
                break
            own = slice(done, done + count)
            if (states[own] != alone.schedule.state[:count]).any() or not np.allclose(
                power[own], alone.schedule.power_mw[:count]
            ):
                assert has_ties(problem), (seed, window)
                break
            done += count
            initial = state_after(problem, states[:done], power[:done])
            states_entered.add(initial.state)
    assert states_entered == set(State)


def has_ties(problem):
    """Round money lets different schedules earn the same."""
    return not (problem.price_eur_per_mwh % 10).any()


def test_no_index_is_out_of_bounds_where_the_historys_run_fills_the_buffers():
    command = [sys.executable, "-m", "tests.solvers.soak_convex", "631", "1"]
    subprocess.run(command, cwd=ROOT, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
