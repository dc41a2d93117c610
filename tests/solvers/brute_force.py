"""The optimum of a short problem by trying everything. It shares no code with any solver.

Every sequence of states is written out, HiGHS finds the best power and offers of its `on` runs, and the
validator judges and prices the result.
"""

from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np

from tests.solvers.dispatch import best_dispatch, use_while_on
from ucbench.model.schedule import Schedule, State
from ucbench.model.validator import validate


def brute_force(problem):
    """The highest revenue, or None for an infeasible problem. Up to about 12 steps."""
    free = replace(problem, caps=[replace(cap, limit=1e12) for cap in problem.caps])
    dispatch = cache(lambda run: best_dispatch(problem, [run]))
    found = []
    for plan in _plans(problem):
        runs = _runs(problem, plan)
        parts = [dispatch(run) for run in runs]
        if all(parts) and (verdict := validate(free, schedule := _schedule(problem, plan, parts))).valid:
            found.append((verdict.accounts, plan, runs, schedule))
    best = None
    for accounts, plan, runs, schedule in sorted(found, key=lambda each: -each[0].revenue_eur):
        if best is not None and accounts.revenue_eur <= best:
            break
        verdict = validate(problem, schedule)
        if not verdict.valid and runs:
            # Caps tie the runs together. What the other steps use of them is settled by the plan.
            settled = np.array(accounts.caps_used) - use_while_on(problem, schedule)
            if part := best_dispatch(problem, runs, settled):
                verdict = validate(problem, _schedule(problem, plan, [part]))
        if verdict.valid and (best is None or verdict.accounts.revenue_eur > best):
            best = verdict.accounts.revenue_eur
    return best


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


def _runs(problem, plan):
    """Each `on` run's first step, its end, and the lowest and highest power of its first step."""
    runs, first = [], 0
    for state, run in groupby(plan, key=lambda entry: entry[0]):
        end = first + len(list(run))
        if state == State.ON:
            runs.append((first, end, *_entry_band(problem, first, plan[first][2])))
        first = end
    return runs


def _schedule(problem, plan, parts):
    unit, power = problem.unit, sum((power for power, _ in parts), np.zeros(problem.steps))
    offers = sum((offers for _, offers in parts), np.zeros((len(problem.reserves), problem.steps)))
    for step, (state, spent, start) in enumerate(plan):
        if state in (State.STARTING, State.STOPPING):
            planned = (start if state == State.STARTING else unit.stop).power_mw[spent - 1]
            power[step] = min(planned, problem.p_max_mw[step])
    states = np.array([entry[0] for entry in plan], dtype=np.int8)
    return Schedule(states, power, offers if problem.reserves else None)


def _entry_band(problem, first, start):
    unit, initial = problem.unit, problem.initial
    if first == 0 and initial.state == State.ON:
        return initial.power_mw - unit.ramp_down_mw, initial.power_mw + unit.ramp_up_mw
    last = min((0, *start.power_mw)[-1], problem.p_max_mw[first - 1] if first else unit.p_max_mw)
    default = max(unit.p_min_mw, last + unit.ramp_up_mw)
    return last - unit.ramp_down_mw, default if start.limit_mw is None else start.limit_mw
