"""A unit's power, its spinning reserve and what they cost.

The variable is the power above the band's floor.
"""

import math
from itertools import pairwise

import numpy as np

from ucbench.model.problem import Problem
from ucbench.model.series import Floats
from ucbench.solvers.system.milp.algebra import Model, Sum, total
from ucbench.solvers.system.milp.commitment import Commitment, Flags
from ucbench.solvers.unit.plant import first_bands, plant_of

_LONGEST_RAMP = 12  # steps of a ramp after a start or before a stop that a row follows; more only tighten it


class Dispatch:
    def __init__(self, model: Model, problem: Problem, commitment: Commitment, needs_reserve: Flags) -> None:
        self._model, self._plant, self._commitment = model, plant_of(problem), commitment
        plant, mode = self._plant, self._plant.modes[0]
        self._low, self._high = problem.p_min_mw, np.maximum(problem.p_max_mw, problem.p_min_mw)
        widest = max(self._high.max(), plant.history.power or 0.0)
        self._up, self._down = min(mode.ramp_up, widest), min(mode.ramp_down, widest)
        bands = [first_bands(plant, edge) for edge, _ in commitment.arrivals]
        self._arrivals = [arrival for _, arrival in commitment.arrivals]
        self._first_low = [np.maximum(least, self._low) for least, _ in bands]
        self._first_high = [np.minimum(most, self._high) for _, most in bands]
        self._last_high = min(plant.stops[0].last_high, widest)
        self._steps_up = self._ramp_steps(np.min(self._first_high), self._up)
        self._steps_down = self._ramp_steps(self._last_high, self._down)

        self._above = model.variables(self._high - self._low)
        self.reserve_mw = model.variables((self._high - self._low) * needs_reserve)
        self._on_mw = self._low * commitment.on + self._above
        self.power_mw = self._on_mw + commitment.trajectory_mw
        min_up = plant.min_up
        room = self._room(self._low, self._high, max(min(self._steps_up, min_up - 1), 1), int(min_up > 1))
        self.most_offered_mw = (
            self._low * commitment.on + room + commitment.trajectory_mw
        )  # in binaries alone
        self._add_ceilings()
        self._add_ramps()
        self._add_running_cost()

    def add_tangents(self, powers: Floats) -> None:
        """Bound a quadratic curve's square from below at each row of powers, by its perspective."""
        for power in powers:
            self._model.at_most(2 * power * self._on_mw - power**2 * self._commitment.on, self._square)

    def _by_type(self, amounts: list[Floats]) -> Sum:
        """In a run's first step, the amount of its start's type."""
        return total([amount * arrival for amount, arrival in zip(amounts, self._arrivals, strict=True)])

    def _ramp_steps(self, limit: float, ramp: float) -> int:
        """For how many steps a ramp from this limit stays below the band's top."""
        return max(1, math.ceil(min((self._high.max() - limit) / max(ramp, 1e-9), _LONGEST_RAMP)))

    def _add_ceilings(self) -> None:
        """Equations 23, 38, 40 and 41 of the formulation.

        A stop ahead limits the reserve in one step only.
        """
        min_up, offered = self._plant.min_up, self._above + self.reserve_mw
        self._keep_within(offered, self._low, self._high)
        if 1 < min_up <= self._steps_up:
            self._model.at_most(offered, self._room(self._low, self._high, min_up, 0))
        if (before := min(self._steps_down, min_up)) > 1:
            after = min(self._steps_up, min_up - before)
            self._model.at_most(self._above, self._room(self._low, self._high, after, before))

    def _keep_within(self, amount: Sum, low: Floats, high: Floats) -> None:
        """Limit the part of the power that lies between two levels, by the state and the next transitions."""
        model, commitment, min_up = self._model, self._commitment, self._plant.min_up
        if min_up > 1:
            model.at_most(amount, self._room(low, high, min(self._steps_up, min_up - 1), 1))
            return
        # A step may be both the first and the last, so each row takes the other limit's excess only.
        last = self._level(self._last_high, low, high)
        firsts = [self._level(limit, low, high) for limit in self._first_high]
        lowest = np.min(firsts, axis=0)
        by_stop = np.maximum(lowest - last, 0) * commitment.stop.earlier(-1)
        model.at_most(amount + by_stop, self._room(low, high, 1, 0))
        by_start = self._by_type([np.maximum(last - first, 0) for first in firsts])
        model.at_most(amount + by_start, self._room(low, high, 0, 1), last < high)

    def _level(self, limit: float | Floats, low: Floats, high: Floats) -> Floats:
        """A limit below the band's floor stays, so that it rules its transition out."""
        return np.where(low > self._low, np.clip(limit, low, high), np.minimum(limit, high))

    def _room(self, low: Floats, high: Floats, after: int, before: int) -> Sum:
        """Less what so many steps after a start and before a stop rule out. A run must outlast them all."""
        commitment = self._commitment
        parts = [(high - low) * commitment.on]
        for lag in range(after):
            for first_high, arrival in zip(self._first_high, self._arrivals, strict=True):
                limit = np.roll(first_high, lag) + lag * self._up
                parts.append((self._level(limit, low, high) - high) * arrival.earlier(lag))
        for lead in range(before):
            limit = self._last_high + lead * self._down
            parts.append((self._level(limit, low, high) - high) * commitment.stop.earlier(-1 - lead))
        return total(parts)

    def _add_ramps(self) -> None:
        """Equations 35 and 36, which are those of Damci-Kurt et al."""
        model, commitment, power = self._model, self._commitment, self._plant.history.power or 0.0
        low_before, high_before = np.append(power, self._low[:-1]), np.append(power, self._high[:-1])
        rise = (
            self._on_mw
            - self._on_mw.earlier(1)
            - model.constant(np.append(power, np.zeros(len(self._low) - 1)))
        )
        stays = commitment.on - commitment.arrival
        most_first, least_first = self._by_type(self._first_high), self._by_type(self._first_low)
        up = rise - most_first + low_before * commitment.stop
        down = least_first - rise - np.minimum(self._last_high, high_before) * commitment.stop
        model.at_most(up + self.reserve_mw, self._up * stays, self._high - low_before > self._up)
        has_floor = np.max(self._first_low, axis=0) > self._low
        model.at_most(down, self._down * stays, has_floor | (high_before - self._low > self._down))
        if self._plant.ramp_cost:
            for change, most in (up, self._up), (down, self._down):
                model.at_most(change, paid := model.variables(most))
                model.pay(self._plant.ramp_cost * paid)

    def _add_running_cost(self) -> None:
        """Equations 42 to 48: a variable for each segment of the curve."""
        model, plant = self._model, self._plant
        kinks, offsets, slopes, gamma = plant.modes[0].curve
        heat_eur = plant.step_h * plant.heat_price
        floor_heat = (offsets[:, None] + slopes[:, None] * self._low).max(axis=0)
        model.pay((heat_eur * floor_heat + plant.step_h * plant.om) * self._commitment.on)
        model.pay(plant.step_h * plant.power_cost * self._on_mw)
        if gamma:
            self._square = model.variables(self._high**2)
            model.pay(heat_eur * gamma * self._square)
        if not len(kinks):
            model.pay(heat_eur * slopes[0] * self._above)
            return
        edges = np.clip(np.array([0, *kinks, math.inf])[:, None], self._low, self._high)
        segments = []
        for slope, (low, high) in zip(slopes, pairwise(edges), strict=True):
            segments.append(segment := model.variables(high - low))
            self._keep_within(segment, low, high)
            model.pay(heat_eur * slope * segment)
        model.equal(total(segments), self._above)
