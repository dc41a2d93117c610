"""`dp` and `dpsp`: the way in, which hands each problem to the cheapest method that is exact for it."""

from collections.abc import Callable
from functools import partial

from ucbench.model.problem import Problem
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.terms import has_concave_margin

_Method = Callable[[Problem, Options, bool], Answer]


def solve_dp(problem: Problem, options: Options) -> Answer:
    return _solve(problem, options, predict=False)


def solve_dpsp(problem: Problem, options: Options) -> Answer:
    return _solve(problem, options, predict=True)


def _solve(problem: Problem, options: Options, predict: bool) -> Answer:
    return problem.prepared(_method, lambda: _method(problem))(problem, options, predict)


def _method(problem: Problem) -> _Method:
    """Each is imported, and so compiled, only for a problem that needs it."""
    if problem.caps:
        return _solve_with_caps
    if problem.reserves or not has_concave_margin(problem):
        from ucbench.solvers.unit.general import solver as general

        return general.solve
    from ucbench.solvers.unit.convex import solver as convex

    return convex.solve


def _solve_with_caps(problem: Problem, options: Options, predict: bool) -> Answer:
    from ucbench.solvers.unit.caps.solver import solve_with_caps

    return solve_with_caps(problem, options, partial(_solve, predict=predict))
