"""What `ucbench.value` returns."""

import math
from dataclasses import dataclass, field
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ucbench.model.calendar import Ints, period_edges
from ucbench.model.problem import Floats, Problem
from ucbench.model.status import Status
from ucbench.solvers.solution import Solution
from ucbench.valuation import statistics
from ucbench.valuation.backtesting import share_of
from ucbench.valuation.hedging import VOLUMES
from ucbench.valuation.scenarios.curves import period_means
from ucbench.valuation.scenarios.sets import Scenarios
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
