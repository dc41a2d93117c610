"""The price that a dispatcher puts on a sum under a cap or a minimum, judging by what is known so far.

It is the price at which the recent past would have used the sum at just the pace that the rest of the period
allows, or needs. So a cap's price rises after a spell of heavy use, and falls to 0 if the cap is not going to
be used up. A minimum's price is below 0, and at most what a shortfall costs.

The past's use at a price comes from a *trial*: the horizon decided week by week at that price, without
quotas. A week's decisions depend on no later week, so one trial serves every date. Trials are made for a few
prices, and the price lies between two of them.

A simulation's dispatcher knows the seasons ahead, and judges by the rest of the period in a typical scenario.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ucbench.model.calendar import period_edges
from ucbench.model.caps import SUMS, Minimum, Quota
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import Schedule
from ucbench.model.unit import Initial
from ucbench.model.windows import Span, Windows, plan_windows
from ucbench.solvers.terms import curve_heat
from ucbench.valuation.rolling.usage import step_amounts

_PAST_H = 13 * 168
_LEAST_AHEAD_H = 6 * 168  # over less, a typical scenario shows only its own luck
_SINGLE_DAYS = 14  # a trial's first periods, as each then adds much to what is known
# The prices that are tried, each as what it adds to the cost of a MWh of power.
_TRIED = (2.0 ** np.arange(17)).tolist()
_HOURS_A_START = 8
_STOPS_SHARE = 0.5
_COST_OF = {
    "hours": "om_eur_per_h",
    "energy_mwh": "vom_eur_per_mwh",
    "fuel_mwh": "fuel_eur_per_mwh",
    "co2_t": "co2_eur_per_t",
}

Decide = Callable[[Problem, Windows], Schedule | None]


class Pace(NamedTuple):
    quota: Quota
    rate: float  # how much of its sum is left, or owed, for each step that is left of the period
    end: int  # of the period


class Trials:
    """What a problem's horizon uses of each sum, week by week, at a fixed price on one of them."""

    def __init__(self, problem: Problem) -> None:
        self.problem, days = problem, plan_windows(problem.clock, Span(1, "d"), Span(0)).known
        self.edges = np.union1d(days[_SINGLE_DAYS - 1 :: 7], [0, *days[:_SINGLE_DAYS], problem.steps])
        self._totals: dict[tuple[str, float], dict[str, list[float]]] = {}

    def rate(self, name: str, price: float, span: tuple[int, int], decide: Decide) -> float:
        """The mean use in a step of the span."""
        key = (name, price) if price else ("hours", 0.0)
        if key not in self._totals:
            self._totals[key] = self._try(*key, decide)
        before, after = np.interp(span, self.edges, self._totals[key][name]).tolist()
        return float(after - before) / (span[1] - span[0])

    def _try(self, name: str, price: float, decide: Decide) -> dict[str, list[float]]:
        """Without the must-runs, whose use is set aside."""
        problem, firsts, ends = self.problem, self.edges[:-1], self.edges[1:]
        chp = problem.chp and replace(problem.chp, must_supply=False)
        free = with_price_on(
            problem, {name: price}, caps=(), minimums=(), must_run=False, chp=chp, initial=Initial()
        )
        if (schedule := decide(free, Windows(firsts, ends, ends, ends))) is None:
            return {each: [0.0] * len(self.edges) for each in SUMS}
        amounts = step_amounts(free, schedule)
        return {
            each: [0.0, *np.add.reduceat(getattr(amounts, each), firsts).cumsum().tolist()] for each in SUMS
        }


class Prospects(NamedTuple):
    """What a simulation's dispatcher knows of the time ahead."""

    typical: Trials  # of another scenario, at levels of 1
    levels: Floats | None = None  # of power, fuel and CO2 on each day, which that day's forward prices show


class Scarcity:
    def __init__(self, problem: Problem, decide: Decide, prospects: Prospects | None = None) -> None:
        self._problem, self._decide, self._prospects = problem, decide, prospects
        self._own, self._per_mwh = Trials(problem), _per_mwh(problem)

    def prices(self, paces: Iterable[Pace], known: int) -> dict[str, float]:
        """By sum. The prices of power are known up to step `known`."""
        # Hours, energy, fuel and CO2 rise and fall together, so a price on the scarcest does for all four.
        scarcest: dict[tuple[bool, bool], tuple[float, str, float]] = {}
        for pace in paces:
            name, price = pace.quota.sum, self._price_for(pace, known)
            kind, entry = (price < 0, name == "starts"), (abs(price) * self._per_mwh[name], name, price)
            if price:
                scarcest[kind] = max(entry, scarcest.get(kind, entry))
        prices: dict[str, float] = {}
        for _, name, price in scarcest.values():
            prices[name] = prices.get(name, 0.0) + price
        return prices

    def _price_for(self, pace: Pace, known: int) -> float:
        quota, step_h, lowest, highest = pace.quota, self._problem.step_h, 0.0, math.inf
        if isinstance(quota, Minimum):
            lowest, highest = -math.inf if quota.shortfall_eur is None else -quota.shortfall_eur, 0.0
        # How often a plant starts does not follow from the levels in any simple way.
        if self._prospects and quota.sum != "starts":
            first = max(min(known, (known + pace.end - round(_LEAST_AHEAD_H / step_h)) // 2), 0)
            span = first, min(pace.end + known - first, self._problem.steps)
            trials, shift = self._prospects.typical, self._shift(known, span) / self._per_mwh[quota.sum]
        else:
            end = int(self._own.edges[np.searchsorted(self._own.edges, known, side="right") - 1])
            if not end:
                return 0.0
            trials, span, shift = self._own, (max(end - max(round(_PAST_H / step_h), 1), 0), end), 0.0
        found = self._search(trials, pace, span, lowest - shift, highest - shift)
        return min(max(found + shift, lowest), highest)

    def _search(
        self, trials: Trials, pace: Pace, span: tuple[int, int], lowest: float, highest: float
    ) -> float:
        """The price at which the span keeps the pace, or one beyond the range if there is none in it."""

        def excess(price: float) -> float:
            return trials.rate(pace.quota.sum, price, span, self._decide) - pace.rate

        price, before = 0.0, excess(0.0)
        for tried in _TRIED:
            if not before or (price >= highest if before > 0 else price <= lowest):
                break
            further = math.copysign(tried / self._per_mwh[pace.quota.sum], before)
            if (after := excess(further)) * before <= 0:
                return price + (further - price) * before / (before - after)
            price, before = further, after
        return price

    def _shift(self, known: int, span: tuple[int, int]) -> float:
        """How much more a MWh of power will earn in the span at the latest levels than at levels of 1."""
        assert self._prospects
        typical, levels = self._prospects.typical.problem, self._prospects.levels
        if levels is None:
            return 0.0
        day = np.searchsorted(period_edges(typical.clock, "day"), known) - 1
        prices = typical.price_eur_per_mwh, typical.fuel_eur_per_mwh, typical.co2_eur_per_t
        power, fuel, co2 = (levels[:, day] - 1) * [each[slice(*span)].mean() for each in prices]
        return float(power - (fuel + co2 * typical.co2_t_per_mwh) * self._per_mwh["fuel_mwh"])


def _per_mwh(problem: Problem) -> dict[str, float]:
    """Roughly how much of each sum a MWh of power uses at full load. None is 0."""
    largest = max(problem.unit.all_modes, key=lambda mode: mode.p_max_mw)
    size_mw = max(largest.p_max_mw, 1e-3)
    fuel = max(curve_heat(largest.curve, np.array([size_mw])).item() / size_mw, 1e-3)
    return {
        "starts": 1 / (size_mw * _HOURS_A_START),
        "hours": 1 / size_mw,
        "energy_mwh": 1.0,
        "fuel_mwh": fuel,
        "co2_t": fuel * max(abs(problem.co2_t_per_mwh), 1e-3),
    }


def with_price_on(problem: Problem, prices: Mapping[str, float], **changes: Any) -> Problem:
    """The problem with prices on sums added to its costs, which any solver reads, and with `changes`."""

    def raised(cost: Floats, price: float) -> Floats:
        return np.broadcast_to(compact(cost) + price, problem.steps)

    def each_raised(costs: tuple[Floats, ...], by: list[float]) -> tuple[Floats, ...]:
        return tuple(map(raised, costs or [np.zeros(1)] * len(by), by))

    unit = problem.unit
    costs: dict[str, Any] = {
        cost: raised(getattr(problem, cost), prices[name])
        for name, cost in _COST_OF.items()
        if name in prices
    }
    if prices.get("fuel_mwh", 0) < 0 and any(
        getattr(mode.curve, "gamma_per_mw", 0) for mode in unit.all_modes
    ):
        # A problem refuses a quadratic curve whose heat is paid for.
        free = -(compact(costs.get("co2_eur_per_t", problem.co2_eur_per_t)) * problem.co2_t_per_mwh)
        costs["fuel_eur_per_mwh"] = np.maximum(costs["fuel_eur_per_mwh"], free)
    if price := prices.get("starts"):
        # A window may end before the start that a stop leads to. So the stop bears a part of that price,
        # and so does the way back from a switch that counts as a start.
        on_stop = _STOPS_SHARE * price
        costs["start_cost_eur"] = each_raised(problem.start_cost_eur, [price - on_stop] * len(unit.starts))
        costs["stop_cost_eur"] = raised(problem.stop_cost_eur, on_stop)
        costs["more_stop_cost_eur"] = each_raised(
            problem.more_stop_cost_eur, [on_stop] * len(unit.more_stops)
        )
        counted = {(each.from_mode, each.to_mode): each.counts_as_start for each in unit.switches}
        on_switches = [
            price * counts + on_stop * (counted.get((to, left), counts) - counts)
            for (left, to), counts in counted.items()
        ]
        costs["switch_cost_eur"] = each_raised(problem.switch_cost_eur, on_switches)
    return replace(problem, **costs, **changes)
