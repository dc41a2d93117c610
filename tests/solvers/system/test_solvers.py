"""What all three solvers of systems must do."""

import csv
from dataclasses import replace

import numpy as np
import pytest

import ucbench
from tests.helpers import ROOT, make_problem, make_unit
from tests.solvers.system.instances import random_system
from tests.solvers.system.soak import disagreement
from ucbench.model.errors import InputError
from ucbench.model.schedule import State
from ucbench.model.system.problem import Penalties, Renewable, System
from ucbench.model.unit import Initial, PiecewiseCurve, PolynomialCurve, Start
from ucbench.solvers.answer import Options
from ucbench.solvers.registry import find_for_system

CASES = ROOT / "tests" / "data" / "cases-system"
with (CASES / "expected.csv").open(encoding="utf-8") as file:
    OPTIMA = {row["case"]: float(row["cost_eur"]) for row in csv.DictReader(file)}
every_solver = pytest.mark.parametrize("solver", ["lagrange", "milp-highs", "milp"])


def system_of(demand, *units, initial=None, **more):
    """A MWh costs 20 EUR unless a unit has a curve of its own."""
    named = [replace(unit, name=f"unit {number}") for number, unit in enumerate(units)]
    problems = tuple(make_problem([0] * len(demand), unit, initial) for unit in named)
    return System(units=problems, demand_mw=np.array(demand, float), **more)


@pytest.mark.parametrize(
    ("solver", "case"),
    [("lagrange", case) for case in list(OPTIMA)[:15]]
    + [("milp-highs", case) for case in ("00", "01", "06", "08", "12", "13", "14")]
    + [("milp", case) for case in ("01", "03", "13")],
)
def test_the_optimum_of_a_reference_case(solver, case):
    solution = ucbench.solve(ucbench.load_system(CASES / f"{case}.json"), solver, gap=0)
    assert solution.status == "optimal"
    assert (solution.cost_eur, solution.bound_eur) == pytest.approx((OPTIMA[case],) * 2, abs=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_the_decomposition_agrees_with_the_milp(seed):
    assert not disagreement(random_system(seed, units=3, steps=2 + seed % 5))[0]


@every_solver
def test_reserve_keeps_the_ramp_from_the_step_before(solver):
    """The cheap unit can rise by 30 MW, so it cannot both meet the rise of 20 MW and hold 20 MW."""
    cheap, dear = make_unit(ramp_up_mw=30), make_unit(p_min_mw=5, curve=PolynomialCurve(0, 5))
    system = system_of([100, 120], cheap, dear, reserve_mw=np.array([0, 20.0]))
    assert ucbench.solve(system, solver, gap=0).cost_eur == pytest.approx(215 * 20 + 5 * 50)


@every_solver
def test_a_start_type_is_no_choice_even_where_the_colder_is_cheaper(solver):
    starts = (Start(name="hot", cost_eur=500), Start(name="cold", after_steps=3, cost_eur=100))
    system = system_of([100, 0, 100], make_unit(starts=starts))
    assert ucbench.solve(system, solver, gap=0).cost_eur == pytest.approx(200 * 20 + 100 + 500)


@every_solver
def test_each_penalty_is_paid_for_its_own_miss(solver):
    penalties = Penalties(shortage_eur_per_mwh=1000, surplus_eur_per_mwh=7, reserve_eur_per_mw_h=3)
    wind = Renewable(name="wind", p_max_mw=np.array([10.0, 30.0]), p_min_mw=np.array([0.0, 5.0]))
    system = system_of([230, 90], make_unit(), reserve_mw=10, penalties=penalties, renewables=(wind,))
    accounts = ucbench.solve(system, solver, gap=0).accounts
    assert (accounts.shortage_eur, accounts.surplus_eur) == pytest.approx((20 * 1000, 15 * 7))
    assert accounts.reserve_shortfall_eur == pytest.approx(10 * 3)


@every_solver
def test_quadratic_units_share_the_demand_at_equal_marginal_costs(solver):
    units = [make_unit(curve=PolynomialCurve(0, 2, gamma)) for gamma in (0.002, 0.003)]
    solution = ucbench.solve(system_of([300], *units), solver, gap=0)
    assert solution.status == "optimal"
    assert solution.cost_eur == pytest.approx(10 * (600 + 0.002 * 180**2 + 0.003 * 120**2), abs=0.01)


@every_solver
def test_a_change_of_power_costs_but_a_start_does_not(solver):
    system = system_of([150, 190, 0, 120], make_unit(), initial=Initial(state=State.ON, power_mw=160))
    system = replace(system, units=(replace(system.units[0], ramp_eur_per_mw=2.0),))
    assert ucbench.solve(system, solver, gap=0).cost_eur == pytest.approx(460 * 20 + 2 * (10 + 40))


@every_solver
@pytest.mark.parametrize(
    "demand", [[50], [100, 0, 100], [500]], ids=["a mix would do", "down time", "capacity"]
)
def test_a_system_without_a_schedule_is_proven_to_have_none(solver, demand):
    system = system_of(demand, make_unit(min_down_steps=2))
    assert find_for_system(solver)(system, Options(gap=0)).status == "infeasible"


@every_solver
def test_a_curve_that_is_not_convex_is_refused_by_name(solver):
    bent = make_unit(curve=PiecewiseCurve(((100, 200), (150, 400), (200, 450))))
    with pytest.raises(InputError, match=r'"unit 1" has a fuel curve that is not convex'):
        ucbench.solve(system_of([150], make_unit(), bent), solver)
