"""Finds a solver by name. Each is imported only when it is asked for."""

from collections.abc import Callable
from functools import cache, partial
from importlib import import_module
from typing import TYPE_CHECKING

from ucbench.model.errors import InputError

if TYPE_CHECKING:
    from ucbench.model.problem import Problem
    from ucbench.solvers.answer import Answer, Options

Solver = Callable[["Problem", "Options"], "Answer"]

ENTRY_POINTS = "ucbench.solvers"
BUILT_IN = {
    "milp": "ucbench.solvers.milp.solver:solve_cbc",
    "milp-highs": "ucbench.solvers.milp.solver:solve_highs",
    "cdp": "ucbench.solvers.cdp.solver:solve_cdp",
    "dp": "ucbench.solvers.exact.solver:solve_dp",
    "dpsp": "ucbench.solvers.exact.solver:solve_dpsp",
}


def find(name: str) -> Solver:
    """A built-in solver, one registered as an entry point, or `module:function`.

    Raises `InputError` where there is none. A registered solver cannot take a built-in one's name.
    """
    if name in BUILT_IN:
        module, function = BUILT_IN[name].split(":")
        solver: Solver = getattr(import_module(module), function)
        return solver

    from ucbench.solvers.plugins import import_function, run_function

    return partial(run_function, import_function(name, name if ":" in name else _registered(name)))


@cache  # reading every installed package's metadata takes longer than many a solve
def _registered(name: str) -> str:
    from difflib import get_close_matches
    from importlib.metadata import entry_points

    entries = entry_points(group=ENTRY_POINTS)
    targets = sorted({f"{entry.module}:{entry.attr or ''}" for entry in entries.select(name=name)})
    if len(targets) > 1:
        raise InputError(f"solver {name!r} is registered twice; name one of {' and '.join(targets)}")
    if not targets:
        names = list(dict.fromkeys([*BUILT_IN, *sorted(entries.names)]))
        nearest = "".join(f" (did you mean {each!r}?)" for each in get_close_matches(name.lower(), names, 1))
        raise InputError(
            f"unknown solver {name!r}{nearest}; choose from {', '.join(names)}, or give module:function"
        )
    return targets[0]
