"""Reads a mix of pieces: as a schedule where it is one, and else for the way to split its branch."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.solvers import terms
from ucbench.solvers.unit.caps.decisions import Decision, Limits
from ucbench.solvers.unit.caps.pieces import Pieces
from ucbench.solvers.unit.caps.rows import Rows, not_off_row, starts_row
from ucbench.solvers.unit.caps.tally import REVENUE, STARTS, STATE_BITS

Split = list[Decision | Rows]  # one for each part; together the parts hold all schedules of the branch
_FRACTION = 1e-6
_LEAST_STAKE_EUR = 0.01


class MixedPieces:
    """The pieces that have weight in a mix, by section, and the heaviest first."""

    def __init__(
        self, problem: Problem, pieces: Pieces, numbers: Ints, weights: Floats, on_grid: bool
    ) -> None:
        self._problem, self._pieces, self._on_grid = problem, pieces, on_grid
        (used,) = np.nonzero(weights)
        used = used[np.lexsort((-weights[used], pieces.section[numbers[used]]))]
        self.numbers, self._section = numbers[used], pieces.section[numbers[used]]
        self._firsts = np.searchsorted(self._section, np.arange(pieces.sections))
        self._weights = weights[used] / np.add.reduceat(weights[used], self._firsts)[self._section]
        self._state, self._power = pieces.codes[self.numbers] & STATE_BITS, pieces.power[self.numbers]
        revenue = pieces.totals[self.numbers, REVENUE, None]
        # By section, how much the revenues differ. A split where they do so most lowers the bound most.
        self._stake = self._mean(np.abs(revenue - self._mean(revenue)[self._section])) + _LEAST_STAKE_EUR

    def _mean(self, values: NDArray[Any]) -> Floats:
        return np.add.reduceat(values * self._weights[:, None], self._firsts)

    def _spread(self, values: NDArray[Any]) -> NDArray[Any]:
        spread: NDArray[Any] = np.maximum.reduceat(values, self._firsts) - np.minimum.reduceat(
            values, self._firsts
        )
        return spread

    def schedule(self) -> Schedule | None:
        """The mean of the powers, if the pieces differ in nothing else. All rules on power are linear."""
        pieces = self._pieces
        if self._spread(self._state).any() or self._spread(pieces.offers[self.numbers]).any():
            return None
        if self._on_grid and self._spread(self._power).any():
            return None
        path = self.numbers[self._firsts]
        return pieces.schedule(
            path, pieces.power[path] + self._mean(self._power - pieces.power[path][self._section])
        )

    def heaviest_path(self) -> Ints | None:
        following: dict[int, int] = {}
        for number in self.numbers.tolist():
            following.setdefault(self._pieces.tail[number], number)
        path = [int(self.numbers[0])]
        while (joint := self._pieces.head[path[-1]]) in following:
            path.append(following[joint])
        return np.array(path) if len(path) == self._pieces.sections else None

    def rounding(self, path: Ints) -> Decision | None:
        """Follow `path` in one step of each section whose pieces disagree on being on, if there is one."""
        pieces, on = self._pieces, self._state == State.ON
        own = pieces.codes[path] & STATE_BITS == State.ON
        against = self._mean(on != own[self._section])
        (sections,) = np.nonzero(against.any(axis=1))
        if not len(sections):
            return None
        divided = np.cumsum(against[sections], axis=1)
        middles = (divided >= divided[:, -1:] / 2).argmax(axis=1)
        steps, is_on = pieces.steps[sections, middles], own[sections, middles]
        return Decision(steps, on=is_on, low=np.where(is_on, 0, math.inf))

    def split(self, limits: Limits) -> Split:
        """Parts of which none holds this mix, by the coarsest thing in which its pieces differ; or none."""
        return self._by_starts() or self._by_state() or self._by_offer() or self._by_power(limits)

    def _by_starts(self) -> Split:
        """By the starts between two joints that the whole mix passes."""
        pieces = self._pieces
        firsts = np.flatnonzero(self._spread(pieces.tail[self.numbers]) == 0)
        starts = np.add.reduceat(self._mean(pieces.totals[self.numbers, STARTS, None])[:, 0], firsts)
        fraction = np.abs(starts - np.rint(starts))
        index = int(np.add.reduceat(self._stake[:, 0], firsts).argmax())
        if fraction[index] < _FRACTION:
            return []
        sections, count = slice(firsts[index], [*firsts, None][index + 1]), math.floor(starts[index])
        return [starts_row(pieces, sections, 1, count), starts_row(pieces, sections, -1, count + 1)]

    def _by_state(self) -> Split:
        if (step := self._most_divided(self._state == State.ON)) is not None:
            return [Decision(slice(step, step + 1), on=True), Decision(slice(step, step + 1), low=math.inf)]
        # The `on` steps leave open which start led to them, and whether one is cut off by the horizon.
        if (step := self._most_divided(self._state == State.OFF)) is not None:
            return [Decision(slice(step, step + 1), high=0.0), not_off_row(self._pieces, step)]
        return []

    def _most_divided(self, holds: NDArray[np.bool_]) -> int | None:
        """The middle of the stretch in which the pieces disagree most: a decision there moves most steps."""
        division = self._pieces.by_step(np.minimum(self._mean(holds), self._mean(~holds)) * self._stake)
        (steps,) = np.nonzero(division)
        if not len(steps):
            return None
        firsts = np.flatnonzero(np.diff(steps, prepend=-2) > 1)
        index = int(np.add.reduceat(division[steps], firsts).argmax())
        return int(steps[(firsts[index] + [*firsts, len(steps)][index + 1]) // 2])

    def _by_offer(self) -> Split:
        spread = self._pieces.by_step(self._spread(self._pieces.offers[self.numbers]))
        if not spread.any():
            return []
        step, product = np.unravel_index(spread.argmax(), spread.shape)
        return self._each_offer(int(product), int(step))

    def _each_offer(self, product: int, step: int) -> Split:
        reserve = self._problem.reserves[product]
        edges = self._problem.blocks(reserve)
        block = np.searchsorted(edges, step, "right") - 1
        steps = slice(edges[block], edges[block + 1])
        return [
            Decision(steps, on=lots > 0, product=product, offer_mw=lots * reserve.lot_mw)
            for lots in range(reserve.lots + 1)
        ]

    def _by_power(self, limits: Limits) -> Split:
        """Where the mean of the powers is worse than the mix: off the grid, or across a kink."""
        by_step, curve = self._pieces.by_step, self._problem.unit.curve
        mean, spread = by_step(self._mean(self._power)), by_step(self._spread(self._power))
        lowest = by_step(np.minimum.reduceat(self._power, self._firsts))
        if self._on_grid:
            step = int(np.minimum(mean - lowest, lowest + spread - mean).argmax())
            candidates = np.array([lowest[step] + spread[step] / 2])
        else:
            extra_heat = terms.curve_heat(curve, mean) - by_step(
                self._mean(terms.curve_heat(curve, self._power))
            )
            step = int(np.where(terms.heat_price(self._problem) < 0, np.abs(extra_heat), extra_heat).argmax())
            candidates = terms.curve_segments(curve)[0]
        inside = candidates[
            np.abs(candidates - lowest[step] - spread[step] / 2) < spread[step] / 2 - terms.SLACK_MW
        ]
        if not len(inside):
            return []
        if len(free := np.flatnonzero(np.isnan(limits.offers[:, step]))):
            return self._each_offer(int(free[0]), step)
        power, steps = float(inside[np.abs(inside - mean[step]).argmin()]), slice(step, step + 1)
        return [Decision(steps, on=True, high=power), Decision(steps, low=power)]
