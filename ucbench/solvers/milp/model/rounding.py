"""From the nearly integral answer of a relaxation to an integral one."""

from dataclasses import replace

import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import Backend, Matrix

_FREED_STEPS = 24  # either side of a fractional variable
_LEAST_GAP = 0.001  # the first schedule should come soon, whatever must be proven later


def make_integral(
    backend: Backend,
    matrix: Matrix,
    values: Floats,
    deadline: Deadline,
    gap: float,
    before: int | None = None,
) -> Floats | None:
    """Branch only around the fractional variables, and on all only if that finds nothing.

    With `before`, an answer whose fractions all lie well beyond that step will do as it is.
    """
    doubtful = np.unique(matrix.column_step[matrix.fractional(values)])
    if not len(doubtful) or (before is not None and doubtful[0] >= before + _FREED_STEPS):
        return np.where(matrix.integer & ~matrix.fractional(values), values.round(), values)
    freed = np.isin(matrix.column_step, doubtful[:, None] + np.arange(-_FREED_STEPS, _FREED_STEPS + 1))
    held = matrix.integer & ~freed
    lower, upper = (np.where(held, values.round(), bound) for bound in (matrix.lower, matrix.upper))
    for attempt in (replace(matrix, lower=lower, upper=upper), matrix):
        deadline.check()
        if (found := backend.branch(attempt, deadline.left(), max(gap / 4, _LEAST_GAP)).values) is not None:
            return np.where(matrix.integer, found.round(), found)
    return None
