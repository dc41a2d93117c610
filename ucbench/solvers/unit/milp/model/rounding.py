"""From the nearly integral answer of a relaxation to an integral one."""

from dataclasses import replace

import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import Backend, Flags, Matrix

FREED_STEPS = 24  # either side of a fractional variable
_LEAST_GAP = 0.001  # the first schedule should come soon, whatever must be proven later
_ANY_GAP = 1.0
_LEAST_S = 1.0  # so that a busy machine seldom changes the answer


def make_integral(
    backend: Backend,
    matrix: Matrix,
    values: Floats,
    deadline: Deadline,
    allowed_loss: float,
    share: float = 0.5,
) -> Floats | None:
    """Branch on the fractional variables alone, then on those near them if that loses too much.

    Each gets about its `share` of the time that is left. If neither finds an answer, any answer will do.
    """
    fractional, cost = matrix.fractional(values), matrix.cost_of(values)
    gap = min(max(allowed_loss / (abs(cost) + 1), _LEAST_GAP), _ANY_GAP)

    def branch_on(freed: Flags, gap: float, share: float) -> Floats | None:
        held = matrix.integer & ~freed
        lower, upper = (np.where(held, values.round(), bound) for bound in (matrix.lower, matrix.upper))
        deadline.check()
        seconds = min(max(share * deadline.left(), _LEAST_S), deadline.left())
        return backend.branch(replace(matrix, lower=lower, upper=upper), seconds, gap).values

    found = branch_on(fractional, gap, share) if fractional.any() else values
    if found is None or matrix.cost_of(found) - cost > gap * (abs(cost) + 1):
        near = np.unique(matrix.column_step[fractional])[:, None] + np.arange(-FREED_STEPS, FREED_STEPS + 1)
        wider = branch_on(np.isin(matrix.column_step, near), gap, share)
        answers = [each for each in (found, wider) if each is not None]
        found = min(answers, key=matrix.cost_of) if answers else branch_on(matrix.integer, _ANY_GAP, 1)
    return None if found is None else np.where(matrix.integer, found.round(), found)
