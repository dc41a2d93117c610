"""Finds a backend by the name that PuLP gives it."""

import pulp

from ucbench.model.errors import InputError
from ucbench.solvers.milp.backends.cbc import Cbc
from ucbench.solvers.milp.backends.highs import Highs
from ucbench.solvers.milp.backends.installed import Installed
from ucbench.solvers.milp.backends.quiet import stdout_diverted
from ucbench.solvers.milp.matrix import Backend

CBC, HIGHS = "PULP_CBC_CMD", "HiGHS"


def installed_name(wanted: str) -> str:
    """PuLP's spelling of an installed solver's name. Raises `InputError` where there is no such solver."""
    name = {each.lower(): each for each in pulp.listSolvers()}.get(wanted.lower())
    if name in (CBC, HIGHS):
        return str(name)
    with stdout_diverted():
        if name and pulp.getSolver(name, msg=False).available():
            return str(name)
        installed = ", ".join(pulp.listSolvers(onlyAvailable=True))
    fault = f"{name} is not installed" if name else f"PuLP knows no solver {wanted!r}"
    raise InputError(f"MILP backend: {fault}; installed are {installed}")


def backend_named(wanted: str | None, *, tuned: bool = True) -> Backend:
    """CBC by default. Without `tuned` it has its own default settings, and not those for our formulation."""
    name = installed_name(wanted or CBC)
    if name == CBC:
        return Cbc(tuned)
    return Highs() if name == HIGHS else Installed(name)
