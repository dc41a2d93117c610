"""A schedule for a search that is stopped: the plant runs where it must, and else stays off.

It looks at no price and never goes back on a choice, so it may miss a schedule that exists.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers import terms
from ucbench.solvers.unit.milp.plan import Plan
from ucbench.solvers.unit.milp.step_data import EdgeData, ModeData, StepData
from ucbench.solvers.unit.plant import OFF


def least_running(data: StepData, begun: Plan | None = None, begun_steps: int = 0) -> Plan | None:
    """A plan for the whole horizon, which follows `begun` for its first `begun_steps` where it can."""
    if data.begun and not data.begun.allowed[0]:
        return None
    planner = _Planner(data)
    if begun:
        planner.follow(begun, begun_steps)
    if not planner.complete(begun_steps):
        return None
    return Plan(
        mode=planner.mode,
        begins=planner.begins,
        load_mw=begun.load_mw if begun else np.zeros(data.plant.steps),
        reserve_mw=_kept_offers(data, begun.reserve_mw, begun_steps) if begun else None,
    )


def _kept_offers(data: StepData, offers: Floats | None, end: int) -> Floats | None:
    """Those of the blocks that leave the plant time to ramp down for a stop at `end`."""
    if offers is None:
        return None
    problem, kept = data.problem, offers.copy()
    last = end - 1 - max((mode.p_max - mode.p_min) / max(mode.ramp_down, 1e-9) for mode in data.plant.modes)
    for reserve, offer in zip(problem.reserves, kept, strict=True):
        edges = problem.blocks(reserve)
        offer[edges[edges <= last].max(initial=0) :] = 0
    return kept


class _Run(NamedTuple):
    mode: ModeData
    first: int
    lowest: float  # the lowest load of its first step
    may_leave: int


class _Planner:
    def __init__(self, data: StepData) -> None:
        self._data, self._steps, history = data, data.plant.steps, data.plant.history
        self._due: list[int] = np.flatnonzero(~data.may_be_off).tolist()  # the steps that must run
        self.mode = np.full(self._steps, OFF, np.int8)
        self.begins: dict[EdgeData, list[int]] = {edge: [] for edge in data.edges}
        self._may_stop, self._may_enter = history.may_stop, list(history.may_enter)
        self._off_since, self._ways_out = history.arrival, _ways_out(data)
        self._run: _Run | None = None
        if history.mode != OFF:
            mode, step = data.modes[history.mode], min(history.arrival, self._steps - 1)
            self._run = _Run(mode, history.arrival, max(mode.low[step], history.first_low), history.may_leave)

    def follow(self, plan: Plan, end: int) -> None:
        """Take over the plan's edges that begin before `end`."""
        self.mode[:end] = plan.mode[:end]
        begun = [(step, edge) for edge, steps in plan.begins.items() for step in steps if step < end]
        for step, edge in sorted(begun, key=lambda each: each[0]):
            self._take(edge, step)

    def complete(self, now: int) -> bool:
        """From step `now` on. False if it finds no way through."""
        if not self._run:
            if (starts := self._start_in_time(self._off_since, now)) is None:
                return False
            for start in starts:
                self._take(*start)
        while run := self._run:
            if not self._end_run(run, now):
                return False
        return True

    def _end_run(self, run: _Run, now: int) -> bool:
        """Leave in the first step from which the next step that must run can be reached."""
        mode, lowest, self._run = run.mode, run.lowest, None
        for t in range(run.first, self._steps):
            for edge in self._ways_out.get(mode.number, ()) if t >= max(run.may_leave, now) else ():
                if (
                    edge.allowed[t]
                    and (t == 0 or lowest <= edge.last_high[t] + terms.SLACK_MW)
                    and self._leave(edge, t)
                ):
                    return True
            if not mode.may_be_on[t]:
                return False
            self.mode[t] = mode.number
            lowest = max(mode.low[t], lowest - mode.given.ramp_down) if t > run.first else lowest
        return True

    def _leave(self, edge: EdgeData, t: int) -> bool:
        given, rested = edge.given, self._may_enter.copy()
        if given.target != OFF:
            if t + edge.length < rested[given.target]:
                return False
            self._take(edge, t)
            return True
        if t < self._may_stop or not self._data.may_be_off[t]:
            return False
        self._may_enter[given.source] = t + self._data.plant.modes[given.source].min_down
        starts, self._may_enter = self._start_in_time(t + edge.length, t), rested
        for each in [] if starts is None else [(edge, t), *starts]:
            self._take(*each)
        return starts is not None

    def _start_in_time(self, off_since: int, now: int) -> list[tuple[EdgeData, int]] | None:
        """The latest start that serves the next step that must run, if there is such a step; else None."""
        if (index := bisect_left(self._due, now)) == len(self._due):
            return []
        due = self._due[index]
        for step in range(due, max(off_since, now) - 1, -1):
            for start in self._data.starts:
                given, arrival = start.given, step + start.length
                is_rested = given.shortest <= step - off_since <= given.longest
                is_ready = (
                    is_rested and start.allowed[step] and self._may_enter[given.target] <= arrival <= due
                )
                if is_ready and self._serves(start, arrival, due):
                    return [(start, step)]
        return None

    def _serves(self, start: EdgeData, arrival: int, due: int) -> bool:
        """Whether a run from `arrival` can keep the band until its minimum time and the must-run are over."""
        data, mode = self._data, self._data.modes[start.given.target]
        least, most = start.least[arrival], start.most[arrival]
        for t in range(arrival + 1, self._steps):
            if t > due and t >= arrival + max(mode.min_up, data.plant.min_up) and data.may_be_off[t]:
                break
            least = max(mode.low[t], least - mode.given.ramp_down)
            most = min(mode.high[t], most + mode.given.ramp_up)
            if not mode.may_be_on[t] or least > most + terms.SLACK_MW:
                return False
        return True

    def _take(self, edge: EdgeData, step: int) -> None:
        given, arrival, plant = edge.given, step + edge.length, self._data.plant
        self.begins[edge].append(step)
        if given.source == OFF:
            self._may_stop = arrival + plant.min_up
        else:
            self._may_enter[given.source] = step + plant.modes[given.source].min_down
        self._run, self._off_since = None, arrival
        if given.target != OFF:
            mode = self._data.modes[given.target]
            self._run = _Run(mode, arrival, edge.least[min(arrival, self._steps - 1)], arrival + mode.min_up)


def _ways_out(data: StepData) -> dict[int, list[EdgeData]]:
    """For each mode, the edges on its shortest ways to `off`."""
    ways: dict[int, list[EdgeData]] = {OFF: []}
    while nearer := [
        each for each in data.edges if each.given.target in ways and each.given.source not in ways
    ]:
        for edge in nearer:
            ways.setdefault(edge.given.source, []).append(edge)
    return ways
