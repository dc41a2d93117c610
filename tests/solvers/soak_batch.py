"""Sets `Batch` against `grid_reference`: spinning reserve, states ruled out, ramping and district heat.

`python -m tests.solvers.soak_batch FIRST COUNT`; with `NUMBA_BOUNDSCHECK=1` every index is checked too.
"""

import sys
from dataclasses import replace

import numpy as np

import ucbench
from tests.solvers import grid_reference
from tests.solvers.instances import CURVES, random_problem
from ucbench.model.chp import Chp
from ucbench.model.schedule import State
from ucbench.solvers.unit.batch import FREE, Batch, Schedules, WorkSpace

_BITS = np.array([1, 4, 2, 4])  # by state


def instance(seed):
    """A problem, its prices of reserve or None, and the states that each step allows."""
    rng = np.random.default_rng(seed)
    steps, longest = int(rng.integers(1, rng.choice([8, 40, 40, 150]))), int(rng.integers(2, 8))
    problem = random_problem(seed, steps, whole_mw=True, curve=CURVES[seed % 3], longest=longest)
    if rng.random() < 0.3:
        up, down = rng.choice([1.0, 1, 2, 3], 2)
        problem = replace(problem, unit=replace(problem.unit, ramp_up_mw=up, ramp_down_mw=down))
    if rng.random() < 0.4:
        problem = replace(problem, ramp_eur_per_mw=rng.choice([0.5, 5, 40]))
    allowed = np.where(rng.random(steps) < rng.choice([0, 0, 1, 3]) / steps, rng.integers(1, 8, steps), FREE)
    reserve = rng.exponential(rng.choice([1, 10, 50]), steps) * (
        rng.random(steps) < rng.choice([0, 0.3, 1, 1])
    )
    if rng.random() < 0.35:
        must_supply = bool(rng.random() < 0.3)
        demand = (
            2.0
            * rng.integers(0, 2 + problem.unit.p_max_mw, steps)
            * (rng.random(steps) < 0.9 ** (30 * must_supply))
        )
        price, most = rng.uniform(-5, 30, steps), rng.choice([np.inf, 60.0])
        chp = Chp(
            demand_mw=demand,
            power_loss=0.125,
            power_to_heat=0.375,
            price_eur_per_mwh=price,
            max_mw=most,
            must_supply=must_supply,
        )
        problem, reserve = replace(problem, chp=chp), None
    return problem, reserve, allowed.astype(np.uint8)


def most_reserve(problem, states, power):
    """What a schedule can hold in each step, from its powers alone."""
    unit, initial, on = problem.unit, problem.initial, states == State.ON
    ceiling = problem.p_max_mw.copy()
    ceiling[1:] = np.minimum(ceiling[1:], np.where(on[:-1], power[:-1] + unit.ramp_up_mw, np.inf))
    if initial.state == State.ON:
        ceiling[0] = min(ceiling[0], initial.power_mw + unit.ramp_up_mw)
    return np.where(on, ceiling - power, 0)


def fault(seed, space):
    problem, reserve, allowed = instance(seed)
    pay = np.zeros(problem.steps) if reserve is None else reserve
    expected = grid_reference.optimum(problem, pay, allowed)
    out, values = Schedules.empty(1, problem.steps, reserve is not None, reserve is None), []
    for predict in (False, True):
        Batch([problem], predict).solve(space, out, problem.price_eur_per_mwh, reserve, allowed)
        values.append(value := out.value[0])
        if value < expected - 1e-5 or (value > expected + 1e-5 and CURVES[seed % 3] != "quadratic"):
            return f"{value} with predict={predict}, and the grid has {expected}"
        if value == -np.inf:
            continue
        verdict, held = ucbench.validate(problem, out.schedule(0)), 0 if reserve is None else out.reserve[0]
        if not (allowed & _BITS[out.states[0]]).all():
            return "a state is not allowed"
        if not verdict.valid:
            return f"the schedule breaks {verdict.violations}"
        if reserve is not None and (held > most_reserve(problem, out.states[0], out.power[0]) + 1e-6).any():
            return "the reserve is too high"
        if abs(verdict.accounts.revenue_eur + problem.step_h * (pay * held).sum() - value) > 1e-5:
            return f"the schedule does not earn {value}"
    return None if np.isclose(*values, rtol=0, atol=1e-5) else f"dp and dpsp have {values}"


def main(first=0, count=3000):
    space = WorkSpace()
    faults = {seed: found for seed in range(first, first + count) if (found := fault(seed, space))}
    print(*(f"seed {seed}: {found}" for seed, found in faults.items()), f"{len(faults)} faults", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
