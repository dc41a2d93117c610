"""Caps and minimums: one row for each of them in each of its periods."""

from typing import NamedTuple

import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.milp.program import Program, Variables, weighted
from ucbench.solvers.unit.milp.capped_sums import CappedSum, Period, usable_limit
from ucbench.solvers.unit.milp.decisions import Decisions, Terms
from ucbench.solvers.unit.milp.step_data import ModeData, StepData

_LONGEST_ROW = 300  # steps that a window is stretched to hold: a day, in steps of five minutes
_ROUND_OFF = 1e-9


class Load(NamedTuple):
    """A mode's variables."""

    mode: ModeData
    on: Variables
    above: Variables
    excess_fuel: list[tuple[Variables, Floats]]


def cap_row_name(index: int) -> str:
    """Of `Problem.cap_periods[index]`."""
    return f"cap_{index}"


def minimum_row_name(index: int) -> str:
    """Of `Problem.minimum_periods[index]`."""
    return f"minimum_{index}"


def is_long(period: Period) -> bool:
    """Whether the windows price the period's row, as none holds it whole."""
    return period.end - period.first > _LONGEST_ROW


def shortfall_ranges(data: StepData) -> dict[str, tuple[float, float]]:
    """A minimum's price is at most its shortfall's cost, and likely just that if full load misses it."""
    ranges, full_load = {}, {}
    for minimum in data.problem.minimums:
        counted = CappedSum(data, minimum.sum)
        amounts = [counted.running(mode.high, mode.tangent(mode.high)[0]) for mode in data.modes]
        full_load[minimum.sum] = np.max(amounts, axis=0)
    for index, period in enumerate(data.problem.minimum_periods):
        if (cost := period.minimum.shortfall_eur) is not None:
            is_missed = full_load[period.minimum.sum][period.first : period.end].sum() < period.limit
            ranges[minimum_row_name(index)] = (cost if is_missed else 0.0, cost)
    return ranges


def add_quotas(
    program: Program,
    data: StepData,
    decisions: Decisions,
    loads: list[Load],
    heat: list[tuple[Variables, Floats]],
) -> None:
    problem = data.problem
    names = {each.sum for each in (*problem.caps, *problem.minimums)}
    sums = {name: _Sum(data, name, decisions, loads, heat) for name in names}
    for index, cap in enumerate(problem.cap_periods):
        terms, left = sums[cap.cap.sum].over(cap)
        program.row(cap_row_name(index), weighted(terms) <= left, long=is_long(cap))
    for index, period in enumerate(problem.minimum_periods):
        terms, owed = sums[period.minimum.sum].over(period)
        if (price := period.minimum.shortfall_eur) is not None:
            # It belongs to the period's last step, where a window finds it.
            shortfall = program.variable(f"shortfall_{index}", period.end - 1, max(owed, 0.0), earns=-price)
            terms.append((shortfall, 1))
        if owed > 0:
            program.row(minimum_row_name(index), weighted(terms) >= owed, long=is_long(period))


class _Sum:
    """One sum in the model's variables."""

    def __init__(
        self,
        data: StepData,
        name: str,
        decisions: Decisions,
        loads: list[Load],
        heat: list[tuple[Variables, Floats]],
    ) -> None:
        self._problem, counted = data.problem, CappedSum(data, name)
        self._begun = counted.of_edges({})
        # For each variable, what it adds in its own step, and in each of the steps that follow.
        self._amounts = [(share, [counted.per_chp_mw * most]) for share, most in heat]
        for mode, on, above, excess in loads:
            fuel, slope = mode.tangent(mode.low)
            self._amounts += [
                (on, [counted.running(mode.low, fuel)]),
                (above, [counted.per_mw + counted.per_fuel_mw * slope]),
                *((variables, [counted.per_fuel_mw * each]) for variables, each in excess),
            ]
        self._amounts += [(variables, counted.of_edge(edge)) for edge, variables in decisions.edges.items()]

    def over(self, period: Period) -> tuple[Terms, float]:
        """The sum and its limit. A trajectory across the period's edge counts with the steps inside."""
        terms: Terms = []
        for variables, amounts in self._amounts:
            earliest = period.first - len(amounts)
            factors = np.zeros(period.end - earliest)
            for delay, by_step in enumerate(amounts):
                factors[len(amounts) - delay : len(factors) - delay] += by_step[period.first : period.end]
            terms += [(variables[earliest + at], factors[at]) for at in np.flatnonzero(factors).tolist()]
        left = usable_limit(self._problem, period) - float(self._begun[period.first : period.end].sum())
        return terms, 0.0 if abs(left) < _ROUND_OFF else left
