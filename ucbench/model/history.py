"""What a schedule's first steps leave to the later ones: the state with its clocks, and the sums used."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ucbench.model.caps import Cap, Minimum, Quota
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.step_accounts import StepAccounts
from ucbench.model.unit import LONG_AGO, Initial

_Quota = TypeVar("_Quota", bound=Quota)
_RUNNING = (State.ON, State.SWITCHING)
_RECENT_STEPS = 1024


def history_at(problem: Problem, schedule: Schedule, step: int) -> Initial:
    """The state just before `step`, which may be the horizon's end. Only the steps before it are read.

    A history cannot hold the power of a start's last step, so it takes that one for unclipped.
    """
    if step == 0:
        return problem.initial
    past = _Past(problem, schedule)
    state, mode = past.at(step - 1)
    first = past.first_of_run(step)
    fields: dict[str, Any] = {}
    if state == State.ON:
        heat = 0.0 if schedule.chp_mw is None else schedule.chp_mw[step - 1]
        load = schedule.power_mw[step - 1] + heat * (problem.chp.power_loss if problem.chp else 0.0)
        fields["power_mw"] = float(load)
    elif state == State.STARTING:
        fields["start"] = past.start_type(first, mode)
    elif state == State.SWITCHING:
        is_begun = first <= 0 and problem.initial.state == state
        fields["from_mode"] = problem.initial.from_mode if is_begun else past.at(first - 1)[1]
    if problem.unit.modes:
        fields["up_steps"] = past.steps_up(step) if state in _RUNNING else None
        fields["down_steps"] = tuple(past.steps_down(step, each) for each in range(len(problem.unit.modes)))
    return Initial(state=state, steps=min(step - first, LONG_AGO), mode=mode, **fields)


def quotas_at(
    problem: Problem, accounts: StepAccounts, step: int
) -> tuple[tuple[Cap, ...], tuple[Minimum, ...]]:
    """The caps and the minimums, each with the `used` of a horizon that begins at `step`."""
    clock = problem.clock._replace(steps=max(problem.steps, step + 1))

    def carried(quota: _Quota) -> _Quota:
        edges = quota.edges(clock)
        first = int(edges[np.searchsorted(edges, step, side="right") - 1])
        earliest, latest = quota.during or (0, step)
        used = getattr(accounts, quota.sum)[max(first, earliest) : min(step, latest)].sum()
        during = quota.during and (max(earliest - step, 0), max(latest - step, 0))
        return replace(quota, used=float(used) + (0.0 if first else quota.used), during=during)

    return tuple(map(carried, problem.caps)), tuple(map(carried, problem.minimums))


class _Past:
    """Looks back through a schedule, and on into the problem's own history."""

    def __init__(self, problem: Problem, schedule: Schedule) -> None:
        self._problem, self._initial, self._state = problem, problem.initial, schedule.state
        self._mode = schedule.mode if problem.unit.modes else None

    def at(self, step: int) -> tuple[State, int]:
        """The state and the mode, which is the first while off. Before step 0 they are the history's."""
        state = State(self._state[step]) if step >= 0 else self._initial.state
        if state == State.OFF or self._mode is None:
            return state, 0
        return state, int(self._mode[step]) if step >= 0 else self._initial.mode

    def first_of_run(self, end: int) -> int:
        """Where the stretch in one state and mode begins that lasts up to `end`."""
        state, mode = self.at(end - 1)
        first = self._after_last(end, (state,), None if state == State.OFF else mode, fits=False)
        return -self._initial.steps if first == 0 and self.at(-1) == (state, mode) else first

    def start_type(self, first: int, mode: int) -> int:
        if first <= 0 and self._initial.state == State.STARTING:
            return self._initial.start
        downtime = first - self.first_of_run(first)
        own = [(index, start) for index, start in enumerate(self._problem.unit.starts) if start.mode == mode]
        return max((index for index, start in own if start.after_steps <= downtime), default=own[0][0])

    def steps_up(self, end: int) -> int:
        first = self._after_last(end, _RUNNING, None, fits=False)
        return min(end - first + (0 if first else self._initial.steps_up), LONG_AGO)

    def steps_down(self, end: int, mode: int) -> int:
        first = self._after_last(end, (State.ON,), mode, fits=True)
        return min(end - first + (0 if first else self._initial.steps_down(mode)), LONG_AGO)

    def _after_last(self, end: int, states: tuple[State, ...], mode: int | None, fits: bool) -> int:
        """The step after the last before `end` that is, or is not, in those states and that mode; else 0."""
        for first in (max(end - _RECENT_STEPS, 0), 0):
            recent = self._state[first:end]
            found: NDArray[np.bool_] = (recent == int(states[0])) | (recent == int(states[-1]))
            if mode is not None and self._mode is not None:
                found &= self._mode[first:end] == mode
            if (last := found.tobytes().rfind(bytes([fits]))) >= 0:
                return first + last + 1
        return 0
