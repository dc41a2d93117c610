"""What the decisions use of the sums that caps and minimums limit."""

from collections.abc import Iterable

import numpy as np

from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import Schedule, State
from ucbench.model.validation.caps import Amounts
from ucbench.model.validation.reading import kernel_arguments
from ucbench.model.validator import go_through, load_of
from ucbench.solvers.terms import curve_heat
from ucbench.valuation.rolling import seams

Totals = dict[str, Floats]  # by sum: how much of it is used before each step, and before the horizon's end


def step_amounts(problem: Problem, schedule: Schedule) -> Amounts:
    """The validator's sums by step. They take far less time than all of `step_accounts`."""
    terms, found = kernel_arguments(problem, by_step=True)
    go_through(problem, schedule, load_of(problem, schedule), terms, found, 0.0)
    return Amounts(problem, schedule, found)


def running_totals(problem: Problem, schedule: Schedule, names: Iterable[str]) -> Totals:
    amounts = step_amounts(problem, schedule)
    return {name: np.append(0.0, getattr(amounts, name).cumsum()) for name in names}


class Usage:
    """Counts a schedule that is still being written. Steps go through the validator only when they must."""

    def __init__(self, problem: Problem, decided: Schedule, names: Iterable[str]) -> None:
        self._problem, self._decided = problem, decided
        self._totals: Totals = {name: np.zeros(problem.steps + 1) for name in names}
        self._counted = 0  # the totals hold up to this step
        self._most_fuel_a_step, self._most_fuel_a_change = _most_fuel(problem)

    def forget_from(self, step: int) -> None:
        self._counted = min(self._counted, step)

    def exactly(self, name: str, first: int, end: int) -> float:
        """The use in the steps from `first` up to `end`."""
        if end <= first:
            return 0.0
        if end > self._counted:
            self._count_until(end)
        return self._totals[name].item(end) - self._totals[name].item(first)

    def at_most(self, name: str, first: int, end: int) -> float:
        """A bound on that, which takes far less time."""
        middle = min(max(first, self._counted), end)
        known, state = self.exactly(name, first, middle), self._decided.state
        if name == "energy_mwh":
            return known + float(self._decided.power_mw[middle:end].sum()) * self._problem.step_h
        running = int(np.count_nonzero(state[middle:end]))
        if name == "hours":
            return known + running * self._problem.step_h
        # A start or a switch begins where the mode changes, or where the plant is no longer off.
        marks = state != int(State.OFF) if self._decided.mode is None else self._decided.mode
        changes = int(np.count_nonzero(marks[middle + 1 : end] != marks[middle : end - 1])) + 1
        if name == "starts":
            return known + changes
        fuel = running * self._most_fuel_a_step + changes * self._most_fuel_a_change
        return known + fuel * (abs(self._problem.co2_t_per_mwh) if name == "co2_t" else 1)

    def _count_until(self, end: int) -> None:
        problem, since = self._problem, self._counted
        first, initial = seams.entry(problem, self._decided, since)
        stretch = problem.map_series(
            lambda _, series: series[first:end],
            initial=initial,
            begin=problem.time_at(first),
            caps=(),
            minimums=(),
        )
        for name, totals in running_totals(
            stretch, seams.part(self._decided, first, end), self._totals
        ).items():
            own = self._totals[name]
            own[since : end + 1] = totals[since - first :] + (own[since] - totals[since - first])
        self._counted = end


def _most_fuel(problem: Problem) -> tuple[float, float]:
    """The most that one step burns, and the most that a start or a switch burns on top."""
    unit = problem.unit
    trajectories = (*unit.starts, *unit.stops, *unit.switches)
    planned = [power for each in trajectories for power in each.power_mw]
    heats = [heat for each in trajectories for heat in each.heat_mw or ()]
    for mode in unit.all_modes:
        corners = [0.0, mode.p_max_mw, *planned, *(power for power, _ in getattr(mode.curve, "points", ()))]
        heats.append(np.abs(curve_heat(mode.curve, np.array(corners))).max())
    fuel = max([each.fuel_mwh for each in unit.starts] + [each.fuel_mwh for each in unit.switches])
    return max(heats) * compact(problem.heat_factor).max() * problem.step_h, fuel
