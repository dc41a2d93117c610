"""How much of each cap and minimum falls to a window, when the quota's period goes on beyond the window.

Two things steer a window, and neither reads a later price:

- A limit. Of a cap, what later must-runs and minimum times will need is set aside. The rest is released
  evenly over the period, a little ahead of time, and what is not used stays available. Of a minimum that
  must be met, the window owes what the plant could no longer make up later.
- A price on the sum, from `scarcity`, so that a cap goes to the best hours, and a minimum to the least bad.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ucbench.model.caps import Cap, Minimum, Quota, cap_periods, minimum_periods
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.model.windows import Windows
from ucbench.solvers.solution import solve
from ucbench.valuation.rolling.scarcity import Pace, with_price_on
from ucbench.valuation.rolling.usage import Totals, Usage, running_totals

# The share of its period by which a cap is released ahead of time, so that a good spell can be used.
# A spell is a larger part of a month or a week. Starts get no more, as a plant without any is stuck.
_LEAD, _LONGER_LEADS = 0.1, {"month": 0.25, "week": 0.5, "day": 0.5}
# The prices on the sums are set anew after a week, or after this share of what is left of a period.
_RENEWED_AFTER_H, _RENEWED_AFTER_SHARE = 168, 0.25
# What a whole cap costs, and an hour, where only running little or much is to count.
_DEAR_CAP_EUR, _DEAR_HOUR_EUR = 1e9, 1e5
_SHORT_H = 72
_ROUND_OFF = 1e-12


class _Period(NamedTuple):
    quota: Quota
    first: int
    end: int
    limit: float


class Rationing:
    """`rules` is the problem at any prices. It keeps what is the same for all scenarios."""

    def __init__(self, problem: Problem, rules: Problem, decided: Schedule) -> None:
        self._problem, self._rules = problem, rules
        self._periods = rules.prepared(_periods_by_quota, lambda: _periods_by_quota(rules))
        self._ends = [[period.end for period in periods] for periods in self._periods]
        self._least = rules.prepared(_least_use, lambda: _least_use(rules))
        self.usage = Usage(problem, decided, self._least)

    def rationed(self, window: Problem, first: int, seam: int, on_sums: dict[str, float]) -> Problem:
        """The window, which begins at step `first`, with its share of the quotas and with their prices."""
        end, quotas = first + window.steps, []

        def share(period: _Period) -> tuple[int, float]:
            used = self.usage.exactly(period.quota.sum, period.first, seam)
            return id(period.quota), max(self._limit_until(period, end) - used, 0.0)

        # Whole periods in a row stay one quota, as a problem takes only so many.
        for (_, limit), group in groupby(self._overlapping(seam, end), share):
            alike = list(group)
            during = max(alike[0].first, seam) - first, min(alike[-1].end, end) - first
            if limit or isinstance(alike[0].quota, Cap):
                quotas.append(replace(alike[0].quota, limit=limit, during=during, used=0.0))
        caps = tuple(each for each in quotas if isinstance(each, Cap))
        minimums = tuple(each for each in quotas if isinstance(each, Minimum))
        return with_price_on(window, on_sums, caps=caps, minimums=minimums)

    def is_kept(self, seam: int, end: int) -> bool:
        """Whether the schedule of a window, as it has been written down, keeps the window's shares."""
        usage = self.usage
        for period in self._overlapping(seam, end):
            limit, span = (
                self._limit_until(period, end),
                (period.quota.sum, period.first, min(period.end, end)),
            )
            if isinstance(period.quota, Cap):
                limit += _ROUND_OFF * period.limit
                if usage.at_most(*span) > limit and usage.exactly(*span) > limit:
                    return False
            elif limit > 0 and usage.exactly(*span) < limit:
                return False
        return True

    def is_rough(self, seam: int, end: int) -> bool:
        """Whether a short window holds only a part of a period, so that its share is itself a guess."""
        is_short = (end - seam) * self._problem.step_h <= _SHORT_H and end < self._problem.steps
        return is_short and any(each.first < seam or end < each.end for each in self._overlapping(seam, end))

    def paces(self, seam: int, known: int, end: int) -> list[Pace]:
        """For each period that goes on beyond the window."""
        paces = []
        for period in self._open(known, end):
            name, first = period.quota.sum, max(period.first, seam)
            forced = self._least[name][period.end] - self._least[name][first]
            left = period.limit - self.usage.exactly(name, period.first, seam) - forced
            paces.append(Pace(period.quota, max(left, 0.0) / (period.end - first), period.end))
        return paces

    def renewals(self, windows: Windows) -> list[int]:
        """The windows at which the prices on the sums are set anew."""
        found, before, due = [], None, 0.0
        week = _RENEWED_AFTER_H / self._problem.step_h
        for index, (seam, known, _, end) in enumerate(np.array(windows).T.tolist()):
            ends = [period.end for period in self._open(known, end)]
            if ends != before or (ends and known > due):
                found.append(index)
                # In the first days each adds much to what is known.
                before, due = (
                    ends,
                    seam + min(week, known, *(_RENEWED_AFTER_SHARE * (each - seam) for each in ends)),
                )
        return found

    def _overlapping(self, first: int, end: int) -> Iterator[_Period]:
        for periods, ends in zip(self._periods, self._ends, strict=True):
            for period in periods[bisect_right(ends, first) : bisect_left(ends, end) + 1]:
                if period.first < end:
                    yield period

    def _open(self, known: int, end: int) -> list[_Period]:
        return [period for period in self._overlapping(known - 1, known) if end < period.end]

    def _limit_until(self, period: _Period, end: int) -> float:
        """The most of a cap, or the least of a minimum, that its period may have used by step `end`."""
        quota = period.quota
        if period.end <= end:
            return period.limit
        if isinstance(quota, Minimum):
            if quota.shortfall_eur is not None:
                return 0.0
            most = self._rules.prepared(_most_use, lambda: _most_use(self._rules))[quota.sum]
            return period.limit - (most.item(period.end) - most.item(end))
        forced = self._least[quota.sum]
        free = max(period.limit - (forced.item(period.end) - forced.item(period.first)), 0.0)
        lead = _LEAD if quota.sum == "starts" else _LONGER_LEADS.get(quota.per, _LEAD)
        unreleased = free * max((period.end - end) / (period.end - period.first) - lead, 0.0)
        # A part of a start is of no use, so it is released as a whole one.
        unreleased = math.floor(unreleased) if quota.sum == "starts" else unreleased
        return period.limit - (forced.item(period.end) - forced.item(end)) - unreleased


def _periods_by_quota(problem: Problem) -> list[list[_Period]]:
    clock = problem.clock
    return [
        [_Period(cap, each.first, each.end, each.limit) for each in cap_periods((cap,), clock)]
        for cap in problem.caps
    ] + [
        [_Period(minimum, each.first, each.end, each.limit) for each in minimum_periods((minimum,), clock)]
        for minimum in problem.minimums
    ]


def thriftiest(problem: Problem) -> Problem:
    """The same rules, at prices that make it pay to run as little as they allow.

    It has a schedule if the problem has one, and under caps that is found much sooner.
    """
    prices = {cap.sum: _DEAR_CAP_EUR / max(cap.limit, 1.0) for cap in problem.caps}
    prices["hours"] = prices.get("hours", 0.0) + _DEAR_HOUR_EUR
    if problem.co2_t_per_mwh < 0:
        prices.pop("co2_t", None)  # it would pay for running
    binding = tuple(each for each in problem.minimums if each.shortfall_eur is None)
    return with_price_on(_without_prices(problem), prices, minimums=binding)


def _without_prices(problem: Problem) -> Problem:
    nothing = np.broadcast_to(0.0, problem.steps)
    return problem.map_series(lambda name, series: nothing if "eur" in name else series)


def _least_use(problem: Problem) -> Totals:
    return _use(problem, thriftiest(replace(problem, minimums=(), reserves=())))


def _most_use(problem: Problem) -> Totals:
    on_hours = -_DEAR_HOUR_EUR
    prices = {"hours": on_hours, "energy_mwh": on_hours / max(problem.unit.p_max_mw, 1.0)}
    return _use(problem, with_price_on(_without_prices(problem), prices, caps=(), minimums=(), reserves=()))


def _use(problem: Problem, priced: Problem) -> Totals:
    names = [quota.sum for quota in (*problem.caps, *problem.minimums)]
    if (schedule := solve(priced).schedule) is None:
        return dict.fromkeys(names, np.zeros(problem.steps + 1))
    return running_totals(priced, schedule, names)
