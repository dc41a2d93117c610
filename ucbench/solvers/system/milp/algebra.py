"""Linear expressions with a value for each step, so that a rule is written once for the whole horizon."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ucbench.model.series import Floats
from ucbench.solvers.milp.matrix import Indices, Matrix, Rows

_ONE = 0  # the column that is fixed at 1, and carries the constants
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Sum:
    """In step `t` it is the sum over `k` of `factors[k, t]` times the variable `columns[k, t]`."""

    columns: Indices
    factors: Floats

    __array_ufunc__ = None  # so that an array times a sum comes to `__rmul__`

    def __add__(self, other: "Sum") -> "Sum":
        return Sum(
            np.concatenate((self.columns, other.columns)), np.concatenate((self.factors, other.factors))
        )

    def __sub__(self, other: "Sum") -> "Sum":
        return self + -1.0 * other

    def __rmul__(self, factor: float | NDArray[Any]) -> "Sum":
        return Sum(self.columns, self.factors * factor)

    def earlier(self, *lags: int) -> "Sum":
        """The sum of its values so many steps before. Outside the horizon it is 0."""
        steps = self.columns.shape[1]
        source = np.arange(steps) - np.array(lags, int)[:, None]
        inside = (source >= 0) & (source < steps)
        source *= inside
        return Sum(
            self.columns[:, source].reshape(-1, steps), (self.factors[:, source] * inside).reshape(-1, steps)
        )

    def at(self, values: Floats) -> Floats:
        total: Floats = (self.factors * values[self.columns]).sum(axis=0)
        return total


def total(sums: list[Sum]) -> Sum:
    return Sum(
        np.concatenate([each.columns for each in sums]), np.concatenate([each.factors for each in sums])
    )


@dataclass(frozen=True)
class Reduced:
    """A model without its fixed variables."""

    matrix: Matrix
    kept: NDArray[np.intp]  # for each of its columns, that of the whole model
    fixed: Floats  # by column of the whole model

    def expand(self, values: Floats) -> Floats:
        whole = self.fixed.copy()
        whole[self.kept] = values
        return whole


class Model:
    def __init__(self, steps: int) -> None:
        self.steps, self._count = steps, 1
        self._bounds = [np.ones((2, 1))]
        self._integer = [np.zeros(1, bool)]
        self._costs: list[Sum] = []
        self._rows: list[tuple[Indices, Indices, Floats]] = []
        self._equal: list[bool] = []

    def variables(self, upper: ArrayLike, lower: ArrayLike = 0.0, *, integer: bool = False) -> Sum:
        bounds = np.empty((2, self.steps))
        bounds[0], bounds[1] = lower, upper
        self._bounds.append(bounds)
        self._integer.append(np.full(self.steps, integer))
        self._count += self.steps
        columns = np.arange(self._count - self.steps, self._count, dtype=np.int32)
        return Sum(columns[None], np.ones((1, self.steps)))

    def constant(self, values: ArrayLike) -> Sum:
        return Sum(np.full((1, self.steps), _ONE, np.int32), np.full((1, self.steps), values, float))

    def pay(self, cost: Sum) -> None:
        self._costs.append(cost)

    def at_most(self, left: Sum, right: Sum, where: NDArray[np.bool_] | None = None) -> None:
        self._add(left - right if where is None else where * (left - right), False)

    def equal(self, left: Sum, right: Sum) -> None:
        self._add(left - right, True)

    def _add(self, excess: Sum, equal: bool) -> None:
        term, step = np.nonzero(excess.factors)
        row = (step + self.steps * len(self._equal)).astype(np.int32)
        self._rows.append((row, excess.columns[term, step], excess.factors[term, step]))
        self._equal.append(equal)

    def reduced(self, held: Floats | None = None) -> Reduced | None:
        """None where the rows cannot be kept. `held` fixes the integer variables, at its rounded values."""
        (lower, upper), integer = np.concatenate(self._bounds, axis=1), np.concatenate(self._integer)
        if held is not None:
            lower[integer] = upper[integer] = held[integer].round()
        free = lower < upper
        fixed = np.where(free, 0.0, lower)
        if (lower > upper).any() or (rows := self._free_rows(free, fixed, lower, upper)) is None:
            return None
        paid = total(self._costs)
        cost = np.bincount(paid.columns.ravel(), paid.factors.ravel(), self._count).astype(float)
        # The constant stays, since a solver's gap is a share of the whole cost.
        cost[_ONE], free[_ONE] = (cost * fixed).sum(), True
        kept, renumbered = np.flatnonzero(free), np.cumsum(free, dtype=np.int32) - 1
        rows.column[:] = renumbered[rows.column]
        matrix = Matrix(
            cost=cost[kept],
            lower=lower[kept],
            upper=upper[kept],
            integer=integer[kept],
            column_step=((kept - 1) % self.steps).astype(np.int32),
            rows=rows,
            needs_presolve=True,
        )
        return Reduced(matrix, kept, fixed)

    def _free_rows(self, free: NDArray[np.bool_], fixed: Floats, lower: Floats, upper: Floats) -> Rows | None:
        """With the fixed variables on the right-hand side, and without the rows that the bounds imply."""
        row, column, entry = (np.concatenate(each) for each in zip(*self._rows, strict=True))
        equal = np.repeat(self._equal, self.steps)
        rhs = -np.bincount(row, entry * fixed[column], len(equal))
        used = free[column]
        places, at = np.unique(row[used].astype(np.int64) * self._count + column[used], return_inverse=True)
        entry = np.bincount(at, entry[used])
        used = np.abs(entry) > _NEGLIGIBLE
        (row, column), entry = np.divmod(places[used], self._count), entry[used]
        empty = np.bincount(row, minlength=len(equal)) == 0
        if (np.where(equal, np.abs(rhs), -rhs)[empty] > 1e-7).any():
            return None
        most = np.bincount(row, entry * np.where(entry > 0, upper[column], lower[column]), len(equal))
        needed = ~empty & (equal | (most > rhs + _NEGLIGIBLE))
        used = needed[row]
        return Rows(
            row=(np.cumsum(needed, dtype=np.int32) - 1)[row[used]],
            column=column[used].astype(np.int32),
            entry=entry[used].astype(float),
            rhs=rhs[needed],
            equal=equal[needed],
            defining=np.zeros(needed.sum(), bool),
        )
