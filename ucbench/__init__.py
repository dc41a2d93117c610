"""Schedule a power plant against electricity prices, and benchmark the methods that do it.

    problem = ucbench.load("configs/ccgt.toml", steps=672)
    solution = ucbench.solve(problem, "dpsp")

The names below are imported on first use, so that `ucbench --help` loads no numerical library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ucbench.inputs.load import load
    from ucbench.inputs.system.load import load_system
    from ucbench.model.errors import InputError
    from ucbench.model.problem import Problem
    from ucbench.model.schedule import Schedule, State
    from ucbench.model.status import Status
    from ucbench.model.system.problem import System, SystemSchedule
    from ucbench.model.system.validator import validate_system
    from ucbench.model.validator import validate
    from ucbench.solvers.plugins import Answer
    from ucbench.solvers.scenarios import Solutions, solve_many
    from ucbench.solvers.solution import Solution, solve
    from ucbench.solvers.system.solution import SystemSolution
    from ucbench.valuation.backtesting import Backtest, backtest
    from ucbench.valuation.valuing import Valuation, value

__version__ = "0.1.0"
__all__ = [
    "Answer",
    "Backtest",
    "InputError",
    "Problem",
    "Schedule",
    "Solution",
    "Solutions",
    "State",
    "Status",
    "System",
    "SystemSchedule",
    "SystemSolution",
    "Valuation",
    "backtest",
    "load",
    "load_system",
    "solve",
    "solve_many",
    "validate",
    "validate_system",
    "value",
]

_MODULES = {
    "Answer": "solvers.plugins",
    "Backtest": "valuation.backtesting",
    "InputError": "model.errors",
    "Problem": "model.problem",
    "Schedule": "model.schedule",
    "Solution": "solvers.solution",
    "Solutions": "solvers.scenarios",
    "State": "model.schedule",
    "Status": "model.status",
    "System": "model.system.problem",
    "SystemSchedule": "model.system.problem",
    "SystemSolution": "solvers.system.solution",
    "Valuation": "valuation.valuing",
    "backtest": "valuation.backtesting",
    "load": "inputs.load",
    "load_system": "inputs.system.load",
    "solve": "solvers.solution",
    "solve_many": "solvers.scenarios",
    "validate": "model.validator",
    "validate_system": "model.system.validator",
    "value": "valuation.valuing",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'ucbench' has no attribute {name!r}")
    found = globals()[name] = getattr(import_module(f"ucbench.{_MODULES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
