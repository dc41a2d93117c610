"""A slow reading of the model on whole MW, with a price of spinning reserve and states ruled out by step.

It is exact where all powers are whole and the curve is not quadratic, and else a lower bound.
"""

import math
from functools import cache

import numpy as np

from ucbench.model.schedule import State
from ucbench.solvers import terms
from ucbench.solvers.unit.batch import MAY_BE_OFF, MAY_BE_ON, MAY_FOLLOW_TRAJECTORY


def margins(problem, step, load):
    """What an `on` step earns at each load, with the best heat; -inf where it is not allowed."""

    def at(series):
        return np.broadcast_to(series, problem.steps)[step]

    net = problem.price_eur_per_mwh[step] - at(terms.power_cost(problem))
    fuel = at(terms.heat_price(problem)) * terms.curve_heat(problem.unit.curve, load)
    earned = net * load - fuel - problem.om_eur_per_h[step]
    fits = (load >= problem.p_min_mw[step]) & (load <= problem.p_max_mw[step]) & (problem.p_max_mw[step] > 0)
    if chp := problem.chp:
        demand, pay = chp.demand_mw[step], chp.price_eur_per_mwh[step] - chp.power_loss * net
        most = np.minimum(min(demand, chp.max_mw), load / (chp.power_loss + chp.power_to_heat))
        earned = earned + (pay * demand if chp.must_supply else max(pay, 0) * most)
        fits &= most >= demand * chp.must_supply
    return np.where(fits, earned * problem.step_h, -np.inf)


def optimum(problem, reserve_prices, allowed):
    unit, steps, initial = problem.unit, problem.steps, problem.initial
    grid, pay = np.arange(math.floor(unit.p_max_mw) + 1.0), reserve_prices * problem.step_h
    limit, may_be_off = terms.stop_limit(unit), np.broadcast_to(terms.may_be_off(problem), steps)
    coldest = max(unit.min_down_steps, unit.starts[-1].after_steps)
    values = cache(lambda edge, done: terms.trajectory_values(problem, edge, done))
    margin = cache(lambda step: margins(problem, step, grid) - pay[step] * grid)

    def trajectory(edge, step, done=0):
        rest = allowed[step : step + len(edge.power_mw) - done]
        return values(edge, done)[step] if (rest & MAY_FOLLOW_TRAJECTORY).all() else -np.inf

    def start(kind, step, done=0):
        first, value = step + len(kind.power_mw) - done, trajectory(kind, step, done)
        if first >= steps:
            return value
        low, high = (side[first : first + 1] for side in terms.first_on_band(problem, kind))
        return value + enter(first, 1, low, high, None)[0]

    def stop(step, done=0):
        return trajectory(unit.stop, step, done) + off(step + len(unit.stop.power_mw) - done, 0)

    def paid_stop(step):
        return stop(step) - np.broadcast_to(terms.stop_cost(problem), steps)[step]

    @cache
    def off(step, down):
        if step >= steps:
            return 0.0
        may_stay = may_be_off[step] and allowed[step] & MAY_BE_OFF
        best = off(step + 1, min(down + 1, coldest)) if may_stay else -np.inf
        if down >= unit.min_down_steps:
            index = max(i for i, each in enumerate(unit.starts) if i == 0 or each.after_steps <= down)
            cost = np.broadcast_to(terms.start_cost(problem, index), steps)[step]
            best = max(best, start(unit.starts[index], step) - cost)
        return best

    def enter(step, up, low, high, before):
        """For each pair of limits on this step's power, the best of all that follows."""
        if not allowed[step] & MAY_BE_ON:
            return np.full(len(low), -np.inf)
        ceiling = np.minimum(high, problem.p_max_mw[step])[:, None]
        value = going_on(step, min(up, unit.min_up_steps)) + pay[step] * ceiling
        if up >= unit.min_up_steps and step + 1 < steps:
            stopping = np.where(grid <= limit, paid_stop(step + 1), -np.inf)
            value = np.maximum(value, stopping + pay[step] * np.minimum(ceiling, limit))
        if before is not None:
            value = value - problem.ramp_eur_per_mw * abs(grid - before[:, None])
        fits = (grid >= low[:, None]) & (grid <= high[:, None])
        return np.where(fits, value + margin(step), -np.inf).max(axis=1)

    def after(step, up, power):
        return enter(step, up, power - unit.ramp_down_mw, power + unit.ramp_up_mw, power)

    @cache
    def going_on(step, up):
        return after(step + 1, up + 1, grid) if step + 1 < steps else np.zeros(len(grid))

    for step in reversed(range(steps)):  # so that no recursion is deep
        off(step, coldest), going_on(step, unit.min_up_steps)
    if initial.state == State.OFF:
        return off(0, min(initial.steps, coldest))
    if initial.state == State.STARTING:
        return start(unit.starts[initial.start], 0, initial.steps)
    if initial.state == State.STOPPING:
        return stop(0, initial.steps)
    may_stop = initial.steps >= unit.min_up_steps and initial.power_mw <= limit
    return max(
        after(0, initial.steps + 1, np.array([initial.power_mw]))[0], paid_stop(0) if may_stop else -np.inf
    )
