"""Lowers the bound under daily limits, and turns the DP's commitments into schedules."""

import math

import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.unit.caps.daily.quotas import DailyQuotas
from ucbench.solvers.unit.caps.daily.solver import MOST_STEPS_A_DAY, best_plan
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.heuristics import follow
from ucbench.solvers.unit.caps.pricing import priced

_WORK_A_FUNCTION_STEP = 4
_MOST_PRICES = 26


class DailySearch:
    """`bound` holds for the whole problem at all times."""

    def __init__(self, findings: Findings, quotas: DailyQuotas) -> None:
        self._findings, self._quotas, self.bound = findings, quotas, math.inf
        self._bonus, income = None, np.zeros(1)
        if findings.problem.reserves:
            from ucbench.solvers.unit.offers.market import Market

            market = Market(findings.problem)
            self._bonus, income = (
                market.bonus(market.prices, market.most).view(),
                (market.prices * market.most).sum(axis=0),
            )
            self._bonus.setflags(write=False)
        # A first round with few prices gives a good schedule early.
        self._tried, self._all_spread = (quotas.spread_prices(income, are_few) for are_few in (True, False))
        self._references = self._tried[
            :, np.abs(self._tried).mean(axis=0).argsort()[min(1, self._tried.shape[1] - 1)]
        ]
        self.may_improve = True
        self.keeps_all_rows = bool(quotas.rows.all())

    def solve(self, prices: Floats) -> None:
        """At these prices for the other rows. Each call tries more prices for its own."""
        findings, quotas, tried = self._findings, self._quotas, self._tried
        rows, prices = findings.rows, prices * ~quotas.rows
        problem = priced(findings.problem, findings.columns.edges, rows, prices)
        plan = best_plan(
            problem,
            quotas,
            tried,
            self._references,
            self._bonus,
            lambda steps: findings.spend(_WORK_A_FUNCTION_STEP * steps),
        )
        self.may_improve = plan is not None and 1 < tried.shape[1] <= _MOST_PRICES
        if plan is None:  # the proof and the reason are left to the search by prices
            return
        refunds = prices * rows.limit
        self.bound = min(self.bound, plan.bound + float(refunds.sum() + 1e-14 * np.abs(refunds).sum()))
        self._references = tried[np.arange(len(tried)), plan.chosen]
        if quotas.priced_sum is not None:
            self._tried = quotas.finer_prices(max(tried, self._all_spread, key=np.size), self._references)
        follow(findings, plan.commitment, prices + quotas.row_prices(self._references))


def daily_search(findings: Findings) -> DailySearch | None:
    """If a schedule that has been found misses a daily limit that the DP covers."""
    problem, rows, columns = findings.problem, findings.rows, findings.columns
    if 24 / problem.step_h > MOST_STEPS_A_DAY:
        return None
    quotas = DailyQuotas(problem, rows, rows.is_exceeded(columns.totals[: columns.sections]))
    return DailySearch(findings, quotas) if quotas.rows.any() else None
