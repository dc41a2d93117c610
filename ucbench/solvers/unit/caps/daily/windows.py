"""Schedules that run, or run in their larger modes, only in a window of each day that just fills its cap.

No price gives a stretch of just the allowed length where a longer one or none would earn more at that price.
"""

import math

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats
from ucbench.model.schedule import State
from ucbench.solvers.unit.caps.decisions import Decided, Decision, Flags, is_running, no_bars
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.heuristics import dispatch, splice_columns
from ucbench.solvers.unit.caps.pricing import priced
from ucbench.solvers.unit.caps.rows import periods_of
from ucbench.solvers.unit.tally import STARTS

_ROUNDS = 5  # of bisection on the windows' lengths
_PRICE_SHARE = 0.6  # at the whole price, filling a window would hardly pay


def fill_windows(findings: Findings, prices: Floats) -> None:
    """Once for running at all, and once for the modes above each size with the best schedule's runs."""
    problem, rows = findings.problem, findings.rows
    periods = periods_of(problem)
    is_daily = np.array([each.quota.per == "day" for each in periods]) & rows.is_cap & (rows.sum != STARTS)
    columns = findings.columns
    is_missed = rows.is_exceeded(columns.totals[: columns.sections]) | (prices > 0)  # by the first schedule
    if not (is_missed & is_daily).any():
        return
    edges = periods[int((is_missed & is_daily).argmax())].quota.edges(problem.clock)
    day = np.searchsorted(edges, [each.first for each in periods], "right") - 1
    sizes = np.array([mode.p_max_mw for mode in problem.unit.all_modes])
    for size in (None, *np.unique(sizes)[:-1]):
        shortest, longest, best = np.zeros(len(edges) - 1, np.int64), np.diff(edges) + 1, findings.best
        for _ in range(_ROUNDS):
            lengths = (shortest + longest) // 2
            outside = _outside(problem.price_eur_per_mwh, edges, lengths)
            decision = Decision(slice(None), low=np.where(outside, math.inf, 0))
            if size is not None and best is not None:
                barred = no_bars(problem, problem.steps)
                barred[State.ON] = (sizes > size)[:, None] & outside
                decision = Decision(slice(None), is_running(best.state), barred=barred)
            lowered = prices * np.where(is_daily, _PRICE_SHARE, 1)
            answer = findings.solve(
                priced(Decided(problem, [decision]).problem(), findings.columns.edges, rows, lowered)
            )
            if answer.schedule is None:
                break
            path = findings.add(answer.schedule)
            is_over = (
                np.bincount(day, rows.is_exceeded(findings.columns.totals[path]) & is_daily, len(lengths)) > 0
            )
            shortest, longest = np.where(is_over, shortest, lengths), np.where(is_over, lengths, longest)
        if (spliced := splice_columns(findings, prices)) is not None:
            dispatch(findings, spliced, prices)


def _outside(prices: Floats, edges: Ints, lengths: Ints) -> Flags:
    """The steps outside each day's dearest window of its length."""
    outside, sums = np.ones(len(prices), bool), np.append(0, prices.cumsum())
    for first, end, length in zip(edges[:-1].tolist(), edges[1:].tolist(), lengths.tolist(), strict=True):
        begin = first + int((sums[first + length : end + 1] - sums[first : end + 1 - length]).argmax())
        outside[begin : begin + length] = False
    return outside
