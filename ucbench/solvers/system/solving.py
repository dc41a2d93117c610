"""The way in for systems: whole or in rolling windows, and with a reason where there is no schedule."""

from dataclasses import replace
from typing import Any

from ucbench.model.errors import InputError
from ucbench.model.fields import of_type
from ucbench.model.status import Status
from ucbench.model.system.problem import System
from ucbench.model.windows import GivenSpan
from ucbench.solvers.answer import Options
from ucbench.solvers.plugins import settled
from ucbench.solvers.registry import (
    DEFAULT_SYSTEM_GAP,
    DEFAULT_SYSTEM_SOLVER,
    SYSTEM_SOLVERS,
    find_for_system,
)
from ucbench.solvers.system.diagnosis import failure_by_limits, why_infeasible
from ucbench.solvers.system.solution import SystemAnswer, SystemSolution, judge_system


def solve_system(
    system: System,
    solver: str | None = None,
    *,
    every: GivenSpan | None = None,
    look_ahead: GivenSpan | None = None,
    **options: Any,
) -> SystemSolution:
    of_type("problem", system, System)
    options.setdefault("gap", DEFAULT_SYSTEM_GAP)
    name, settings = solver or DEFAULT_SYSTEM_SOLVER, Options(**options)
    solve = find_for_system(name)
    if every is None and look_ahead is not None:
        raise InputError("a look-ahead belongs to rolling windows; give the period too, as with --every 1d")
    if failure_by_limits(system):
        answer = SystemAnswer(Status.INFEASIBLE)
    elif every is None:
        answer = solve(system, settings)
    else:
        from ucbench.solvers.system.rolling import solve_rolling

        answer = solve_rolling(system, name, settings, every, "1d" if look_ahead is None else look_ahead)
    if answer.status == Status.INFEASIBLE:
        prover = solve if name in SYSTEM_SOLVERS else find_for_system(DEFAULT_SYSTEM_SOLVER)
        answer = replace(answer, reason=why_infeasible(system, prover, settings.time_limit))
    solution = judge_system(system, name, answer)
    return solution if name in SYSTEM_SOLVERS or every is not None else settled(solution, settings.gap)
