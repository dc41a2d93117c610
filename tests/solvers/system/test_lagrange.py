"""The decomposition's own promises: true bounds at any time, and one answer for any number of threads."""

import math
from dataclasses import replace
from itertools import count, pairwise

import highspy
import numpy as np
import pytest

import ucbench
from tests.helpers import REAL, make_unit, needs_real_data
from tests.solvers.system.test_solvers import CASES, OPTIMA, system_of
from ucbench.model.system.problem import Penalties, Prices, Renewable
from ucbench.model.unit import Initial, PolynomialCurve
from ucbench.solvers import progress
from ucbench.solvers.answer import Options
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.system.lagrange import fleet, search, solver
from ucbench.solvers.system.lagrange.coupling import Coupling
from ucbench.solvers.system.lagrange.master.problem import Master
from ucbench.solvers.system.lagrange.solver import bound_at, find_prices, solve_lagrange
from ucbench.solvers.system.lagrange.twins import first_twins
from ucbench.solvers.system.solution import judge_system

CASE, OPTIMUM = ucbench.load_system(CASES / "04.json"), OPTIMA["04"]


def least_cost_by_highs(coupling, owners, costs, entries, lower, upper):
    """The master's primal, with a column for each side of the box."""
    rows, highs = len(coupling.need), highspy.Highs()
    highs.silent()
    identity, mixing = np.eye(rows), np.arange(owners.max() + 1)[:, None] == owners
    matrix = np.block(
        [[entries.T, identity, -identity, identity], [mixing, np.zeros((len(mixing), 3 * rows))]]
    )
    cost = np.concatenate((costs, upper, -lower, np.zeros(rows)))
    highs.addVars(
        len(cost), np.zeros(len(cost)), np.append(np.full(len(cost) - rows, np.inf), coupling.free_mw)
    )
    highs.changeColsCost(len(cost), np.arange(len(cost)), cost)
    for row, need in zip(matrix, np.append(coupling.need, np.ones(len(mixing))), strict=True):
        highs.addRow(need, need, len(row), np.arange(len(row)), row)
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("seed", range(10))
def test_the_master_agrees_with_highs_as_columns_and_boxes_change(seed):
    """Whole numbers make many ties."""
    rng, units, steps = np.random.default_rng(seed), 6, 4
    wind = Renewable(name="wind", p_max_mw=rng.integers(0, 3, steps).astype(float))
    coupling = Coupling(system_of(rng.integers(5, 15, steps), make_unit(), reserve_mw=7, renewables=(wind,)))
    master = Master(coupling, units, 100.0, Deadline(None))
    costs, entries = rng.integers(0, 20, (8, units)), rng.integers(0, 4, (8, units, 2 * steps))
    for known in range(1, 9):
        lower, upper = rng.integers(-5, 2, 2 * steps), rng.integers(1, 9, 2 * steps)
        master.add(np.arange(units), costs[known - 1], entries[known - 1], np.zeros((units, steps), np.int8))
        columns = np.tile(np.arange(units), known), costs[:known].ravel(), np.concatenate(entries[:known])
        expected = least_cost_by_highs(coupling, *columns, lower, upper)
        assert master.solve(lower, upper)[1] == pytest.approx(expected, abs=1e-6)


def test_the_answer_does_not_depend_on_the_threads(monkeypatch):
    monkeypatch.setattr(fleet, "_UNIT_STEPS_A_THREAD", 1)
    one, three = (solve_lagrange(CASE, Options(gap=0.01), threads=threads) for threads in (1, 3))
    assert (one.bound_eur, one.counters) == (three.bound_eur, three.counters)
    for name, values in vars(one.schedule).items():
        assert np.array_equal(values, getattr(three.schedule, name))


def test_whenever_time_runs_out_the_bound_is_true_and_any_schedule_valid(monkeypatch):
    def solve(looks):
        """With time for so many looks at the clock. Also returns how many there were."""
        clock = count()
        monkeypatch.setattr(Deadline, "left", lambda _: float(next(clock) < looks))
        return ucbench.solve(CASE, gap=0, time_limit=1), next(clock)

    needed = solve(math.inf)[1]
    stopped = [solve(looks)[0] for looks in (0, 10, needed // 2, needed - 5)]
    assert {each.status for each in stopped} == {"time_limit"}
    assert [each.bound_eur is not None for each in stopped] == [False, True, True, True]
    assert stopped[-1].schedule is not None
    assert all((each.bound_eur or 0) <= OPTIMUM <= (each.cost_eur or math.inf) + 0.01 for each in stopped)


def test_progress_and_trace_only_improve():
    heard = []
    with progress.listening(lambda cost, bound: heard.append((cost or math.inf, bound))):
        solution = ucbench.solve(CASE, gap=0)
    assert len(heard) >= solution.counters["pricing_rounds"]
    assert all(later[0] <= earlier[0] and later[1] >= earlier[1] - 1e-6 for earlier, later in pairwise(heard))
    assert solution.trace[-1][1:] == pytest.approx((OPTIMUM, OPTIMUM), abs=0.01)


def test_a_milp_finishes_from_the_schedule_where_branching_gives_up(monkeypatch):
    monkeypatch.setattr(search, "_MOST_NUMBERS_KEPT", 1000)
    solution = ucbench.solve(ucbench.load_system(CASES / "02.json"), gap=0)
    assert solution.counters["nodes"] <= 5
    assert (solution.status, solution.cost_eur) == ("optimal", pytest.approx(OPTIMA["02"], abs=0.01))


def test_a_long_horizon_begins_in_windows_and_is_still_proven(monkeypatch):
    monkeypatch.setattr(solver, "_LONGEST_WINDOW", 4)
    solution = ucbench.solve(ucbench.load_system(CASES / "13.json"), gap=0)
    assert solution.counters["windows"] > 1
    assert (solution.status, solution.cost_eur) == ("optimal", pytest.approx(OPTIMA["13"], abs=0.01))


def test_without_prove_the_bound_is_that_of_the_prices():
    answer = solve_lagrange(CASE, Options(gap=0), find_prices(CASE, Options(gap=0.01)), prove=False)
    assert judge_system(CASE, "", answer).status == "feasible"
    assert answer.bound_eur == pytest.approx(bound_at(CASE, answer.prices)[0])
    assert answer.bound_eur < OPTIMUM


def test_the_price_is_the_marginal_cost():
    system = system_of([150, 250], make_unit(p_min_mw=0), make_unit(p_min_mw=0, curve=PolynomialCurve(0, 3)))
    prices = find_prices(system, Options(gap=0))
    assert prices.power_eur_per_mwh == pytest.approx([20, 30], abs=1e-3)
    bound, replies = bound_at(system, prices)
    assert (bound, *replies) == pytest.approx((350 * 20 + 50 * 30, 200 * 10, 0), abs=0.1)


def test_a_price_beyond_a_penalty_gives_no_false_bound():
    system = system_of([300], make_unit(), penalties=Penalties(shortage_eur_per_mwh=50))
    assert bound_at(system, Prices(np.array([1e4]), np.array([9.0])))[0] == pytest.approx(200 * 20 + 100 * 50)


def test_twins_differ_in_name_alone():
    first, second = system_of([0, 0], make_unit(), make_unit()).units
    unlike = [
        replace(first, initial=Initial(steps=0)),
        replace(first, fuel_eur_per_mwh=[10, 11]),
        replace(first, start_cost_eur=([0, 1],)),
        replace(first, ramp_eur_per_mw=1.0),
        replace(first, unit=replace(first.unit, min_up_steps=2)),
    ]
    assert first_twins([first, *unlike, second]).tolist() == [0, 1, 2, 3, 4, 5, 0]


@needs_real_data
def test_a_published_case_keeps_between_its_published_figures():
    solution = ucbench.solve(ucbench.load_system(REAL / "pglib-uc" / "rts_gmlc_2020-01-27.json"), gap=0.01)
    assert solution.status == "within_gap"
    assert solution.bound_eur <= 1230475.37
    assert 1230407.98 <= solution.cost_eur <= 1.005 * 1230475.37
