"""Caps: one row for each cap in each of its periods."""

import numpy as np
import pulp

from ucbench.model.caps import CapPeriod
from ucbench.model.problem import Floats
from ucbench.model.unit import Transition
from ucbench.solvers.milp.program import Program, Term, Variables, weighted
from ucbench.solvers.unit.milp.capped_sums import CappedSum, usable_limit
from ucbench.solvers.unit.milp.decisions import Decisions
from ucbench.solvers.unit.milp.fuel import tangent
from ucbench.solvers.unit.milp.step_data import StepData

_LONGEST_ROW = 300  # steps that a window is stretched to hold: a day, in steps of five minutes


def cap_row_name(index: int) -> str:
    """Of `Problem.cap_periods[index]`."""
    return f"cap_{index}"


def is_long(period: CapPeriod) -> bool:
    """Whether the windows price the period's row, as none holds it whole."""
    return period.end - period.first > _LONGEST_ROW


def add_caps(
    program: Program,
    data: StepData,
    decisions: Decisions,
    above: Variables,
    excess_heat: list[tuple[Variables, Floats]],
) -> None:
    names = {cap.sum for cap in data.problem.caps}
    sums = {name: _Terms(data, name, decisions, above, excess_heat) for name in names}
    for index, period in enumerate(data.problem.cap_periods):
        program.row(cap_row_name(index), sums[period.cap.sum].within_limit(period), long=is_long(period))


class _Terms:
    """One sum in the model's variables."""

    def __init__(
        self,
        data: StepData,
        name: str,
        decisions: Decisions,
        above: Variables,
        excess_heat: list[tuple[Variables, Floats]],
    ) -> None:
        self._problem, counted = data.problem, CappedSum(data.problem, name)
        self._begun = counted.begun(data.begun)
        # For each variable, what it adds in its own step, and in each of the steps that follow.
        self._amounts = [
            (decisions.on, [counted.running(data.low)]),
            (above, [counted.per_mw + counted.per_heat_mw * tangent(data, data.low)[1]]),
            *((variables, [counted.per_heat_mw * heat]) for variables, heat in excess_heat),
        ]
        unit = data.problem.unit
        transitions: list[Transition] = [*unit.starts, unit.stop]
        for variables, transition in zip([*decisions.starts, decisions.stop], transitions, strict=True):
            amounts = [
                counted.trajectory(transition, position) for position in range(len(transition.power_mw))
            ]
            first = amounts[0] if amounts else np.zeros(data.problem.steps)
            self._amounts.append((variables, [first + counted.lump(transition), *amounts[1:]]))

    def within_limit(self, period: CapPeriod) -> pulp.LpConstraint:
        """A trajectory across the period's edge counts with the steps that lie inside."""
        terms: list[tuple[Term, float]] = []
        for variables, amounts in self._amounts:
            earliest = period.first - len(amounts)
            factors = np.zeros(period.end - earliest)
            for delay, by_step in enumerate(amounts):
                factors[len(amounts) - delay : len(factors) - delay] += by_step[period.first : period.end]
            terms += [(variables[earliest + at], factors[at]) for at in np.flatnonzero(factors).tolist()]
        left = usable_limit(self._problem, period.cap) - float(self._begun[period.first : period.end].sum())
        return weighted(terms) <= (0.0 if -1e-9 < left < 0 else left)
