"""Any other solver that PuLP finds installed. It gets the whole problem, through PuLP's own interface."""

import inspect
import math
import tempfile
from typing import Any

import numpy as np
import pulp

from ucbench.model.errors import InputError
from ucbench.model.problem import Floats
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import BackendError, Matrix, Outcome
from ucbench.solvers.milp.program import Program


def installed_name(wanted: str) -> str:
    """PuLP's spelling of an installed solver's name. Raises `InputError` where there is no such solver."""
    name = {each.lower(): each for each in pulp.listSolvers()}.get(wanted.lower())
    if name and (name == "PULP_CBC_CMD" or pulp.getSolver(name, msg=False).available()):
        return str(name)
    fault = f"{name} is not installed" if name else f"PuLP knows no solver {wanted!r}"
    raise InputError(
        f"MILP backend: {fault}; installed are {', '.join(pulp.listSolvers(onlyAvailable=True))}"
    )


class Installed:
    """PuLP says "Optimal" after a stop by time or gap too, and gives no bound.

    So its word counts only if the solver came back early, and then only up to the gap that it was given.
    """

    def __init__(self, name: str, program: Program) -> None:
        self._class, self._program = type(pulp.getSolver(name, msg=False)), program
        self._settings = inspect.signature(self._class).parameters

    def relax(self, matrix: Matrix, seconds: float) -> Outcome:
        finished, stopped = self._solve(seconds, mip=False)
        if not finished:
            return Outcome(infeasible=self._infeasible(stopped), stopped=stopped)
        values = self._values()
        return Outcome(values=values, least_cost=float((matrix.cost * values).sum()))

    def branch(self, matrix: Matrix, seconds: float, gap: float) -> Outcome:
        finished, stopped = self._solve(seconds, mip=True, gapRel=gap / (1 + gap))
        if self._infeasible(stopped):
            return Outcome(infeasible=True)
        values = self._values()
        cost = float((matrix.cost * values).sum())
        proven = finished and "gapRel" in self._settings and matrix.solved_by(values)
        return Outcome(
            values=values, least_cost=cost - gap * abs(cost) if proven else -math.inf, stopped=stopped
        )

    def _solve(self, seconds: float, **settings: Any) -> tuple[bool, bool]:
        """Whether it finished, and whether it was stopped by time."""
        lp, limit = self._program.lp, None if math.isinf(seconds) else max(int(0.9 * seconds), 1)
        settings |= {"msg": False, "threads": 1, "timeLimit": limit}
        clock = Deadline(limit)
        with tempfile.TemporaryDirectory(prefix="ucbench-milp-") as folder:
            try:
                solver = self._class(
                    **{key: value for key, value in settings.items() if key in self._settings}
                )
                solver.tmpDir = folder
                lp.solve(solver)
            except Exception as error:  # each solver has errors of its own, as for a missing licence
                raise BackendError(f"{self._class.name} failed: {error}") from error
        stopped = not clock.left() or lp.sol_status == pulp.LpSolutionIntegerFeasible
        return lp.sol_status == pulp.LpSolutionOptimal and not stopped, stopped

    def _infeasible(self, stopped: bool) -> bool:
        return bool(self._program.lp.status == pulp.LpStatusInfeasible) and not stopped

    def _values(self) -> Floats:
        return np.array([variable.varValue or 0.0 for variable in self._program.columns])
