"""Solves the nearly integral relaxation first, and a long one window by window.

The simplex method's time on the whole model grows faster than the square of the horizon, most of all where
the unit stands still. But steps far apart hardly affect each other. So a sweep forward through overlapping
windows of the model's rows finds a schedule, and a sweep backward finds a dual value for each row. Those
prove a bound for the whole model (`Matrix.least_cost`), so a window that is too short can only cost time.
"""

from dataclasses import replace

import numpy as np

from ucbench.model.problem import Floats
from ucbench.model.unit import Unit
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import Backend, Matrix

_LEAST_OVERLAP = 240  # steps
_FREED_STEPS = 24  # either side of a fractional variable


def overlap_for(unit: Unit) -> int:
    """Steps that outlast the unit's memory. A window keeps twice as many, and looks this far beyond them."""
    trajectories = max(len(start.power_mw) for start in unit.starts) + len(unit.stop.power_mw)
    downtime = max(unit.min_down_steps, unit.starts[-1].after_steps)
    return max(_LEAST_OVERLAP, unit.min_up_steps + downtime + trajectories)


def finish(backend: Backend, matrix: Matrix, values: Floats, deadline: Deadline, gap: float) -> Floats | None:
    """An integral answer near the relaxation's: branch only around its fractional variables."""
    if matrix.solved_by(values):
        return values
    doubtful = np.unique(matrix.column_step[matrix.fractional(values)])
    freed = np.isin(matrix.column_step, doubtful[:, None] + np.arange(-_FREED_STEPS, _FREED_STEPS + 1))
    held = matrix.integer & ~freed
    lower, upper = (np.where(held, values.round(), bound) for bound in (matrix.lower, matrix.upper))
    deadline.check()
    return backend.branch(replace(matrix, lower=lower, upper=upper), deadline.left(), gap).values


def sweep_forward(
    backend: Backend, matrix: Matrix, overlap: int, deadline: Deadline, gap: float
) -> Floats | None:
    """An integral answer, or None where the earlier windows have left a later one no way on."""
    values, steps = np.zeros(len(matrix.cost)), int(matrix.row_step[-1]) + 1
    for first in range(0, steps - overlap, 2 * overlap):
        deadline.check()
        part, _, columns = matrix.window(first, first + 3 * overlap, values)
        relaxed = backend.relax(part, deadline.left()).values
        if relaxed is None:
            return None
        found = finish(backend, part, relaxed, deadline, gap)
        if found is None and (found := backend.branch(part, deadline.left(), gap).values) is None:
            return None
        values[columns] = np.where(part.integer, found.round(), found)
    return values


def sweep_backward(
    backend: Backend, matrix: Matrix, overlap: int, deadline: Deadline, values: Floats
) -> Floats:
    """Duals for as many rows as time allows. The later windows' duals price what each leaves to them."""
    duals, priced = np.zeros(len(matrix.rhs)), replace(matrix, cost=matrix.cost.copy())
    for end in range(int(matrix.row_step[-1]) + 1, 0, -2 * overlap):
        part, rows, columns = priced.window(end - 3 * overlap, end, values)
        level = _common_level(part, part.cost - matrix.cost[columns], end - overlap)
        lowered = replace(part, cost=part.reduced(level))
        found = backend.relax(lowered, deadline.left()).duals if deadline.left() else None
        if found is None:
            break
        duals[rows] = (found + level) * (part.row_step >= end - 2 * overlap)
        priced.cost[columns] = part.reduced(duals[rows])
    return duals


def _common_level(part: Matrix, prices: Floats, priced_from: int) -> Floats:
    """Duals that take out of `prices` what all ways of leaving the window have in common.

    That is the revenue of the whole remaining horizon, and costs so large slow the simplex method tenfold.
    Subtracting equations from the objective changes no answer. We take the sums of whole families of them in
    which all earlier variables cancel, as "the unit is in one state" does, and fit those by least squares.
    """
    families, family = np.unique(part.family, return_inverse=True)
    sums = np.zeros((len(part.cost), len(families)))
    np.add.at(sums, (part.columns, family[part.rows]), part.entries * part.equal[part.rows])
    earlier = sums[(part.column_step > 0) & (part.column_step < priced_from)]
    # The long products go through einsum, since BLAS would take more than one thread.
    sizes, directions = np.linalg.eigh(np.einsum("ij,ik", earlier, earlier))
    cancelling = directions[:, sizes < 1e-6]
    normal = cancelling.T @ np.einsum("ij,ik", sums, sums) @ cancelling
    fitted = np.linalg.lstsq(normal, cancelling.T @ np.einsum("ij,i", sums, prices), rcond=1e-9)[0]
    factors = cancelling @ fitted
    level: Floats = factors[family] * part.equal
    return level
