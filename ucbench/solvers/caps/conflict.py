"""Names the caps that no schedule can keep, and the rule that forces the unit past them."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.caps import CapPeriod
from ucbench.model.problem import Floats, Problem
from ucbench.solvers import terms
from ucbench.solvers.caps.pricing import LimitReached, UncappedSolver, proves_infeasible
from ucbench.solvers.caps.rows import Rows

_MOST_NAMED = 3


def explain_conflict(
    solver: UncappedSolver, problem: Problem, edges: Ints, caps: Rows, proof: Floats | None
) -> str:
    """`proof` has prices that show the caps to be impossible, where it did not take a search to show that."""
    forced = np.flatnonzero(~np.broadcast_to(terms.may_be_off(problem), problem.steps))
    periods = problem.cap_periods
    if proof is None:
        return _sentence(problem, forced[:1], [_cap(each) for each in periods])
    weights: Floats = proof

    def is_impossible(prices: Floats, end: int = problem.steps) -> bool:
        """With the must-runs before step `end` alone."""
        earlier = replace(problem, must_run=problem.must_run & (np.arange(problem.steps) < end))
        return proves_infeasible(solver, earlier, edges, caps, prices)

    try:
        alone = (1.0 * (np.arange(len(periods)) == row) for row in np.flatnonzero(proof)[:_MOST_NAMED])
        weights = next(filter(is_impossible, alone), weights)
        needed = bisect_left([0, *(forced + 1)], True, key=lambda end: is_impossible(weights, end))
        forced = forced[needed - 1 : needed] if needed else forced[:0]
    except LimitReached:
        pass
    named = [periods[row] for row in np.flatnonzero(weights)]
    return _sentence(problem, forced[:1], [_cap(each) + _span(problem, each) for each in named])


def _sentence(problem: Problem, forced: Ints, caps: list[str]) -> str:
    caps = list(dict.fromkeys(caps))
    others = [f"{len(caps) - _MOST_NAMED} more"] if len(caps) > _MOST_NAMED else []
    named = " and ".join(caps[:_MOST_NAMED] + others) + (" together" if len(caps) > 1 else "")
    if len(forced):
        step = int(forced[0])
        cause = "must run: the unit must be on, but no schedule that has it on here keeps"
    else:
        step, state = 0, problem.initial.state.name.lower()
        cause = f"initial state: the unit is {state}, and cannot be off soon enough to keep"
    return f"{_time(problem, step)} (step {step}): {cause} {named}"


def _cap(period: CapPeriod) -> str:
    cap = period.cap
    return f"the cap {cap.sum} = {cap.limit:.10g} per {cap.per}"


def _span(problem: Problem, period: CapPeriod) -> str:
    return "" if period.end - period.first == problem.steps else f" (from {_time(problem, period.first)})"


def _time(problem: Problem, step: int) -> str:
    return problem.time_at(step).isoformat(timespec="minutes")
