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
    from ucbench.solvers.scenarios import Solutions, solve_many
    from ucbench.solvers.solution import Solution, solve
    from ucbench.valuation.backtesting import Backtest, backtest
    from ucbench.valuation.valuing import Valuation, value

__version__ = "0.1.0"
__all__ = [
    "Backtest",
    "InputError",
    "Problem",
    "Schedule",
    "Solution",
    "Solutions",
    "State",
    "Status",
    "Valuation",
    "backtest",
    "load",
    "solve",
    "solve_many",
    "validate",
    "value",
]

_MODULES = {
    "Backtest": "valuation.backtesting",
    "InputError": "model.errors",
    "Problem": "model.problem",
    "Schedule": "model.schedule",
    "Solution": "solvers.solution",
    "Solutions": "solvers.scenarios",
    "State": "model.schedule",
    "Status": "model.status",
    "Valuation": "valuation.valuing",
    "backtest": "valuation.backtesting",
    "load": "inputs.load",
    "solve": "solvers.solution",
    "solve_many": "solvers.scenarios",
    "validate": "model.validator",
    "value": "valuation.valuing",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'ucbench' has no attribute {name!r}")
    found = globals()[name] = getattr(import_module(f"ucbench.{_MODULES[name]}"), name)
    return found


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
