"""What every solver must do. By default a MWh costs 20 EUR and the band is 100 to 200 MW."""

import csv
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit, needs_real_data
from tests.solvers import soak
from tests.solvers.brute_force import brute_force
from tests.solvers.instances import CURVES, random_problem
from ucbench import State
from ucbench.model.unit import LONG_AGO, Initial, PiecewiseCurve, PolynomialCurve, Start, Stop
from ucbench.solvers.registry import BUILT_IN

DATA = ROOT / "tests" / "data"
PROVING = [name for name in BUILT_IN if name != "cdp"]
every_solver = pytest.mark.parametrize("solver", BUILT_IN)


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


def expected(folder):
    with (DATA / folder / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def load_case(name):
    return ucbench.load(DATA / "cases" / name / "unit.toml")


@every_solver
def test_reference_cases(solver):
    for row in expected("cases"):
        problem = load_case(row["case"])
        solution = ucbench.solve(problem, solver, gap=0, grid_mw=1)
        if row["revenue_eur"] == "infeasible":
            assert solution.status == ("no_solution" if solver == "cdp" else "infeasible"), row
            assert "(step " in solution.reason
            continue
        optimum, tolerance = float(row["revenue_eur"]), float(row["tolerance_eur"])
        assert solution.status == ("feasible" if solver == "cdp" else "optimal"), row
        if solver == "cdp" and getattr(problem.unit.curve, "gamma_per_mw", 0):
            assert solution.revenue_eur <= ucbench.solve(problem, "dp").revenue_eur + 1e-6, row
        else:
            assert optimum - 0.01 <= solution.revenue_eur <= optimum + tolerance, row


@needs_real_data
@pytest.mark.parametrize("solver", BUILT_IN)
def test_reference_unit_on_real_prices(solver):
    load = cache(lambda unit: ucbench.load(DATA / "units" / f"{unit}.toml"))
    for row in expected("units"):
        if solver.startswith("milp") and (row["unit"], row["steps"]) != ("ccgt-2024", "672"):
            continue
        optimum, tolerance = float(row["revenue_eur"]), float(row["tolerance_eur"])
        revenue = ucbench.solve(load(row["unit"]).head(int(row["steps"])), solver, gap=0).revenue_eur
        assert (0.9 * optimum if solver == "cdp" else optimum - 0.01) <= revenue <= optimum + tolerance, row


@cache
def short_problem(seed):
    problem = random_problem(seed, 1 + seed % 10, whole_mw=seed % 2 == 0, curve=CURVES[seed % 3])
    return problem, brute_force(problem)


@every_solver
def test_against_brute_force(solver):
    for seed in range(90 if solver.startswith("milp") else 240):
        problem, optimum = short_problem(seed)
        exact = solver != "cdp" or (seed % 2 == 0 and CURVES[seed % 3] != "quadratic")
        solution = ucbench.solve(problem, solver, gap=0, grid_mw=1)
        assert not soak.disagreement(solution, optimum, exact), seed


def test_a_sample_of_the_soak():
    tally = Counter()
    assert not [fault for seed in range(1, 35) for fault in soak.faults(seed, tally)]
    assert set(tally) >= {"feasible", "infeasible", "dpsp", "cdp", "milp", "milp-highs", "brute force"}


@pytest.mark.parametrize(
    ("optimum", "exact", "complaint"),
    [
        (1990, False, "against an optimum"),
        (2010, True, "short of"),
        (None, False, "infeasible"),
        (2000, True, ""),
    ],
)
def test_the_soak_sees_a_wrong_answer(optimum, exact, complaint):
    found = soak.disagreement(ucbench.solve(make_problem([30]), "cdp"), optimum, exact)
    assert complaint in found
    assert bool(found) == bool(complaint)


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
