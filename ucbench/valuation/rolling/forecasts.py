"""Windows with the prices that are seen when they are decided.

The rules that need no other data are all one mechanism: a step that is not yet known borrows the prices
of a step that is. Nothing else in the rolling horizon reads a price of a later period.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.unit import Initial
from ucbench.model.windows import DAY_S, Windows, rising_clock

LAST_DAY, LAST_WEEK, PERFECT = RULES = ("last-day", "last-week", "perfect")


class Outlook:
    """One or more windows, laid end to end. Each array has a value for each of their steps."""

    def __init__(self, problem: Problem, windows: Windows) -> None:
        self.windows, self.lengths = windows, windows.end - windows.first
        self.edges: Ints = np.append(0, np.cumsum(self.lengths))
        self.steps: Ints = np.arange(self.edges[-1]) + self.spread(windows.first - self.edges[:-1])
        self.is_whole = windows.first[0] == 0 and windows.known[-1] == problem.steps
        self.known = self.spread(windows.known)
        self._clock = problem.prepared(rising_clock, lambda: rising_clock(problem.clock))
        self._sources: dict[str, Ints] = {}

    def spread(self, values: NDArray[Any]) -> NDArray[Any]:
        """A value for each window, repeated for each of its steps."""
        return values.repeat(self.lengths)

    @cached_property
    def ahead(self) -> Ints:
        """Where in the arrays the steps lie whose prices are not known."""
        return np.flatnonzero(self.steps >= self.known)

    @cached_property
    def doublings(self) -> Ints:
        """For each of those, how many binary digits its distance from the first unknown step has."""
        digits: Ints = np.frexp((self.steps - self.known)[self.ahead])[1].astype(np.int64)
        return digits

    def sources(self, rule: str) -> Ints:
        """The step whose prices each step is seen to have, under one of `RULES`."""
        if rule not in self._sources:
            self._sources[rule] = self._find_sources(rule)
        return self._sources[rule]

    def _find_sources(self, rule: str) -> Ints:
        # Even a perfect forecast ends with the look-ahead, and the last day that it shows is then repeated.
        shown = self.spread(self.windows.seen) if rule == PERFECT else self.known
        hidden = np.flatnonzero(self.steps >= shown)
        latest = shown[hidden] - 1
        time, now = self._clock[self.steps[hidden]], self._clock[latest]
        # The latest known step is the last resort, for a time of day that the horizon has not had yet.
        found = latest
        for cycle_s in (DAY_S, 7 * DAY_S) if rule == LAST_WEEK else (DAY_S,):
            earlier = time - np.maximum(-((now - time) // cycle_s), 1) * cycle_s
            step = np.minimum(np.searchsorted(self._clock, earlier), latest)
            found = np.where(earlier >= self._clock[0], step, found)
        sources = self.steps.copy()
        sources[hidden] = found
        return sources


@dataclass(frozen=True)
class Forecast:
    """`rule` gives the prices of fuel, CO2, reserves and the rest, and of power unless `power` does."""

    rule: str
    power: Callable[[Floats, Outlook], Floats] | None = None

    def power_prices(self, true_prices: Floats, outlook: Outlook) -> Floats:
        if self.power:
            return self.power(true_prices, outlook)
        return true_prices[outlook.sources(self.rule)]


def given_forecast(forecast_prices: Floats) -> Forecast:
    """Prices of power that the user has forecast. They count as far as the look-ahead reaches."""

    def power(true_prices: Floats, outlook: Outlook) -> Floats:
        sources = outlook.sources(PERFECT)
        return np.where(sources < outlook.known, true_prices[sources], forecast_prices[sources])

    return Forecast(LAST_DAY, power)


def as_seen(problem: Problem, outlook: Outlook, forecast: Forecast, initial: Initial) -> Problem:
    """The outlook's steps as a problem of their own, without quotas, and with the forecast's prices."""
    sources = outlook.sources(forecast.rule)

    def pick(name: str, series: NDArray[Any]) -> NDArray[Any]:
        # Solvers take a faster way for a series that is marked as constant.
        if series.strides == (0,):
            return np.broadcast_to(series[0], len(sources))
        # Every series in money is a price. The others, such as limits and demand, are known in advance.
        picked = series[sources if "eur" in name else outlook.steps]
        picked.setflags(write=False)
        return picked

    return problem.map_series(
        pick,
        price_eur_per_mwh=forecast.power_prices(problem.price_eur_per_mwh, outlook),
        initial=initial,
        begin=problem.time_at(int(outlook.steps[0])),
        caps=(),
        minimums=(),
    )
