"""`ucbench.value`: what the plant is worth over many scenarios of prices."""

import math
import os
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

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
from ucbench.valuation import statistics
from ucbench.valuation.backtesting import share_of
from ucbench.valuation.batches import judge_all
from ucbench.valuation.execution import on_cluster, on_this_machine
from ucbench.valuation.hedging import VOLUMES
from ucbench.valuation.rolling import end_to_end
from ucbench.valuation.rolling.loop import Dispatcher, Progress
from ucbench.valuation.scenarios import sets
from ucbench.valuation.scenarios.costs import with_costs
from ucbench.valuation.scenarios.curves import period_means
from ucbench.valuation.scenarios.sets import Scenarios
from ucbench.valuation.scenarios.simulation import Scenario
from ucbench.valuation.statistics import Estimate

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
    volumes: Floats | None = field(default=None, repr=False)  # of `hedge`: a row for each of `VOLUMES`

    @property
    def scenarios(self) -> int:
        return len(self.scenario_set)

    @property
    def synthetic(self) -> bool:
        return self.scenario_set.synthetic

    @property
    def share(self) -> float | None:
        """The policy's mean over that of perfect foresight, where that is above 0."""
        return share_of(self.policy_eur, self.perfect_foresight_eur)

    def hedged(self, column: str) -> Estimate:
        """The mean of a column of margins, with the gains of a hedge added where those are known."""
        margins = self.results[column] + self.results.get("hedge_gain_eur", 0.0)
        return statistics.estimate(margins, self.scenario_set.probabilities)

    @property
    def interval_eur(self) -> tuple[float, float] | None:
        """Holds the plant's value with a confidence of 95 %, and is rounded outward to what is known.

        It runs from below the policy's mean to above that of the proven bounds on perfect foresight.
        """
        if not self.results:
            return None
        policy, best = self.hedged("revenue_eur"), self.hedged("bound_eur")
        if policy.low is None or best.high is None or math.isnan(best.high):
            return None
        return statistics.rounded_outward(policy.low, best.high, max(policy.error or 0, best.error or 0))

    @property
    def expected_shortfall_eur(self) -> float | None:
        """The mean of the policy's worst 5 %, without a hedge."""
        if not self.results:
            return None
        return statistics.expected_shortfall(self.results["revenue_eur"], self.scenario_set.probabilities)

    @property
    def hedge(self) -> list[dict[str, str | float]]:
        """A row a month: what the value gains (power) or loses (fuel, CO2) at a price one unit higher."""
        if self.volumes is None:
            return []
        firsts = period_edges(self.problem.clock, "month")[:-1].tolist()
        return [
            {"month": f"{self.problem.time_at(first):%Y-%m}", **dict(zip(VOLUMES, row, strict=True))}
            for first, row in zip(firsts, self.volumes.T.tolist(), strict=True)
        ]

    def frame(self) -> "pl.DataFrame":
        """A row a scenario: the totals of the policy and of perfect foresight, and the mean prices."""
        import polars as pl

        if not self.results:
            raise ValueError(f"there are no results: the status is {self.status}. {self.reason}".strip())
        names = self.scenario_set.names or np.arange(1, self.scenarios + 1)
        table = pl.DataFrame({"scenario": names, **self.results, "weight": self.scenario_set.probabilities})
        # Programs may read the columns by their places, so this one stays where it has always been.
        table.insert_column(table.columns.index("bound_eur") + 1, pl.lit(self.synthetic).alias("synthetic"))
        return table.with_columns(pl.col("^.*starts$").cast(pl.Int64))

    def fan(self) -> Fan:
        steps = self.problem.steps
        edges = np.arange(steps + 1) if steps <= _FAN_STEPS else period_edges(self.problem.clock, "day")
        shown = islice(self.scenario_set.prices, _FAN_SCENARIOS)
        means = np.array([period_means(prices, edges) for prices in shown])
        shares = self.scenario_set.probabilities[: len(means)]
        return Fan(edges, statistics.quantiles(means, shares, QUANTILES), means[0], len(means))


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
        if intrinsic.schedule is None:  # which does not depend on the prices
            return valuation
        results, volumes, failure = judge_all(chosen, dispatcher, workers, progress or (lambda *_: None))
    if failure:
        return replace(valuation, status=Status.NO_SOLUTION, reason=failure)
    policy, perfect = (
        statistics.estimate(results[name], chosen.probabilities)
        for name in ("revenue_eur", "perfect_foresight_eur")
    )
    return replace(
        valuation,
        status=Status.FEASIBLE,
        reason="",
        policy_eur=policy.mean,
        policy_error_eur=policy.error,
        perfect_foresight_eur=perfect.mean,
        perfect_foresight_error_eur=perfect.error,
        results=results,
        volumes=volumes,
    )
