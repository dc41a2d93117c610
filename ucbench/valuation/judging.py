"""A batch of scenarios, each decided by the policy and solved with foresight."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ucbench.model.accounts import Accounts
from ucbench.model.problem import Floats, Problem, compact
from ucbench.solvers.solution import solve
from ucbench.valuation.hedging import Position, position
from ucbench.valuation.rolling.loop import Dispatcher, roll
from ucbench.valuation.scenarios.sets import Scenarios
from ucbench.valuation.scenarios.simulation import Scenario

_TOTALS = ("starts", "hours", "co2_t", "energy_mwh")
COLUMNS = (
    *("revenue_eur", *_TOTALS),
    *("perfect_foresight_eur", *(f"perfect_foresight_{name}" for name in _TOTALS)),
    "bound_eur",  # on the optimum, which is proven only to a gap under caps
    *("fuel_mwh", "perfect_foresight_fuel_mwh"),
    *("mean_price_eur_per_mwh", "mean_fuel_eur_per_mwh", "mean_co2_eur_per_t"),
)


@dataclass(frozen=True, eq=False)
class Batch:
    problem: Problem
    dispatcher: Dispatcher
    numbers: range  # of its scenarios
    scenarios: Scenarios


class Judged(NamedTuple):
    numbers: range
    totals: Floats  # a row a scenario, with `COLUMNS`
    positions: list[Position]  # of the policy
    failure: tuple[int, str] | None = None  # the first scenario that got no schedule, and why


def judge_batch(batch: Batch, go_on: Callable[..., None] = lambda *_: None) -> Judged:
    """`go_on` is called often, and ends the work by raising."""
    market, scenarios = batch.scenarios.market, list(batch.scenarios)
    problems = [each.of(batch.problem) for each in scenarios]
    # A solver stays set up for the last horizon that it has solved, so the two kinds do not take turns.
    policies = [
        roll(problem, _seeing_levels(batch.dispatcher, scenario), go_on).solution
        for scenario, problem in zip(scenarios, problems, strict=True)
    ]
    judged = Judged(batch.numbers, np.full((len(problems), len(COLUMNS)), np.nan), [])
    for index, (scenario, problem, policy) in enumerate(zip(scenarios, problems, policies, strict=True)):
        go_on()
        optimum = solve(problem)
        if policy.schedule is None or policy.accounts is None or optimum.accounts is None:
            return judged._replace(
                failure=(batch.numbers[index], (optimum if policy.accounts else policy).reason)
            )
        # An optimum that is proven only to a gap may earn less than the policy, which foresight could copy.
        best = max(optimum.accounts, policy.accounts, key=lambda accounts: accounts.revenue_eur)
        prices = problem.price_eur_per_mwh, problem.fuel_eur_per_mwh, problem.co2_eur_per_t
        judged.totals[index] = (
            *(*_totals(policy.accounts), *_totals(best), optimum.bound_eur),
            *(policy.accounts.fuel_mwh, best.fuel_mwh, *(compact(each).mean() for each in prices)),
        )
        expected = market.expected if market else None
        judged.positions.append(position(batch.problem, scenario, problem, policy.schedule, expected))
    return judged


def _seeing_levels(dispatcher: Dispatcher, scenario: Scenario) -> Dispatcher:
    prospects = dispatcher.prospects
    return (
        replace(dispatcher, prospects=prospects._replace(levels=scenario.levels)) if prospects else dispatcher
    )


def _totals(accounts: Accounts) -> tuple[float, ...]:
    starts = sum(accounts.starts.values())
    return accounts.revenue_eur, starts, accounts.hours, accounts.co2_t, accounts.energy_mwh
