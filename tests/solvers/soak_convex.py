"""Sets `dp` and `dpsp` against each other and the 1 MW grid, on long horizons and slow ramps.

`python -m tests.solvers.soak_convex FIRST COUNT`; with `NUMBA_BOUNDSCHECK=1` every index is checked too.
"""

import sys
from dataclasses import replace

import numpy as np

import ucbench
from tests.solvers.instances import CURVES, random_problem
from ucbench.model.unit import Initial, PiecewiseCurve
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


def decoupling_instance(seed):
    """The band takes 16 to 30 steps to cross, and the minimum up time is up to five crossings."""
    rng = np.random.default_rng(seed)
    kinds = {"whole_mw": seed % 2 == 0, "curve": CURVES[seed % 3], "sheet": seed % 5 == 0}
    problem = random_problem(seed, int(rng.integers(200, 900)), longest=int(rng.integers(2, 30)), **kinds)
    unit, crossing = problem.unit, int(rng.integers(16, 31))
    ramp = 1 if seed % 2 == 0 else rng.uniform(0.5, 2)
    up, down = rng.permutation([ramp, ramp * rng.choice([1, 1, 2, 3])]).tolist()
    p_max = unit.p_min_mw + crossing * ramp
    curve = unit.curve
    if points := getattr(curve, "points", None):
        power = np.unique(np.linspace(unit.p_min_mw, np.ceil(p_max), len(points) + 1).round())
        power[0] = unit.p_min_mw
        curve = PiecewiseCurve(
            tuple(zip(power.tolist(), (1.5 * power + 0.01 * power**2).tolist(), strict=True))
        )
    min_up = 1 + int(crossing * rng.uniform(0, rng.choice([2.5, 5.5])))
    unit = replace(unit, p_max_mw=p_max, ramp_up_mw=up, ramp_down_mw=down, min_up_steps=min_up, curve=curve)
    stop_limits = [None, unit.p_min_mw, unit.p_min_mw + down, unit.p_min_mw + 4 * down, p_max]
    unit = replace(unit, stop=replace(unit.stop, limit_mw=rng.choice(stop_limits)))
    limits = {}
    if rng.random() < 0.7:
        highs = p_max - rng.integers(0, rng.choice([1, 1, 8]), problem.steps)
        lows = unit.p_min_mw + rng.integers(0, rng.choice([1, 1, 2, 4]), problem.steps)
        limits = {"p_min_mw": lows, "p_max_mw": highs, "must_run": False}
    return replace(problem, unit=unit, initial=Initial(), **limits)


def fault(seed, draw=instance):
    problem = draw(seed)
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
        if found := fault(seed, instance if seed % 7 else decoupling_instance):
            failed += 1
            print(f"seed {seed}: {found}", flush=True)
    print(f"{failed} of {count} problems had a disagreement")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
