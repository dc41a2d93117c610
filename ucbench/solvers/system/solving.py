"""The way in for systems."""

from typing import Any

from ucbench.model.fields import of_type
from ucbench.model.system.problem import System
from ucbench.solvers.answer import Options
from ucbench.solvers.plugins import settled
from ucbench.solvers.registry import (
    DEFAULT_SYSTEM_GAP,
    DEFAULT_SYSTEM_SOLVER,
    SYSTEM_SOLVERS,
    find_for_system,
)
from ucbench.solvers.system.solution import SystemSolution, judge_system


def solve_system(system: System, solver: str | None = None, **options: Any) -> SystemSolution:
    solver = solver or DEFAULT_SYSTEM_SOLVER
    settings = Options(**{"gap": DEFAULT_SYSTEM_GAP} | options)
    solution = judge_system(
        system, solver, find_for_system(solver)(of_type("problem", system, System), settings)
    )
    return solution if solver in SYSTEM_SOLVERS else settled(solution, settings.gap)
