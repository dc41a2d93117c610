"""Eq. 1 and 2: the fuel curve, for both formulations.

A step's heat is the curve's line at the band's floor, which the objective has, and the excess over that line.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.solvers import terms
from ucbench.solvers.milp.matrix import Flags
from ucbench.solvers.milp.program import Program, Term, Variables, weighted
from ucbench.solvers.unit.milp.step_data import StepData

_FIRST_TANGENTS = 3
_SAME_SLOPE = 1e-12

# The terms that add up to a step's power above the band's floor.
Above = Callable[[int], list[tuple[Term, float]]]


def tangent(data: StepData, power: Floats) -> tuple[Floats, Floats]:
    """The curve's heat at each power, and its slope just above."""
    kinks, offsets, slopes, gamma = terms.curve_segments(data.problem.unit.curve)
    line = np.searchsorted(kinks, power + terms.SLACK_MW)
    return offsets[line] + (slopes[line] + gamma * power) * power, slopes[line] + 2 * gamma * power


class ConvexFuel:
    """Where heat is never welcome and the curve is convex, the excess need only lie above some tangents."""

    def __init__(self, program: Program, data: StepData, on: Variables, above: Above) -> None:
        self._program, self._data, self._on, self._above = program, data, on, above
        self._floor_heat, self._floor_slope = tangent(data, data.low)
        self.excess: list[tuple[Variables, Floats]] = []  # variables, and the MW of heat that each stands for
        self.orders: list[Variables] = []
        kinks, _, _, self._gamma = terms.curve_segments(data.problem.unit.curve)
        most = np.maximum(self._excess_at(data.low + data.width), 0)
        self._curved = most > 1e-9
        if not self._curved.any():
            return
        self._heat = program.variables("excess_heat", most * self._curved, earns=-data.heat_costs)
        self.excess.append((self._heat, np.ones(program.steps)))
        if self._gamma:
            touching = [data.low + share * data.width for share in np.linspace(0, 1, _FIRST_TANGENTS + 1)[1:]]
        else:
            touching = [np.full(program.steps, kink) for kink in kinks]
        for power in touching:
            self._add_tangents(power, power > data.low)

    def tighten(self, values: Floats, power: Floats) -> bool:
        """Add tangents where these values burn less than a quadratic curve asks. False if nowhere."""
        if not (self._gamma and self.excess):
            return False
        running = values[self._on.columns] > 0.5
        missed = np.maximum(self._excess_at(power) - values[self._heat.columns], 0) * running
        # Under a cap, heat has a price even where it costs nothing.
        wanted = np.maximum(self._data.heat_costs, 100.0 * bool(self._data.problem.caps)) * missed > 1e-7
        to_nearest_tangent = np.sqrt(missed / self._gamma)
        shares = (-2 / 3, -1 / 3, 0, 1 / 3, 2 / 3)
        return sum(self._add_tangents(power + share * to_nearest_tangent, wanted) for share in shares) > 0

    def _excess_at(self, power: Floats) -> Floats:
        return tangent(self._data, power)[0] - self._floor_heat - self._floor_slope * (power - self._data.low)

    def _add_tangents(self, power: Floats, wanted: Flags) -> int:
        slope = tangent(self._data, power)[1] - self._floor_slope
        offset = self._excess_at(power) - slope * (power - self._data.low)

        def above_tangent(t: int) -> pulp.LpConstraint:
            line = [(variable, factor * slope[t]) for variable, factor in self._above(t)]
            return weighted([*line, (self._on[t], offset[t]), (self._heat[t], -1)]) <= 0

        where = wanted & self._curved & (slope > 0)
        self._program.each_step("fuel", above_tangent, reads=[slope, offset, self._data.low], where=where)
        return int(where.sum())


class SegmentedFuel:
    """Any piecewise curve: the power fills its segments, each no further than the one below it.

    That alone gives the curve's convex hull. Where a kink makes the upper segment the better one, a binary
    between the two shares lets the upper begin only once the lower is full.
    """

    def __init__(self, program: Program, data: StepData, on: Variables, above: Above) -> None:
        kinks, _, slopes, _ = terms.curve_segments(data.problem.unit.curve)
        top = data.low + data.width
        edges = [data.low, *(np.clip(kink, data.low, top) for kink in kinks), top]
        widths = [upper - lower for lower, upper in pairwise(edges)]
        floor_slope = tangent(data, data.low)[1]
        fuel_is_capped = any(cap.sum in ("fuel_mwh", "co2_t") for cap in data.problem.caps)
        self.excess: list[tuple[Variables, Floats]] = []
        self.orders: list[Variables] = []  # the binaries
        chain = [on]
        for index, (slope, width) in enumerate(zip(slopes, widths, strict=True)):
            if index and abs(bend := slope - slopes[index - 1]) > _SAME_SLOPE:
                tempting = (bend * data.heat_costs < 0) | (bend < 0 and fuel_is_capped)
                if tempting.any():
                    self.orders.append(program.variables(f"above_kink_{index}", integer=tempting))
                    chain.append(self.orders[-1])
            heat = (slope - floor_slope) * width
            chain.append(program.variables(f"segment_{index}", earns=-data.heat_costs * heat))
            self.excess.append((chain[-1], heat))
        for lower, upper in pairwise(chain):
            _add_order(program, lower, upper)

        def filled(t: int) -> pulp.LpConstraint:
            shares = [(share[t], -width[t]) for (share, _), width in zip(self.excess, widths, strict=True)]
            return weighted(above(t) + shares) == 0

        program.each_step("segments", filled, reads=[data.low, top])

    def tighten(self, values: Floats, power: Floats) -> bool:
        return False


def _add_order(program: Program, lower: Variables, upper: Variables) -> None:
    program.each_step("segment_order", lambda t: upper[t] <= lower[t])
