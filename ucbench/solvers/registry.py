"""Finds a solver by name. Each is imported only when it is asked for."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.model.problem import Problem
    from ucbench.solvers.answer import Answer, Options

Solver = Callable[["Problem", "Options"], "Answer"]

BUILT_IN = {
    "milp": "ucbench.solvers.milp.solver:solve_cbc",
    "milp-highs": "ucbench.solvers.milp.solver:solve_highs",
    "cdp": "ucbench.solvers.cdp.solver:solve_cdp",
    "dp": "ucbench.solvers.exact.solver:solve_dp",
    "dpsp": "ucbench.solvers.exact.solver:solve_dpsp",
}


def find(name: str) -> Solver:
    """The solver of that name. Raises `InputError` where there is none."""
    if name not in BUILT_IN:
        raise InputError(f"unknown solver {name!r}; choose from {', '.join(BUILT_IN)}")
    module, function = BUILT_IN[name].split(":")
    solver: Solver = getattr(import_module(module), function)
    return solver
