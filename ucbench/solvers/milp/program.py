"""A model under construction. Its equations are written in PuLP, and kept as arrays.

PuLP's objects for a year take as long to make as the year takes to solve, and several times the memory. But
an equation reads the same in every step for as long as the limits stay the same. So it is written only near
the horizon's ends and near a change, and else repeated.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pulp
from numpy.typing import ArrayLike, NDArray

from ucbench.model.problem import Floats
from ucbench.solvers.milp.deadline import Deadline
from ucbench.solvers.milp.matrix import Flags, Indices, Rows, WholeMatrix

Term: TypeAlias = pulp.LpVariable | int  # 0 stands for a variable that does not exist
_NEGLIGIBLE = 1e-9
_VARIABLES_KEPT = 4096  # of one name; an equation that goes through a year would else keep them all


class Variables:
    """The variables of one name, by step. A step outside the horizon has none, and gives 0."""

    def __init__(self, lp: pulp.LpProblem, name: str, first_column: int, count: int) -> None:
        self.name, self.columns, self._count = name, slice(first_column, first_column + count), count
        self._lp = lp
        self._made: dict[int, pulp.LpVariable] = {}

    def __getitem__(self, step: int) -> Term:
        if not 0 <= step < self._count:
            return 0
        if (variable := self._made.get(step)) is None:
            variable = self._made[step] = self._lp.add_variable(f"{self.name}_{step}")
            variable.column = self.columns.start + step
        return variable

    def forget(self) -> None:
        """Free the PuLP objects, if there are many. No equation may be half written."""
        if len(self._made) > _VARIABLES_KEPT:
            self._made.clear()


def weighted(terms: Iterable[tuple[Term, float]]) -> pulp.LpAffineExpression:
    """The sum of variables times factors, without the copies that PuLP's operators make."""
    total = pulp.LpAffineExpression()
    for variable, factor in terms:
        if isinstance(variable, int):
            total.constant += variable * factor
        else:
            total[variable] = total.get(variable, 0) + factor
    return total


@dataclass(frozen=True)
class _Equation:
    """The rows of one name. Each is the written row `source`, moved `shift` steps on."""

    name: str
    written: list[tuple[Indices, Floats, float, bool]]  # columns, entries, right-hand side, and "is equal"
    source: NDArray[np.intp]
    shift: NDArray[np.intp]
    least_step: int
    defining: bool


class Program:
    """It minimises cost, the negative of revenue: solvers disagree on the signs in a maximisation."""

    def __init__(self, steps: int, deadline: Deadline) -> None:
        self.steps, self.deadline = steps, deadline
        self.contradictory = False  # a rule fails whatever the variables are
        self.needs_presolve = False  # see `Matrix`
        self._lp = pulp.LpProblem("unit_commitment", pulp.LpMinimize)
        self._variables: list[Variables] = []
        self._columns: list[Sequence[NDArray[Any]]] = []  # cost, lower and upper bound, and "is integer"
        self._first_steps: list[int] = []
        self._equations: list[_Equation] = []

    def variables(
        self,
        name: str,
        upper: ArrayLike = 1,
        *,
        lower: ArrayLike = 0,
        earns: ArrayLike = 0,
        integer: ArrayLike = False,
        count: int | None = None,
    ) -> Variables:
        """One for each step, or for the first `count`. One whose upper bound is 0 may earn -inf."""
        count = count or self.steps
        cost = np.where(np.isfinite(earns), np.negative(earns), 0.0)
        self.contradictory |= bool(np.greater(lower, upper).any())
        first = self._variables[-1].columns.stop if self._variables else 0
        self._variables.append(Variables(self._lp, name, first, count))
        self._columns.append([np.broadcast_to(each, count) for each in (cost, lower, upper, integer)])
        self._first_steps.append(0)
        return self._variables[-1]

    def variable(self, name: str, step: int, upper: float, *, earns: float) -> Term:
        """A single one, for rows that are not repeated. It counts as a variable of that step."""
        single = self.variables(name, upper, earns=earns, count=1)[0]
        self._first_steps[-1] = step
        return single

    def each_step(
        self,
        name: str,
        write: Callable[[int], pulp.LpConstraint | None],
        *,
        back: int = 0,
        ahead: int = 0,
        reads: Sequence[NDArray[Any]] = (),
        where: Flags | None = None,
        defining: bool = False,
    ) -> None:
        """Add the row that `write` gives for each step, or for those in `where`.

        `write` may look `back` and `ahead` so many steps: at variables, at the arrays in `reads`, and at
        the history. Apart from that, it must give the same row for every step. A `defining` row is an
        equality that gives its first variable in terms of the others.
        """
        steps = np.arange(self.steps) if where is None else np.flatnonzero(where)
        stretch = _equal_stretches(self.steps, reads, back, ahead)[steps]
        fresh = np.diff(stretch, prepend=-1) != 0
        source = np.cumsum(fresh) - 1
        self._add(
            name, map(write, steps[fresh].tolist()), source, steps - steps[fresh][source], defining=defining
        )

    def row(self, name: str, constraint: pulp.LpConstraint, *, long: bool = False) -> None:
        """Add a row that is not repeated. A `long` one spans more steps than a window, and is put last."""
        self._add(name, [constraint], np.zeros(1, np.intp), np.zeros(1, np.intp), self.steps * long)

    def _add(
        self,
        name: str,
        constraints: Iterable[pulp.LpConstraint | None],
        source: NDArray[np.intp],
        shift: NDArray[np.intp],
        least_step: int = 0,
        defining: bool = False,
    ) -> None:
        written = []
        for constraint in constraints:
            self.deadline.check()
            written.append(self._as_arrays(constraint))
            if len(written) % 256 == 0 or len(written[-1][0]) > _VARIABLES_KEPT:
                for variables in self._variables:
                    variables.forget()
        filled = np.array([len(row[0]) > 0 for row in written], bool)[source]
        if filled.any():
            self._equations.append(
                _Equation(name, written, source[filled], shift[filled], least_step, defining)
            )

    def _as_arrays(self, constraint: pulp.LpConstraint | None) -> tuple[Indices, Floats, float, bool]:
        if constraint is None:
            return np.zeros(0, np.int32), np.zeros(0), 0.0, False
        sign = -1.0 if constraint.sense == pulp.LpConstraintGE else 1.0
        terms = {
            each.column: sign * factor for each, factor in constraint.items() if abs(factor) > _NEGLIGIBLE
        }
        rhs, equal = -sign * constraint.constant, constraint.sense == pulp.LpConstraintEQ
        self.contradictory |= not terms and (rhs < 0 or (equal and rhs > 0))
        return np.fromiter(terms, np.int32), np.fromiter(terms.values(), float), rhs, equal

    def matrix(self) -> WholeMatrix:
        """The whole model, with its rows in the order of their latest variables' steps."""
        cost, lower, upper, integer = (np.concatenate(each) for each in zip(*self._columns, strict=True))
        spans = zip(self._first_steps, self._columns, strict=True)
        column_step = np.concatenate(
            [np.arange(first, first + len(each[0]), dtype=np.int32) for first, each in spans]
        )
        by_equation = [_row_facts(equation, column_step) for equation in self._equations]
        lengths, row_step, rhs, equal = (np.concatenate(each) for each in zip(*by_equation, strict=True))
        counts = [len(equation.source) for equation in self._equations]
        order = np.argsort(row_step, kind="stable")
        starts = np.empty(len(order), np.int32)
        starts[order] = np.cumsum(lengths[order]) - lengths[order]
        columns, entries = np.empty(lengths.sum(), np.int32), np.empty(lengths.sum())
        for equation, own in zip(self._equations, np.split(starts, np.cumsum(counts)[:-1]), strict=True):
            self.deadline.check()
            _fill(equation, own, columns, entries)
        row = np.repeat(np.arange(len(order), dtype=np.int32), lengths[order])
        defining = np.repeat([equation.defining for equation in self._equations], counts)[order]
        return WholeMatrix(
            cost=cost,
            lower=lower.astype(float, copy=False),
            upper=upper.astype(float, copy=False),
            integer=integer,
            column_step=column_step,
            rows=Rows(
                row=row, column=columns, entry=entries, rhs=rhs[order], equal=equal[order], defining=defining
            ),
            needs_presolve=self.needs_presolve,
            steps=self.steps,
            equation=np.repeat(np.arange(len(counts), dtype=np.int32), counts)[order],
            equation_names=tuple(equation.name for equation in self._equations),
            row_step=row_step[order],
        )


def _equal_stretches(steps: int, reads: Sequence[NDArray[Any]], back: int, ahead: int) -> NDArray[np.intp]:
    """A number for each step, the same for neighbours that see the same values around them."""
    changes = np.zeros(steps + 1, bool)  # between a step and the one before it
    changes[[0, steps]] = True
    for values in reads:
        changes[1:-1] |= values[1:] != values[:-1]
    before, step = np.concatenate(([0], np.cumsum(changes))), np.arange(steps)
    return np.cumsum(before[np.minimum(step + ahead, steps) + 1] > before[np.maximum(step - back, 0)])


def _row_facts(equation: _Equation, column_step: Indices) -> tuple[Indices, Indices, Floats, Flags]:
    """Each row's number of entries, its latest step, its right-hand side, and whether it is an equality."""
    columns, _, rhs, equal = zip(*equation.written, strict=True)
    lengths = np.array([len(each) for each in columns], np.int32)
    latest = np.array([column_step[each].max(initial=equation.least_step) for each in columns])
    source = equation.source
    row_step = (latest[source] + equation.shift).astype(np.int32)
    return lengths[source], row_step, np.array(rhs, float)[source], np.array(equal)[source]


def _fill(equation: _Equation, starts: Indices, columns: Indices, entries: Floats) -> None:
    """Copy the equation's rows into the matrix's arrays, each from its place in `starts` on."""
    edges = np.searchsorted(equation.source, np.arange(len(equation.written) + 1)).tolist()
    for index, (own_columns, own_entries, _, _) in enumerate(equation.written):
        repeats = slice(edges[index], edges[index + 1])
        places = np.add.outer(starts[repeats], np.arange(len(own_columns), dtype=np.int32))
        columns[places], entries[places] = own_columns + equation.shift[repeats, None], own_entries
