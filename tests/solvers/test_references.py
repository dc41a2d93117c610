"""Every solver against known optima: the reference cases, the brute force and the other solvers."""

import csv
import os
from collections import Counter
from functools import cache

import pytest

import ucbench
from tests.helpers import REAL, ROOT, make_problem, needs_real_data, reference_cases
from tests.solvers import soak
from tests.solvers.brute_force import brute_force
from tests.solvers.instances import CURVES, random_problem
from ucbench.solvers.registry import BUILT_IN, PAPER_MILP

UNITS = ROOT / "tests" / "data" / "units"
EVERY_CASE = bool(os.environ.get("UCBENCH_EVERY_CASE"))  # as `make soak` sets it
every_solver = pytest.mark.parametrize("solver", BUILT_IN)
load = cache(ucbench.load)


def share(solver, folder):
    """The MILPs are slow to prove an optimum. Our two have one model, so they split the harder cases."""
    if EVERY_CASE or not solver.startswith("milp"):
        return slice(None)
    if solver == PAPER_MILP:
        return slice(0, None, 6)
    if folder == "cases-plant":
        return slice(2, None, 12) if solver == "milp" else slice(0, None, 3)
    return slice(None) if folder == "cases" else slice(solver == "milp", None, 2)


@every_solver
@pytest.mark.parametrize(
    "folder", ["cases", "cases-data-sheet", "cases-reserves", "cases-caps", "cases-plant"]
)
def test_reference_cases(solver, folder):
    for name, config, optimum, tolerance in list(reference_cases(folder))[share(solver, folder)]:
        problem = load(config)
        if not soak.covers(solver, problem):
            with pytest.raises(ucbench.InputError, match=solver):
                ucbench.solve(problem, solver)
            continue
        solution = ucbench.solve(problem, solver, gap=0.005 if solver == "cdp" else 0, grid_mw=1)
        if optimum is None:
            assert solution.status in (
                ["infeasible", "no_solution"] if solver == "cdp" else ["infeasible"]
            ), name
            assert problem.caps or problem.minimums or "(step " in solution.reason
            continue
        assert solution.status == ("feasible" if solver == "cdp" else "optimal"), name
        lowest = optimum - 0.01
        if solver == "cdp" and not soak.fits_grid(problem, whole_mw=True):
            lowest = optimum - 0.01 * abs(optimum)
        assert lowest <= solution.revenue_eur <= optimum + tolerance, name


@needs_real_data
@every_solver
def test_reference_units_on_real_prices(solver):
    with (UNITS / "expected.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    if solver.startswith("milp"):
        units = ("ccgt-2024", "ccgt-2024-ramping") if solver == "milp-highs" else ("ccgt-2024",)
        steps = "96" if solver == PAPER_MILP else "672"
        rows = [row for row in rows if row["unit"] in units and row["steps"] == steps]
    elif solver == "cdp":
        rows = [row for row in rows if row["unit"] not in ("ccgt-2024-modes", "ccgt-2024-ramping")]
    for row in rows:
        problem = load(UNITS / f"{row['unit']}.toml", REAL / "smard_de_2024_15min.csv").head(
            int(row["steps"])
        )
        optimum, tolerance = float(row["revenue_eur"]), float(row["tolerance_eur"])
        revenue = ucbench.solve(problem, solver, gap=0).revenue_eur
        assert (0.9 * optimum if solver == "cdp" else optimum - 0.01) <= revenue <= optimum + tolerance, row


@cache
def short_problem(seed, group):
    features = soak.GROUPS[group]
    curve = None if "sheet" in features else CURVES[seed % 3]
    steps = 1 + seed % (7 if features else 10)
    problem = random_problem(seed, steps, whole_mw=seed % 2 == 0, curve=curve, **features)
    return problem, brute_force(problem)


@every_solver
@pytest.mark.parametrize("group", ["plain", "sheet", "reserves", "caps", "all", "plant+quotas"])
def test_against_brute_force(solver, group):
    count = (90 if solver.startswith("milp") else 240) if group == "plain" else 21
    count = 7 if (solver, group) == ("milp", "plant+quotas") else count
    for seed in range(count):
        problem, optimum = short_problem(seed, group)
        if not soak.covers(solver, problem):
            with pytest.raises(ucbench.InputError):
                ucbench.solve(problem, solver)
            continue
        exact = solver != "cdp" or soak.fits_grid(problem, seed % 2 == 0)
        solution = ucbench.solve(problem, solver, gap=0, grid_mw=1)
        assert not soak.disagreement(solution, optimum, exact), seed


@pytest.mark.parametrize(("group", "count"), [("plain", 34), ("sheet+reserves", 14), ("all", 4)])
def test_a_sample_of_the_soak(group, count):
    tally = Counter()
    assert not [fault for seed in range(1, count + 1) for fault in soak.faults(seed, tally, group)]
    assert set(+tally) >= {"feasible", "dp", "dpsp", "cdp", "milp"}


def test_the_soak_sees_a_bound_below_another_solvers_revenue():
    poor, rich = (ucbench.solve(make_problem([price])) for price in (30, 31))
    assert "a schedule earns 2200" in soak.contradiction(poor, [poor, rich])
    assert not soak.contradiction(rich, [poor, rich])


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
