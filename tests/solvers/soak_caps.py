"""Sets the search under caps and minimums against the MILP.

`python -m tests.solvers.soak_caps FIRST COUNT`
"""

import sys
from dataclasses import replace

import numpy as np

import ucbench
from tests.helpers import ROOT
from tests.solvers.instances import CURVES, random_problem
from tests.solvers.soak import is_quadratic
from ucbench.model.caps import MINIMUM_SUMS, SUMS, Cap, Minimum
from ucbench.solvers.answer import Options
from ucbench.solvers.unit.caps.columns import section_edges
from ucbench.solvers.unit.caps.daily.quotas import DailyQuotas
from ucbench.solvers.unit.caps.daily.search import DailySearch
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.master import linear_solver
from ucbench.solvers.unit.caps.rows import quota_rows
from ucbench.solvers.unit.choose import solve_dpsp
from ucbench.solvers.unit.oracle import Oracle
from ucbench.solvers.unit.tally import Tallier


def with_quotas(problem, seed, per="horizon"):
    """Up to two caps below what the optimum uses in a period, and up to two minimums above it."""
    rng = np.random.default_rng(seed)
    free = replace(problem, caps=[Cap(sum=name, limit=1e9, per=per) for name in SUMS], minimums=())
    if not (accounts := ucbench.solve(free).accounts):
        return replace(free, caps=())
    used = dict(zip(SUMS, np.reshape(accounts.caps_used, (len(SUMS), -1)).max(axis=1).clip(0), strict=True))
    hours = problem.steps * problem.step_h * len(SUMS) / len(accounts.caps_used)
    most = dict(
        zip(MINIMUM_SUMS, hours * np.array([1, 1, 2]) * [1, *[problem.unit.p_max_mw] * 2], strict=True)
    )

    def fields(name, limit):
        before = rng.choice([0, 0.3 * limit])
        return {"sum": name, "limit": limit, "per": per, "used": before, "day_begins_h": rng.choice([0, 6])}

    caps, minimums = [(1, 0), (0, 1), (1, 1), (2, 1), (0, 2)][seed % 5]
    return replace(
        problem,
        caps=[
            Cap(**fields(name, rng.uniform(0.5, 1.3) * used[name]))
            for name in rng.choice(SUMS, caps).tolist()
        ],
        minimums=[
            Minimum(
                **fields(name, used[name] + rng.uniform(0, 0.4) * max(most[name] - used[name], 0)),
                shortfall_eur=rng.choice([None, rng.uniform(0, 40) * (100 if name == "hours" else 1)]),
            )
            for name in rng.choice(MINIMUM_SUMS, minimums).tolist()
        ],
    )


def any_plant(seed, steps):
    """A random one, or in a third of the draws one of the cases with modes or heat, at other prices."""
    if seed % 3 == 1 and seed > 100:
        return random_problem(
            seed, steps, modes=True, chp=seed % 2 == 0, ramping=seed % 4 < 2, reserves=seed % 7 == 0
        )
    if seed % 3:
        kinds = {"curve": CURVES[seed // 3 % 3], "sheet": seed % 4 == 0, "reserves": seed % 7 == 0}
        return random_problem(seed, steps, caps=True, odd=seed % 11 == 0, longest=2 + seed % 5, **kinds)
    case = ucbench.load(ROOT / "tests" / "data" / "cases-plant" / f"{seed // 3 % 40:02}" / "unit.toml")
    case = case.map_series(lambda _, values: values[np.arange(steps) % len(values)])
    return case.with_prices(case.price_eur_per_mwh + np.random.default_rng(seed).normal(0, 15, steps))


def instance(seed):
    return with_quotas(any_plant(seed, 3 + seed % 13), seed)


def daily_instance(seed):
    """Up to a week, often around a change of the clocks."""
    rng = np.random.default_rng(seed)
    plant = any_plant(seed, int(rng.integers(1, 41)))
    products = tuple(replace(each, block_h=each.block_h and 12) for each in plant.reserves)
    plant = replace(plant, step_minutes=int(rng.choice([60, 120, 180])), reserves=products, minimums=())
    if seed % 2:
        return with_quotas(plant, seed, "day")
    return replace(
        plant, caps=[Cap(sum="hours", per="day", limit=float(rng.choice([rng.uniform(0, 24), 12])))]
    )


def by_days(problem, prices=0.0):
    """The bound and the revenue from the DP over days alone, if every daily limit were missed."""
    edges, oracle = section_edges(problem), Oracle(solve_dpsp, Options(gap=0), "solves")
    rows = quota_rows(problem, edges)
    with linear_solver() as highs:
        findings = Findings(problem, oracle, highs, Tallier(problem, edges), rows, on_grid=False)
        quotas = DailyQuotas(problem, rows, np.ones(len(rows.limit), bool))
        if not quotas.rows.any():
            return np.inf, -np.inf
        search = DailySearch(findings, quotas)
        search.solve(np.full(len(rows.limit), prices))
    return search.bound, findings.revenue


def daily_fault(problem):
    """It is exact for a cap on hours, unless the plant has modes, reserves or a quadratic curve."""
    if not problem.rules & {"caps", "minimums"}:
        return ""
    bound, revenue = by_days(problem)
    milp = ucbench.solve(problem, "milp-highs", gap=0, time_limit=20)
    if milp.revenue_eur is None:
        return "" if revenue == -np.inf else f"it earns {revenue}, and the MILP is {milp.status}"
    slack = 0.002 + 1e-10 * abs(milp.revenue_eur)
    is_exact = problem.rules <= {"caps", "chp", "ramping"} and not is_quadratic(problem)
    is_exact &= [each.sum for each in problem.caps] == ["hours"]
    if (
        bound > milp.revenue_eur - slack
        and revenue < milp.bound_eur + slack
        and (bound - revenue < slack or not is_exact)
    ):
        return ""
    return f"it earns {revenue} under a bound of {bound}, and the MILP earns {milp.revenue_eur}"


def fault(problem):
    """Where either leaves a gap, only the bounds are compared."""
    own, milp = (ucbench.solve(problem, solver, gap=0, time_limit=20) for solver in ("dpsp", "milp-highs"))
    found = f"dpsp is {own.status} with {own.revenue_eur} under {own.bound_eur} {own.reason}"
    found += f", and the MILP {milp.status} with {milp.revenue_eur} under {milp.bound_eur}"
    if own.revenue_eur is None or milp.revenue_eur is None:
        return "" if own.status == milp.status == "infeasible" else found
    agree = own.bound_eur > milp.revenue_eur - 0.005 and milp.bound_eur > own.revenue_eur - 0.005
    return "" if agree and own.gap < 1e-3 else found


def main(first=0, count=300):
    found = 0
    for seed in range(first, first + count):
        for kind, what in ("caps", fault(instance(seed))), ("days", daily_fault(daily_instance(seed))):
            if what:
                found += 1
                print(f"seed {seed}, {kind}: {what}", flush=True)
    print(f"{found} of {2 * count} problems had a disagreement")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
