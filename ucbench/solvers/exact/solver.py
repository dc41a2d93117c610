"""`dp` and `dpsp`: the way in, which hands each problem to the cheapest method that is exact for it."""

from functools import partial

from ucbench.model.problem import Problem
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.terms import has_concave_margin


def solve_dp(problem: Problem, options: Options) -> Answer:
    return _solve(problem, options, predict=False)


def solve_dpsp(problem: Problem, options: Options) -> Answer:
    return _solve(problem, options, predict=True)


def _solve(problem: Problem, options: Options, predict: bool) -> Answer:
    # Each is imported, and so compiled, only for a problem that needs it.
    if problem.caps:
        from ucbench.solvers.caps.solver import solve_with_caps

        return solve_with_caps(problem, options, partial(_solve, predict=predict))
    if problem.reserves or not has_concave_margin(problem):
        from ucbench.solvers.exact.general import solver as general

        return general.solve(problem, options, predict)
    from ucbench.solvers.exact.convex import solver as convex

    return convex.solve(problem, options, predict)
