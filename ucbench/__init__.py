"""Schedule a power plant against electricity prices, and benchmark the methods that do it.

    problem = ucbench.load("configs/ccgt.toml", steps=672)
    solution = ucbench.solve(problem, "dpsp")

The names below are imported on first use, so that `ucbench --help` loads no numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ucbench.inputs.load import load
    from ucbench.model.errors import InputError
    from ucbench.model.problem import Problem
    from ucbench.model.schedule import Schedule, State
    from ucbench.model.status import Status
    from ucbench.model.validator import validate
    from ucbench.solvers.solution import Solution, solve

__version__ = "0.1.0"
__all__ = ["InputError", "Problem", "Schedule", "Solution", "State", "Status", "load", "solve", "validate"]

_HOMES = {
    "InputError": "model.errors",
    "Problem": "model.problem",
    "Schedule": "model.schedule",
    "Solution": "solvers.solution",
    "State": "model.schedule",
    "Status": "model.status",
    "load": "inputs.load",
    "solve": "solvers.solution",
    "validate": "model.validator",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ucbench' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"ucbench.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
