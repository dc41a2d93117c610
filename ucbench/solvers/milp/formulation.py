"""The whole model: the commitment, and the power above the band's floor. Equations are Putz et al.'s.

Counting power from the floor, and bounding it over several steps after a start and before a stop, follows
Morales-España, Latorre and Ramos (2013). It leaves the relaxation all but integral.
"""

import numpy as np

from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import State
from ucbench.model.unit import PolynomialCurve
from ucbench.solvers import terms
from ucbench.solvers.milp.commitment import Commitment
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.program import Program, Variable

_FIRST_TANGENTS = 3
_RAMP_MEMORY = 48  # steps; slower ramps are still exact, and only relaxed less tightly


class Formulation:
    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self.problem, self.program = problem, Program(deadline)
        self.low, self.high = _band(problem)
        self.width = np.maximum(self.high - self.low, 0)
        self.mw_earns = (problem.price_eur_per_mwh - problem.markup_eur_per_mwh) * problem.step_h
        self.heat_costs = np.broadcast_to(terms.heat_price(problem) * problem.step_h, problem.steps)
        self.commitment = Commitment(self.program, problem, self.low, self.high, self.margins(self.low))
        self._floor_heat, self._floor_slope = self._tangents(self.low)
        earns = self.mw_earns - self.heat_costs * self._floor_slope
        self.above: list[Variable] = [
            self.program.variable("above", t, self.width[t], earns=earns[t])
            if on is not None and self.width[t]
            else None
            for t, on in enumerate(self.commitment.on)
        ]
        for step in range(problem.steps):
            self._add_ceiling(step)
            self._add_ramps(step)
        self._add_fuel_curve()

    def margins(self, power: Floats) -> Floats:
        """Eq. 4: what each step earns if it is on at this power, by the true fuel curve."""
        fixed = self.problem.om_eur_per_h * self.problem.step_h
        return (
            self.mw_earns * power - self.heat_costs * terms.curve_heat(self.problem.unit.curve, power) - fixed
        )

    def tighten(self, values: Floats) -> bool:
        """Add tangents where these values burn less than a quadratic curve asks. False if nowhere."""
        power = self.low + self.program.read(self.above, values)
        missed = np.maximum(self._excess_at(power) - self.program.read(self.excess, values), 0)
        to_nearest_tangent = np.sqrt(missed / terms.curve_lines(self.problem.unit.curve)[2])
        rows = len(self.program.constraints)
        for share in (-2 / 3, -1 / 3, 0, 1 / 3, 2 / 3):
            self._add_tangents(power + share * to_nearest_tangent, self.heat_costs * missed > 1e-7)
        return len(self.program.constraints) > rows

    def _add_ceiling(self, t: int) -> None:
        """Eq. 11: the band's top, lowered where a recent start or a coming stop leaves no time to ramp."""
        if self.above[t] is None:
            return
        unit, commitment, top = self.problem.unit, self.commitment, self.high[t]
        depth = min(unit.min_up_steps, _RAMP_MEMORY)
        after_start, since, before_stop = [], 0, []
        for arrivals, (_, most) in zip(commitment.arrivals, commitment.entry_bands, strict=True):
            for ago in range(min(depth, t + 1)):
                cut = top - most[t - ago] - (ago * unit.ramp_up_mw if ago else 0)
                if cut <= 0:
                    break
                after_start.append((arrivals[t - ago], cut))
                since = max(since, ago + 1)
        cut = top - terms.stop_limit(unit)
        for stop in commitment.stops[t + 1 : t + 1 + depth]:
            if cut <= 0:
                break
            before_stop.append((stop, cut))
            cut -= unit.ramp_down_mw
        band = [(self.above[t], 1), (commitment.on[t], -self.width[t])]
        # A start and a stop may share a row only if no run is short enough to have both.
        self.program.at_most(f"ceiling_{t}", band + after_start + before_stop[: unit.min_up_steps - since])
        if since + len(before_stop) > unit.min_up_steps:
            self.program.at_most(f"stop_ceiling_{t}", band + before_stop)

    def _add_ramps(self, t: int) -> None:
        """Eq. 12, with a start's own band in the first `on` step and the stop's limit in the last."""
        unit, commitment, low = self.problem.unit, self.commitment, self.low
        on, now, before = commitment.on[t], self.above[t], self.above[t - 1] if t else None
        entries = [
            (arrivals[t], least[t] - low[t], most[t] - low[t])
            for arrivals, (least, most) in zip(commitment.arrivals, commitment.entry_bands, strict=True)
        ]
        shift, width_before = (low[t] - low[t - 1], self.width[t - 1]) if t else (0.0, 0.0)
        rise, fall = unit.ramp_up_mw - shift, min(unit.ramp_down_mw + shift, width_before)
        if t and rise < self.width[t]:
            starts = [(arrival, rise - most) for arrival, _, most in entries]
            self.program.at_most(f"ramp_up_{t}", [(now, 1), (before, -1), (on, -rise), *starts])
        if fall < width_before or any(least > 0 for _, least, _ in entries):
            starts = [(arrival, fall + least) for arrival, least, _ in entries]
            last = min(terms.stop_limit(unit) - low[t - 1], width_before) if t else 0.0
            change = [(before, 1), (now, -1), (on, -fall), (commitment.stops[t], -last)]
            self.program.at_most(f"ramp_down_{t}", change + starts)

    def _add_fuel_curve(self) -> None:
        """Eq. 1 and 2: the objective has the tangent at the floor, and `excess` is the heat above that."""
        curve = self.problem.unit.curve
        _, slopes, gamma = terms.curve_lines(curve)
        self._cuts = 0
        self.excess: list[Variable] = [None] * self.problem.steps
        if len(slopes) == 1 and not gamma:
            return
        most = self._excess_at(self.high)
        for t, above in enumerate(self.above):
            if above is not None and self.heat_costs[t] > 0 and most[t] > 1e-9:
                self.excess[t] = self.program.variable("excess", t, most[t], earns=-self.heat_costs[t])
        if isinstance(curve, PolynomialCurve):
            touching = [self.low + share * self.width for share in np.linspace(0, 1, _FIRST_TANGENTS + 1)[1:]]
        else:
            corners = np.array(curve.points)[:, 0]
            touching = [np.full(len(most), power) for power in (corners[1:-1] + corners[2:]) / 2]
        for power in touching:
            self._add_tangents(power, power > self.low)

    def _tangents(self, power: Floats) -> tuple[Floats, Floats]:
        """The curve's heat and slope at each power."""
        offsets, slopes, gamma = terms.curve_lines(self.problem.unit.curve)
        line = (offsets[:, None] + slopes[:, None] * (power + terms.SLACK_MW)).argmax(axis=0)
        return offsets[line] + (slopes[line] + gamma * power) * power, slopes[line] + 2 * gamma * power

    def _excess_at(self, power: Floats) -> Floats:
        return self._tangents(power)[0] - self._floor_heat - self._floor_slope * (power - self.low)

    def _add_tangents(self, power: Floats, wanted: np.ndarray) -> None:
        slope = self._tangents(power)[1] - self._floor_slope
        offset = self._excess_at(power) - slope * (power - self.low)
        self._cuts += 1
        for t in np.flatnonzero(wanted & (slope > 0)):
            if self.excess[t] is not None:
                line = [(self.above[t], slope[t]), (self.commitment.on[t], offset[t]), (self.excess[t], -1)]
                self.program.at_most(f"fuel_{self._cuts}_{t}", line)


def _band(problem: Problem) -> tuple[Floats, Floats]:
    """The band in each step. In step 0 it includes the ramps from the history."""
    low, high = np.array(problem.p_min_mw, float), np.array(problem.p_max_mw, float)
    if problem.initial.state == State.ON:
        low[0] = max(low[0], problem.initial.power_mw - problem.unit.ramp_down_mw)
        high[0] = min(high[0], problem.initial.power_mw + problem.unit.ramp_up_mw)
    return low, high
