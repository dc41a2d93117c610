"""Checks a schedule against every rule of the model. Part of the validator: no solver imports it.

A schedule is cut into runs of one state, with the history as run 0. Rules about durations and
transitions are checked run by run, and rules about power step by step, both on whole arrays.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import Transition

Ints = NDArray[np.int64]
OFF, STARTING, ON, STOPPING = (int(state) for state in State)

# By (state, next state). Whether a trajectory may be skipped is a matter of its length, checked apart.
_MAY_FOLLOW = np.zeros((4, 4), dtype=bool)
_MAY_FOLLOW[[OFF, OFF, STARTING, ON, ON, STOPPING], [STARTING, ON, ON, STOPPING, OFF, OFF]] = True


@dataclass(frozen=True)
class Violation:
    step: int
    rule: str
    message: str


class Runs:
    """A schedule's runs of one state. Run 0 holds the history, so it may begin before step 0."""

    def __init__(self, problem: Problem, state: NDArray[np.int8]) -> None:
        unit, initial = problem.unit, problem.initial
        changes = np.flatnonzero(state[1:] != state[:-1]) + 1
        head = [-initial.steps] if state[0] == initial.state else [-initial.steps, 0]
        edges = np.concatenate((head, changes, [len(state)]))
        self.first: Ints = edges[:-1]
        self.end: Ints = edges[1:]
        self.length: Ints = self.end - self.first
        self.state = np.concatenate(([int(initial.state)], state[self.first[1:]]))
        # All but the last run are followed by another, so the horizon's end has not cut them short.
        self.ended_off = np.flatnonzero(self.state[:-1] == OFF)
        self.ended_on = np.flatnonzero(self.state[:-1] == ON)
        self.new_stops = len(self.ended_on)

        thresholds = [start.after_steps for start in unit.starts[1:]]
        self.new_start_types: Ints = np.searchsorted(thresholds, self.length[self.ended_off], side="right")
        self.start_type = np.full(len(self.first), -1)
        self.start_type[self.ended_off + 1] = self.new_start_types
        if initial.state == State.STARTING:
            self.start_type[0] = initial.start

        starting = self.state == STARTING
        self.trajectories: list[tuple[Transition, Ints, Ints]] = [
            self._trajectory(start, starting & (self.start_type == index))
            for index, start in enumerate(unit.starts)
            if start.power_mw
        ]
        if unit.stop.power_mw:
            self.trajectories.append(self._trajectory(unit.stop, self.state == STOPPING))

    def _trajectory(self, transition: Transition, chosen: NDArray[np.bool_]) -> tuple[Transition, Ints, Ints]:
        """The steps that follow one trajectory, and each step's position in it."""
        steps = self.first[chosen][:, None] + np.arange(len(transition.power_mw))
        inside = (steps >= 0) & (steps < self.end[chosen][:, None])
        return transition, steps[inside], np.nonzero(inside)[1]


class Checker:
    """Collects the first violation of each rule."""

    def __init__(self, problem: Problem, schedule: Schedule, runs: Runs, tolerance_mw: float) -> None:
        self.problem, self.unit, self.runs, self.slack = problem, problem.unit, runs, tolerance_mw
        self.state, self.power = schedule.state, schedule.power_mw
        self.on = self.state == ON
        self.violations: list[Violation] = []

    def check(self) -> list[Violation]:
        self._order()
        self._minimum_times()
        self._trajectories()
        self._band()
        self._ramps()
        self._first_on_steps()
        self._last_on_steps()
        return sorted(self.violations, key=lambda violation: violation.step)

    def _flag(
        self, rule: str, broken: NDArray[np.bool_], steps: Ints | None, explain: Callable[[int], str]
    ) -> None:
        """`steps` places each entry of `broken` in time; without it the entries are the steps."""
        if np.count_nonzero(broken):
            index = int(broken.argmax())
            step = index if steps is None else max(int(steps[index]), 0)
            self.violations.append(Violation(step, rule, explain(index)))

    def _power_before(self, steps: Ints, history_mw: float) -> Floats:
        return np.where(steps > 0, self.power[steps - 1], history_mw)

    def _order(self) -> None:
        state, names = self.runs.state, [each.name.lower() for each in State]
        self._flag(
            "state order",
            ~_MAY_FOLLOW[state[:-1], state[1:]],
            self.runs.end,
            lambda i: f"'{names[state[i + 1]]}' cannot follow '{names[state[i]]}'",
        )

    def _minimum_times(self) -> None:
        runs = self.runs
        self._minimum_time("minimum down time", "off", runs.ended_off, self.unit.min_down_steps)
        self._minimum_time("minimum up time", "on", runs.ended_on, self.unit.min_up_steps)

    def _minimum_time(self, rule: str, name: str, ended: Ints, needed: int) -> None:
        length = self.runs.length[ended]
        self._flag(
            rule,
            length < needed,
            self.runs.end[ended],
            lambda i: f"{name} for {length[i]} steps, and {needed} are needed",
        )

    def _trajectories(self) -> None:
        runs, unit = self.runs, self.unit
        starts = np.flatnonzero(runs.start_type >= 0)
        lengths = np.array([len(start.power_mw) for start in unit.starts])
        self._trajectory_length("start trajectory", STARTING, starts, lengths[runs.start_type[starts]])
        stops = runs.ended_on + 1
        if runs.state[0] == STOPPING:
            stops = np.concatenate(([0], stops))
        planned = np.full(len(stops), len(unit.stop.power_mw))
        self._trajectory_length("stop trajectory", STOPPING, stops, planned)
        for transition, steps, positions in runs.trajectories:
            due = np.minimum(np.array(transition.power_mw)[positions], self.problem.p_max_mw[steps])
            self._trajectory_power(steps, due)

    def _trajectory_length(self, rule: str, state: int, begun: Ints, planned: Ints) -> None:
        runs = self.runs
        taken = runs.length[begun] * (runs.state[begun] == state)
        cut_off = (begun == len(runs.state) - 1) & (runs.state[begun] == state)
        self._flag(
            rule,
            (taken > planned) | ((taken < planned) & ~cut_off),
            runs.first[begun] + np.minimum(taken, planned),
            lambda i: f"it takes {taken[i]} steps here, and must take {planned[i]}",
        )

    def _trajectory_power(self, steps: Ints, due: Floats) -> None:
        power = self.power[steps]
        self._flag(
            "trajectory power",
            np.abs(power - due) > self.slack,
            steps,
            lambda i: f"{power[i]:.10g} MW, where the trajectory gives {due[i]:.10g} MW",
        )

    def _band(self) -> None:
        problem, power, slack = self.problem, self.power, self.slack
        low, high, off = compact(problem.p_min_mw), compact(problem.p_max_mw), self.state == OFF
        self._flag(
            "no power when off",
            ((power > slack) | (power < -slack)) & off,
            None,
            lambda t: f"{power[t]:.10g} MW while off",
        )
        self._flag(
            "power band",
            ((power < low - slack) | (power > high + slack)) & self.on,
            None,
            lambda t: (
                f"{power[t]:.10g} MW is outside {problem.p_min_mw[t]:.10g} to {problem.p_max_mw[t]:.10g} MW"
            ),
        )
        outage = high <= 0
        if np.count_nonzero(outage):
            self._flag("outage", outage & ~off, None, lambda t: "p_max_mw is 0, so the unit must be off")
        if np.count_nonzero(compact(problem.must_run)):
            self._flag("must run", problem.must_run & ~self.on, None, lambda t: "the unit must be on")

    def _ramps(self) -> None:
        unit, initial, power = self.unit, self.problem.initial, self.power
        change = np.empty(len(power))
        change[0] = power[0] - initial.power_mw
        np.subtract(power[1:], power[:-1], out=change[1:])
        between = self.on & np.concatenate(([initial.state == State.ON], self.on[:-1]))
        self._flag(
            "ramp up",
            (change > unit.ramp_up_mw + self.slack) & between,
            None,
            lambda t: f"power rises by {change[t]:.10g} MW, and {unit.ramp_up_mw:.10g} are allowed",
        )
        self._flag(
            "ramp down",
            (change < -unit.ramp_down_mw - self.slack) & between,
            None,
            lambda t: f"power falls by {-change[t]:.10g} MW, and {unit.ramp_down_mw:.10g} are allowed",
        )

    def _first_on_steps(self) -> None:
        runs, unit = self.runs, self.unit
        begun = np.flatnonzero(runs.state[1:] == ON) + 1
        direct = runs.state[begun - 1] != STARTING
        kind = np.where(direct, runs.start_type[begun], runs.start_type[begun - 1])
        steps = runs.first[begun]
        history = (0.0, *unit.starts[self.problem.initial.start].power_mw)[-1]
        delivered = np.where(direct, 0.0, self._power_before(steps, min(history, unit.p_max_mw)))
        given = np.array([np.nan if start.limit_mw is None else start.limit_mw for start in unit.starts])[
            kind
        ]
        high = np.where(np.isnan(given), np.maximum(unit.p_min_mw, delivered + unit.ramp_up_mw), given)
        low, power = delivered - unit.ramp_down_mw, self.power[steps]
        self._flag(
            "first on step",
            (power < low - self.slack) | (power > high + self.slack),
            steps,
            lambda i: f"{power[i]:.10g} MW, and the start allows {max(low[i], 0):.10g} to {high[i]:.10g} MW",
        )

    def _last_on_steps(self) -> None:
        unit, steps = self.unit, self.runs.end[self.runs.ended_on]
        limit = unit.stop.limit_mw
        if limit is None:
            limit = max(unit.p_min_mw, (*unit.stop.power_mw, 0.0)[0] + unit.ramp_down_mw)
        power = self._power_before(steps, self.problem.initial.power_mw)
        self._flag(
            "last on step",
            power > limit + self.slack,
            steps - 1,
            lambda i: f"{power[i]:.10g} MW before a stop, and {limit:.10g} MW are allowed",
        )
