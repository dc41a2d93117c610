"""The price that a dispatcher puts on a capped sum, judging by the prices that are known so far.

It is the lowest price at which the recent past, solved with hindsight, would have used the sum no faster
than what is left of the cap allows from here on. So it rises after a spell of heavy use, and falls to 0 if
the cap is not going to be used up.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ucbench.model.caps import Cap
from ucbench.model.problem import Floats, Problem, compact, constant
from ucbench.model.schedule import Schedule
from ucbench.model.unit import Initial
from ucbench.solvers.solution import solve

_PAST_H = 13 * 168
_RENEWED_AFTER_H = 168
# The prices that are tried, as multiples of what the past earned with each unit of the sum.
_MULTIPLES = (0.0, *np.geomspace(2**-8, 2**7, 127).tolist())
_STOPS_SHARE = 0.5
_COST_OF = {
    "hours": "om_eur_per_h",
    "energy_mwh": "vom_eur_per_mwh",
    "fuel_mwh": "fuel_eur_per_mwh",
    "co2_t": "co2_eur_per_t",
}


class Scarcity:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._past: _Past | None = None

    def prices(self, rates: Iterable[tuple[str, float]], known: int) -> dict[str, float]:
        """`rates` has each sum with what may be used of it a step. Prices are known up to step `known`."""
        # Hours, energy, fuel and CO2 rise and fall together, so a price on the scarcest does for all four.
        scarcest: dict[bool, tuple[float, str, float]] = {}
        for name, rate in rates:
            unchecked = self._past_until(known).outcome(name, 0.0)[0]
            if rate < unchecked:
                entry = rate / unchecked, name, rate
                scarcest[name == "starts"] = min(entry, scarcest.get(name == "starts", entry))
        return {name: self._past_until(known).price_for(name, rate) for _, name, rate in scarcest.values()}

    def _past_until(self, known: int) -> "_Past":
        """In the first weeks each day adds much to what is known. Later a week's delay saves solves."""
        problem = self._problem
        stride = max(round(_RENEWED_AFTER_H / problem.step_h), 1)
        end = known if known < 2 * stride else known // stride * stride
        if self._past is None or self._past.end != end:
            self._past = _Past(problem, max(end - max(round(_PAST_H / problem.step_h), 1), 0), end)
        return self._past


class _Past:
    """A stretch of known prices, without caps, and without the must-runs, whose use is set aside."""

    def __init__(self, problem: Problem, first: int, end: int) -> None:
        never: Any = False
        self.end, self._problem = end, replace(problem.cut(first, end, Initial()), caps=(), must_run=never)
        self._outcomes: dict[tuple[str, float], tuple[float, float]] = {}

    def outcome(self, name: str, price: float) -> tuple[float, float]:
        """What the optimum uses of a sum and what it earns, each per step, at a price on that sum."""
        if (name, price) not in self._outcomes:
            best = solve(with_price_on(self._problem, {name: price}))
            assert best.accounts is not None  # staying off is allowed
            used = sum(best.accounts.starts.values()) if name == "starts" else getattr(best.accounts, name)
            steps = self._problem.steps
            self._outcomes[name, price] = used / steps, best.accounts.revenue_eur / steps
        return self._outcomes[name, price]

    def price_for(self, name: str, rate: float) -> float:
        used, earned = self.outcome(name, 0.0)
        worth = max(earned, 0.0) / used
        found = bisect_left(_MULTIPLES, True, key=lambda each: self.outcome(name, each * worth)[0] <= rate)
        return worth * _MULTIPLES[min(found, len(_MULTIPLES) - 1)]


def with_price_on(problem: Problem, prices: Mapping[str, float], caps: tuple[Cap, ...] = ()) -> Problem:
    """The problem with these caps, and with a price on sums added to its costs, which any solver reads."""

    def raised(cost: Floats, price: float) -> Floats:
        return np.broadcast_to(compact(cost) + price, problem.steps)

    costs: dict[str, Any] = {
        cost: raised(getattr(problem, cost), prices[name])
        for name, cost in _COST_OF.items()
        if name in prices
    }
    if "starts" in prices:
        own = problem.start_cost_eur or (constant(0.0, problem.steps),) * len(problem.unit.starts)
        # A window may end before the start that a stop leads to. So the stop bears a part of that price.
        on_stop = _STOPS_SHARE * prices["starts"]
        costs["start_cost_eur"] = tuple(raised(each, prices["starts"] - on_stop) for each in own)
        costs["stop_cost_eur"] = raised(problem.stop_cost_eur, on_stop)
    return replace(problem, caps=caps, **costs)


def use_by_step(problem: Problem, schedule: Schedule, names: Iterable[str]) -> dict[str, Floats]:
    if not names:
        return {}

    from ucbench.solvers.unit.caps import tally

    totals = tally.Tallier(problem, np.arange(problem.steps + 1))(schedule).totals
    uses = {
        "starts": totals[:, tally.STARTS],
        "hours": totals[:, tally.STEPS] * problem.step_h,
        "energy_mwh": totals[:, tally.ENERGY],
        "fuel_mwh": totals[:, tally.FUEL],
        "co2_t": totals[:, tally.FUEL] * problem.co2_t_per_mwh,
    }
    return {name: uses[name] for name in names}
