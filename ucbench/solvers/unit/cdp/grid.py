"""Turns a problem into the power levels and tables that the kernels work on."""

import math

import numpy as np

from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem, compact
from ucbench.solvers import terms
from ucbench.solvers.unit.cdp.recursion import Grid, Ints

MOST_VALUES = 125_000_000  # a gigabyte
MOST_TRANSITIONS = 10**13  # about an hour


def make_grid(problem: Problem, grid_mw: float) -> Grid:
    unit, steps = problem.unit, problem.steps
    min_up = min(unit.min_up_steps, steps)
    power = _power_levels(problem, grid_mw, min_up)
    reach = levels_between(power, power - unit.ramp_down_mw, power + unit.ramp_up_mw)
    ceiling = np.where(compact(problem.p_max_mw) > 0, compact(problem.p_max_mw), -1)
    band = np.empty((steps, 2), np.int64)
    band[:] = levels_between(power, compact(problem.p_min_mw), ceiling)
    rates = np.empty((steps, 3))
    rates[:, 0] = problem.price_eur_per_mwh - terms.power_cost(problem)
    rates[:, 1], rates[:, 2] = terms.heat_price(problem), problem.om_eur_per_h
    rates *= problem.step_h
    downtimes = np.clip([0, *(start.after_steps for start in unit.starts[1:])], unit.min_down_steps, None)
    downtimes = np.minimum(downtimes, steps)
    transitions = (*unit.starts, unit.stop)
    lengths = [len(each.power_mw) for each in transitions]
    costs = [*(terms.start_cost(problem, kind) for kind in range(len(unit.starts))), terms.stop_cost(problem)]
    return Grid(
        power=power,
        heat=terms.curve_heat(unit.curve, power),
        reach=reach,
        moves=_moves(reach),
        may_stop=int(np.searchsorted(power, terms.stop_limit(unit) + terms.SLACK_MW, "right")),
        band=band,
        entry=np.array([levels_between(power, *terms.first_on_band(problem, each)) for each in unit.starts]),
        rates=rates,
        may_be_off=np.broadcast_to(terms.may_be_off(problem), steps).copy(),
        min_up=min_up,
        downtimes=np.append(downtimes, downtimes[-1] + 1),
        lengths=np.array(lengths),
        planned=np.array([np.resize(each.power_mw, max(lengths)) for each in transitions], float),
        ceiling=np.array(problem.p_max_mw, float),
        earnings=np.array(
            [
                terms.trajectory_values(problem, each) - cost
                for each, cost in zip(transitions, costs, strict=True)
            ]
        ),
    )


def levels_between(power: Floats, low: Floats | float, high: Floats | float) -> Ints:
    first = np.searchsorted(power, low - terms.SLACK_MW, "left")
    end = np.searchsorted(power, high + terms.SLACK_MW, "right")
    return np.stack(np.broadcast_arrays(first, end), axis=-1)


def _power_levels(problem: Problem, grid_mw: float, min_up: int) -> Floats:
    unit = problem.unit
    width = unit.p_max_mw - unit.p_min_mw
    levels = width / grid_mw + 1
    reached = min(levels, (unit.ramp_up_mw + unit.ramp_down_mw) / grid_mw + 1)
    cells = problem.steps * levels
    if cells + 3 * min_up * levels > MOST_VALUES or cells * min_up * reached > MOST_TRANSITIONS:
        raise InputError(
            f"a grid of {grid_mw:g} MW is too fine for cdp: it has {levels:.3g} levels in each of "
            f"{problem.steps} steps. Choose a coarser one, or dpsp, which needs none"
        )
    below_top = max(math.ceil((width - terms.SLACK_MW) / grid_mw), 0)
    return np.append(unit.p_min_mw + grid_mw * np.arange(below_top, dtype=float), unit.p_max_mw)


def _moves(reach: Ints) -> Ints:
    """The levels that can take one shift are neighbours, since only the top gap is narrower than the rest."""
    lowest, highest = (reach - np.arange(len(reach))[:, None] - [0, 1]).T
    moves = []
    for shift in range(lowest.min(), highest.max() + 1):
        able = np.flatnonzero((lowest <= shift) & (shift <= highest))
        if shift:
            moves.append((shift, able[0], able[-1] + 1))
    return np.array(moves, np.int64).reshape(-1, 3)
