"""`dp` and `dpsp`: the way in, which hands each problem to the cheapest method that covers it.

Each method names the optional rules that it covers, as `COVERS` in its package. A rule that none covers is
refused. A method is imported, and so compiled, only for a problem that needs it.
"""

from collections.abc import Callable
from functools import partial
from types import ModuleType

from ucbench.model.errors import InputError
from ucbench.model.optional_rules import in_words
from ucbench.model.problem import Problem
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.terms import has_concave_margin
from ucbench.solvers.unit import caps, convex, general

_Method = Callable[[Problem, Options, bool], Answer]


def solve_dp(problem: Problem, options: Options) -> Answer:
    return _solve(problem, options, predict=False)


def solve_dpsp(problem: Problem, options: Options) -> Answer:
    return _solve(problem, options, predict=True)


def is_convex(problem: Problem) -> bool:
    """Whether the convex kernel takes the problem as it is."""
    return not why_not_convex(problem)


def why_not_convex(problem: Problem) -> str:
    """What the convex kernel does not cover, in words; empty if it covers all."""
    return problem.prepared(why_not_convex, lambda: _why_not_convex(problem))


def _why_not_convex(problem: Problem) -> str:
    if not problem.rules <= convex.COVERS:
        return in_words(problem.rules - convex.COVERS)
    if not has_concave_margin(problem):
        return "a fuel curve that is not convex, or a negative price of heat on a piecewise one"
    return ""


def kernel_for(problem: Problem) -> ModuleType:
    """The module whose `solve` and `WindowSolver` take a problem without caps and minimums."""
    if is_convex(problem):
        from ucbench.solvers.unit.convex import solver as convex_solver

        return convex_solver
    if uncovered := problem.rules - general.COVERS:
        others = f" together with {why_not_convex(problem)}" if uncovered <= convex.COVERS else ""
        raise InputError(f"dp and dpsp do not cover {in_words(uncovered)}{others}")
    from ucbench.solvers.unit.general import solver as general_solver

    return general_solver


def _solve(problem: Problem, options: Options, predict: bool) -> Answer:
    return problem.prepared(_method, lambda: _method(problem))(problem, options, predict)


def _method(problem: Problem) -> _Method:
    if problem.rules & caps.COVERS:
        return _solve_with_caps
    solve: _Method = kernel_for(problem).solve
    if problem.reserves:
        from ucbench.solvers.unit.offers.solver import solve
    return solve


def _solve_with_caps(problem: Problem, options: Options, predict: bool) -> Answer:
    from ucbench.solvers.unit.caps.solver import solve_with_caps

    solve = partial(_solve, predict=predict)
    if not problem.reserves:
        return solve_with_caps(problem, options, solve)
    from ucbench.solvers.unit.offers.solver import RepeatedSolver

    return solve_with_caps(problem, options, solve, solve_roughly=RepeatedSolver(predict, solve))
