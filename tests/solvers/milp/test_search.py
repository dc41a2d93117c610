"""Bounds, honest statuses, and what is left when the time runs out."""

from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers import soak
from tests.solvers.instances import random_problem
from tests.solvers.milp.models import SIMPLE, both, loose_problems, matrix_of, optimum, relaxed_revenue
from ucbench.model.caps import Cap, Minimum
from ucbench.model.unit import PiecewiseCurve, PolynomialCurve
from ucbench.solvers.milp.backends.highs import Highs
from ucbench.solvers.milp.matrix import Outcome
from ucbench.solvers.unit.milp.fallback import least_running
from ucbench.solvers.unit.milp.plan import carry_out
from ucbench.solvers.unit.milp.step_data import StepData


@both
def test_a_stop_by_gap_is_never_optimal(solver):
    for problem in loose_problems():
        stopped, proven = ucbench.solve(problem, solver, gap=0.9), ucbench.solve(problem, solver, gap=0)
        assert stopped.status == "within_gap"
        assert 0 < stopped.gap <= 0.9
        assert not soak.disagreement(stopped, optimum(problem), exact=False)
        assert proven.status == "optimal"
        assert not soak.disagreement(proven, optimum(problem), exact=True)


@both
def test_tangents_alone_prove_no_optimum(solver):
    problem = make_problem([43], make_unit(curve=PolynomialCurve(0, 1, 0.01)))
    solution = ucbench.solve(problem, solver, gap=0.5)
    assert solution.status == "within_gap"
    assert solution.revenue_eur + 1 < optimum(problem) < solution.bound_eur


@both
def test_a_convex_hull_alone_proves_no_optimum(solver):
    """The cap holds the unit at 150 MW, where the curve lies 50 MW above its hull."""
    unit = make_unit(curve=PiecewiseCurve(((100, 200), (150, 350), (200, 400))))
    problem = replace(make_problem([50], unit), caps=[Cap(sum="energy_mwh", limit=150)])
    rough, exact = ucbench.solve(problem, solver, gap=0.5), ucbench.solve(problem, solver, gap=0)
    assert (rough.status, rough.revenue_eur, rough.bound_eur) == (
        "within_gap",
        *map(pytest.approx, (4000, 4500)),
    )
    assert (exact.status, exact.revenue_eur) == ("optimal", pytest.approx(4000))


@pytest.mark.parametrize(
    ("middle_heat", "fuel_price", "cap", "revenue"),
    [
        (350, 0, Cap(sum="fuel_mwh", limit=350), 50 * 150),  # free fuel, where the hull would allow 175 MW
        (250, -10, Cap(sum="energy_mwh", limit=150), 50 * 150 + 10 * 250),  # paid to burn, on a convex curve
    ],
)
def test_segments_fill_in_order_wherever_the_other_order_would_pay(middle_heat, fuel_price, cap, revenue):
    unit = make_unit(curve=PiecewiseCurve(((100, 200), (150, middle_heat), (200, 400))))
    problem = replace(make_problem([50], unit, fuel_eur_per_mwh=fuel_price), caps=[cap])
    solution = ucbench.solve(problem, "milp-highs", gap=0)
    assert (solution.status, solution.revenue_eur) == ("optimal", pytest.approx(revenue))


@pytest.mark.parametrize("gap", [0, 0.5])
def test_a_cap_on_fuel_holds_for_the_true_curve_and_not_just_its_tangents(gap):
    problem = make_problem([90], make_unit(curve=PolynomialCurve(0, 1, 0.01)))
    solution = ucbench.solve(replace(problem, caps=[Cap(sum="fuel_mwh", limit=375)]), "milp-highs", gap=gap)
    assert solution.schedule.power_mw == pytest.approx([150])


def test_a_minimum_of_fuel_holds_for_the_true_curve_and_not_just_its_chord():
    problem = make_problem([10], make_unit(curve=PolynomialCurve(0, 1, 0.01)))
    solution = ucbench.solve(
        replace(problem, minimums=[Minimum(sum="fuel_mwh", limit=375)]), "milp-highs", gap=1e-5
    )
    assert solution.status in ("optimal", "within_gap")
    assert solution.schedule.power_mw == pytest.approx([150])


def test_the_relaxation_with_modes_is_tight():
    problem = ucbench.load(ROOT / "configs" / "modes.toml", steps=96)
    problem = problem.with_prices(30 + 45 * np.sin(np.arange(96) / 8))
    assert optimum(problem) < relaxed_revenue(problem) < 1.01 * optimum(problem)


@both
def test_a_cap_has_a_price_only_where_that_proves_the_gap(solver):
    caps = [Cap(sum="energy_mwh", limit=350), Cap(sum="starts", limit=5)]
    problem = replace(make_problem([50, 45], must_run=True), caps=caps)
    assert ucbench.solve(problem, solver, gap=0).cap_prices_eur == pytest.approx((25, 0))
    half_a_step = replace(make_problem([50, 45]), caps=[Cap(sum="energy_mwh", limit=50)])
    solution = ucbench.solve(half_a_step, solver, gap=0)
    assert (solution.status, solution.revenue_eur, solution.cap_prices_eur) == ("optimal", 0, ())


@both
def test_a_cap_that_a_must_run_breaks_is_named_with_it(solver):
    problem = replace(make_problem([50] * 3, must_run=True), caps=[Cap(sum="hours", limit=2)])
    solution = ucbench.solve(problem, solver)
    assert solution.status == "infeasible"
    assert "hours" in solution.reason
    assert "must" in solution.reason


@pytest.mark.parametrize("solver", ["milp", "milp-highs", "milp-paper"])
def test_a_stop_while_building_still_gives_a_schedule(solver):
    problem = make_problem([10] * 50, must_run=[False] * 20 + [True] * 2 + [False] * 28)
    solution = ucbench.solve(problem, solver, time_limit=1e-9)
    assert (solution.status, solution.revenue_eur, solution.bound_eur) == ("time_limit", -2000, None)
    assert solution.phases_s["build"] > solution.phases_s["solve"] == 0


def test_a_stop_by_time_keeps_the_best_schedule_and_bound(monkeypatch):
    problem, branch = loose_problems()[0], Highs.branch
    monkeypatch.setattr(Highs, "branch", lambda *a: Outcome(values=branch(*a).values, stopped=True))
    solution = ucbench.solve(problem, "milp-highs", gap=0)
    assert solution.status == "time_limit"
    assert solution.revenue_eur == pytest.approx(optimum(problem))
    assert solution.bound_eur > solution.revenue_eur + 0.01


def test_a_fractional_answer_gets_no_revenue(monkeypatch):
    problem = loose_problems()[0]
    monkeypatch.setattr(
        Highs, "branch", lambda self, matrix, *_: Outcome(values=self.relax(matrix, 60).values)
    )
    solution = ucbench.solve(problem, "milp-highs")
    assert (solution.status, solution.revenue_eur, solution.schedule) == ("no_solution", None, None)
    assert solution.bound_eur > optimum(problem)


def test_round_off_beyond_the_validators_tolerance_is_cleaned(monkeypatch):
    relax = Highs.relax

    def noisy(self, matrix, seconds):
        outcome = relax(self, matrix, seconds)
        noise = np.where(matrix.integer, 1e-7, 1e-5 * (matrix.upper > 1))
        return replace(outcome, values=outcome.values + noise)

    monkeypatch.setattr(Highs, "relax", noisy)
    solution = ucbench.solve(SIMPLE, "milp-highs")
    assert solution.revenue_eur == pytest.approx(optimum(SIMPLE), abs=0.001)


def test_any_duals_give_a_true_bound():
    matrix = matrix_of(SIMPLE)
    duals = Highs().relax(matrix, 60).duals
    noise = np.random.default_rng(0).normal(size=(200, len(duals)))
    assert -matrix.least_cost(duals) == pytest.approx(optimum(SIMPLE))
    assert min(-matrix.least_cost(duals + each) for each in noise) >= optimum(SIMPLE)


@pytest.mark.parametrize(("group", "count", "share"), [("plain", 300, 0.97), ("plant", 100, 0.7)])
def test_the_schedule_that_runs_least_is_valid_and_seldom_missed(group, count, share):
    feasible = found = 0
    for seed in range(count):
        problem = random_problem(seed, 10 + seed % 50, **soak.GROUPS[group])
        data = StepData(problem)
        feasible += optimum(problem) is not None
        if (plan := least_running(data)) and (made := carry_out(data, plan)):
            verdict = ucbench.validate(problem, made[0])
            assert verdict.valid, seed
            assert verdict.accounts.revenue_eur == pytest.approx(made[1], abs=1e-6), seed
            found += 1
    assert found > share * feasible
