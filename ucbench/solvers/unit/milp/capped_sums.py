"""What running, a trajectory and an edge add to the sum of a cap or a minimum."""

import math

import numpy as np

from ucbench.model.caps import CapPeriod, MinimumPeriod, Quota
from ucbench.model.problem import Floats, Problem
from ucbench.solvers.unit.milp.step_data import EdgeData, StepData

Period = CapPeriod | MinimumPeriod


def quota_of(period: Period) -> Quota:
    return period.cap if isinstance(period, CapPeriod) else period.minimum


class CappedSum:
    """A sum as what it counts for a start, for a step that is not off, and for a MW of load, fuel or heat."""

    def __init__(self, data: StepData, name: str) -> None:
        self._data, problem = data, data.problem
        self._per_start = float(name == "starts")
        self.per_fuel_mwh = {"fuel_mwh": 1.0, "co2_t": problem.co2_t_per_mwh}.get(name, 0.0)
        self.per_step = problem.step_h * (name == "hours")
        self.per_mw = problem.step_h * (name == "energy_mwh")
        self.per_fuel_mw = problem.step_h * self.per_fuel_mwh * problem.heat_factor
        self.per_chp_mw = -self.per_mw * data.plant.power_loss

    def running(self, load: Floats, fuel: Floats) -> Floats:
        return self.per_step + self.per_mw * load + self.per_fuel_mw * fuel

    def of_edge(self, edge: EdgeData) -> list[Floats]:
        """By step, what the edge adds if it began there, one step before, and so on."""
        given, data = edge.given, self._data
        amounts = [self.running(*data.trajectory(given, position)) for position in range(edge.length)]
        if edge.done is not None:
            return amounts
        lump = self._per_start * given.counts_as_start + self.per_fuel_mwh * given.fuel_mwh
        return [data.by_step(lump) + (amounts[0] if amounts else 0), *amounts[1:]]

    def of_edges(self, begins: dict[EdgeData, list[int]]) -> Floats:
        """By step, what the history's edge adds, and those that begin in these steps."""
        total, begun = np.zeros(self._data.plant.steps), self._data.begun
        for edge, firsts in (begins | ({begun: [-(begun.done or 0)]} if begun else {})).items():
            for delay, amounts in enumerate(self.of_edge(edge) if firsts else ()):
                steps = [first + delay for first in firsts if 0 <= first + delay < len(total)]
                total[steps] += amounts[steps]
        return total


def usable_limit(problem: Problem, period: Period) -> float:
    """The limit, moved to what can be met exactly, since starts and steps are whole."""
    grain = {"starts": 1.0, "hours": problem.step_h}.get(quota_of(period).sum)
    if grain and isinstance(period, CapPeriod):
        return math.floor(period.limit / grain + 1e-9) * grain
    if grain and isinstance(period, MinimumPeriod) and period.minimum.shortfall_eur is None:
        return math.ceil(period.limit / grain - 1e-9) * grain
    return period.limit


def heat_cost_range(data: StepData) -> tuple[Floats, Floats]:
    """The least and the most that a MW of fuel may cost in each step, once caps and minimums have prices."""
    problem, least, most = data.problem, data.heat_costs, data.heat_costs
    for cap in problem.caps:
        if (per_mwh := CappedSum(data, cap.sum).per_fuel_mwh) > 0:
            most = data.by_step(np.inf)
        elif per_mwh < 0:
            least = data.by_step(-np.inf)
    for minimum in (each for each in problem.minimums if each.sum == "fuel_mwh"):
        price = minimum.shortfall_eur
        least = least - (np.inf if price is None else price * CappedSum(data, minimum.sum).per_fuel_mw)
    return least, most
