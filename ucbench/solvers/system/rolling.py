"""Schedules a long horizon a window at a time, and bounds the whole of it.

Any prices give a true bound. So the prices that the windows found for the steps that they decided, joined,
bound the whole horizon. They fit badly at the seams, so `raise_bound` then improves them.
"""

import math
import time
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from ucbench.model.history import history_at
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.status import Status
from ucbench.model.system.problem import Prices, System, SystemSchedule
from ucbench.model.system.spinning import stop_limit
from ucbench.model.system.validator import validate_system
from ucbench.model.validator import TOLERANCE_MW
from ucbench.model.windows import GivenSpan, parse_span, plan_windows
from ucbench.solvers import progress
from ucbench.solvers.answer import Options
from ucbench.solvers.registry import DEFAULT_SYSTEM_SOLVER, SystemSolver, find_for_system
from ucbench.solvers.system.ascent import raise_bound
from ucbench.solvers.system.lagrange.solver import find_prices, solve_lagrange
from ucbench.solvers.system.solution import SystemAnswer, judge_system

# The seams cost something too, so a window may use only a part of the gap.
_WINDOW_SHARE = 0.5
_MOST_STEPS_BACK = 3  # windows that are decided again, where they have led to a dead end


def solve_rolling(
    system: System, solver: str, options: Options, every: GivenSpan, look_ahead: GivenSpan
) -> SystemAnswer:
    period = parse_span("every", every, system.step_minutes, 1)
    ahead = parse_span("look_ahead", look_ahead, system.step_minutes, 0)
    windows = plan_windows(system.units[0].clock, period, ahead)
    # Branching inside a window would prove nothing about the whole.
    solve = (
        partial(solve_lagrange, prove=False) if solver == DEFAULT_SYSTEM_SOLVER else find_for_system(solver)
    )
    roll = _Roll(system, solve, options)
    for index, end in enumerate(windows.end.tolist()):
        progress.report_done(index, len(windows.end), "windows")
        for back in range(min(index, _MOST_STEPS_BACK) + 1):
            answer = roll.decide(int(windows.first[index - back]), end, len(windows.end) - index)
            if answer.status != Status.INFEASIBLE:
                break
        if answer.schedule is None:
            return _failed(system, answer, int(windows.first[index - back]), end)
    return roll.answer()


def _failed(system: System, answer: SystemAnswer, first: int, end: int) -> SystemAnswer:
    if answer.status == Status.INFEASIBLE and first == 0:
        return SystemAnswer(Status.INFEASIBLE)
    window = f"the window from {system.show(first)} up to step {end}"
    if answer.status != Status.INFEASIBLE:
        return SystemAnswer(answer.status, reason=f"{window}: {answer.reason or 'no schedule was found'}")
    reason = f"{window} has no schedule after the earlier ones; look further ahead, or give [penalties]"
    return SystemAnswer(Status.NO_SOLUTION, reason=reason)


def _has_clipped_start(unit: Problem, decided: Schedule, seam: int) -> bool:
    """The first `on` step depends on the start's last power, and a history cannot hold a clipped one."""
    is_starting = decided.state[seam - 1] == State.STARTING
    return bool(is_starting and decided.power_mw[seam - 1] >= unit.p_max_mw[seam - 1] - TOLERANCE_MW)


class _Roll:
    """The schedule and the prices so far. Each window overwrites what the one before had only looked at."""

    def __init__(self, system: System, solve: SystemSolver, options: Options) -> None:
        self._system, self._solve, self._options = system, solve, options
        self._deadline = time.monotonic() + (options.time_limit or math.inf)
        shape = len(system.units), system.steps
        renewable = np.zeros((len(system.renewables), system.steps))
        self._schedule = SystemSchedule(np.zeros(shape, np.int8), np.zeros(shape), np.zeros(shape), renewable)
        self._prices = Prices(np.zeros(system.steps), np.zeros(system.steps))
        self._counters = Counter[str]()

    def decide(self, seam: int, end: int, windows_left: int) -> SystemAnswer:
        first, window = self._window(seam, end)
        with progress.listening(None):
            # A window takes its share of the time, or all that is left if that gives no schedule.
            for share in (1 / windows_left, 1):
                left = self._deadline - time.monotonic()
                if left <= 0:
                    return SystemAnswer(Status.TIME_LIMIT, reason="the time limit was reached")
                limit = None if left == math.inf else left * share
                options = replace(self._options, gap=self._options.gap * _WINDOW_SHARE, time_limit=limit)
                answer = self._solve(window, options)
                if answer.schedule is not None or answer.status != Status.TIME_LIMIT:
                    break
            if answer.schedule is None:
                return answer
            if (judged := judge_system(window, "", answer)).schedule is None:
                return SystemAnswer(judged.status, reason=judged.reason)
            prices = answer.prices or find_prices(window, options)
        for whole, part in ((self._schedule, answer.schedule), (self._prices, prices)):
            for name, values in vars(whole).items():
                values[..., first:end] = getattr(part, name)
        self._counters.update(answer.counters, windows=1)
        return answer

    def _window(self, seam: int, end: int) -> tuple[int, System]:
        """It begins at the last step, up to the seam, at which every unit's history can be stated."""
        system, decided = self._system, self._schedule
        first = seam
        while first and any(
            _has_clipped_start(unit, decided.of_unit(row), first) for row, unit in enumerate(system.units)
        ):
            first -= 1
        initials = [history_at(unit, decided.of_unit(row), first) for row, unit in enumerate(system.units)]
        window = system.cut(first, end, initials)
        units = list(window.units)
        for row, unit in enumerate(units if first else ()):
            # The last step before a stop may hold less reserve than the unit was given there.
            held = decided.power_mw[row, first - 1] + decided.reserve_mw[row, first - 1]
            if (
                unit.initial.state == State.ON
                and unit.initial.power_mw <= stop_limit(unit) + TOLERANCE_MW < held
            ):
                units[row] = replace(unit, must_run=unit.must_run | (np.arange(unit.steps) == 0))
        return first, replace(window, units=tuple(units))

    def answer(self) -> SystemAnswer:
        accounts = validate_system(self._system, self._schedule).accounts
        if accounts is None:  # the caller's validator will say where
            return SystemAnswer(Status.FEASIBLE, self._schedule)
        enough = accounts.cost_eur - self._options.gap * max(abs(accounts.cost_eur), 1)
        bound, prices = raise_bound(self._system, self._prices, accounts.cost_eur, enough, self._deadline)
        status = Status.WITHIN_GAP if bound >= enough else Status.FEASIBLE
        reason = "rolling windows prove only what prices can" * (bound < enough)
        return SystemAnswer(status, self._schedule, bound, reason, dict(self._counters), prices=prices)
