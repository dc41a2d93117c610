"""Deals the scenarios into batches, each with its policy, and gathers their results."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ucbench.model.problem import Floats
from ucbench.valuation.execution import Workers
from ucbench.valuation.hedging import Book
from ucbench.valuation.judging import COLUMNS, Batch
from ucbench.valuation.rolling import end_to_end
from ucbench.valuation.rolling.loop import Dispatcher, Progress
from ucbench.valuation.rolling.scarcity import Prospects, Trials
from ucbench.valuation.scenarios.learning import learn_forecast
from ucbench.valuation.scenarios.sets import Scenarios
from ucbench.valuation.scenarios.simulation import Draws


class Gathered(NamedTuple):
    results: dict[str, Floats]  # a value a scenario, by column
    volumes: Floats | None = None  # of the hedge
    failure: str = ""


def judge_all(scenarios: Scenarios, dispatcher: Dispatcher, workers: Workers, progress: Progress) -> Gathered:
    totals, book, done = np.empty((len(scenarios), len(COLUMNS))), Book(scenarios.probabilities), 0
    progress(0, len(scenarios))
    for numbers, rows, positions, failure in workers.judge(_batches(scenarios, dispatcher, workers)):
        if failure:
            name = scenarios.names[failure[0]] if scenarios.names else failure[0] + 1
            return Gathered({}, failure=f"scenario {name}: {failure[1]}")
        totals[numbers] = rows
        for number, position in zip(numbers, positions, strict=True):
            book.add(number, position)
        done += len(numbers)
        progress(done, len(scenarios))
    results = dict(zip(COLUMNS, totals.T, strict=True))
    if scenarios.market:
        results["hedge_gain_eur"] = book.gains()
    return Gathered(results, np.asarray(book.volumes))


def _batches(scenarios: Scenarios, dispatcher: Dispatcher, workers: Workers) -> Iterator[Batch]:
    problem = dispatcher.rules
    size = min(workers.batch_size, math.ceil(len(scenarios) / (4 * workers.threads)))
    # Window by window a scenario takes long, and a batch would hold up the progress bar.
    size = size if end_to_end.is_one_call(problem) else 1
    for judged, others in scenarios.folds():
        policy = replace(dispatcher, forecast=learn_forecast(problem, dispatcher.windows, others))
        if isinstance(others.prices, Draws) and (problem.caps or problem.minimums):
            typical = replace(others.prices, market=replace(others.prices.market, levels=None))
            policy = replace(policy, prospects=Prospects(Trials(problem.with_prices(next(iter(typical))))))
        numbers, fold = range(len(scenarios))[judged], scenarios[judged]
        for first in range(0, len(numbers), size):
            yield Batch(problem, policy, numbers[first : first + size], fold[first : first + size])
