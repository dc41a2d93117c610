"""A schedule for a search that is stopped: the unit runs where it must, and else stays off.

It looks at no price and never goes back on a choice, so it may miss a schedule that exists.
"""

from bisect import bisect_left

import numpy as np

from ucbench.model.problem import Floats
from ucbench.model.schedule import State
from ucbench.solvers import terms
from ucbench.solvers.unit.milp.plan import Plan
from ucbench.solvers.unit.milp.step_data import StepData


def least_running(data: StepData, begun: Plan | None = None, begun_steps: int = 0) -> Plan | None:
    """A plan for the whole horizon, which follows `begun` for its first `begun_steps` where it can."""
    if not data.begun_is_possible:
        return None
    planner = _Planner(data)
    if begun:
        planner.follow(begun, begun_steps)
    if not planner.complete():
        return None
    return Plan(
        on=planner.on,
        starts=planner.starts,
        power_mw=begun.power_mw if begun else data.low,
        reserve_mw=_kept_offers(data, begun.reserve_mw, begun_steps) if begun else None,
    )


def _kept_offers(data: StepData, offers: Floats | None, end: int) -> Floats | None:
    """Those of the blocks that leave the unit time to ramp down for a stop at `end`."""
    if offers is None:
        return None
    problem, kept = data.problem, offers.copy()
    last = end - 1 - (problem.unit.p_max_mw - problem.unit.p_min_mw) / max(problem.unit.ramp_down_mw, 1e-9)
    for reserve, offer in zip(problem.reserves, kept, strict=True):
        edges = problem.blocks(reserve)
        offer[edges[edges <= last].max(initial=0) :] = 0
    return kept


class _Planner:
    def __init__(self, data: StepData) -> None:
        self._data, self._unit, self._steps = data, data.problem.unit, data.problem.steps
        self._due: list[int] = np.flatnonzero(~data.may_be_off).tolist()  # the steps that must be on
        self.on = np.zeros(self._steps, bool)
        self.starts: list[list[int]] = [[] for _ in data.starts]
        # The run under way: its first step, the lowest power there, and the first step in which it may stop.
        self._run: tuple[int, float, int] | None = None
        initial = data.problem.initial
        if initial.state == State.ON:
            self._run = 0, data.low[0], self._unit.min_up_steps - initial.steps
        elif data.begun_arrival is not None:
            self._arrive(initial.start, data.begun_arrival)

    def follow(self, plan: Plan, end: int) -> None:
        """Take over the plan's runs that begin before `end`. The last of them is under way."""
        begun = sorted((step, kind) for kind, steps in enumerate(plan.starts) for step in steps if step < end)
        self.on[:end] = plan.on[:end]
        for step, kind in begun:
            self._start(kind, step)
        if self._run:
            first, lowest, free = self._run
            self._run = first, lowest, max(free, first + int(self.on[first:].sum()))

    def complete(self) -> bool:
        """False if it finds no way through."""
        if not self._run and not self._start_in_time(self._data.off_since or 0, 0):
            return False
        while run := self._run:
            if not self._end_run(*run):
                return False
        return True

    def _end_run(self, first: int, lowest: float, free: int) -> bool:
        """Stop in the first step from which the next step that must be on can be reached."""
        data, self._run = self._data, None
        for t in range(first, self._steps):
            may_stop = (
                t >= free and data.may_stop[t] and (t == 0 or lowest <= data.stop_limit + terms.SLACK_MW)
            )
            if may_stop and data.may_be_off[t] and self._start_in_time(t + len(self._unit.stop.power_mw), t):
                return True
            if not data.may_be_on[t]:
                return False
            self.on[t] = True
            lowest = max(data.low[t], lowest - self._unit.ramp_down_mw) if t > first else lowest
        return True

    def _start_in_time(self, off_since: int, now: int) -> bool:
        """Begin the latest start that serves the next step that must be on. True also if there is none."""
        if (index := bisect_left(self._due, now)) == len(self._due):
            return True
        due = self._due[index]
        for step in range(due, max(off_since, 0) - 1, -1):
            for kind, start in enumerate(self._data.starts):
                shortest, longest = start.downtimes or (0, -1)
                rested = shortest <= step - off_since and (longest is None or step - off_since <= longest)
                if rested and start.allowed[step] and self._serves(kind, step + start.length, due):
                    self._start(kind, step)
                    return True
        return False

    def _serves(self, kind: int, arrival: int, due: int) -> bool:
        """Whether a run from `arrival` can keep the band until its minimum time and the must-run are over."""
        if arrival > due:
            return False
        data, unit = self._data, self._unit
        least, most = data.starts[kind].least[arrival], data.starts[kind].most[arrival]
        for t in range(arrival + 1, self._steps):
            if t > due and t >= arrival + unit.min_up_steps and data.may_be_off[t]:
                break
            least, most = (
                max(data.low[t], least - unit.ramp_down_mw),
                min(data.high[t], most + unit.ramp_up_mw),
            )
            if not data.may_be_on[t] or least > most + terms.SLACK_MW:
                return False
        return True

    def _start(self, kind: int, step: int) -> None:
        self.starts[kind].append(step)
        self._arrive(kind, step + self._data.starts[kind].length)

    def _arrive(self, kind: int, step: int) -> None:
        lowest = self._data.starts[kind].least[min(step, self._steps - 1)]
        self._run = step, lowest, step + self._unit.min_up_steps
