"""What every solver must do, on cases that can be solved on paper.

By default a MWh costs 20 EUR and the band is 100 to 200 MW.
"""

from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

import ucbench
from tests.helpers import make_problem, make_unit
from tests.solvers.instances import random_problem
from ucbench import State
from ucbench.model.caps import Cap
from ucbench.model.reserves import Reserve
from ucbench.model.unit import LONG_AGO, Initial, PiecewiseCurve, PolynomialCurve, Start, Stop
from ucbench.solvers.registry import BUILT_IN, DEFAULT_SOLVERS, PAPER_MILP

PROVING = [name for name in BUILT_IN if name != "cdp"]
every_solver = pytest.mark.parametrize("solver", BUILT_IN)
beyond_the_paper = pytest.mark.parametrize("solver", DEFAULT_SOLVERS)


def best(problem, solver):
    solution = ucbench.solve(problem, solver, gap=0, grid_mw=1)
    assert solution.status == ("feasible" if solver == "cdp" else "optimal"), solution.reason
    return solution


def states(solution):
    """A letter a step: off, up (starting), on, down (stopping)."""
    return "".join(".u#d"[state] for state in solution.schedule.state)


def cents(value):
    return pytest.approx(value, abs=0.005, rel=0)


def running(power_mw, steps=LONG_AGO):
    return Initial(state=State.ON, steps=steps, power_mw=power_mw)


@every_solver
@pytest.mark.parametrize("per_hour", [1, 4])
def test_the_minimum_up_time_counts_from_the_history(solver, per_hour):
    unit = make_unit(min_up_steps=4 * per_hour)
    problem = make_problem([5] * 6 * per_hour, unit, running(100, per_hour), step_minutes=60 / per_hour)
    solution = best(problem, solver)
    assert states(solution) == "#" * 3 * per_hour + "." * 3 * per_hour
    assert solution.revenue_eur == cents(3 * 100 * -15)


@every_solver
@pytest.mark.parametrize("steps", [1, 2, 3])
def test_a_horizon_shorter_than_the_minimum_up_time(solver, steps):
    unit = make_unit(min_up_steps=8, ramp_down_mw=100)
    assert best(make_problem([50] * steps, unit), solver).revenue_eur == cents(steps * 200 * 30)
    assert best(make_problem([5] * steps, unit, running(100, 1)), solver).revenue_eur == cents(steps * -1500)


@every_solver
def test_a_dip_before_the_end_is_no_excuse_for_a_short_downtime(solver):
    unit = make_unit(min_down_steps=20)
    stopped = best(make_problem([50, 50, -500, 50], unit, running(200)), solver)
    assert (states(stopped), stopped.revenue_eur) == ("##..", cents(12_000))
    through = best(make_problem([50, 50, -20, 50], unit, running(200)), solver)
    assert (states(through), through.revenue_eur) == ("####", cents(14_000))


@every_solver
@pytest.mark.parametrize("min_up", [1, 2, 3])
def test_a_lone_spike_gets_a_run_of_just_the_minimum_up_time(solver, min_up):
    solution = best(make_problem([10] * 4 + [300] + [10] * 4, make_unit(min_up_steps=min_up)), solver)
    assert states(solution).strip(".") == "#" * min_up
    assert solution.revenue_eur == cents(200 * 280 - (min_up - 1) * 1000)


def history_at(problem, schedule, step):
    """The state that a schedule has reached just before `step`."""
    initial = problem.initial
    runs = [[initial.state, initial.steps]]
    for state, run in groupby(schedule.state[:step].tolist()):
        if state != runs[-1][0]:
            runs.append([State(state), 0])
        runs[-1][1] += len(list(run))
    state, spent = runs[-1]
    start = initial.start
    if state == State.STARTING and len(runs) > 1:
        start = sum(each.after_steps <= runs[-2][1] for each in problem.unit.starts[1:])
    power = float(schedule.power_mw[step - 1]) if state == State.ON else 0.0
    return Initial(state=state, steps=spent, power_mw=power, start=start)


@every_solver
def test_an_optimal_schedule_cut_anywhere_leaves_the_same_rest(solver):
    starts = (
        Start(name="hot", cost_eur=500, power_mw=(40, 80)),
        Start(name="cold", after_steps=4, cost_eur=900, power_mw=(20, 50, 90)),
    )
    unit = make_unit(
        ramp_up_mw=40,
        ramp_down_mw=60,
        min_up_steps=3,
        min_down_steps=2,
        starts=starts,
        stop=Stop(power_mw=(70, 30)),
    )
    prices = [0, 5, 10, 30, 60, 70, 90, 20, -10, -40, -90, -60, 0, 20, 60, 80, 15, 70, 40, -30]
    problem = make_problem(prices, unit, p_max_mw=[200] * 5 + [150] + [200] * 14)
    whole = best(problem, solver)
    assert whole.accounts.starts == {"hot": 1, "cold": 1}
    for step in range(1, problem.steps):
        done = ucbench.Schedule(whole.schedule.state[:step], whole.schedule.power_mw[:step])
        earned = ucbench.validate(problem.head(step), done).accounts.revenue_eur
        rest = problem.cut(step, problem.steps, history_at(problem, whole.schedule, step))
        assert earned + best(rest, solver).revenue_eur == cents(whole.revenue_eur), step


@every_solver
def test_the_unit_ramps_down_early_for_an_outage(solver):
    problem = make_problem([90] * 6, make_unit(ramp_down_mw=30), running(200), p_max_mw=[200] * 5 + [0])
    assert best(problem, solver).schedule.power_mw == pytest.approx([200, 190, 160, 130, 100, 0])


@every_solver
def test_an_outage_that_comes_faster_than_the_ramp(solver):
    problem = make_problem([90] * 4, make_unit(ramp_down_mw=30), running(200), p_max_mw=[200, 200, 0, 200])
    solution = ucbench.solve(problem, solver)
    assert solution.status == ("infeasible" if solver in PROVING else "no_solution")
    assert (solution.revenue_eur, solution.bound_eur) == (None, None)
    assert solution.reason.startswith("2024-01-01T02:00+00:00 (step 2): outage")
    assert "ramp down" in solution.reason


@every_solver
@pytest.mark.parametrize("per_hour", [1, 4])
def test_flat_prices_earn_the_same_on_any_time_grid(solver, per_hour):
    unit = make_unit(curve=PolynomialCurve(30, 2), starts=(Start(cost_eur=700),))
    problem = make_problem([50] * 3 * per_hour, unit, running(200), 60 / per_hour, om_eur_per_h=40)
    always_on = 3 * (200 * 30 - 300 - 40)
    assert best(problem, solver).revenue_eur == cents(always_on)
    assert best(replace(problem, initial=Initial()), solver).revenue_eur == cents(always_on - 700)


@every_solver
def test_the_downtime_decides_the_start_type_even_where_a_colder_one_is_cheaper(solver):
    unit = make_unit(
        starts=(Start(name="hot", cost_eur=900), Start(name="cold", after_steps=3, cost_eur=100))
    )
    solution = best(make_problem([-99, -99, 50], unit, running(100)), solver)
    assert (solution.accounts.starts, solution.revenue_eur) == ({"hot": 1, "cold": 0}, cents(6000 - 900))


@every_solver
def test_a_clipped_start_ramps_on_from_what_it_delivered(solver):
    unit = make_unit(ramp_up_mw=50, starts=(Start(power_mw=(40, 120), heat_mw=(100, 300)),))
    solution = best(make_problem([50] * 4, unit, p_max_mw=[200, 60, 200, 200]), solver)
    assert solution.schedule.power_mw == pytest.approx([40, 60, 110, 160])
    assert solution.revenue_eur == cents(50 * 370 - 10 * (100 + 150 + 2 * 270))


@every_solver
def test_a_must_run_window_pulls_the_start_forward(solver):
    unit = make_unit(starts=(Start(power_mw=(30, 60)),), stop=Stop(power_mw=(50,), cost_eur=10))
    solution = best(make_problem([0] * 6, unit, must_run=[0, 0, 0, 1, 0, 0]), solver)
    assert (states(solution), solution.revenue_eur) == (".uu#d.", cents(-20 * 240 - 10))


@every_solver
@pytest.mark.parametrize(
    ("curve", "revenue"),
    [
        (PolynomialCurve(0, 1, 0.01), 40 * 150 - 10 * (150 + 225)),
        (PiecewiseCurve(((100, 200), (150, 300), (200, 600))), 40 * 150 - 10 * 300),
    ],
)
def test_power_settles_where_the_price_meets_the_marginal_cost(solver, curve, revenue):
    solution = best(make_problem([40], make_unit(curve=curve)), solver)
    assert solution.revenue_eur == cents(revenue)
    assert solution.schedule.power_mw == pytest.approx([150], abs=0.2)


@every_solver
def test_a_negative_fuel_price_on_a_linear_curve(solver):
    assert best(make_problem([-5, -30], fuel_eur_per_mwh=-10), solver).revenue_eur == cents(200 * 15)


@every_solver
def test_minimum_times_that_outlast_any_horizon(solver):
    unit = make_unit(min_up_steps=10**6, min_down_steps=10**6, starts=(Start(), Start(after_steps=10**7)))
    assert best(make_problem([10, 50, 10, 10], unit), solver).revenue_eur == cents(6000 - 2000)


@every_solver
def test_the_problem_is_left_as_it_was(solver):
    problem = random_problem(3, 12)
    before = {name: np.copy(value) for name, value in vars(problem).items() if isinstance(value, np.ndarray)}
    ucbench.solve(problem, solver)
    assert all((getattr(problem, name) == value).all() for name, value in before.items())


@every_solver
def test_many_hot_starts_within_one_cooling_time(solver):
    unit = make_unit(
        starts=(Start(name="hot", cost_eur=10), Start(name="cold", after_steps=20, cost_eur=999))
    )
    solution = best(make_problem([-99, 50] * 8, unit, running(100)), solver)
    assert (states(solution), solution.revenue_eur) == (".#" * 8, cents(8 * 5990))


@every_solver
def test_a_start_pays_the_cost_and_the_fuel_of_its_first_step(solver):
    unit = make_unit(starts=(Start(cost_eur=50, fuel_mwh=10),), stop=Stop(cost_eur=1))
    problem = make_problem([20, 19, 50, -99, -99], unit, fuel_eur_per_mwh=[10, 10, 20, 10, 10])
    problem = replace(problem, start_cost_eur=([300, 0, 400, 0, 0],), stop_cost_eur=[0, 0, 0, 7, 0])
    solution = best(problem, solver)
    assert (states(solution), solution.revenue_eur) == (".##..", cents(-150 - 100 + 200 * 10 - 8))


@every_solver
def test_the_factor_and_the_variable_om(solver):
    problem = replace(make_problem([50, 50]), heat_factor=[1.1, 2.5], vom_eur_per_mwh=3)
    solution = best(problem, solver)
    assert (states(solution), solution.revenue_eur) == ("#.", cents(200 * (50 - 22 - 3)))


@beyond_the_paper
def test_a_curve_that_is_not_convex_is_not_taken_for_its_hull(solver):
    unit = make_unit(ramp_up_mw=50, curve=PiecewiseCurve(((100, 200), (150, 350), (200, 400))))
    solution = best(make_problem([28, 28], unit, running(100)), solver)
    assert solution.schedule.power_mw == pytest.approx([150, 200])
    assert solution.revenue_eur == cents(28 * 350 - 10 * 750)


@beyond_the_paper
def test_a_negative_fuel_price_turns_a_convex_curve_over(solver):
    unit = make_unit(curve=PiecewiseCurve(((100, 200), (150, 250), (200, 450))))
    assert best(make_problem([-15], unit, fuel_eur_per_mwh=-10), solver).revenue_eur == cents(4500 - 3000)


@beyond_the_paper
def test_an_offer_holds_for_its_block_and_keeps_the_unit_on(solver):
    up = Reserve(name="up", direction="up", max_mw=25, lot_mw=10, block_h=2, price_eur_per_mw_h=40)
    solution = best(replace(make_problem([50, 15, 200, 200]), reserves=(up,)), solver)
    assert solution.schedule.reserve_mw.tolist() == [[20, 20, 0, 0]]
    assert solution.revenue_eur == cents(180 * 30 - 100 * 5 + 2 * 20 * 40 + 400 * 180)


@beyond_the_paper
@pytest.mark.parametrize(
    ("kind", "limit", "revenue"),
    [("starts", 1, 6000), ("hours", 1, 6000), ("energy_mwh", 330, 8600), ("fuel_mwh", 660, 8600)],
)
def test_a_cap_is_spent_where_it_earns_most(solver, kind, limit, revenue):
    problem = replace(make_problem([50, -99, 40]), caps=(Cap(sum=kind, limit=limit),))
    assert best(problem, solver).revenue_eur == cents(revenue)


@beyond_the_paper
def test_a_cap_that_a_must_run_makes_impossible(solver):
    problem = replace(make_problem([50] * 3, must_run=[1, 0, 1]), caps=(Cap(sum="hours", limit=1),))
    solution = ucbench.solve(problem, solver)
    assert solution.status in (("infeasible",) if solver in PROVING else ("infeasible", "no_solution"))
    assert "hours" in solution.reason
    assert "must" in solution.reason


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"caps": (Cap(sum="starts", limit=1),)}, "cap"),
        ({"reserves": (Reserve(name="r", direction="up", max_mw=1, price_eur_per_mw_h=1),)}, "reserve"),
        ({"unit": make_unit(curve=PiecewiseCurve(((100, 200), (150, 350), (200, 400))))}, "convex"),
    ],
)
def test_the_papers_milp_refuses_by_name_what_it_does_not_cover(change, name):
    with pytest.raises(ucbench.InputError, match=name):
        ucbench.solve(replace(make_problem([50]), **change), PAPER_MILP)
