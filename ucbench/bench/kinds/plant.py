"""One plant against prices."""

import math
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from ucbench.bench.kind import Load
from ucbench.bench.records.record import CapUse
from ucbench.model.problem import Problem
from ucbench.solvers.registry import find as find
from ucbench.solvers.solution import Solution
from ucbench.solvers.solution import judge as judge

if TYPE_CHECKING:
    from ucbench.inputs.series.options import ReadOptions

_WARM_UP_STEPS = 24
_WARM_UP_PRICE = 1e4


def loader(read_options: "ReadOptions", overrides: dict[str, Any] | None) -> Load:
    from ucbench.inputs.load import Loader

    shared = Loader(read_options)
    return lambda config, prices, steps: shared.load(config, prices, steps, overrides=overrides)


def name(problem: Problem) -> str:
    return problem.unit.name


def warm_up(problem: Problem) -> Problem:
    """At prices that make the plant start and stop."""
    steps = min(problem.steps, _WARM_UP_STEPS)
    return problem.head(steps).with_prices(np.where(np.arange(steps) < 0.75 * steps, 1, -1) * _WARM_UP_PRICE)


def fresh(problem: Problem) -> Problem:
    return replace(problem)


def details(solution: Solution) -> dict[str, Any]:
    if solution.accounts is None:
        return {}
    uses, periods = [], solution.problem.cap_periods
    for cap, group in groupby(range(len(periods)), lambda index: periods[index].cap):
        own = list(group)
        price = max((solution.cap_prices_eur[i] for i in own if solution.cap_prices_eur), default=math.nan)
        uses.append(
            CapUse(
                sum=cap.sum,
                per=cap.per,
                limit=cap.limit,
                periods=len(own),
                most_used=float(max(solution.accounts.caps_used[index] for index in own)),
                highest_price_eur=float(price) if math.isfinite(price) else None,
            )
        )
    return {"reserves_eur": dict(solution.accounts.reserves_eur), "caps": uses}
