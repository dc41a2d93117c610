"""Seeded random systems, whose units have trajectories, limits, histories and series of costs."""

from dataclasses import replace

import numpy as np

import ucbench
from tests.solvers.instances import CURVES, random_problem
from ucbench.model.system.problem import Penalties, Renewable, System


def random_system(seed, *, units=None, steps=None, curves=CURVES, ramping=True):
    """The demand is near what the units would sell at some prices, so that most systems have a schedule."""
    rng = np.random.default_rng([19, seed])
    units, steps = units or int(rng.integers(1, 6)), steps or int(rng.integers(1, 13))
    step_minutes, fleet, sold = rng.choice([15, 60]), [], np.zeros(steps)
    while len(fleet) < units:
        problem = random_problem(int(rng.integers(2**31)), steps, curve=rng.choice(curves))
        problem = replace(problem, step_minutes=float(step_minutes))
        if ramping and rng.random() < 0.15:
            problem = replace(problem, ramp_eur_per_mw=float(rng.uniform(0, 5)))
        schedule = ucbench.solve(problem).schedule
        if schedule is None and rng.random() > 0.05:
            continue
        for _ in range(2 if rng.random() < 0.15 else 1):  # twins
            named = replace(problem.unit, name=f"unit {len(fleet)}")
            fleet.append(replace(problem, unit=named).with_prices(0))
            sold += 0 if schedule is None else schedule.power_mw
    wind = rng.uniform(0, 30, steps) * rng.integers(0, 2)
    penalties = [None if rng.random() < 0.6 else float(rng.choice([0, 40, 300, 3000])) for _ in range(3)]
    noise = rng.choice([0, 0, 0.05]) * rng.standard_normal(steps)
    return System(
        units=tuple(fleet),
        demand_mw=sold * (1 + noise) + wind * rng.uniform(0.3, 1, steps),
        reserve_mw=sold * rng.choice([0, 0.02, 0.1]) * (rng.random(steps) < 0.8),
        renewables=(Renewable(name="wind", p_max_mw=wind, p_min_mw=0.3 * wind),) if wind.any() else (),
        penalties=Penalties(**dict(zip(vars(Penalties()), penalties, strict=True))),
    )
