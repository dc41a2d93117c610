"""Sets the DP that keeps a daily cap on hours against the MILP.

`python -m tests.solvers.soak_daily_hours FIRST COUNT`
"""

import sys
from dataclasses import replace

import numpy as np

import ucbench
from tests.solvers.instances import CURVES, random_problem
from tests.solvers.soak import is_quadratic
from ucbench.model.caps import Cap
from ucbench.solvers.answer import Options
from ucbench.solvers.terms import has_concave_margin
from ucbench.solvers.unit.caps.columns import section_edges
from ucbench.solvers.unit.caps.daily_hours import DailyHours
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.rows import quota_rows
from ucbench.solvers.unit.choose import solve_dpsp
from ucbench.solvers.unit.oracle import Oracle
from ucbench.solvers.unit.tally import Tallier


def over_runs(problem, prices=0.0):
    """The bound and the revenue from `DailyHours` alone."""
    edges, solver = section_edges(problem), Oracle(solve_dpsp, Options(), "solves")
    found = Findings(problem, solver, None, Tallier(problem, edges), quota_rows(problem, edges), False)
    return DailyHours(found).solve(np.full(len(problem.cap_periods), prices)), found.revenue


def instance(seed):
    """Up to a week around a change of the clocks."""
    rng = np.random.default_rng(seed)
    kinds = {"curve": CURVES[seed % 3], "sheet": seed % 4 == 0, "odd": seed % 5 == 0, "caps": True}
    free = random_problem(seed, int(rng.integers(1, 57)), longest=int(rng.integers(2, 7)), **kinds)
    hours = Cap(sum="hours", per="day", limit=float(rng.choice([rng.uniform(0, 24), rng.integers(24)])))
    return replace(free, step_minutes=int(rng.choice([60, 120, 180])), caps=(hours,))


def fault(problem):
    """Only its bound is held against the MILP on a quadratic curve, for which both use tangents."""
    bound, revenue = over_runs(problem)
    milp = ucbench.solve(problem, "milp-highs", gap=0)
    if milp.revenue_eur is None:
        return "" if revenue == -np.inf else f"it earns {revenue}, and the MILP is {milp.status}"
    slack = 0.002 + 1e-10 * abs(milp.revenue_eur)
    exact = is_quadratic(problem) or max(bound - milp.revenue_eur, milp.revenue_eur - revenue) < slack
    if bound > milp.revenue_eur - slack and exact:
        return ""
    return f"it earns {revenue} under a bound of {bound}, and the MILP earns {milp.revenue_eur}"


def main(first=0, count=300):
    problems = ((seed, instance(seed)) for seed in range(first, first + count))
    faults = {seed: fault(problem) for seed, problem in problems if has_concave_margin(problem)}
    found = [f"seed {seed}: {what}" for seed, what in faults.items() if what]
    print(*found, f"{len(found)} of {len(faults)} problems had a disagreement", sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
