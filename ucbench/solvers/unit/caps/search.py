"""Finds the caps' prices, and then splits the branch with the highest bound until the gap is reached."""

import heapq
import math
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats
from ucbench.solvers import progress
from ucbench.solvers.unit.caps.branching import FractionalSchedule
from ucbench.solvers.unit.caps.daily.windows import fill_windows
from ucbench.solvers.unit.caps.decisions import Decision
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.heuristics import dispatch, dive, splice_columns, use_least
from ucbench.solvers.unit.caps.relaxation import Branch, Relaxation
from ucbench.solvers.unit.caps.rows import running_cuts
from ucbench.solvers.unit.oracle import LimitReached, cutoff
from ucbench.solvers.unit.tally import ENERGY, STARTS

if TYPE_CHECKING:
    from ucbench.solvers.unit.caps.daily.search import DailySearch

_PRICE_PRECISION = 1e-6  # of the bound
_FIRST_GAP = 1e-3  # what is tried for before any split, since it costs little, even where less is asked
_MANY_PRICES, _MANY_BRANCHES = 4, 16  # with fewer of both, splitting finds schedules as fast as a dive
_PROGRESS = 0.9
_COLUMNS_A_SECTION = 30  # that a branch hands on


class Search:
    """`bound` and `findings.best` hold at all times, so `run` may be cut short by `LimitReached`."""

    def __init__(self, findings: Findings, gap: float, first_bound: float) -> None:
        self._findings, self._gap = findings, gap
        self._open: list[tuple[float, int, Branch]] = []
        self._order = count(0, -1)  # among equal bounds the latest goes first, and so reaches a schedule
        self._closed_bound, self._bound_in_hand = -math.inf, first_bound
        self._daily: DailySearch | None = None  # its bound is kept apart, since prices are judged by theirs
        self._dispatched: set[bytes] = set()
        self.prices = np.zeros(len(findings.rows.limit))
        self.has_prices = False  # until then `prices` are only those of the bound
        self.proof: Floats | None = None  # prices that show the caps to be impossible
        self.branches = self._next_splice = self._next_dive = 0
        findings.report = self._report

    @property
    def bound(self) -> float:
        return max(
            self._findings.revenue, min(self._bound_of_prices, self._daily.bound if self._daily else math.inf)
        )

    @property
    def _bound_of_prices(self) -> float:
        highest_open = -self._open[0][0] if self._open else -math.inf
        return max(self._findings.revenue, self._closed_bound, self._bound_in_hand, highest_open)

    def cutoff(self, gap: float) -> float:
        return cutoff(self._findings.revenue, gap)

    def _report(self) -> None:
        progress.report(
            *(each if math.isfinite(each) else None for each in (self._findings.revenue, self.bound))
        )

    def run(self) -> None:
        try:
            self._search()
        except LimitReached:
            splice_columns(self._findings, self.prices)
            raise

    def _search(self) -> None:
        findings, caps, first_gap = self._findings, self._findings.rows, min(self._gap, _FIRST_GAP)
        use_least(findings)
        daily = self._daily = _daily_search(findings)
        if findings.oracle.has_time_limit:  # which may end before the slower ways have found anything good
            fill_windows(findings, self.prices)
        if daily and daily.keeps_all_rows:
            daily.solve(self.prices)
        numbers = self._find_prices()
        if not self.is_within(0):
            splice_columns(findings, self.prices)
        # The DP over days goes on for as long as each round closes a fair share of the gap.
        while daily and daily.may_improve and not self.is_within(self._gap):
            before = self.bound - findings.revenue
            daily.solve(self.prices)
            if self.bound - findings.revenue > _PROGRESS * before:
                break
        if (not daily or findings.problem.unit.switches) and not self.is_within(self._gap):
            fill_windows(findings, self.prices)
        if not self.is_within(self._gap if daily else first_gap):
            binding = np.flatnonzero(
                (self.prices > 0) & (caps.sum != STARTS) & (caps.limit > 0) & caps.is_cap
            )
            rows = caps, running_cuts(caps, binding)
            self._explore(Branch(self._bound_of_prices, (), rows, self.prices, numbers), first_gap)
        while self._open and not self.is_within(self._gap):
            self._explore(heapq.heappop(self._open)[2], self._gap)

    def is_within(self, gap: float) -> bool:
        return self.bound <= self.cutoff(gap)

    def _find_prices(self) -> Ints:
        """Find the prices, and return the master's columns.

        Where a limit lies on a kink of the revenue, the last unit earns more than the next would.
        Limits that are a little higher single out the price of the next.
        """
        findings, caps = self._findings, self._findings.rows
        full_step = findings.problem.unit.p_max_mw * findings.problem.step_h
        extra = np.where(caps.sum < ENERGY, 0.1, 1e-3 * full_step)
        looser = (replace(caps, limit=caps.limit + extra),)
        relaxation = Relaxation(
            findings, Branch(self._bound_of_prices, (), looser, self.prices, np.arange(len(findings.columns)))
        )
        try:
            relaxation.converge(-math.inf, _PRICE_PRECISION)
        finally:
            self.prices, self.proof = relaxation.prices, relaxation.proof
            self._bound_in_hand = relaxation.bound - float(self.prices @ extra)
        self.has_prices = True
        return relaxation.numbers

    def _explore(self, branch: Branch, gap: float) -> None:
        """Close a branch, or split it."""
        findings = self._findings
        self.branches, self._bound_in_hand = self.branches + 1, branch.bound
        relaxation = Relaxation(findings, branch)
        try:
            fractional = self._relax(relaxation, gap)
        finally:
            self._bound_in_hand = relaxation.bound
        if self.branches == 1 and relaxation.proof is not None:
            of_caps, of_cuts = np.split(relaxation.proof, [len(self.prices)])
            self.proof = None if of_cuts.any() else of_caps
        if not fractional or not (split := fractional.split(relaxation.decided)):
            self._closed_bound, self._bound_in_hand = max(self._closed_bound, relaxation.bound), -math.inf
            return
        latest = relaxation.numbers[-_COLUMNS_A_SECTION * findings.columns.sections :]
        parent = branch._replace(
            bound=relaxation.bound, prices=relaxation.prices, numbers=np.union1d(latest, fractional.numbers)
        )
        for part in split:
            if isinstance(part, Decision):
                child = parent._replace(decisions=(*parent.decisions, part))
            else:
                child = parent._replace(rows=(*parent.rows, part))
            heapq.heappush(self._open, (-child.bound, next(self._order), child))
        self._look_for_schedules(parent, fractional, gap)

    def _relax(self, relaxation: Relaxation, gap: float) -> FractionalSchedule | None:
        """What to split by, unless the branch is closed. Each better schedule asks for a closer look."""
        findings = self._findings
        while True:
            relaxation.converge(self.cutoff(gap))
            if relaxation.bound <= self.cutoff(gap):
                return None
            revenue, fractional = findings.revenue, relaxation.fractional_schedule()
            if findings.revenue == revenue:
                return fractional

    def _look_for_schedules(self, branch: Branch, fractional: FractionalSchedule, gap: float) -> None:
        """Each way is tried ever more rarely."""
        if self.branches >= self._next_splice:
            self._next_splice = self.branches * 3 // 2 + 1
            self._splice_and_dispatch(gap)
        first_dive = 1 if np.count_nonzero(self.prices) >= _MANY_PRICES else _MANY_BRANCHES
        if self.branches >= max(first_dive, self._next_dive) and not self.is_within(self._gap):
            self._next_dive = 4 * self.branches
            dive(self._findings, branch, fractional)
            self._splice_and_dispatch(gap)

    def _splice_and_dispatch(self, gap: float) -> None:
        path = None if self.is_within(gap) else splice_columns(self._findings, self.prices)
        if path is not None and not self.is_within(gap) and path.tobytes() not in self._dispatched:
            self._dispatched.add(path.tobytes())
            dispatch(self._findings, path, self.prices)


def _daily_search(findings: Findings) -> "DailySearch | None":
    if not any(each.per == "day" for each in (*findings.problem.caps, *findings.problem.minimums)):
        return None
    from ucbench.solvers.unit.caps.daily.search import daily_search

    return daily_search(findings)
