"""Any other solver that PuLP finds installed, through PuLP's own interface to it.

PuLP says "Optimal" after a stop by time or gap too, passes on no bound, and drops some settings in silence.
So a bound comes from the solver's own model where PuLP exposes that, and else from the gap that was asked
for, if PuLP is known to pass the gap on and the solver came back early.
"""

import inspect
import math
import tempfile
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pulp

from ucbench.solvers.milp.backends.quiet import stdout_diverted
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import BackendError, Matrix, Outcome

_LEAST_GAP = 1e-12  # several of PuLP's interfaces drop a gap of 0, which leaves the solver's default
# As read in PuLP 3.3's source.
_GIVEN_THE_GAP = {"COIN_CMD", "CPLEX_CMD", "CPLEX_PY", "GUROBI_CMD", "HiGHS_CMD", "SCIP_CMD", "FSCIP_CMD"}
_OWN_BOUND: dict[str, Callable[[Any], float]] = {
    "GUROBI": lambda model: getattr(model, "ObjBound", -math.inf),
    "SCIP_PY": lambda model: model.getDualbound(),
}
_OWN_SETTINGS: dict[str, dict[str, Any]] = {"GUROBI": {"Threads": 1, "manageEnv": True}}
_NO_BOUND = 1e19  # solvers write 1e20 or more for infinity


class Installed:
    gives_duals = False  # PuLP's interfaces differ in whether they do, and in their signs

    def __init__(self, name: str) -> None:
        self._name, self._class = name, type(pulp.getSolver(name, msg=False))
        self._settings = inspect.signature(self._class).parameters

    def relax(self, matrix: Matrix, seconds: float) -> Outcome:
        """Some interfaces ignore the request for a relaxation, so it is a model of its own."""
        return self._solve(matrix, np.zeros(len(matrix.cost), bool).tolist(), seconds, 0.0)

    def branch(self, matrix: Matrix, seconds: float, gap: float) -> Outcome:
        return self._solve(matrix, matrix.integer.tolist(), seconds, gap)

    def _solve(self, matrix: Matrix, integer: list[bool], seconds: float, gap: float) -> Outcome:
        deadline = Deadline(seconds)
        lp, variables = _as_pulp(matrix, integer, deadline)
        limit = None if math.isinf(seconds) else max(int(0.9 * deadline.left()), 1)
        clock = Deadline(limit)
        # Some take their gap as a share of the bound, and we as one of the revenue.
        own_bound = self._call(lp, any(integer), timeLimit=limit, gapRel=max(gap / (1 + gap), _LEAST_GAP))
        stopped = not clock.left()
        if lp.status == pulp.LpStatusInfeasible and not stopped:
            return Outcome(infeasible=True)
        values = np.array([variable.varValue or 0.0 for variable in variables])
        finished = lp.sol_status == pulp.LpSolutionOptimal and not stopped and matrix.allows(values)
        cost = matrix.cost_of(values)
        if not any(integer):
            return Outcome(values=values, least_cost=cost) if finished else Outcome(stopped=stopped)
        proven = finished and self._name in _GIVEN_THE_GAP and matrix.solved_by(values)
        return Outcome(
            values=values if matrix.solved_by(values) else None,
            least_cost=cost - gap * abs(cost) if proven else own_bound,
            stopped=stopped,
        )

    def _call(self, lp: pulp.LpProblem, branching: bool, **settings: Any) -> float:
        """Solve, and return the bound that the solver itself gives, if any."""
        settings |= {"msg": False, "threads": 1}
        taken = {key: value for key, value in settings.items() if key in self._settings}
        with tempfile.TemporaryDirectory(prefix="ucbench-milp-") as folder, stdout_diverted():
            try:
                solver = self._class(**taken, **_OWN_SETTINGS.get(self._name, {}))
                solver.tmpDir = folder
                lp.solve(solver)
                has_bound = branching and self._name in _OWN_BOUND
                bound = _OWN_BOUND[self._name](lp.solverModel) if has_bound else -math.inf
            except Exception as error:  # each solver has errors of its own, as for a missing licence
                raise BackendError(f"{self._name} failed: {error}") from error
        return bound if abs(bound) < _NO_BOUND else -math.inf


def _as_pulp(
    matrix: Matrix, integer: list[bool], deadline: Deadline
) -> tuple[pulp.LpProblem, list[pulp.LpVariable]]:
    lp, rows = pulp.LpProblem("unit_commitment", pulp.LpMinimize), matrix.rows
    columns = enumerate(zip(matrix.lower.tolist(), matrix.upper.tolist(), integer, strict=True))
    variables = [
        lp.add_variable(f"x{column}", lower, upper, pulp.LpInteger if whole else pulp.LpContinuous)
        for column, (lower, upper, whole) in columns
    ]
    lp.setObjective(pulp.LpAffineExpression(zip(variables, matrix.cost.tolist(), strict=True)))
    edges = [*rows.starts().tolist(), len(rows.row)]
    for row, (first, end) in enumerate(pairwise(edges)):
        deadline.check()
        used = [variables[column] for column in rows.column[first:end].tolist()]
        total = pulp.LpAffineExpression(zip(used, rows.entry[first:end].tolist(), strict=True))
        sense = pulp.LpConstraintEQ if rows.equal[row] else pulp.LpConstraintLE
        lp.addConstraint(pulp.LpConstraint(total, sense, f"r{row}", float(rows.rhs[row])))
    return lp, variables
