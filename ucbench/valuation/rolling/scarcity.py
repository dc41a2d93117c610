"""The price that a dispatcher puts on a sum under a cap or a minimum, judging by what is known so far.

It is the price at which the recent past would have used the sum at just the pace that the rest of the period
allows, or needs. So a cap's price rises after a spell of heavy use, and falls to 0 if the cap is not going to
be used up. A minimum's price is below 0, and at most what a shortfall costs.

The past's use at a price comes from a *trial*: the horizon decided week by week at that price, without
quotas. A week's decisions depend on no later week, so one trial serves every date. Trials are made for a few
prices, and the price lies between two of them.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ucbench.model.caps import Minimum, Quota
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import Schedule
from ucbench.model.unit import Initial
from ucbench.model.windows import Span, Windows, plan_windows
from ucbench.valuation.rolling.usage import Totals, running_totals

_PAST_H = 13 * 168
_SINGLE_DAYS = 14  # a trial's first periods, as each then adds much to what is known
# The prices that are tried, each as what it adds to the cost of a MWh of power.
_TRIED = (2.0 ** np.arange(17)).tolist()
_HOURS_A_START = 8
_HEAT_RATE = 2
_STOPS_SHARE = 0.5
_COST_OF = {
    "hours": "om_eur_per_h",
    "energy_mwh": "vom_eur_per_mwh",
    "fuel_mwh": "fuel_eur_per_mwh",
    "co2_t": "co2_eur_per_t",
}

Trial = Callable[[Problem, Windows], Schedule | None]


class Pace(NamedTuple):
    quota: Quota
    rate: float  # how much of its sum is left, or owed, for each step that is left of the period


class Scarcity:
    def __init__(self, problem: Problem, trial: Trial) -> None:
        self._problem, self._trial = problem, trial
        days = plan_windows(problem.clock, Span(1, "d"), Span(0)).known
        ends = np.union1d(days[_SINGLE_DAYS - 1 :: 7], [*days[:_SINGLE_DAYS], problem.steps])
        self._weeks = Windows(np.append(0, ends[:-1]), ends, ends, ends)
        self._trials: dict[tuple[str, float], Totals] = {}

    def prices(self, paces: Iterable[Pace], known: int) -> dict[str, float]:
        """By sum. The prices of power are known up to step `known`."""
        weeks = int(np.searchsorted(self._weeks.end, known, side="right"))
        if not weeks:
            return {}
        end = self._weeks.end.item(weeks - 1)
        past = max(end - max(round(_PAST_H / self._problem.step_h), 1), 0), end
        # Hours, energy, fuel and CO2 rise and fall together, so a price on the scarcest does for all four.
        pressing: dict[tuple[bool, bool], tuple[float, Pace]] = {}
        for pace in paces:
            unchecked, is_minimum = self._rate(pace.quota.sum, 0.0, past), isinstance(pace.quota, Minimum)
            low, high = (unchecked, pace.rate) if is_minimum else (pace.rate, unchecked)
            kind = is_minimum, pace.quota.sum == "starts"
            if low < high and low / high < pressing.get(kind, (1.0,))[0]:
                pressing[kind] = low / high, pace
        prices: dict[str, float] = {}
        for _, pace in pressing.values():
            prices[pace.quota.sum] = prices.get(pace.quota.sum, 0.0) + self._price_for(pace, past)
        return prices

    def _price_for(self, pace: Pace, past: tuple[int, int]) -> float:
        quota, name = pace.quota, pace.quota.sum
        sign, most = 1, math.inf
        if isinstance(quota, Minimum):
            sign, most = -1, math.inf if quota.shortfall_eur is None else quota.shortfall_eur
        price, excess = 0.0, sign * (self._rate(name, 0.0, past) - pace.rate)
        for tried in _TRIED:
            higher = min(tried * self._unit_price(name), most)
            left = sign * (self._rate(name, sign * higher, past) - pace.rate)
            if left <= 0:
                return sign * (price + (higher - price) * excess / (excess - left))
            price, excess = higher, left
            if price == most:
                break
        return sign * price

    def _unit_price(self, name: str) -> float:
        """Roughly the price on a sum that makes a MWh of power dearer by 1."""
        size_mw, co2_t_per_mwh = max(self._problem.unit.p_max_mw, 1e-3), abs(self._problem.co2_t_per_mwh)
        return {
            "starts": size_mw * _HOURS_A_START,
            "hours": size_mw,
            "energy_mwh": 1.0,
            "fuel_mwh": 1 / _HEAT_RATE,
            "co2_t": 1 / (_HEAT_RATE * max(co2_t_per_mwh, 1e-3)),
        }[name]

    def _rate(self, name: str, price: float, past: tuple[int, int]) -> float:
        """What the past uses of a sum in each step, at a price on that sum."""
        key = (name, price) if price else ("hours", 0.0)
        if key not in self._trials:
            self._trials[key] = self._totals(*key)
        totals = self._trials[key][name]
        return (totals.item(past[1]) - totals.item(past[0])) / (past[1] - past[0])

    def _totals(self, name: str, price: float) -> Totals:
        """Without the must-runs, whose use is set aside."""
        problem = self._problem
        names = [quota.sum for quota in (*problem.caps, *problem.minimums)]
        chp = problem.chp and replace(problem.chp, must_supply=False)
        free = with_price_on(
            problem, {name: price}, caps=(), minimums=(), must_run=False, chp=chp, initial=Initial()
        )
        if (schedule := self._trial(free, self._weeks)) is None:
            return dict.fromkeys(names, np.zeros(problem.steps + 1))
        return running_totals(free, schedule, names)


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
