"""`ucbench.value`: what the plant is worth over many scenarios of prices."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ucbench.bench.isolation.system import usable_cores
from ucbench.model.errors import InputError
from ucbench.model.fields import whole
from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.model.windows import GivenSpan
from ucbench.solvers.solution import solve
from ucbench.valuation.execution import Workers, on_cluster, on_this_machine
from ucbench.valuation.hedging import Book
from ucbench.valuation.judging import COLUMNS, Batch
from ucbench.valuation.result import QUANTILES, Fan, Valuation
from ucbench.valuation.rolling import end_to_end
from ucbench.valuation.rolling.loop import Dispatcher, Progress
from ucbench.valuation.rolling.scarcity import Prospects, Trials
from ucbench.valuation.scenarios import sets
from ucbench.valuation.scenarios.costs import with_costs
from ucbench.valuation.scenarios.learning import learn_forecast
from ucbench.valuation.scenarios.sets import Scenarios
from ucbench.valuation.scenarios.simulation import Draws, Scenario
from ucbench.valuation.statistics import estimate

__all__ = ["QUANTILES", "Fan", "Valuation", "value"]


def value(
    problem: Problem,
    scenarios: ArrayLike | str | os.PathLike[str] | Scenarios | None = None,
    *,
    simulate: int | None = None,
    seed: int = 0,
    fuel: Any = None,
    co2: Any = None,
    weights: ArrayLike | None = None,
    every: GivenSpan = "1d",
    look_ahead: GivenSpan = "1d",
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Valuation:
    """The plant's intrinsic value, and what it earns on average without and with foresight.

    The policy decides period by period, as `ucbench.backtest` does, on a forecast that is learnt from
    other scenarios. Its mean and that of perfect foresight enclose the plant's value.

    Args:
        problem: The unit and its horizon.
        scenarios: Prices of power: a matrix with a row a scenario, a file or a frame with times and a
            column each, or a pattern that names several files.
        simulate: In place of `scenarios`, how many synthetic ones to draw around the problem's prices,
            as the config's `[uncertainty]` says.
        seed: Settles those draws.
        fuel: Prices of fuel for `scenarios`, in any of their forms. A row may be one number.
        co2: Prices of CO2, likewise.
        weights: How likely each of `scenarios` is. They need not add up to 1.
        every: The period that is decided at a time, as for `ucbench.backtest`.
        look_ahead: How far the forecast reaches beyond the period.
        jobs: How many scenarios to work on at once. The default is one for each core.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        progress: Is called with the number of scenarios that are done, and the number of all.

    Raises:
        InputError: An argument is wrong, or the scenarios do not fit each other or the horizon.

    >>> import ucbench
    >>> problem = ucbench.load("configs/ccgt.toml", steps=2688)
    >>> worth = ucbench.value(problem, simulate=20, seed=1)
    >>> worth.policy_eur <= worth.perfect_foresight_eur, worth.frame().height
    (True, 20)
    """
    if (scenarios is None) == (simulate is None):
        raise InputError("give either scenarios or simulate, the number of scenarios to draw")
    dispatcher = Dispatcher.of(problem, every, look_ahead)
    threads = usable_cores() if jobs is None else whole("--jobs", jobs, 1, 1024)
    chosen = sets.given(problem, scenarios) if simulate is None else sets.simulated(problem, simulate, seed)
    chosen = with_costs(problem, chosen, fuel, co2, weights)
    in_processes = not end_to_end.is_one_call(problem)
    with on_this_machine(threads, in_processes) if scheduler is None else on_cluster(scheduler) as workers:
        # With uncertain levels the mean of the draws would lie far from the curve, by chance alone.
        market = chosen.market if problem.origin.uncertainty else None
        mean = Scenario(market.expected) if market else chosen.mean()
        intrinsic = solve(mean.of(problem))
        valuation = Valuation(
            problem=problem,
            scenario_set=chosen,
            status=intrinsic.status,
            reason=intrinsic.reason,
            every=str(dispatcher.every),
            look_ahead=str(dispatcher.look_ahead),
            intrinsic=intrinsic,
            intrinsic_eur=intrinsic.revenue_eur,
        )
        # Whether there is a schedule does not depend on the prices.
        return valuation if intrinsic.schedule is None else _judged(valuation, dispatcher, workers, progress)


def _judged(
    valuation: Valuation, dispatcher: Dispatcher, workers: Workers, progress: Progress | None
) -> Valuation:
    scenarios, shares = valuation.scenario_set, valuation.scenario_set.probabilities
    totals, book, done = np.empty((len(scenarios), len(COLUMNS))), Book(shares), 0
    if progress:
        progress(0, len(scenarios))
    for numbers, rows, positions, failure in workers.judge(_batches(valuation, dispatcher, workers)):
        if failure:
            name = scenarios.names[failure[0]] if scenarios.names else failure[0] + 1
            return replace(valuation, status=Status.NO_SOLUTION, reason=f"scenario {name}: {failure[1]}")
        totals[numbers] = rows
        for number, position in zip(numbers, positions, strict=True):
            book.add(number, position)
        done += len(numbers)
        if progress:
            progress(done, len(scenarios))
    results = dict(zip(COLUMNS, totals.T, strict=True))
    if scenarios.market:
        results["hedge_gain_eur"] = book.gains()
    policy, perfect = (estimate(results[name], shares) for name in ("revenue_eur", "perfect_foresight_eur"))
    return replace(
        valuation,
        status=Status.FEASIBLE,
        reason="",
        policy_eur=policy.mean,
        policy_error_eur=policy.error,
        perfect_foresight_eur=perfect.mean,
        perfect_foresight_error_eur=perfect.error,
        results=results,
        volumes=np.asarray(book.volumes),
    )


def _batches(valuation: Valuation, dispatcher: Dispatcher, workers: Workers) -> Iterator[Batch]:
    problem, scenarios = valuation.problem, valuation.scenario_set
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
