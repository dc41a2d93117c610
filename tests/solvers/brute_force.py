"""The optimum of a short problem by trying everything. It shares no code with any solver.

Every sequence of states is written out, HiGHS finds the best power for each `on` run, and the validator
judges and prices the result.
"""

from functools import cache
from itertools import groupby, pairwise

import highspy
import numpy as np

from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import PiecewiseCurve
from ucbench.model.validator import validate


def brute_force(problem):
    """The highest revenue, or None for an infeasible problem. Up to about 12 steps."""
    dispatch = cache(lambda *run: _best_powers(problem, *run))
    verdicts = (
        validate(problem, schedule)
        for plan in _plans(problem)
        if (schedule := _schedule(problem, plan, dispatch))
    )
    return max((verdict.accounts.revenue_eur for verdict in verdicts if verdict.valid), default=None)


def _plans(problem):
    """Every list of (state, steps spent in it, start type), one entry a step, that keeps the times."""
    initial = problem.initial
    plans = [[(initial.state, initial.steps, problem.unit.starts[initial.start])]]
    for _ in range(problem.steps):
        plans = [[*plan, after] for plan in plans for after in _successors(problem.unit, *plan[-1])]
    return [plan[1:] for plan in plans]


def _successors(unit, state, spent, start):
    stay = (state, spent + 1, start)
    if state == State.STARTING:
        return [stay if spent < len(start.power_mw) else (State.ON, 1, start)]
    if state == State.STOPPING:
        return [stay if spent < len(unit.stop.power_mw) else (State.OFF, 1, start)]
    if state == State.ON and spent >= unit.min_up_steps:
        return [stay, *_successors(unit, State.STOPPING, 0, start)]
    if state == State.OFF and spent >= unit.min_down_steps:
        reached = [unit.starts[0], *(each for each in unit.starts if each.after_steps <= spent)]
        return [stay, *_successors(unit, State.STARTING, 0, reached[-1])]
    return [stay]


def _schedule(problem, plan, dispatch):
    unit, power = problem.unit, np.zeros(problem.steps)
    for step, (state, spent, start) in enumerate(plan):
        if state in (State.STARTING, State.STOPPING):
            planned = (start if state == State.STARTING else unit.stop).power_mw[spent - 1]
            power[step] = min(planned, problem.p_max_mw[step])
    first = 0
    for state, run in groupby(plan, key=lambda entry: entry[0]):
        end = first + len(list(run))
        if state == State.ON:
            powers = dispatch(first, end, *_entry_band(problem, first, plan[first][2]))
            if powers is None:
                return None
            power[first:end] = powers
        first = end
    return Schedule(np.array([entry[0] for entry in plan], dtype=np.int8), power)


def _entry_band(problem, first, start):
    unit, initial = problem.unit, problem.initial
    if first == 0 and initial.state == State.ON:
        return initial.power_mw - unit.ramp_down_mw, initial.power_mw + unit.ramp_up_mw
    last = min((0, *start.power_mw)[-1], problem.p_max_mw[first - 1] if first else unit.p_max_mw)
    default = max(unit.p_min_mw, last + unit.ramp_up_mw)
    return last - unit.ramp_down_mw, default if start.limit_mw is None else start.limit_mw


def _best_powers(problem, first, end, entry_low, entry_high):
    unit, steps = problem.unit, end - first
    low, high = problem.p_min_mw[first:end].copy(), problem.p_max_mw[first:end].copy()
    low[0], high[0] = max(low[0], entry_low), min(high[0], entry_high)
    if end < problem.steps:
        default = max(unit.p_min_mw, (*unit.stop.power_mw, 0)[0] + unit.ramp_down_mw)
        high[-1] = min(high[-1], default if unit.stop.limit_mw is None else unit.stop.limit_mw)
    if (low > high + 1e-9).any():
        return None
    highs = highspy.Highs()
    highs.silent()
    highs.addVars(steps, np.minimum(low, high), high)
    for step in range(1, steps):
        highs.addRow(-unit.ramp_down_mw, unit.ramp_up_mw, 2, [step - 1, step], [-1, 1])
    _set_costs(highs, problem, slice(first, end))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getSolution().col_value[:steps]


def _set_costs(highs, problem, span):
    curve, steps = problem.unit.curve, span.stop - span.start
    price = (problem.price_eur_per_mwh - problem.markup_eur_per_mwh)[span]
    fuel = (problem.fuel_eur_per_mwh + problem.co2_eur_per_t * problem.co2_t_per_mwh)[span]
    columns = np.arange(steps)
    if isinstance(curve, PiecewiseCurve):
        highs.changeColsCost(steps, columns, -price)
        for step in columns:
            highs.addCol(fuel[step], -1e6, 1e6, 0, [], [])
            for (left, heat), (right, next_heat) in pairwise(curve.points):
                slope = (next_heat - heat) / (right - left)
                highs.addRow(heat - slope * left, np.inf, 2, [step, steps + step], [-slope, 1])
        return
    highs.changeColsCost(steps, columns, fuel * curve.beta - price)
    if curve.gamma_per_mw and fuel.any():
        highs.passHessian(steps, steps, 1, np.arange(steps + 1), columns, 2 * curve.gamma_per_mw * fuel)
