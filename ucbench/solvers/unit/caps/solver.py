"""The way in: one solve without the caps and minimums, and a search if its schedule misses one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.unit.caps.columns import section_edges
from ucbench.solvers.unit.caps.rows import quota_rows
from ucbench.solvers.unit.oracle import Oracle, OutOfTime
from ucbench.solvers.unit.tally import Tallier

Solver = Callable[[Problem, Options], Answer]


def solve_with_caps(
    problem: Problem,
    options: Options,
    solve_uncapped: Solver,
    on_grid: bool = False,
    solve_roughly: Solver | None = None,
) -> Answer:
    """The best schedule under the problem's caps and minimums, to `options.gap`, and their prices.

    `solve_uncapped` must give a true bound with each schedule. So must `solve_roughly`, which takes its place
    unless no row binds. With `on_grid` all powers are ones that it has chosen, and the bound and the status
    speak of the schedules that it can return.
    """
    oracle, uncapped = (
        Oracle(solve_roughly or solve_uncapped, options, "uncapped_solves"),
        replace(problem, caps=(), minimums=()),
    )
    first = oracle.answer(uncapped, options.time_limit)
    if first.schedule is None:
        return first
    edges = section_edges(problem)
    tallier, rows = Tallier(problem, edges), quota_rows(problem, edges)

    def is_kept(answer: Answer) -> bool:
        return answer.schedule is not None and not rows.is_exceeded(tallier(answer.schedule).totals).any()

    answer = first
    if solve_roughly and first.status != Status.OPTIMAL and is_kept(first):
        with suppress(OutOfTime):
            seconds = oracle.seconds_left() if options.time_limit else None
            answer = solve_uncapped(uncapped, replace(options, time_limit=seconds))
    if answer.status in (Status.OPTIMAL, Status.WITHIN_GAP) and is_kept(answer):
        return replace(answer, counters=dict(oracle.counters), cap_prices_eur=(0.0,) * len(rows.limit))

    # Caps that do not bind need neither HiGHS nor the search.
    from ucbench.solvers.unit.caps.findings import Findings
    from ucbench.solvers.unit.caps.master import linear_solver
    from ucbench.solvers.unit.caps.outcome import search_for_answer

    with linear_solver() as highs:
        return search_for_answer(Findings(problem, oracle, highs, tallier, rows, on_grid), options.gap, first)
