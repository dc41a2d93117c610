"""What running, a trajectory and a start add to a capped sum."""

import math

import numpy as np

from ucbench.model.caps import Cap
from ucbench.model.problem import Floats, Problem
from ucbench.model.unit import Start, Transition
from ucbench.solvers import terms


class CappedSum:
    """A sum as what it counts for a start, for a step that is not off, and for a MW of power or heat."""

    def __init__(self, problem: Problem, name: str) -> None:
        self._problem = problem
        self._per_start = float(name == "starts")
        self._per_fuel_mwh = {"fuel_mwh": 1.0, "co2_t": problem.co2_t_per_mwh}.get(name, 0.0)
        self.per_step = problem.step_h * (name == "hours")
        self.per_mw = problem.step_h * (name == "energy_mwh")
        self.per_heat_mw = problem.step_h * self._per_fuel_mwh * problem.heat_factor

    def running(self, power: Floats, heat: Floats | None = None) -> Floats:
        """By step, at this power, and at this heat or else the curve's."""
        if heat is None:
            heat = terms.curve_heat(self._problem.unit.curve, power)
        return self.per_step + self.per_mw * power + self.per_heat_mw * heat

    def trajectory(self, transition: Transition, position: int) -> Floats:
        """By step, if the trajectory's value number `position` falls into it."""
        planned = transition.power_mw[position]
        power = np.minimum(planned, self._problem.p_max_mw)
        if transition.heat_mw is None:
            return self.running(power)
        return self.running(power, transition.heat_mw[position] * (power / planned if planned else power + 1))

    def lump(self, transition: Transition) -> float:
        """In the transition's first step."""
        return (
            self._per_start + self._per_fuel_mwh * transition.fuel_mwh
            if isinstance(transition, Start)
            else 0.0
        )

    def begun(self, transition: Transition | None) -> Floats:
        """By step, for the rest of a trajectory from the history."""
        amounts, done = np.zeros(self._problem.steps), self._problem.initial.steps
        if transition:
            for step in range(min(len(transition.power_mw) - done, len(amounts))):
                amounts[step] = self.trajectory(transition, done + step)[step]
        return amounts


def usable_limit(problem: Problem, cap: Cap) -> float:
    """The cap's limit, less what cannot be used since starts and steps are whole."""
    grain = {"starts": 1.0, "hours": problem.step_h}.get(cap.sum)
    return math.floor(cap.limit / grain + 1e-9) * grain if grain else cap.limit
