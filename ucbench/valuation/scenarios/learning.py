"""The policy's forecast, learnt from scenarios other than those on which it is judged.

A price ahead is forecast as the scenarios' mean, plus a weighted sum of what is known by then:

1. how far the prices lay from the mean in the last hour, in the last day and in the last week;
2. how far they lay from it at the same time of the last day;
3. how far the mean itself lay higher then. With few scenarios the mean is noisy, and this term leans
   the forecast towards the last day's prices.

The weights are fitted by least squares, a set for each doubling of the distance ahead.

A solver takes a forecast for certain, and so undervalues being on: once the price is known, a unit that runs
can move through its band to suit it. For a normal error with the standard deviation `s` around the marginal
cost, that is worth `s / sqrt(2 pi)` for each MW of the band. This premium is added to the forecast.
"""

import math
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ucbench.model.problem import Floats, Problem
from ucbench.model.windows import Windows
from ucbench.valuation.rolling.forecasts import LAST_DAY, Forecast, Outlook
from ucbench.valuation.scenarios.sets import Scenarios

_MEMORIES_H = np.array([1, 24, 168])
_TERMS = len(_MEMORIES_H) + 2
_DOUBLINGS = 64
# The weights are few, and are settled long before a year of every scenario has been looked at.
_ENOUGH_STEPS = 500_000
# This many more decisions are taken to speak for weights of 0, which steadies a fit to a few days.
_DOUBT_DECISIONS = 2


@dataclass(frozen=True, eq=False)
class _Regression:
    mean: Floats
    memories: tuple[int, ...]  # in steps
    weights: Floats  # by term, and by doubling of the distance
    premiums: Floats  # by doubling of the distance

    def __call__(self, true_prices: Floats, outlook: Outlook) -> Floats:
        ahead, doublings = outlook.ahead, outlook.doublings
        expected = self.mean[outlook.steps[ahead]] + self.premiums[doublings]
        terms = _terms(true_prices, self.mean, self.memories, outlook)
        for weights, term in zip(self.weights, terms, strict=True):
            expected += weights[doublings] * term
        prices = true_prices[outlook.steps]
        prices[ahead] = expected
        return prices


def learn_forecast(problem: Problem, windows: Windows, scenarios: Scenarios) -> Forecast:
    """With fewer than two scenarios, the forecast is the last day's prices."""
    if (count := len(scenarios)) < 2:
        return Forecast(LAST_DAY)
    total, shares = (
        np.zeros(problem.steps),
        scenarios.probabilities * count if scenarios.weights else np.ones(count),
    )
    for share, prices in zip(shares, scenarios.prices, strict=True):
        total += share * prices
    memories = tuple(np.ceil(_MEMORIES_H / problem.step_h).astype(int).tolist())
    stride = 1 + int((windows.end - windows.first).sum()) // _ENOUGH_STEPS
    outlook = Outlook(problem, Windows(*(each[::stride] for each in windows)))
    steps = outlook.steps[outlook.ahead]
    groups = {
        each: np.flatnonzero(outlook.doublings == each) for each in np.unique(outlook.doublings).tolist()
    }
    samples = min(count, max(_ENOUGH_STEPS // max(len(steps), problem.steps), 2))
    moments = np.zeros((_DOUBLINGS, _TERMS + 1, _TERMS + 1))
    for share, prices in islice(zip(shares, scenarios.prices, strict=True), samples):
        # As when the forecast is used, the mean must not hold the scenario itself.
        mean = (total - share * prices) / (count - share)
        rows = np.stack((*_terms(prices, mean, memories, outlook), prices[steps] - mean[steps]))
        for doubling, members in groups.items():
            own = rows.take(members, axis=1)
            moments[doubling] += np.einsum("in,jn->ij", own, own) / (samples * len(members))
    weights, errors = _least_squares(moments, _DOUBT_DECISIONS / (samples * len(outlook.lengths)))
    unit = problem.unit
    flexible = 1 - unit.p_min_mw / unit.p_max_mw if unit.p_max_mw else 0.0
    premiums = errors * flexible / math.sqrt(2 * math.pi)
    return Forecast(LAST_DAY, _Regression(total / count, memories, weights, premiums))


def _least_squares(moments: Floats, doubt: float) -> tuple[Floats, Floats]:
    """The weights, and the standard deviations of the errors. `moments` has the price after the terms."""
    squares, products = moments[:, :-1, :-1] * (1 + doubt * np.eye(_TERMS)), moments[:, :-1, -1]
    weights = np.einsum("dij,dj->id", np.linalg.pinv(squares, 1e-9), products)
    variances = moments[:, -1, -1] - np.einsum("id,di->d", weights, products)
    return weights, np.sqrt(np.maximum(variances, 0))


def _terms(prices: Floats, mean: Floats, memories: tuple[int, ...], outlook: Outlook) -> list[Floats]:
    """Each has a value for each step ahead."""
    known, ahead = outlook.windows.known, outlook.ahead
    earliest = max(int(known[0]) - max(memories), 0)
    sums = np.append(0, np.cumsum(prices[earliest : known[-1]] - mean[earliest : known[-1]]))
    terms = []
    for memory in memories:
        since = np.maximum(known - memory, 0)
        recent = (sums[known - earliest] - sums[since - earliest]) / (known - since)
        terms.append(recent.repeat(outlook.windows.end - known))
    sources = outlook.sources(LAST_DAY)[ahead]
    then = mean[sources]
    return [*terms, prices[sources] - then, then - mean[outlook.steps[ahead]]]
