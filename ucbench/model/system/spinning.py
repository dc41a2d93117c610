"""The validator's reading of how much spinning reserve a unit can hold."""

import math

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.model.series import Floats
from ucbench.model.system.problem import System, SystemSchedule


def highest_power(system: System, schedule: SystemSchedule) -> Floats:
    """The most that power plus reserve may be in each `on` step, where each unit keeps its own rules."""
    units, on = system.units, schedule.state == State.ON
    was_on = np.column_stack(([each.initial.state == State.ON for each in units], on[:, :-1]))
    before = np.column_stack(([each.initial.power_mw for each in units], schedule.power_mw[:, :-1]))
    ramp_up = np.array([[each.unit.ramp_up_mw] for each in units])
    highest: Floats = np.minimum(
        [each.p_max_mw for each in units], np.where(was_on, before + ramp_up, math.inf)
    )

    last = on[:, :-1] & ~on[:, 1:]
    stop_limits = np.array([[stop_limit(each)] for each in units])
    highest[:, :-1] = np.minimum(highest[:, :-1], np.where(last, stop_limits, math.inf))
    for row, step in np.argwhere(on & ~was_on).tolist():
        limit = _start_limit(units[row], schedule.state[row], schedule.power_mw[row], step)
        highest[row, step] = min(highest[row, step], limit)
    return highest


def stop_limit(problem: Problem) -> float:
    unit, stop = problem.unit, problem.unit.stop
    if stop.limit_mw is not None:
        return stop.limit_mw
    return max(unit.p_min_mw, (*stop.power_mw, 0.0)[0] + unit.ramp_down_mw)


def _start_limit(problem: Problem, state: NDArray[np.int8], power: Floats, first_on: int) -> float:
    unit, initial = problem.unit, problem.initial
    begun = _run_begin(state, first_on, State.STARTING)
    if begun == 0 and initial.state == State.STARTING:
        start = unit.starts[initial.start]
    else:
        stopped = _run_begin(state, begun, State.OFF)
        downtime = begun - stopped + (initial.steps if stopped == 0 and initial.state == State.OFF else 0)
        start = [unit.starts[0], *(each for each in unit.starts if each.after_steps <= downtime)][-1]
    if start.limit_mw is not None:
        return start.limit_mw
    delivered = power[first_on - 1] if begun < first_on else min((0.0, *start.power_mw)[-1], unit.p_max_mw)
    return max(unit.p_min_mw, float(delivered) + unit.ramp_up_mw)


def _run_begin(state: NDArray[np.int8], end: int, kind: State) -> int:
    """The first of the steps of this kind that lie just before `end`."""
    others = np.flatnonzero(state[:end] != kind)
    return int(others[-1]) + 1 if len(others) else 0
