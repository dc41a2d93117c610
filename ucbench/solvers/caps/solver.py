"""The way in: one solve without the caps, and a search if its schedule breaks one."""

import math
from dataclasses import replace

from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.caps.pieces import Pieces, section_edges
from ucbench.solvers.caps.pricing import LimitReached, Solver, UncappedSolver
from ucbench.solvers.caps.rows import cap_rows, row_unit
from ucbench.solvers.caps.tally import Tallier


def solve_with_caps(
    problem: Problem, options: Options, solve_uncapped: Solver, on_grid: bool = False
) -> Answer:
    """The best schedule that keeps `problem.caps`, to `options.gap`, and the caps' prices.

    `solve_uncapped` must give a true bound with each schedule. With `on_grid` all powers are ones that it has
    chosen, and the bound and the status speak of the schedules that it can return.
    """
    solver, edges = UncappedSolver(solve_uncapped, options), section_edges(problem)
    try:
        first = solver(replace(problem, caps=()))
    except LimitReached as limit:
        return Answer(Status.TIME_LIMIT, reason=str(limit), counters=dict(solver.counters))
    if first.schedule is None:
        return first
    tallier, caps = Tallier(problem, edges), cap_rows(problem, edges)
    if caps.kept_by(tallier(first.schedule).totals):
        return replace(first, counters=dict(solver.counters), cap_prices_eur=(0.0,) * len(caps.limit))

    # Caps that do not bind need neither HiGHS nor the search.
    from ucbench.solvers.caps.conflict import explain_conflict
    from ucbench.solvers.caps.findings import Findings
    from ucbench.solvers.caps.master import linear_solver
    from ucbench.solvers.caps.search import Search

    with linear_solver() as highs:
        pieces = Pieces(edges, len(problem.reserves))
        findings = Findings(problem, solver, highs, tallier, pieces, caps, on_grid)
        findings.add(first.schedule)
        search = Search(findings, options.gap, math.inf if first.bound_eur is None else first.bound_eur)
        try:
            search.run()
            reason = "round-off leaves no way to narrow the bound"
        except LimitReached as limit:
            reason = str(limit)

    bound, counters = search.bound, {**solver.counters, "branches": search.branches}
    if bound == -math.inf:
        reason = explain_conflict(solver, problem, edges, caps, search.proof)
        return Answer(Status.INFEASIBLE, reason=reason, counters=counters)
    if findings.best is None:
        status = Status.TIME_LIMIT if "time limit was" in reason else Status.NO_SOLUTION
        return Answer(status, None, bound, f"no schedule that keeps the caps was found: {reason}", counters)
    units = [row_unit(problem, period.cap.sum) for period in problem.cap_periods]
    prices = tuple((search.prices / units).tolist())
    if bound > search.cutoff(options.gap):
        return Answer(Status.FEASIBLE, findings.best, bound, reason, counters, cap_prices_eur=prices)
    status = Status.OPTIMAL if bound <= search.cutoff(0) else Status.WITHIN_GAP
    return Answer(status, findings.best, bound, counters=counters, cap_prices_eur=prices)
