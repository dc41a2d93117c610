"""The model as arrays, which is how CBC and HiGHS are handed it, and what they hand back."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats

Indices = NDArray[np.int32]
_INTEGRAL = 1e-6
_FEASIBLE = 1e-3  # loose, as rows are in MW and some solvers print eight digits; powers are cleaned later


@dataclass(frozen=True, kw_only=True)
class Matrix:
    """Minimise `cost @ x` for `lower <= x <= upper` and `A @ x <= rhs`, with `==` where `equal`."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    column_step: Indices
    rows: Indices  # A's non-zeros, sorted by row
    columns: Indices
    entries: Floats
    rhs: Floats
    equal: NDArray[np.bool_]
    family: Indices  # the same for one equation in every step
    row_step: Indices  # that of the row's latest variable; sorted

    def fractional(self, values: Floats) -> NDArray[np.bool_]:
        return self.integer & (np.abs(values - values.round()) > _INTEGRAL)

    def solved_by(self, values: Floats) -> bool:
        """A solver that was stopped may hand back any point at all, so each is checked."""
        excess = np.bincount(self.rows, self.entries * values[self.columns], len(self.rhs)) - self.rhs
        misses = (excess, -excess[self.equal], self.lower - values, values - self.upper)
        return all((miss <= _FEASIBLE).all() for miss in misses) and not self.fractional(values).any()

    def reduced(self, duals: Floats) -> Floats:
        return self.cost - np.bincount(self.columns, self.entries * duals[self.rows], len(self.cost))

    def least_cost(self, duals: Floats) -> float:
        """A lower bound on the cost. Every variable is bounded, so any duals at all give a true one."""
        duals = np.where(self.equal, duals, np.minimum(duals, 0))
        reduced = self.reduced(duals)
        return float((duals * self.rhs).sum() + np.minimum(reduced * self.lower, reduced * self.upper).sum())

    def window(self, first: int, end: int, values: Floats) -> tuple["Matrix", slice, Indices]:
        """The rows of these steps, with earlier variables held at `values`. Also where it lies in this."""
        rows = slice(bisect_left(self.row_step, first), bisect_left(self.row_step, end))
        span = slice(bisect_left(self.rows, rows.start), bisect_left(self.rows, rows.stop))
        row, column, entry = self.rows[span] - np.int32(rows.start), self.columns[span], self.entries[span]
        free = self.column_step[column] >= first
        held = np.bincount(row, entry * values[column] * ~free, rows.stop - rows.start)
        columns, renumbered = np.unique(column[free], return_inverse=True)
        part = Matrix(
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            column_step=self.column_step[columns],
            rows=row[free],
            columns=renumbered.astype(np.int32),
            entries=entry[free],
            rhs=self.rhs[rows] - held,
            equal=self.equal[rows],
            family=self.family[rows],
            row_step=self.row_step[rows],
        )
        return part, rows, columns


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What one call of a solver found. Without `infeasible` or `values` it was stopped too early."""

    infeasible: bool = False
    values: Floats | None = None
    duals: Floats | None = None  # of a relaxation
    least_cost: float = -math.inf  # proven by branching
    stopped: bool = False  # by its time limit


class BackendError(Exception):
    """The solver failed, and the message says how."""


class Backend(Protocol):
    def relax(self, matrix: Matrix, seconds: float) -> Outcome: ...

    def branch(self, matrix: Matrix, seconds: float, gap: float) -> Outcome: ...
