"""Sets `dp` and `dpsp` against each other and the 1 MW grid, on long horizons and slow ramps.

`python -m tests.solvers.soak_convex FIRST COUNT`; with `NUMBA_BOUNDSCHECK=1` every index is checked too.
"""

import sys
from dataclasses import replace

import numpy as np

import ucbench
from tests.solvers.instances import CURVES, random_problem
from ucbench.solvers.terms import has_concave_margin


def instance(seed):
    """Half have whole MW. Two in three have slow ramps, under which starts end too high to stop at once."""
    rng = np.random.default_rng(seed)
    steps = int(rng.integers(1, rng.choice([12, 60, 60, 300, 300, 2500])))
    longest = int(rng.integers(2, 5 + steps // 12))
    kinds = {"whole_mw": seed % 2 == 0, "curve": CURVES[seed % 3], "sheet": seed % 5 == 0}
    problem = random_problem(seed, steps, longest=longest, **kinds)
    if rng.random() < 1 / 3:
        return problem
    up, down = rng.choice([0, 1, 1, 1, 1, 1, 2, 3], 2) * (1 if seed % 2 == 0 else rng.uniform(0.1, 1, 2))
    return replace(problem, unit=replace(problem.unit, ramp_up_mw=float(up), ramp_down_mw=float(down)))


def fault(seed):
    problem = instance(seed)
    if not has_concave_margin(problem):
        return None
    solutions = [ucbench.solve(problem, solver) for solver in ("dp", "dpsp")]
    if seed % 2 == 0 and CURVES[seed % 3] != "quadratic":
        solutions.append(ucbench.solve(problem, "cdp", grid_mw=1))
    revenues = [each.revenue_eur for each in solutions]
    if any(each.status == "error" for each in solutions):
        return [each.reason for each in solutions]
    if None in revenues:
        return revenues if set(revenues) != {None} else None
    bounds = [each.bound_eur for each in solutions[:2]]
    return revenues + bounds if np.ptp(revenues + bounds) > 1e-5 + 1e-11 * abs(revenues[0]) else None


def main(first=0, count=5000):
    failed = 0
    for seed in range(first, first + count):
        if found := fault(seed):
            failed += 1
            print(f"seed {seed}: {found}", flush=True)
    print(f"{failed} of {count} problems had a disagreement")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
