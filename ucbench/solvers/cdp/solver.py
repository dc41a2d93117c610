"""`cdp`: the best schedule whose `on` powers all lie on the grid."""

import math
import time

import numpy as np

from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.status import Status
from ucbench.solvers import terms
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.cdp.grid import levels_between, make_grid
from ucbench.solvers.cdp.kernels import Grid, Ints, Values, backward, follow_run, next_start
from ucbench.solvers.diagnosis import explain_infeasible

# Compiled code hears neither Ctrl-C nor a time limit, so it returns after about this many transitions.
_TRANSITIONS_A_CALL = 200_000_000


def solve_cdp(problem: Problem, options: Options) -> Answer:
    deadline = time.monotonic() + (math.inf if options.time_limit is None else options.time_limit)
    grid = make_grid(problem, options.grid_mw)
    values = _closing_values(grid, problem.steps)
    states, transitions = _work_a_step(grid)
    stride = max(_TRANSITIONS_A_CALL // transitions, 1)
    for end in range(problem.steps, 0, -stride):
        if end < problem.steps and time.monotonic() > deadline:
            return Answer(Status.TIME_LIMIT, reason=f"{end} of {problem.steps} steps were still to do")
        backward(grid, values, max(end - stride, 0), end)

    counters = {"states": states * problem.steps, "transitions_evaluated": transitions * problem.steps}
    schedule = _Walk(problem, grid, values).schedule()
    if schedule is None:
        reason = explain_infeasible(problem) or f"no schedule keeps to a grid of {options.grid_mw:g} MW"
        return Answer(Status.NO_SOLUTION, reason=reason, counters=counters)
    return Answer(Status.FEASIBLE, schedule, counters=counters)


def _closing_values(grid: Grid, steps: int) -> Values:
    levels, transitions = len(grid.power), len(grid.lengths)
    return Values(
        on=np.zeros((levels, grid.min_up)),
        idle=np.zeros(grid.downtimes[-1]),
        free=np.zeros((steps + 1, levels)),
        entered=np.zeros((transitions - 1, steps + 1)),
        begun=np.zeros((transitions, steps + 1)),
        stopped=np.zeros(steps + 1),
    )


def _work_a_step(grid: Grid) -> tuple[int, int]:
    """The states, and the transitions out of them."""
    on, off = len(grid.power) * grid.min_up, int(grid.downtimes[-1])
    ramps, starts = int(np.diff(grid.reach).sum()) * grid.min_up, off - int(grid.downtimes[0])
    return on + off, ramps + grid.may_stop + off + starts


class _Walk:
    """Follows the best decisions forward. Each phase writes its steps and moves `step` past them."""

    def __init__(self, problem: Problem, grid: Grid, values: Values) -> None:
        self.problem, self.grid, self.values = problem, grid, values
        self.state = np.full(problem.steps, State.OFF, np.int8)
        self.power = np.zeros(problem.steps)
        self.step = 0

    def schedule(self) -> Schedule | None:
        if not self._leave_history():
            return None
        while self.step < self.problem.steps:
            self.step, kind = next_start(self.grid, self.values, self.step)
            self._cycle(kind)
        return Schedule(self.state, self.power)

    def _leave_history(self) -> bool:
        """Go up to the first step that is off after a stop. False if no way leads to the horizon's end."""
        unit, initial = self.problem.unit, self.problem.initial
        if initial.state == State.OFF:
            return self._leave_off(initial.steps)
        if initial.state == State.ON:
            return self._leave_on(max(unit.min_up_steps - initial.steps, 0), initial.power_mw)
        starting = initial.state == State.STARTING
        transition = unit.starts[initial.start] if starting else unit.stop
        rest = transition.power_mw[initial.steps :]
        after = self.values.entered[initial.start] if starting else self.values.stopped
        earned = terms.trajectory_values(self.problem, transition, initial.steps)[0]
        if earned + after[min(len(rest), self.problem.steps)] == -np.inf:
            return False
        if starting:
            self._cycle(initial.start, initial.steps)
        else:
            self._trajectory(State.STOPPING, rest)
        return True

    def _leave_off(self, spent: int) -> bool:
        unit, must_run = self.problem.unit, self.grid.must_run
        steps = np.arange(must_run.argmax() + 1 if must_run.any() else len(must_run))
        kinds = np.searchsorted([start.after_steps for start in unit.starts[1:]], spent + steps, "right")
        starts = np.where(spent + steps >= unit.min_down_steps, self.values.begun[kinds, steps], -np.inf)
        if starts.max() <= 0 and not must_run.any():
            self.step = self.problem.steps
            return True
        if starts.max() == -np.inf:
            return False
        self.step = int(starts.argmax())
        self._cycle(int(kinds[self.step]))
        return True

    def _leave_on(self, owed: int, power_mw: float) -> bool:
        unit, grid = self.problem.unit, self.grid
        least = min(max(owed, 1), grid.min_up)
        entry = levels_between(grid.power, power_mw - unit.ramp_down_mw, power_mw + unit.ramp_up_mw)
        stay = self.values.on[entry[0] : entry[1], grid.min_up - least].max(initial=-np.inf)
        may_stop = not owed and power_mw <= terms.stop_limit(unit) + terms.SLACK_MW
        stop = self.values.begun[-1, 0] if may_stop else -np.inf
        if max(stay, stop) == -np.inf:
            return False
        if stay >= stop:
            self._run(least, entry)
        self._trajectory(State.STOPPING, unit.stop.power_mw)
        return True

    def _cycle(self, kind: int, done: int = 0) -> None:
        """A start, its run and the stop."""
        unit = self.problem.unit
        self._trajectory(State.STARTING, unit.starts[kind].power_mw[done:])
        if self.step < self.problem.steps:
            self._run(self.grid.min_up, self.grid.entry[kind, self.step])
            self._trajectory(State.STOPPING, unit.stop.power_mw)

    def _run(self, least: int, entry: Ints) -> None:
        end = follow_run(self.grid, self.values, self.step, least, entry, self.power)
        self.state[self.step : end] = State.ON
        self.step = end

    def _trajectory(self, state: State, planned: tuple[float, ...]) -> None:
        span = slice(self.step, min(self.step + len(planned), self.problem.steps))
        self.state[span] = state
        self.power[span] = np.minimum(planned[: span.stop - span.start], self.problem.p_max_mw[span])
        self.step = span.stop
