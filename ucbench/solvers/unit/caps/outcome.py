"""Runs the search, and says what it has shown: a status, or the reason why no schedule keeps the caps."""

import math
from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.caps import CapPeriod
from ucbench.model.problem import Floats, Problem
from ucbench.model.status import Status
from ucbench.solvers import terms
from ucbench.solvers.answer import Answer
from ucbench.solvers.unit.caps.findings import Findings
from ucbench.solvers.unit.caps.master import linear_solver
from ucbench.solvers.unit.caps.pricing import LimitReached, OutOfTime, UncappedSolver, proves_infeasible
from ucbench.solvers.unit.caps.rows import Rows, row_unit
from ucbench.solvers.unit.caps.search import Search
from ucbench.solvers.unit.caps.tally import Tallier

_OPTIMAL_EUR = 0.0045  # a bound this close to the revenue rounds to no cent
_MOST_NAMED = 3


def search_for_answer(
    solver: UncappedSolver, problem: Problem, gap: float, tallier: Tallier, caps: Rows, uncapped: Answer
) -> Answer:
    """`uncapped` is the answer without the caps, whose schedule breaks one."""
    assert uncapped.schedule is not None
    reason, status_without_schedule = "round-off leaves no way to narrow the gap", Status.NO_SOLUTION
    with linear_solver() as highs:
        findings = Findings(problem, solver, highs, tallier, caps)
        findings.add(uncapped.schedule)
        search = Search(findings, gap, math.inf if uncapped.bound_eur is None else uncapped.bound_eur)
        try:
            search.run()
        except OutOfTime as limit:
            reason, status_without_schedule = str(limit), Status.TIME_LIMIT
        except LimitReached as limit:
            reason = str(limit)

    bound, counters = search.bound, {**solver.counters, "branches": search.branches}
    if bound == -math.inf:
        return Answer(Status.INFEASIBLE, reason=_explain_conflict(findings, search.proof), counters=counters)
    if findings.best is None:
        reason = f"no schedule was found that keeps the caps: {reason}"
        return Answer(status_without_schedule, None, bound, reason, counters)
    status = Status.FEASIBLE
    if bound - findings.revenue <= _OPTIMAL_EUR:
        status, reason = Status.OPTIMAL, ""
    elif search.is_within(gap):
        status, reason = Status.WITHIN_GAP, ""
    units = [row_unit(problem, period.cap.sum) for period in problem.cap_periods]
    prices = tuple((search.prices / units).tolist()) if search.has_prices else ()
    return Answer(status, findings.best, bound, reason, counters, cap_prices_eur=prices)


def _explain_conflict(findings: Findings, proof: Floats | None) -> str:
    """Names the caps, and the rule that forces the unit past them.

    `proof` has prices that show the caps to be impossible, unless it took branches to show that. With it,
    the blame is narrowed to one cap where one is enough, and to the first must-run that is too much.
    """
    problem = findings.problem
    forced = np.flatnonzero(~np.broadcast_to(terms.may_be_off(problem), problem.steps))
    if proof is None:
        return _sentence(problem, forced, [_cap(each) for each in problem.cap_periods])

    def is_impossible(prices: Floats, count: int = len(forced)) -> bool:
        """With the first `count` of the forced steps alone."""
        fewer = replace(problem, must_run=np.isin(np.arange(problem.steps), forced[:count]))
        return proves_infeasible(findings.solver, fewer, findings.pieces.edges, findings.caps, prices)

    weights = proof
    with suppress(LimitReached):
        alone = (1.0 * (np.arange(len(proof)) == row) for row in np.flatnonzero(proof)[:_MOST_NAMED])
        weights = next(filter(is_impossible, alone), proof)
        forced = forced[
            : bisect_left(range(len(forced)), True, key=lambda count: is_impossible(weights, count))
        ]
    periods = [problem.cap_periods[row] for row in np.flatnonzero(weights)]
    return _sentence(problem, forced, [_cap(each) + _beginning(problem, each) for each in periods])


def _sentence(problem: Problem, forced: Ints, caps: list[str]) -> str:
    caps = list(dict.fromkeys(caps))
    others = [f"{len(caps) - _MOST_NAMED} more"] if len(caps) > _MOST_NAMED else []
    named = " and ".join(caps[:_MOST_NAMED] + others)
    if len(forced):
        step, earlier = (
            int(forced[-1]),
            f" here and in {len(forced) - 1} of the steps before" * (len(forced) > 1),
        )
        cause = f"must run: the unit must be on{earlier}, but no schedule does that and keeps"
    else:
        step, state = 0, problem.initial.state.name.lower()
        cause = f"initial state: the unit is {state}, and cannot be off soon enough to keep"
    return f"{_time(problem, step)} (step {step}): {cause} {named}"


def _cap(period: CapPeriod) -> str:
    cap = period.cap
    return f"the cap {cap.sum} = {cap.limit:.10g} per {cap.per}"


def _beginning(problem: Problem, period: CapPeriod) -> str:
    return "" if period.end - period.first == problem.steps else f" (from {_time(problem, period.first)})"


def _time(problem: Problem, step: int) -> str:
    return problem.time_at(step).isoformat(timespec="minutes")
