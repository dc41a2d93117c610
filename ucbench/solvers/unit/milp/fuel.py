"""Eq. 1 and 2: a mode's fuel curve, for both formulations.

A step's fuel is the curve's line at the band's floor, which the objective has, and the excess over that line.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pulp

from ucbench.model.problem import Floats
from ucbench.solvers.milp.matrix import Flags
from ucbench.solvers.milp.program import Program, Variables, weighted
from ucbench.solvers.unit.milp.capped_sums import heat_cost_range
from ucbench.solvers.unit.milp.decisions import Terms
from ucbench.solvers.unit.milp.step_data import ModeData, StepData

_FIRST_TANGENTS = 3
_SAME_SLOPE = 1e-12
_MISSED_EUR = 1e-7
_HIGH_PRICE = 100.0  # stands for what a cap or a minimum may add to the cost of a MW of fuel

# The terms that add up to a step's load above the band's floor.
Above = Callable[[int], Terms]


def add_fuel(
    program: Program, data: StepData, mode: ModeData, on: Variables, above: Above
) -> "ConvexFuel | SegmentedFuel":
    slopes = mode.given.curve.slopes
    is_convex = (np.diff(slopes) >= -_SAME_SLOPE).all() and (heat_cost_range(data)[0] >= 0).all()
    return (ConvexFuel if is_convex or len(slopes) == 1 else SegmentedFuel)(program, data, mode, on, above)


class ConvexFuel:
    """Where fuel is never welcome and the curve is convex, the excess need only lie above some tangents.

    Where a minimum may make it welcome, a quadratic curve's excess also lies below some chords.
    """

    def __init__(self, program: Program, data: StepData, mode: ModeData, on: Variables, above: Above) -> None:
        self._program, self._mode, self._on, self._above = program, mode, on, above
        self._floor_fuel, self._floor_slope = mode.tangent(mode.low)
        self.excess: list[tuple[Variables, Floats]] = []  # variables, and the MW of fuel that each stands for
        self.orders: list[Variables] = []
        self.segments: list[tuple[Variables, Floats, Floats]] = []
        kinks, _, _, self._gamma = mode.given.curve
        self._most = most = np.maximum(self._excess_at(mode.low + mode.width), 0)
        self._curved, self._costs = most > 1e-9, heat_cost_range(data)
        if not self._curved.any():
            return
        self._fuel = program.variables(
            f"excess_fuel_{mode.number}", most * self._curved, earns=-data.heat_costs
        )
        self.excess.append((self._fuel, np.ones(program.steps)))
        if self._gamma:
            touching = [mode.low + share * mode.width for share in np.linspace(0, 1, _FIRST_TANGENTS + 1)[1:]]
        else:
            touching = [np.full(program.steps, kink) for kink in kinks]
        for power in touching:
            self._add_tangents(power, power > mode.low)
        self._chords = 0
        if self._gamma and (welcome := self._curved & (self._costs[0] < 0)).any():
            self._add_chord(mode.low, mode.low + mode.width, welcome, lambda t: [])

    def tighten(self, values: Floats, power: Floats) -> bool:
        """Add rows where these values burn other than a quadratic curve asks. False if nowhere."""
        if not (self._gamma and self.excess):
            return False
        missed = (self._excess_at(power) - values[self._fuel.columns]) * (values[self._on.columns] > 0.5)
        least, most = (np.where(np.isfinite(each), each, np.sign(each) * _HIGH_PRICE) for each in self._costs)
        wanted = (missed > 0) & (most * missed > _MISSED_EUR)
        to_nearest_tangent = np.sqrt(np.maximum(missed, 0) / self._gamma)
        shares = (-2 / 3, -1 / 3, 0, 1 / 3, 2 / 3)
        added = sum(self._add_tangents(power + share * to_nearest_tangent, wanted) for share in shares)
        return self._add_chords(power, (missed < 0) & (least * missed > _MISSED_EUR)) or added > 0

    def _excess_at(self, power: Floats) -> Floats:
        return self._mode.tangent(power)[0] - self._floor_fuel - self._floor_slope * (power - self._mode.low)

    def _line(self, t: int, offset: float, slope: float) -> Terms:
        return [*((variable, factor * slope) for variable, factor in self._above(t)), (self._on[t], offset)]

    def _add_tangents(self, power: Floats, wanted: Flags) -> int:
        slope = self._mode.tangent(power)[1] - self._floor_slope
        offset = self._excess_at(power) - slope * (power - self._mode.low)

        def above_tangent(t: int) -> pulp.LpConstraint:
            return weighted([*self._line(t, offset[t], slope[t]), (self._fuel[t], -1)]) <= 0

        where = wanted & self._curved & (slope > 0)
        self._program.each_step("fuel", above_tangent, reads=[slope, offset, self._mode.low], where=where)
        return int(where.sum())

    def _add_chords(self, power: Floats, wanted: Flags) -> bool:
        """The excess lies below the chord up to this power, or else below the one from it on."""
        if not wanted.any():
            return False
        self._chords += 1
        mode, most = self._mode, self._most
        upper = self._program.variables(f"upper_chord_{mode.number}_{self._chords}", wanted, integer=wanted)
        self._add_chord(mode.low, power, wanted, lambda t: [(upper[t], most[t])])
        self._add_chord(
            power, mode.low + mode.width, wanted, lambda t: [(1, 2 * most[t]), (upper[t], -2 * most[t])]
        )
        return True

    def _add_chord(self, left: Floats, right: Floats, where: Flags, unless: Callable[[int], Terms]) -> None:
        low = self._mode.low
        slope = self._gamma * (left + right - 2 * low)
        offset = -self._gamma * (left - low) * (right - low)

        def below_chord(t: int) -> pulp.LpConstraint:
            return weighted([*self._line(t, offset[t], slope[t]), *unless(t), (self._fuel[t], -1)]) >= 0

        self._program.each_step(
            "fuel_chord", below_chord, reads=[slope, offset, low, self._most], where=where
        )


class SegmentedFuel:
    """Any piecewise curve: the power fills its segments, each no further than the one below it.

    That alone gives the curve's convex hull. Where a kink may make the upper segment the better one, a binary
    between the two shares lets the upper begin only once the lower is full.
    """

    def __init__(self, program: Program, data: StepData, mode: ModeData, on: Variables, above: Above) -> None:
        kinks, _, slopes, _ = mode.given.curve
        top = mode.low + mode.width
        edges = [mode.low, *(np.clip(kink, mode.low, top) for kink in kinks), top]
        widths = [upper - lower for lower, upper in pairwise(edges)]
        floor_slope, (least_cost, most_cost) = mode.tangent(mode.low)[1], heat_cost_range(data)
        self.excess: list[tuple[Variables, Floats]] = []
        self.orders: list[Variables] = []  # the binaries
        chain = [on]
        for index, (slope, width) in enumerate(zip(slopes, widths, strict=True)):
            if index and abs(bend := slope - slopes[index - 1]) > _SAME_SLOPE:
                tempting = most_cost > 0 if bend < 0 else least_cost < 0
                if tempting.any():
                    self.orders.append(
                        program.variables(f"above_kink_{mode.number}_{index}", integer=tempting)
                    )
                    chain.append(self.orders[-1])
            fuel = (slope - floor_slope) * width
            chain.append(program.variables(f"segment_{mode.number}_{index}", earns=-data.heat_costs * fuel))
            self.excess.append((chain[-1], fuel))
        # Each one's share, and the loads at which it begins and ends.
        self.segments = [
            (share, *ends) for (share, _), ends in zip(self.excess, pairwise(edges), strict=True)
        ]
        for lower, upper in pairwise(chain):
            _add_order(program, lower, upper)

        def filled(t: int) -> pulp.LpConstraint:
            shares = [(share[t], -width[t]) for (share, _), width in zip(self.excess, widths, strict=True)]
            return weighted(above(t) + shares) == 0

        program.each_step("segments", filled, reads=[mode.low, top])

    def tighten(self, values: Floats, power: Floats) -> bool:
        return False


def _add_order(program: Program, lower: Variables, upper: Variables) -> None:
    program.each_step("segment_order", lambda t: upper[t] <= lower[t])
