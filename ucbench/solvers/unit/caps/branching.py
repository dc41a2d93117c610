"""Reads the master's solution: as a schedule where it is one, and else for the way to split its branch."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.solvers import terms
from ucbench.solvers.unit.caps.columns import Columns
from ucbench.solvers.unit.caps.decisions import Decided, Decision, is_running, no_bars
from ucbench.solvers.unit.caps.rows import Rows, not_off_row, starts_row
from ucbench.solvers.unit.tally import REVENUE, STARTS

Split = list[Decision | Rows]  # one for each part; together the parts hold all schedules of the branch
_FRACTION = 1e-6
_LEAST_STAKE_EUR = 0.01
_LEAST_HEAT_MW = 1e-9  # less cannot make a schedule miss a row


def may_want_fuel(problem: Problem) -> bool:
    """Whether burning more at the same load can ever be better."""
    has_minimum = any(each.sum == "fuel_mwh" for each in problem.minimums)
    return has_minimum or bool(terms.heat_price(problem).min() < 0)


class FractionalSchedule:
    """The columns that have weight in the master's solution, by section, and the heaviest first."""

    def __init__(
        self, problem: Problem, columns: Columns, numbers: Ints, weights: Floats, on_grid: bool
    ) -> None:
        self._problem, self._columns, self._on_grid = problem, columns, on_grid
        (used,) = np.nonzero(weights)
        used = used[np.lexsort((-weights[used], columns.section[numbers[used]]))]
        self.numbers, self._section = numbers[used], columns.section[numbers[used]]
        self._firsts = np.searchsorted(self._section, np.arange(columns.sections))
        self._weights = weights[used] / np.add.reduceat(weights[used], self._firsts)[self._section]
        self._state, self._modes = columns.states(self.numbers), columns.modes[self.numbers]
        revenue = columns.totals[self.numbers, REVENUE, None]
        # By section, how much the revenues differ. A split where they do so most lowers the bound most.
        self._stake = self._mean(np.abs(revenue - self._mean(revenue)[self._section])) + _LEAST_STAKE_EUR

    def _mean(self, values: NDArray[Any]) -> Floats:
        return np.add.reduceat(values * self._weights[:, None], self._firsts)

    def _spread(self, values: NDArray[Any]) -> NDArray[Any]:
        highest, lowest = (each.reduceat(values, self._firsts) for each in (np.maximum, np.minimum))
        spread: NDArray[Any] = highest - lowest
        return spread

    def _is_like_heaviest(self, values: NDArray[Any]) -> NDArray[np.bool_]:
        is_like: NDArray[np.bool_] = values == values[self._firsts][self._section]
        return is_like

    def schedule(self) -> Schedule | None:
        """The mean of the power and the heat, whose rules are linear, if nothing else differs."""
        columns, path = self._columns, self.numbers[self._firsts]
        same: list[NDArray[Any]] = [self._state, self._modes, columns.lots[self.numbers]]
        same += [columns.power[self.numbers]] if self._on_grid else []
        if not all(self._is_like_heaviest(values).all() for values in same):
            return None
        # As a change of the heaviest, so that what all agree on stays as it is.
        power, chp = (
            values[path] + self._mean(values[self.numbers] - values[path][self._section])
            for values in (columns.power, columns.chp)
        )
        return columns.schedule(path, power, chp)

    def heaviest_path(self) -> Ints | None:
        following: dict[int, int] = {}
        for number in self.numbers.tolist():
            following.setdefault(self._columns.tail[number], number)
        path = [int(self.numbers[0])]
        while (node := self._columns.head[path[-1]]) in following:
            path.append(following[node])
        return np.array(path) if len(path) == self._columns.sections else None

    def rounding(self, path: Ints) -> Decision | None:
        """Follow `path` in a step of each section whose columns disagree on running, or else on the mode."""
        columns, runs = self._columns, is_running(self._state)
        state, mode = columns.states(path), columns.modes[path]
        against = self._mean(runs != is_running(state)[self._section])
        by_mode = against.max(axis=1) == 0
        differs = (self._state != state[self._section]) | (self._modes != mode[self._section])
        against[by_mode] = (self._mean(differs & runs) * (state == State.ON))[by_mode]
        (sections,) = np.nonzero(against.any(axis=1))
        if not len(sections):
            return None
        divided = np.cumsum(against[sections], axis=1)
        middles = (divided >= divided[:, -1:] / 2).argmax(axis=1)
        runs, barred = is_running(state)[sections, middles], no_bars(self._problem, len(sections))
        others = np.arange(barred.shape[1])[:, None] != mode[sections, middles]
        barred[State.ON], barred[State.SWITCHING] = others & by_mode[sections], by_mode[sections]
        return Decision(columns.steps[sections, middles], runs, np.where(runs, 0, math.inf), barred=barred)

    def split(self, decided: Decided) -> Split:
        """Parts of which none holds this solution, by the coarsest thing that differs; or none."""
        return (
            self._by_starts()
            or self._by_state()
            or self._by_mode()
            or self._by_offer()
            or self._by_load(decided)
        )

    def _by_starts(self) -> Split:
        """By the starts between two nodes that all columns pass."""
        columns = self._columns
        firsts = np.flatnonzero(self._spread(columns.tail[self.numbers]) == 0)
        starts = np.add.reduceat(self._mean(columns.totals[self.numbers, STARTS, None])[:, 0], firsts)
        fraction = np.abs(starts - np.rint(starts))
        index = int(np.add.reduceat(self._stake[:, 0], firsts).argmax())
        if fraction[index] < _FRACTION:
            return []
        sections, count = slice(firsts[index], [*firsts, None][index + 1]), math.floor(starts[index])
        return [starts_row(columns, sections, 1, count), starts_row(columns, sections, -1, count + 1)]

    def _by_state(self) -> Split:
        if (step := self._most_divided(is_running(self._state))) is not None:
            return [Decision(slice(step, step + 1), runs=True), Decision(slice(step, step + 1), low=math.inf)]
        # The running steps leave open which start led to them, and whether one is cut off by the horizon.
        if (step := self._most_divided(self._state == State.OFF)) is not None:
            return [Decision(slice(step, step + 1), high=0.0), not_off_row(self._columns, step)]
        return []

    def _by_mode(self) -> Split:
        """One part bars the heaviest column's state and mode in a step, and the other all others.

        Stops need no split, since the `on` step before them decides their mode.
        """
        is_like = self._is_like_heaviest(self._state) & self._is_like_heaviest(self._modes)
        if (step := self._most_divided(is_like | (self._state == State.STOPPING))) is None:
            return []
        state, mode = (self._columns.by_step(each[self._firsts])[step] for each in (self._state, self._modes))
        own, others = no_bars(self._problem), no_bars(self._problem)
        own[state, mode] = others[[State.STARTING, State.ON, State.SWITCHING]] = True
        return [Decision(slice(step, step + 1), barred=barred) for barred in (others & ~own, own)]

    def _most_divided(self, holds: NDArray[np.bool_]) -> int | None:
        """The middle of the stretch in which the columns disagree most: a decision there moves most steps."""
        division = self._columns.by_step(np.minimum(self._mean(holds), self._mean(~holds)) * self._stake)
        (steps,) = np.nonzero(division)
        if not len(steps):
            return None
        firsts = np.flatnonzero(np.diff(steps, prepend=-2) > 1)
        index = int(np.add.reduceat(division[steps], firsts).argmax())
        return int(steps[(firsts[index] + [*firsts, len(steps)][index + 1]) // 2])

    def _by_offer(self) -> Split:
        spread = self._columns.by_step(self._spread(self._columns.lots[self.numbers])) * self._columns.lot_mw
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
            Decision(steps, runs=lots > 0, product=product, offer_mw=lots * reserve.lot_mw)
            for lots in range(reserve.lots + 1)
        ]

    def _by_load(self, decided: Decided) -> Split:
        """Where the mean of the loads is worse than the columns: off the grid, or across a kink."""
        by_step, loads, modes = (
            self._columns.by_step,
            self._columns.loads(self.numbers),
            self._problem.unit.all_modes,
        )
        mean, spread = by_step(self._mean(loads)), by_step(self._spread(loads))
        lowest = by_step(np.minimum.reduceat(loads, self._firsts))
        if self._on_grid:
            step = int(np.minimum(mean - lowest, lowest + spread - mean).argmax())
            candidates = np.array([lowest[step] + spread[step] / 2])
        else:
            mode, extra_heat = by_step(self._modes[self._firsts]), np.zeros(len(mean))
            for number, each in enumerate(modes):
                extra = terms.curve_heat(each.curve, mean) - by_step(
                    self._mean(terms.curve_heat(each.curve, loads))
                )
                extra_heat += extra * (mode == number)
            step = int((np.abs(extra_heat) if may_want_fuel(self._problem) else extra_heat).argmax())
            candidates, _, _, gamma = terms.curve_segments(modes[mode[step]].curve)
            if gamma and may_want_fuel(self._problem) and abs(extra_heat[step]) > _LEAST_HEAT_MW:
                candidates = mean[step : step + 1]
        inside = candidates[
            np.abs(candidates - lowest[step] - spread[step] / 2) < spread[step] / 2 - terms.SLACK_MW
        ]
        if not len(inside):
            return []
        if len(free := np.flatnonzero(np.isnan(decided.offers[:, step]))):
            return self._each_offer(int(free[0]), step)
        load, steps = float(inside[np.abs(inside - mean[step]).argmin()]), slice(step, step + 1)
        return [Decision(steps, runs=True, high=load), Decision(steps, low=load)]
