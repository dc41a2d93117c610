"""Lowers the bound and improves the schedule in turns, until they are within the gap."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers import progress
from ucbench.solvers.unit.offers.market import Market
from ucbench.solvers.unit.offers.multipliers import Multipliers
from ucbench.solvers.unit.oracle import Oracle, cutoff
from ucbench.solvers.unit.tally import REVENUE, Tallier, Tally

_SECTION_STEPS = 8
_QUANTILES = (0.5, 0.25, 0.75)  # in turns, for schedules that differ
_PATIENCE, _PROGRESS = 12, 0.9  # the rounds in which the gap must fall to that share
_SHARE_OF_GAP = 0.5  # that the parts which are newly solved exactly account for


class _Relaxed(NamedTuple):
    """A solve with a bonus."""

    bound: float
    prices: Floats
    offers: Floats  # that each step has chosen for itself
    tally: Tally  # whose revenues include the bonus


class Search:
    """`bound` and `best` hold at all times, so a search may be cut short by `LimitReached`."""

    def __init__(self, problem: Problem, market: Market, multipliers: Multipliers, oracle: Oracle) -> None:
        self._problem, self._market, self._multipliers, self._oracle = problem, market, multipliers, oracle
        self._without_reserves = replace(problem, reserves=())
        long_blocks = (blocks for blocks in market.blocks if len(blocks) <= problem.steps)
        edges = np.unique(
            np.concatenate([np.arange(0, problem.steps, _SECTION_STEPS), [problem.steps], *long_blocks])
        )
        self._tallier, self._is_shared = Tallier(problem, edges), np.isin(edges, market.shared_edges)
        self.best: Schedule | None = None
        self.bound, self.revenue = math.inf, -math.inf
        self._tally: Tally
        self._lowest: _Relaxed

    def is_within(self, gap: float) -> bool:
        return self.bound <= cutoff(self.revenue, gap)

    def relax(self, gap: float, rounds: float = math.inf) -> None:
        """Go on until the gap is reached, or no longer falls."""
        market, gaps = self._market, list[float]()
        while len(gaps) < rounds:
            relaxed, schedule = self._solve_relaxed(self._without_reserves, self._multipliers.prices.copy())
            wanted = market.quantiles(relaxed.offers, _QUANTILES[len(gaps) // 2 % len(_QUANTILES)])
            self._add(market.with_offers(schedule, wanted))
            if len(gaps) % 2 == 0 and not self.is_within(gap):
                # Each step that cuts into a wanted offer loses that of the whole block, so few do.
                schedule = self._solve(self._without_reserves, market.bonus(market.pay, wanted))[1]
                self._add(market.with_offers(schedule, wanted))
            self._multipliers.improve(market, relaxed.offers, *self._gaps(relaxed))
            gaps.append(self.bound - self.revenue)
            is_stalled = len(gaps) > _PATIENCE and gaps[-1] > _PROGRESS * gaps[-1 - _PATIENCE]
            if self.is_within(gap) or is_stalled or np.array_equal(relaxed.prices, self._multipliers.prices):
                return

    def tighten(self, gap: float) -> None:
        """After `relax`: leave ever more of the horizon to the exact DP, the largest gaps first."""
        problem, relaxed = self._problem, self._lowest
        is_exact = np.zeros(problem.steps, bool)
        while not (self.is_within(gap) or is_exact.all()):
            edges, gaps = self._gaps(relaxed)
            is_open = ~np.logical_and.reduceat(is_exact, edges[:-1])
            order = np.flatnonzero(is_open)[np.argsort(-gaps[is_open], kind="stable")]
            enough = np.searchsorted(gaps[order].clip(0).cumsum(), _SHARE_OF_GAP * gaps[order].clip(0).sum())
            count = max(int(enough) + 1, np.count_nonzero(~is_open))
            is_exact |= np.isin(np.arange(len(gaps)), order[:count]).repeat(np.diff(edges))
            sold = (
                replace(each, price_eur_per_mw_h=each.price_eur_per_mw_h * is_exact)
                for each in problem.reserves
            )
            relaxed, schedule = self._solve_relaxed(
                replace(problem, reserves=tuple(sold)), relaxed.prices * ~is_exact
            )
            self._add(self._market.with_offers(schedule, self._market.quantiles(relaxed.offers, 0.5)))

    def _solve(self, problem: Problem, bonus: Records) -> tuple[float, Schedule]:
        answer = self._oracle(problem, bonus=bonus)
        if answer.schedule is None:
            raise Infeasible(answer.reason)
        return math.inf if answer.bound_eur is None else answer.bound_eur, answer.schedule

    def _solve_relaxed(self, problem: Problem, prices: Floats) -> tuple[_Relaxed, Schedule]:
        bound, schedule = self._solve(problem, self._market.bonus(prices, self._market.most))
        offers, tally = self._market.step_offers(schedule, prices), self._tallier(schedule)
        tally.totals[:, REVENUE] += np.add.reduceat(
            np.einsum("ps,ps->s", prices, offers), self._tallier.edges[:-1]
        )
        relaxed = _Relaxed(bound, prices, offers, tally)
        if bound <= self.bound:
            self.bound, self._lowest = bound, relaxed
        return relaxed, schedule

    def _gaps(self, relaxed: _Relaxed) -> tuple[Ints, Floats]:
        """The edges at which it meets the best schedule, and by how much it leads between each two."""
        (meetings,) = np.nonzero((relaxed.tally.labels == self._tally.labels) & self._is_shared)
        return self._tallier.edges[meetings], self._leads(relaxed.tally, meetings)

    def _leads(self, tally: Tally, meetings: Ints) -> Floats:
        return np.add.reduceat(tally.totals[:, REVENUE] - self._tally.totals[:, REVENUE], meetings[:-1])

    def _add(self, schedule: Schedule) -> None:
        """Take over the parts in which a schedule beats the best one."""
        if self.best is not None:
            tally = self._tallier(schedule)
            (meetings,) = np.nonzero(tally.labels == self._tally.labels)
            is_better = (self._leads(tally, meetings) > 0).repeat(np.diff(self._tallier.edges[meetings]))
            parts = zip(vars(schedule).values(), vars(self.best).values(), strict=True)
            fields: list[Any] = [None if new is None else np.where(is_better, new, old) for new, old in parts]
            schedule = Schedule(*fields)
        self.best, self._tally = schedule, self._tallier(schedule)
        self.revenue = float(self._tally.totals[:, REVENUE].sum())
        progress.report(self.revenue, self.bound)


class Infeasible(Exception):
    """The DP has found no schedule, which offers cannot change. The text says why."""
