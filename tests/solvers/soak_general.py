"""Sets the general `dp` and `dpsp` against each other, the 1 MW grid and the convex solver, on long horizons.

`python -m tests.solvers.soak_general FIRST COUNT`; with `NUMBA_BOUNDSCHECK=1` every index is checked too.
"""

import sys
from dataclasses import replace

import numpy as np

import ucbench
from tests.solvers.instances import random_problem
from ucbench.model.unit import PiecewiseCurve
from ucbench.solvers.answer import Options
from ucbench.solvers.solution import judge
from ucbench.solvers.terms import has_concave_margin
from ucbench.solvers.unit.general import solver


def instance(seed, most_steps=1500):
    """Even seeds have whole MW. Prices hold for a while, so that `dpsp` has stretches to leave out."""
    rng, whole_mw = np.random.default_rng(seed), seed % 2 == 0
    steps = int(rng.integers(1, min(rng.choice([20, 100, 300, 300, 1500]), most_steps)))
    longest, curve = int(rng.integers(2, 5 + steps // 16)), rng.choice(["linear", "piecewise", "piecewise"])
    kinds = {"whole_mw": whole_mw, "sheet": rng.random() < 0.7, "reserves": rng.random() < 0.5}
    problem = random_problem(seed, steps, longest=longest, curve=curve, **kinds)
    unit, changes = problem.unit, {}
    if rng.random() < 0.25:
        up, down = rng.choice([0, 1, 1, 1, 1, 2, 3], 2) * (1 if whole_mw else rng.uniform(0.3, 1, 2))
        unit = replace(unit, ramp_up_mw=float(up), ramp_down_mw=float(down))
    if rng.random() < 0.25:
        unit = replace(unit, min_up_steps=int(rng.integers(1, 2 + steps // 3)))
    if rng.random() < 0.2:
        unit = replace(unit, curve=_many_kinks(rng, unit))
    if rng.random() < 0.1:  # as a price on a cap can make them
        unit = replace(unit, starts=tuple(replace(each, cost_eur=-each.cost_eur) for each in unit.starts))
    if rng.random() < 0.5:
        changes = {"p_min_mw": 0, "p_max_mw": np.inf, "must_run": False}
    if rng.random() < 0.6:
        levels = rng.choice([0.0, 10, 20, 25, 30, 40, 60], steps)
        prices = levels[np.cumsum(rng.random(steps) < 1 / rng.integers(5, 60)) - 1]
        changes["price_eur_per_mwh"] = prices + rng.normal(0, rng.choice([0, 0, 1, 5]), steps)
    return replace(problem, unit=unit, **changes)


def _many_kinks(rng, unit):
    inner = np.arange(np.ceil(unit.p_min_mw + 0.5), unit.p_max_mw - 0.5)
    powers = np.unique([unit.p_min_mw, unit.p_max_mw, *inner[rng.random(len(inner)) < 0.4]])
    heats = 2 * unit.p_min_mw + np.cumsum(
        np.diff(powers, prepend=powers[0]) * rng.choice([1, 2, 3], len(powers))
    )
    return PiecewiseCurve(tuple(zip(powers.tolist(), heats.tolist(), strict=True)))


def solve(problem, predict=True, **options):
    """With the general solver, even where the convex one would do."""
    return judge(problem, "general", solver.solve(problem, Options(**options), predict))


def fault(problem, whole_mw):
    own = [solve(problem, predict) for predict in (False, True)]
    others = [ucbench.solve(problem, "cdp", grid_mw=1)] if whole_mw else []
    if has_concave_margin(problem) and not problem.reserves:
        others.append(ucbench.solve(problem))
    if any(each.status not in ("optimal", "infeasible") for each in own):
        return [(each.status, each.reason) for each in own]
    values = [each.revenue_eur for each in own + others] + [each.bound_eur for each in own]
    if None in values:
        return values if set(values) != {None} else None
    return values if np.ptp(values) > 1e-4 + 1e-11 * abs(values[0]) else None


def main(first=0, count=5000):
    faults = ((seed, fault(instance(seed), seed % 2 == 0)) for seed in range(first, first + count))
    failed = [print(f"seed {seed}: {found}", flush=True) for seed, found in faults if found]
    print(f"{len(failed)} of {count} problems had a disagreement")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
