"""Finds the rows that the DP keeps itself, and the prices to try for those on fuel or energy."""

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.solvers import terms
from ucbench.solvers.unit.caps.daily.layout import DAY
from ucbench.solvers.unit.caps.rows import Rows, periods_of
from ucbench.solvers.unit.plant import plant_of
from ucbench.solvers.unit.tally import ENERGY, FUEL, STARTS, STEPS

# Of the price at which no step of a day pays any more. The last rules out runs that cannot keep the limit.
_SHARES = np.array([0.05, 0.12, 0.21, 0.32, 0.46, 0.65, 1.0, 30.0])
_NEARBY = np.array([-0.5, -0.17, 0.17, 0.5])  # of the way to the next price that was tried
_LOADS = 9


class DailyQuotas:
    """Of the daily rows with the same days: those on hours, and those on one more sum, `priced_sum`.

    The choice goes by which are `missed` most often.
    """

    def __init__(self, problem: Problem, rows: Rows, missed: NDArray[np.bool_]) -> None:
        self._problem, periods = problem, periods_of(problem)
        is_daily = np.array([each.quota.per == "day" for each in periods]) & (rows.sum != STARTS)
        is_daily &= [each.quota.sum != "co2_t" or problem.co2_t_per_mwh > 0 for each in periods]
        kinds = Counter(periods[row].quota for row in np.flatnonzero(is_daily & missed))
        edges = np.array([0, problem.steps])
        for quota, _ in kinds.most_common(1):
            edges = np.union1d(quota.edges(problem.clock), np.clip(quota.during or 0, 0, problem.steps))
        day = np.searchsorted(edges, [each.first for each in periods])
        is_daily &= [
            edges[at : at + 2].tolist() == [each.first, each.end]
            for at, each in zip(day, periods, strict=True)
        ]
        counts = np.bincount(rows.sum[is_daily & missed], minlength=FUEL + 1)
        self.priced_sum = ENERGY + int(counts[ENERGY:].argmax()) if counts[ENERGY:].any() else None
        self.counts_steps = bool((is_daily & (rows.sum == STEPS)).any())
        self.days = np.zeros(len(edges) - 1, DAY)
        self.days["first"], self.days["end"], self.days["most"] = edges[:-1], edges[1:], math.inf
        self.rows = np.zeros(len(periods), bool)
        if not counts.any():
            return

        def tightest(summed: int | None, is_cap: bool) -> tuple[Ints, Ints]:
            """A row for each day that has one, and those days."""
            (found,) = np.nonzero(is_daily & (rows.sum == summed) & (rows.is_cap == is_cap))
            found = found[np.argsort(rows.limit[found], kind="stable")]
            days, firsts = np.unique(day[found], return_index=True)
            self.rows[found[firsts]] = True
            return found[firsts], days

        found, days = tightest(STEPS, True)
        self.days["most"][days] = rows.limit[found]
        found, days = tightest(STEPS, False)
        self.days["least"][days], self.days["shortfall"][days] = -rows.limit[found], rows.shortfall[found]
        self._caps, self._minimums = tightest(self.priced_sum, True), tightest(self.priced_sum, False)
        self._limit, self._shortfall = rows.limit, rows.shortfall

    def spread_prices(self, income: Floats, are_few: bool) -> Floats:
        """By day, the prices to try: above 0 for a cap, and below for a minimum.

        `income` is the most that a step earns beside its power, in EUR.
        """
        tried = [np.zeros((len(self.days), 1))]
        if self.priced_sum is not None:
            gain, loss = (
                each[:, None] * _SHARES[are_few :: 1 + are_few] for each in self._highest_prices(income)
            )
            tried += [gain] * bool(len(self._caps[0])) + [-loss] * bool(len(self._minimums[0]))
        return self._allowed(np.hstack(tried))

    def finer_prices(self, tried: Floats, chosen: Floats) -> Floats:
        """With more around the one that each day has `chosen` among them."""
        days, own = np.arange(len(tried)), chosen[:, None]
        places = (tried < own).sum(axis=1) - 1, (tried <= own).sum(axis=1)
        below, above = (tried[days, each.clip(0, tried.shape[1] - 1), None] for each in places)
        return self._allowed(
            np.hstack((tried, own + _NEARBY * np.where(_NEARBY < 0, own - below, above - own)))
        )

    def _allowed(self, tried: Floats) -> Floats:
        (lowest, highest), problem = np.zeros((2, len(self.days), 1)), self._problem
        highest[self._caps[1]], lowest[self._minimums[1], 0] = math.inf, -self._shortfall[self._minimums[0]]
        if self.priced_sum == FUEL and any(mode.curve.gamma for mode in plant_of(problem).modes):
            lowest = np.maximum(lowest, -terms.fuel_price(problem).min())  # tangents bound only a cost
        return np.sort(np.clip(tried, lowest, highest), axis=1)

    def _highest_prices(self, income: Floats) -> tuple[Floats, Floats]:
        """By day, for a unit of the sum: the most that a step earns, and what running loses on average."""
        problem, plant = self._problem, plant_of(self._problem)
        net_price, best = problem.price_eur_per_mwh - plant.power_cost, np.full(problem.steps, -math.inf)
        largest = 0.0
        for own, mode in zip(problem.unit.all_modes, plant.modes, strict=True):
            for load in np.linspace(max(mode.p_min, mode.p_max / _LOADS), mode.p_max, _LOADS):
                heat = float(terms.curve_heat(own.curve, load)[0])
                used = max(load if self.priced_sum == ENERGY else heat, terms.SLACK_MW)
                earned = net_price * load - plant.heat_price * heat - mode.om + income / problem.step_h
                best, largest = np.maximum(best, earned / used), max(largest, used)
        cycle = max(float(each.cost.max()) for each in plant.edges) / (24 * largest)
        highest, lowest = (each.reduceat(best, self.days["first"]) for each in (np.maximum, np.minimum))
        return np.maximum(highest, 0) + cycle, np.maximum(-lowest, 0) + 4 * cycle + 0.1 * (highest - lowest)

    def refunds(self, tried: Floats) -> Floats:
        most, least = np.zeros((2, len(self.days), 1))
        most[self._caps[1], 0], least[self._minimums[1], 0] = (
            self._limit[self._caps[0]],
            -self._limit[self._minimums[0]],
        )
        return tried * np.where(tried > 0, most, least)

    def row_prices(self, by_day: Floats) -> Floats:
        prices = np.zeros(len(self.rows))
        for (rows, days), sign in (self._caps, 1), (self._minimums, -1):
            prices[rows] = np.maximum(sign * by_day[days], 0)
        return prices
