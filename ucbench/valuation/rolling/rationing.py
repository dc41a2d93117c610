"""How much of each cap a window may use, when the cap's period goes on beyond the window.

Two things hold a window back, and neither reads a later price:

- A limit. What later must-runs and minimum times will need is set aside. The rest is released evenly over
  the period, a little ahead of time, and what is not used stays available.
- A price on the capped sum, from `scarcity`, so that what is released goes to the best hours.
"""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np

from ucbench.model.caps import CapPeriod
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.solution import solve
from ucbench.valuation.rolling.scarcity import Scarcity, use_by_step, with_price_on

# The share of its period by which a cap is released ahead of time, so that a good spell can be used.
_LEAD = 0.1


class Rationing:
    """Keeps count of what the decisions use. A window that is solved again overwrites its count."""

    def __init__(self, problem: Problem) -> None:
        self._periods, self._scarcity = problem.cap_periods, Scarcity(problem)
        self._used = {cap.sum: np.zeros(problem.steps) for cap in problem.caps}
        self._forced = problem.prepared(_forced_use, lambda: _forced_use(problem))

    def note_use(self, window: Problem, schedule: Schedule, kept: slice, seam: int) -> None:
        for name, use in use_by_step(window, schedule, self._used).items():
            self._used[name][seam : seam + kept.stop - kept.start] = use[kept]

    def rationed(self, window: Problem, first: int, seam: int, known: int) -> Problem:
        """The window, which begins at step `first`, with its share of the caps and with their prices."""
        if not self._periods:
            return window
        end, caps = first + window.steps, []
        periods = [each for each in self._periods if each.first < end and seam < each.end]

        def share(period: CapPeriod) -> tuple[int, float]:
            return id(period.cap), max(self._left(period, seam) - self._held_back(period, end), 0.0)

        # Whole periods in a row stay one cap, as a problem takes only so many.
        for (_, limit), group in groupby(periods, share):
            alike = list(group)
            during = max(alike[0].first, seam) - first, min(alike[-1].end, end) - first
            caps.append(replace(alike[0].cap, limit=limit, during=during))
        rates = [self._rate(each, seam) for each in periods if each.first < known and end < each.end]
        return with_price_on(window, self._scarcity.prices(rates, known), tuple(caps))

    def _left(self, period: CapPeriod, seam: int) -> float:
        return period.cap.limit - float(self._used[period.cap.sum][period.first : seam].sum())

    def _rate(self, period: CapPeriod, seam: int) -> tuple[str, float]:
        """The sum, and how much of it is free for each step that is left of the period."""
        later = self._forced[period.cap.sum][max(period.first, seam) : period.end]
        return period.cap.sum, max(self._left(period, seam) - float(later.sum()), 0.0) / len(later)

    def _held_back(self, period: CapPeriod, end: int) -> float:
        if period.end <= end:
            return 0.0
        forced = self._forced[period.cap.sum]
        free = max(period.cap.limit - forced[period.first : period.end].sum(), 0.0)
        unreleased = free * max((period.end - end) / (period.end - period.first) - _LEAD, 0.0)
        # A part of a start is of no use, so it is released as a whole one.
        unreleased = math.floor(unreleased) if period.cap.sum == "starts" else unreleased
        return float(forced[end : period.end].sum() + unreleased)


def thriftiest(problem: Problem) -> Problem:
    """The same rules, at prices that make it pay to run as little as they allow.

    It has a schedule if the problem has one, and under caps that is found much sooner.
    """
    if not problem.caps:
        return replace(problem, reserves=()).with_prices(-1.0)

    from ucbench.solvers.unit.caps.pricing import without_money

    prices = {"hours": 1.0} | {cap.sum: 1e4 / max(cap.limit, 1.0) for cap in problem.caps}
    if problem.co2_t_per_mwh < 0:
        prices.pop("co2_t", None)  # it would pay for running
    return with_price_on(without_money(problem), prices, problem.caps)


def _forced_use(problem: Problem) -> dict[str, Floats]:
    names = [cap.sum for cap in problem.caps]
    schedule = solve(thriftiest(problem)).schedule if names else None
    if schedule is None:
        return dict.fromkeys(names, np.zeros(problem.steps))
    return use_by_step(problem, schedule, names)
