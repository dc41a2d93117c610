"""`ucbench.value`: what the plant is worth over many scenarios of prices."""

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ucbench.bench.isolation.system import usable_cores
from ucbench.model.calendar import Ints, period_edges
from ucbench.model.errors import InputError
from ucbench.model.fields import whole
from ucbench.model.problem import Floats, Problem
from ucbench.model.status import Status
from ucbench.model.windows import GivenSpan
from ucbench.solvers.solution import Solution, solve
from ucbench.valuation.backtesting import share_of
from ucbench.valuation.execution import COLUMNS, Batch, Workers, on_cluster, on_threads
from ucbench.valuation.rolling import compiled
from ucbench.valuation.rolling.loop import Dispatcher, Progress
from ucbench.valuation.scenarios import sets
from ucbench.valuation.scenarios.learning import learn_forecast
from ucbench.valuation.scenarios.sets import Scenarios

if TYPE_CHECKING:
    import polars as pl

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_FAN_SCENARIOS = 500
_FAN_STEPS = 1000  # a longer horizon is shown by its days


class Fan(NamedTuple):
    """The spread of the scenarios' prices, as means over the steps between each two edges."""

    edges: Ints
    quantiles: Floats  # a row for each of `QUANTILES`
    example: Floats  # the first scenario
    scenarios: int  # how many of the first went into it


@dataclass(frozen=True, kw_only=True, eq=False)
class Valuation:
    """The three figures and each scenario's result. Unless `status` is `feasible`, the means are `None`."""

    problem: Problem = field(repr=False)
    scenario_set: Scenarios = field(repr=False)
    status: Status
    reason: str = ""
    every: str
    look_ahead: str
    intrinsic: Solution = field(repr=False)  # the optimum on the scenarios' mean prices
    intrinsic_eur: float | None
    policy_eur: float | None = None
    policy_error_eur: float | None = None  # a standard error, which one scenario alone does not have
    perfect_foresight_eur: float | None = None
    perfect_foresight_error_eur: float | None = None
    results: dict[str, Floats] = field(default_factory=dict, repr=False)  # the columns of `frame`

    @property
    def scenarios(self) -> int:
        return len(self.scenario_set.prices)

    @property
    def synthetic(self) -> bool:
        return self.scenario_set.synthetic

    @property
    def share(self) -> float | None:
        """The policy's mean over that of perfect foresight, where that is above 0."""
        return share_of(self.policy_eur, self.perfect_foresight_eur)

    def frame(self) -> "pl.DataFrame":
        """A row a scenario: the totals of the policy, and those of perfect foresight."""
        import polars as pl

        if not self.results:
            raise ValueError(f"there are no results: the status is {self.status}. {self.reason}".strip())
        names = self.scenario_set.names or np.arange(1, self.scenarios + 1)
        table = pl.DataFrame({"scenario": names, **self.results, "synthetic": self.synthetic})
        return table.with_columns(pl.col("^.*starts$").cast(pl.Int64))

    def fan(self) -> Fan:
        steps = self.problem.steps
        edges = np.arange(steps + 1) if steps <= _FAN_STEPS else period_edges(self.problem.clock, "day")
        shown = islice(self.scenario_set.prices, _FAN_SCENARIOS)
        means = np.array([np.add.reduceat(prices, edges[:-1]) / np.diff(edges) for prices in shown])
        return Fan(edges, np.quantile(means, QUANTILES, axis=0), means[0], len(means))


def value(
    problem: Problem,
    scenarios: ArrayLike | str | os.PathLike[str] | Scenarios | None = None,
    *,
    simulate: int | None = None,
    seed: int = 0,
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
        simulate: In place of `scenarios`, how many synthetic ones to draw around the problem's prices.
        seed: Settles those draws.
        every: The period that is decided at a time, as for `ucbench.backtest`.
        look_ahead: How far the forecast reaches beyond the period.
        jobs: The number of threads. The default is one for each core.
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
    with on_threads(threads) if scheduler is None else on_cluster(scheduler) as workers:
        intrinsic = solve(
            problem.with_prices(sum(chosen.prices, np.zeros(problem.steps)) / len(chosen.prices))
        )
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
    totals, done = np.empty((valuation.scenarios, len(COLUMNS))), 0
    for numbers, rows, failure in workers.judge(_batches(valuation, dispatcher, workers)):
        if failure:
            name = (
                valuation.scenario_set.names[failure[0]] if valuation.scenario_set.names else failure[0] + 1
            )
            return replace(valuation, status=Status.NO_SOLUTION, reason=f"scenario {name}: {failure[1]}")
        totals[numbers] = rows
        done += len(numbers)
        if progress:
            progress(done, valuation.scenarios)
    results = dict(zip(COLUMNS, totals.T, strict=True))
    policy, perfect = results["revenue_eur"], results["perfect_foresight_eur"]
    return replace(
        valuation,
        status=Status.FEASIBLE,
        reason="",
        policy_eur=float(policy.mean()),
        policy_error_eur=_standard_error(policy),
        perfect_foresight_eur=float(perfect.mean()),
        perfect_foresight_error_eur=_standard_error(perfect),
        results=results,
    )


def _batches(valuation: Valuation, dispatcher: Dispatcher, workers: Workers) -> Iterator[Batch]:
    problem, scenarios = valuation.problem, valuation.scenario_set
    size = min(workers.batch_size, math.ceil(valuation.scenarios / (4 * workers.threads)))
    # Window by window a scenario takes long, and a batch holds up the progress bar and Ctrl-C.
    size = size if compiled.covers(problem) else 1
    for judged, others in scenarios.folds():
        policy = replace(dispatcher, forecast=learn_forecast(problem, dispatcher.windows(problem), others))
        numbers, prices = range(valuation.scenarios)[judged], scenarios.prices[judged]
        for first in range(0, len(numbers), size):
            yield Batch(problem, policy, numbers[first : first + size], prices[first : first + size])


def _standard_error(values: Floats) -> float | None:
    return float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else None
