"""A valid schedule's starts and trajectories, for showing them."""

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.model.unit import Transition

Ints = NDArray[np.int64]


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
        self.ended_off = np.flatnonzero(self.state[:-1] == State.OFF)

        thresholds = [start.after_steps for start in unit.starts[1:]]
        self.new_start_types: Ints = np.searchsorted(thresholds, self.length[self.ended_off], side="right")
        self.start_type = np.full(len(self.first), -1)
        self.start_type[self.ended_off + 1] = self.new_start_types
        if initial.state == State.STARTING:
            self.start_type[0] = initial.start

        starting = self.state == State.STARTING
        self.trajectories: list[tuple[Transition, Ints, Ints]] = [
            self._trajectory(start, starting & (self.start_type == index))
            for index, start in enumerate(unit.starts)
            if start.power_mw
        ]
        if unit.stop.power_mw:
            self.trajectories.append(self._trajectory(unit.stop, self.state == State.STOPPING))

    def _trajectory(self, transition: Transition, chosen: NDArray[np.bool_]) -> tuple[Transition, Ints, Ints]:
        """The steps that follow one trajectory, and each step's position in it."""
        steps = self.first[chosen][:, None] + np.arange(len(transition.power_mw))
        inside = (steps >= 0) & (steps < self.end[chosen][:, None])
        return transition, steps[inside], np.nonzero(inside)[1]
