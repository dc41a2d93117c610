"""The policy's forecast, learnt from scenarios other than those on which it is judged.

A price ahead is forecast as the scenarios' mean, plus a weighted sum of what is known by then:

1. how far the prices lay from the mean in the last hour, in the last day and in the last week;
2. how far they lay from it at the same time of the last day;
3. how far the mean itself lay higher then. With few scenarios the mean is noisy, and this term leans
   the forecast towards the last day's prices.

The weights are fitted by least squares, a set for each doubling of the distance ahead.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.valuation.rolling.forecasts import LAST_DAY, Forecast, Outlook
from ucbench.valuation.rolling.windows import Windows

_MEMORIES_H = np.array([1, 24, 168])
_TERMS = len(_MEMORIES_H) + 2
_DISTANCES = 64
# The weights are few, and are settled long before a year of every scenario has been looked at.
_ENOUGH_STEPS = 500_000
# As many decisions again are taken to speak for weights of 0, which steadies a fit to a few days.
_DOUBT_DECISIONS = 2


@dataclass(frozen=True, eq=False)
class _Regression:
    mean: Floats
    memories: tuple[int, ...]  # in steps
    weights: Floats  # by term and distance

    def __call__(self, true_prices: Floats, outlook: Outlook) -> Floats:
        expected = self.mean[outlook.steps[outlook.ahead]]
        distances = _distances(outlook)
        for weights, term in zip(
            self.weights, _terms(true_prices, self.mean, self.memories, outlook), strict=True
        ):
            expected += weights[distances] * term
        prices = true_prices[outlook.steps]
        prices[outlook.ahead] = expected
        return prices


def learn_forecast(problem: Problem, windows: Windows, scenarios: Iterable[Floats]) -> Forecast:
    """`scenarios` is gone through twice. With fewer than two, the forecast is the last day's prices."""
    total, count = np.zeros(problem.steps), 0
    for prices in scenarios:
        total += prices
        count += 1
    if count < 2:
        return Forecast(LAST_DAY)
    memories = tuple(np.ceil(_MEMORIES_H / problem.step_h).astype(int).tolist())
    stride = 1 + int((windows.end - windows.first).sum()) // _ENOUGH_STEPS
    outlook = Outlook(problem, Windows(*(each[::stride] for each in windows)))
    distances, steps = _distances(outlook), outlook.steps[outlook.ahead]
    groups = {distance: np.flatnonzero(distances == distance) for distance in np.unique(distances).tolist()}
    samples = min(count, max(_ENOUGH_STEPS // max(len(steps), problem.steps), 2))
    moments = np.zeros((_DISTANCES, _TERMS + 1, _TERMS + 1))
    for prices in islice(scenarios, samples):
        # As when the forecast is used, the mean must not hold the scenario itself.
        mean = (total - prices) / (count - 1)
        rows = np.stack((*_terms(prices, mean, memories, outlook), prices[steps] - mean[steps]))
        for distance, members in groups.items():
            moments[distance] += np.einsum("in,jn->ij", rows[:, members], rows[:, members])
    weights, doubt = np.zeros((_TERMS, _DISTANCES)), _DOUBT_DECISIONS / (samples * len(outlook.lengths))
    for distance in groups:
        squares, products = moments[distance, :-1, :-1], moments[distance, :-1, -1]
        weights[:, distance] = np.linalg.lstsq(squares * (1 + doubt * np.eye(_TERMS)), products, 1e-9)[0]
    return Forecast(LAST_DAY, _Regression(total / count, memories, weights))


def _distances(outlook: Outlook) -> Ints:
    return np.frexp((outlook.steps - outlook.known)[outlook.ahead])[1].astype(np.int64)


def _terms(prices: Floats, mean: Floats, memories: tuple[int, ...], outlook: Outlook) -> list[Floats]:
    known, ahead = outlook.windows.known, outlook.ahead
    deviation = prices - mean
    sums = np.append(0, np.cumsum(deviation))
    terms = []
    for memory in memories:
        since = np.maximum(known - memory, 0)
        terms.append(outlook.spread((sums[known] - sums[since]) / (known - since))[ahead])
    sources = outlook.sources(LAST_DAY)[ahead]
    return [*terms, deviation[sources], mean[sources] - mean[outlook.steps[ahead]]]
