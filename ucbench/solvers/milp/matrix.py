"""The model as arrays, which is how a backend is handed it, and what the backend hands back."""

import math
from bisect import bisect_left
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats

Indices = NDArray[np.int32]
Flags = NDArray[np.bool_]
_INTEGRAL = 1e-6
_FEASIBLE = 1e-3  # loose, as rows are in MW and some solvers print eight digits; powers are cleaned later
_ROWS_AT_ONCE = 20_000  # a year's rows in one go would double the memory


@dataclass(frozen=True, kw_only=True)
class Rows:
    """`A @ x <= rhs`, with `==` where `equal`."""

    row: Indices  # A's non-zeros, sorted by row
    column: Indices
    entry: Floats
    rhs: Floats
    equal: Flags
    # Whether a row merely defines its first variable, such as a stock. A first basis of those variables
    # spares the simplex method over half of its steps.
    defining: Flags

    def __len__(self) -> int:
        return len(self.rhs)

    def __getitem__(self, rows: slice) -> "Rows":
        first, end, _ = rows.indices(len(self))
        span = slice(bisect_left(self.row, first), bisect_left(self.row, end))
        return Rows(
            row=self.row[span] - np.int32(first),
            column=self.column[span],
            entry=self.entry[span],
            rhs=self.rhs[rows],
            equal=self.equal[rows],
            defining=self.defining[rows],
        )

    def __add__(self, below: "Rows") -> "Rows":
        return Rows(
            row=np.append(self.row, below.row + np.int32(len(self))),
            column=np.append(self.column, below.column),
            entry=np.append(self.entry, below.entry),
            rhs=np.append(self.rhs, below.rhs),
            equal=np.append(self.equal, below.equal),
            defining=np.append(self.defining, below.defining),
        )

    def starts(self) -> NDArray[np.intp]:
        """Where each row's non-zeros begin."""
        return np.searchsorted(self.row, np.arange(len(self), dtype=np.int32))

    def defined_columns(self) -> Indices:
        """One for each defining row."""
        return self.column[self.starts()[self.defining]]

    def excess(self, values: Floats) -> Floats:
        """`A @ values - rhs`."""
        if len(self) > _ROWS_AT_ONCE:
            return np.append(self[: len(self) // 2].excess(values), self[len(self) // 2 :].excess(values))
        excess: Floats = np.bincount(self.row, self.entry * values[self.column], len(self)) - self.rhs
        return excess

    def kept_by(self, values: Floats, tolerance: float = _FEASIBLE) -> bool:
        excess = self.excess(values)
        return bool((np.where(self.equal, np.abs(excess), excess) <= tolerance).all())

    def reduced(self, cost: Floats, duals: Floats) -> Floats:
        """`cost - duals @ A`."""
        reduced = cost.copy()
        for first in range(0, len(self), _ROWS_AT_ONCE):
            part = self[first : first + _ROWS_AT_ONCE]
            np.subtract.at(reduced, part.column, part.entry * duals[first:][part.row])
        return reduced

    def holding(self, held: Flags, free: Flags, values: Floats) -> "Rows":
        """With some non-zeros' variables `held` at their values, some left `free`, and the rest at 0."""
        known = np.bincount(self.row[held], self.entry[held] * values[self.column[held]], len(self))
        return replace(
            self, row=self.row[free], column=self.column[free], entry=self.entry[free], rhs=self.rhs - known
        )

    def combined(self, weights: Floats) -> "Rows":
        """The equations `weights @ A @ x == weights @ rhs`."""
        columns, at = np.unique(self.column, return_inverse=True)
        sums = np.array(
            [np.bincount(at, self.entry * each[self.row], len(columns)) for each in weights], float
        )
        row, place = np.nonzero(sums)
        return Rows(
            row=row.astype(np.int32),
            column=columns[place],
            entry=sums[row, place],
            rhs=(weights * self.rhs).sum(axis=1),
            equal=np.ones(len(weights), bool),
            defining=np.zeros(len(weights), bool),
        )


@dataclass(frozen=True, kw_only=True)
class Matrix:
    """Minimise `cost @ x` for `lower <= x <= upper` within the rows."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    column_step: Indices
    rows: Rows
    needs_presolve: bool = False  # so many rows are redundant that even a relaxation gains by it

    def fractional(self, values: Floats) -> Flags:
        return self.integer & (np.abs(values - values.round()) > _INTEGRAL)

    def allows(self, values: Floats) -> bool:
        within = ((self.lower - _FEASIBLE <= values) & (values <= self.upper + _FEASIBLE)).all()
        return bool(within) and self.rows.kept_by(values)

    def solved_by(self, values: Floats) -> bool:
        """A solver that was stopped may hand back any point at all, so each is checked."""
        return self.allows(values) and not self.fractional(values).any()

    def cost_of(self, values: Floats) -> float:
        return float((self.cost * values).sum())  # not by BLAS, which would take more than one thread

    def least_cost(self, duals: Floats) -> float:
        """A lower bound on the cost. Every variable is bounded, so any duals at all give a true one."""
        duals = np.where(self.rows.equal, duals, np.minimum(duals, 0))
        reduced = self.rows.reduced(self.cost, duals)
        reduced *= np.where(reduced > 0, self.lower, self.upper)
        return float((duals * self.rows.rhs).sum() + reduced.sum())

    def part(self, rows: Rows) -> tuple["Matrix", Indices]:
        """The model of just these rows and their variables, and those variables' columns in this one."""
        columns, renumbered = np.unique(rows.column, return_inverse=True)
        part = Matrix(
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            column_step=self.column_step[columns],
            rows=replace(rows, column=renumbered.astype(np.int32)),
            needs_presolve=self.needs_presolve,
        )
        return part, columns


@dataclass(frozen=True, kw_only=True)
class WholeMatrix(Matrix):
    """A whole model, whose rows lie in the order of their latest variables' steps."""

    steps: int
    row_step: Indices  # `steps` for a row that is too long for a window
    equation: Indices  # by row, an index into `equation_names`
    equation_names: tuple[str, ...]

    def first_row(self, step: int) -> int:
        """Of this step or a later one."""
        return bisect_left(self.row_step, step)

    def long_rows(self) -> Rows:
        return self.rows[self.first_row(self.steps) :]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What one call of a solver found. Without `infeasible` or `values` it was stopped too early."""

    infeasible: bool = False
    values: Floats | None = None
    duals: Floats | None = None  # of a relaxation
    least_cost: float = -math.inf  # proven by the solver
    stopped: bool = False  # by its time limit


class BackendError(Exception):
    """The solver failed, and the message says how."""


class Backend(Protocol):
    gives_duals: bool  # of a relaxation

    def relax(self, matrix: Matrix, seconds: float) -> Outcome: ...

    def branch(self, matrix: Matrix, seconds: float, gap: float) -> Outcome: ...
