"""The optimum of a short problem by trying everything. It shares no code with any solver.

Every sequence of states and modes is written out, HiGHS finds the best loads, heat and offers of its steps
`on` and `switching`, and the validator judges and prices the result.
"""

from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from tests.solvers.dispatch import Slot, best_dispatch, use_by_dispatch
from ucbench.model.schedule import NO_MODE, Schedule, State
from ucbench.model.unit import Start, Stop, Transition
from ucbench.model.validator import validate

_RUNNING = (State.ON, State.SWITCHING)


class _Step(NamedTuple):
    """Where the plant is in a step, and for how many steps, this one included."""

    state: State
    mode: int
    spent: int
    edge: Transition | None  # the one under way, or in an `on` step the one that led to its mode
    up: int
    down: tuple[int, ...]  # by mode


def brute_force(problem):
    """The highest revenue, or None for an infeasible problem. Up to about 12 steps, and 7 with modes."""
    free = replace(
        problem,
        caps=[replace(cap, limit=1e12, used=0) for cap in problem.caps],
        minimums=[replace(each, limit=0, used=0) for each in problem.minimums],
    )
    dispatch = cache(lambda run: best_dispatch(problem, run))
    found = []
    for plan in _plans(problem):
        runs = _runs(problem, plan)
        parts = [dispatch(run) for run in runs]
        if all(parts) and (verdict := validate(free, schedule := _schedule(problem, plan, parts))).valid:
            found.append((verdict.accounts, plan, sum(runs, ()), schedule))
    best = None
    for accounts, plan, slots, schedule in sorted(found, key=lambda each: -each[0].revenue_eur):
        if best is not None and accounts.revenue_eur <= best:
            break
        verdict = validate(problem, schedule)
        if slots and (not verdict.valid or verdict.accounts.shortfall_eur):
            # Caps and minimums tie the runs together. What else counts for them is settled by the plan.
            used = np.array(accounts.caps_used + accounts.minimums_used)
            if part := best_dispatch(problem, slots, used - use_by_dispatch(problem, schedule)):
                verdict = validate(problem, _schedule(problem, plan, [part]))
        if verdict.valid and (best is None or verdict.accounts.revenue_eur > best):
            best = verdict.accounts.revenue_eur
    return best


def _plans(problem):
    """Every list of `_Step`s that keeps the times. The first is the history."""
    initial, unit = problem.initial, problem.unit
    edges = {
        State.STARTING: [unit.starts[initial.start]],
        State.STOPPING: [each for each in unit.stops if each.mode == initial.mode],
        State.SWITCHING: [
            each
            for each in unit.switches
            if (each.from_mode, each.to_mode) == (initial.from_mode, initial.mode)
        ],
    }
    down = tuple(map(initial.steps_down, range(len(unit.all_modes))))
    edge = edges.get(initial.state, [None])[0]
    plans = [[_Step(initial.state, initial.mode, initial.steps, edge, initial.steps_up, down)]]
    for _ in range(problem.steps):
        plans = [[*plan, after] for plan in plans for after in _successors(unit, plan[-1])]
    return plans


def _successors(unit, now):
    def following(state, mode, spent, edge):
        down = tuple(0 if (state, mode) == (State.ON, each) else 1 + was for each, was in enumerate(now.down))
        return _Step(state, mode, spent, edge, now.up + 1 if state in _RUNNING else 0, down)

    def along(edge, done):
        if isinstance(edge, Stop):
            state = State.STOPPING if done < len(edge.power_mw) else State.OFF
            return following(state, edge.mode, done + 1 if state else 1, edge)
        mode, state = (
            (edge.mode, State.STARTING) if isinstance(edge, Start) else (edge.to_mode, State.SWITCHING)
        )
        if done < len(edge.power_mw):
            return following(state, mode, done + 1, edge)
        return following(State.ON, mode, 1, edge)

    def is_rested(edge, mode):
        return now.down[mode] + len(edge.power_mw) >= unit.all_modes[mode].min_down_steps

    if now.state not in (State.ON, State.OFF):
        return [along(now.edge, now.spent)]
    edges = []
    if now.state == State.ON and now.spent >= unit.all_modes[now.mode].min_up_steps:
        edges += [each for each in unit.stops if each.mode == now.mode and now.up >= unit.min_up_steps]
        edges += [
            each for each in unit.switches if each.from_mode == now.mode and is_rested(each, each.to_mode)
        ]
    if now.state == State.OFF and now.spent >= unit.min_down_steps:
        for mode in {start.mode for start in unit.starts}:
            own = [start for start in unit.starts if start.mode == mode]
            start = [own[0], *(each for each in own if each.after_steps <= now.spent)][-1]
            edges += [start] if is_rested(start, mode) else []
    return [following(now.state, now.mode, now.spent + 1, now.edge), *(along(edge, 0) for edge in edges)]


def _runs(problem, plan):
    """The slots of each unbroken series of `on` and `switching` steps."""
    slots = [
        _slot(problem, plan, step) if plan[step + 1].state in _RUNNING else None
        for step in range(problem.steps)
    ]
    return [tuple(run) for is_running, run in groupby(slots, key=bool) if is_running]


def _slot(problem, plan, step):
    unit, before, now = problem.unit, plan[step], plan[step + 1]
    if now.state == State.SWITCHING:
        planned = now.edge.power_mw[now.spent - 1]
        return Slot(step, now.mode, planned, planned, is_on=False)
    mode, (low, high), ramps = unit.all_modes[now.mode], (side[step] for side in problem.band(now.mode)), None
    if before.state == State.ON:
        left = unit.all_modes[before.mode]
        gaps = left.p_min_mw - mode.p_max_mw, mode.p_min_mw - left.p_max_mw
        ramps = max(mode.ramp_down_mw, gaps[0]), max(mode.ramp_up_mw, gaps[1])
    elif before.state == State.SWITCHING:
        last = now.edge.power_mw[-1]
        low = max(low, min(last - mode.ramp_down_mw, mode.p_max_mw))
        high = min(high, max(last + mode.ramp_up_mw, mode.p_min_mw))
    else:
        last = min((0, *now.edge.power_mw)[-1], mode.p_max_mw, problem.p_max_mw[step - 1] if step else np.inf)
        default = max(mode.p_min_mw, last + mode.ramp_up_mw)
        low = max(low, last - mode.ramp_down_mw)
        high = min(high, default if now.edge.limit_mw is None else now.edge.limit_mw)
    if step + 1 < problem.steps and (after := plan[step + 2]).state != State.ON:
        first = (*after.edge.power_mw, 0)[0]
        default = max(mode.p_min_mw, first + mode.ramp_down_mw)
        high = min(high, default if after.edge.limit_mw is None else after.edge.limit_mw)
        if after.state == State.SWITCHING:
            low = max(low, min(first - mode.ramp_up_mw, mode.p_max_mw))
    return Slot(step, now.mode, low, high, ramps, pays_ramping=bool(ramps) and before.mode == now.mode)


def _schedule(problem, plan, parts):
    steps, unit = problem.steps, problem.unit
    nothing = np.zeros(steps), np.zeros(steps), np.zeros((len(problem.reserves), steps))
    load, chp, offers = map(sum, zip(nothing, *parts, strict=True))
    for step, now in enumerate(plan[1:]):
        if now.state in (State.STARTING, State.STOPPING):
            load[step] = min(
                now.edge.power_mw[now.spent - 1], problem.p_max_mw[step], unit.all_modes[now.mode].p_max_mw
            )
    return Schedule(
        np.array([now.state for now in plan[1:]], np.int8),
        load - problem.chp.power_loss * chp if problem.chp else load,
        offers if problem.reserves else None,
        np.array([now.mode if now.state else NO_MODE for now in plan[1:]], np.int8) if unit.modes else None,
        chp if problem.chp else None,
    )
