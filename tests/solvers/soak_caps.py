"""Sets the search under caps and minimums against the MILP.

`python -m tests.solvers.soak_caps FIRST COUNT`
"""

import sys
from dataclasses import replace

import numpy as np

import ucbench
from tests.solvers.instances import CURVES, random_problem
from ucbench.model.caps import MINIMUM_SUMS, SUMS, Cap, Minimum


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


def instance(seed):
    rng = np.random.default_rng(seed)
    kinds = {"curve": CURVES[seed % 3], "sheet": seed % 4 == 0, "reserves": seed % 7 == 0}
    return with_quotas(random_problem(seed, int(rng.integers(3, 14)), **kinds), seed)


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
        problem = instance(seed)
        if what := fault(problem):
            found += 1
            print(f"seed {seed}: {what}", flush=True)
    print(f"{found} of {count} problems had a disagreement")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
