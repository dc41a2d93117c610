"""Sets the general `dp` and `dpsp` against each other and against what else is known, on long horizons.

That is the 1 MW grid, the convex solver, the same unit as one mode or at another scale, and a window of it.
`python -m tests.solvers.soak_general FIRST COUNT`; with `NUMBA_BOUNDSCHECK=1` every index is checked too.
"""

import sys
from dataclasses import fields, is_dataclass, replace
from functools import reduce

import numpy as np

import ucbench
from tests.solvers.instances import random_problem
from ucbench.model.unit import PiecewiseCurve, Unit
from ucbench.solvers.answer import Options
from ucbench.solvers.solution import judge
from ucbench.solvers.unit.choose import is_convex
from ucbench.solvers.unit.general import solver

_SECONDS = 10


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


def plant(seed, most_steps=300):
    """With modes, and at times with heat, ramping or reserves."""
    rng = np.random.default_rng(seed)
    steps = int(rng.integers(1, min(rng.choice([20, 60, 100, 300]), most_steps)))
    kinds = {name: rng.random() < 0.35 for name in ("whole_mw", "sheet", "reserves", "chp", "ramping")}
    problem = random_problem(
        seed,
        steps,
        longest=int(rng.integers(2, 5 + steps // 20)),
        modes=True,
        curve=None if kinds["sheet"] else "piecewise",
        **kinds,
    )
    if rng.random() < 0.5:
        levels = rng.choice([0.0, 10, 20, 25, 30, 40, 60], steps)
        prices = levels[np.cumsum(rng.random(steps) < 1 / rng.integers(3, 30)) - 1]
        problem = problem.with_prices(prices + rng.normal(0, rng.choice([0, 1, 5]), steps))
    return problem


def as_one_mode(problem):
    unit = problem.unit
    kept = {name: getattr(unit, name) for name in ("min_up_steps", "min_down_steps", "starts", "stop")}
    return replace(problem, unit=Unit.of_modes(unit.all_modes, **kept))


def scaled(problem, size, money=1.0):
    """A plant `size` times as large, at prices `money` times as high. It earns both times as much."""

    def factor(name):
        if "eur" not in name:
            return size if (name.endswith(("_mw", "_mwh")) and "per" not in name) or name == "points" else 1
        return money if "eur_per_mw" in name or "per_t" in name else money * size

    def changed(name, value):
        if is_dataclass(value):
            names = (each.name for each in fields(value) if each.compare)
            return replace(value, **{name: changed(name, getattr(value, name)) for name in names})
        if isinstance(value, tuple):
            return tuple(changed(name, each) for each in value)
        return value if value is None or factor(name) == 1 else value * factor(name)

    unit, limits = changed("", problem.unit), changed("", problem.limits)
    names = (each.name for each in fields(problem) if "eur" in each.name)
    names = (*names, "initial", "reserves", "chp", "mode_limits")
    return replace(
        problem, unit=unit, **vars(limits), **{name: changed(name, getattr(problem, name)) for name in names}
    )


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


def _window_fault(problem):
    """The later half of the blocks, as a window and as a problem of its own."""
    edges = reduce(np.intersect1d, map(problem.blocks, problem.reserves), np.arange(problem.steps + 1))
    first, end = int(edges[(len(edges) - 1) // 2]), int(edges[max(len(edges) - 2, (len(edges) + 1) // 2)])
    part = problem.cut(first, end, problem.initial)
    answer = solver.WindowSolver(problem, end, True).answer(
        problem.price_eur_per_mwh, first, end, part.initial
    )
    return _disagreement([judge(part, "general", answer), solve(part)], [])


def fault(problem, whole_mw):
    own = [solve(problem, predict, time_limit=_SECONDS) for predict in (False, True)]
    others = [ucbench.solve(problem, "cdp", grid_mw=1)] if whole_mw else []
    if not problem.unit.modes:
        own.append(solve(as_one_mode(problem)))
        others += [ucbench.solve(problem)] if is_convex(problem) else []
    return _disagreement(own, others) or _window_fault(problem)


def scale_fault(problem, size, money):
    small, large = solve(problem), solve(scaled(problem, size, money), time_limit=_SECONDS)
    if small.status != large.status:
        return small.status, large.status, large.reason
    if small.accounts and abs(large.revenue_eur / (size * money) - small.revenue_eur) > 1e-3:
        return small.revenue_eur, large.revenue_eur / (size * money)
    return None


def _disagreement(own, others):
    if any(each.status not in ("optimal", "infeasible") for each in own):
        return [(each.status, each.reason) for each in own]
    values = [each.revenue_eur for each in own + others] + [each.bound_eur for each in own]
    if None in values:
        return values if set(values) != {None} else None
    return values if np.ptp(values) > 1e-4 + 1e-11 * abs(values[0]) else None


def seed_fault(seed, most_steps=1500):
    """Every third seed has modes. The scales reach from kW to the largest power and price that load."""
    problem = instance(seed, most_steps) if seed % 3 else plant(seed, most_steps)
    size = (0.01, 7, 1000, 10**6 // max(problem.unit.p_max_mw, 1))[seed % 4]
    return fault(problem, seed % 2 == 0 and not problem.unit.modes) or scale_fault(
        problem, size, (1, 0.01, 300)[seed // 4 % 3]
    )


def main(first=0, count=5000):
    faults = ((seed, seed_fault(seed)) for seed in range(first, first + count))
    failed = [print(f"seed {seed}: {found}", flush=True) for seed, found in faults if found]
    print(f"{len(failed)} of {count} problems had a disagreement")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
