"""The way in: one solve without the caps, and a search if its schedule breaks one."""

from dataclasses import replace

from ucbench.model.problem import Problem
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.unit.caps.pieces import section_edges
from ucbench.solvers.unit.caps.pricing import Solver, UncappedSolver
from ucbench.solvers.unit.caps.rows import cap_rows
from ucbench.solvers.unit.caps.tally import Tallier


def solve_with_caps(
    problem: Problem, options: Options, solve_uncapped: Solver, on_grid: bool = False
) -> Answer:
    """The best schedule that keeps `problem.caps`, to `options.gap`, and the caps' prices.

    `solve_uncapped` must give a true bound with each schedule. With `on_grid` all powers are ones that it has
    chosen, and the bound and the status speak of the schedules that it can return.
    """
    solver = UncappedSolver(solve_uncapped, options, on_grid)
    first = solver.answer(replace(problem, caps=()), options.time_limit)
    if first.schedule is None:
        return first
    edges = section_edges(problem)
    tallier, caps = Tallier(problem, edges), cap_rows(problem, edges)
    if caps.kept_by(tallier(first.schedule).totals):
        return replace(first, counters=dict(solver.counters), cap_prices_eur=(0.0,) * len(caps.limit))

    # Caps that do not bind need neither HiGHS nor the search.
    from ucbench.solvers.unit.caps.outcome import search_for_answer

    return search_for_answer(solver, problem, options.gap, tallier, caps, first)
