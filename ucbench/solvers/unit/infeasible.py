"""Why a problem has no schedule, for solvers that cannot tell. It adds caps and minimums to `diagnosis`."""

from ucbench.model.problem import Problem
from ucbench.solvers.answer import Options
from ucbench.solvers.diagnosis import explain_infeasible
from ucbench.solvers.unit.choose import solve_dpsp

_ANY_GAP = 1e12


def why_infeasible(problem: Problem) -> str:
    """The time and the rule that fails, or an empty string if the problem has a schedule.

    Under caps and minimums that can be neither kept nor proven impossible, it says that none was found.
    """
    if not (problem.caps or problem.minimums):
        return explain_infeasible(problem)
    # Sums cannot be followed like states, so they are left to the search that keeps them.
    answer = solve_dpsp(problem, Options(gap=_ANY_GAP))
    return "" if answer.schedule else answer.reason
