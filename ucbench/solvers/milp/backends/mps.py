"""A matrix in the free MPS format. PuLP's writer would need each window as objects first."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats
from ucbench.solvers.milp.matrix import Matrix

Words = NDArray[np.object_]
_LINES_AT_ONCE = 500_000


def mps_parts(matrix: Matrix) -> Iterator[str]:
    """In parts, so that a large model needs little memory and its writing can be stopped."""
    rows, count = matrix.rows, len(matrix.cost)
    row_names = np.array([*(f" r{row}" for row in range(len(rows))), " cost"], object)
    column_names = np.array([f" x{column}" for column in range(count)], object)
    yield "NAME unit FREE\nROWS\n N cost\n"
    yield _lines(np.where(rows.equal, " E", " L"), row_names[:-1], "\n")
    yield "COLUMNS\n"
    part_of = np.cumsum(np.bincount(rows.column, minlength=count) + 1) // _LINES_AT_ONCE
    for first, end in pairwise([0, *(np.flatnonzero(np.diff(part_of)) + 1).tolist(), count]):
        # A column's non-zeros must stand together, and its cost among them declares it.
        own = np.flatnonzero((first <= rows.column) & (rows.column < end))
        row = np.concatenate((np.full(end - first, len(rows), np.int32), rows.row[own]))
        column = np.concatenate((np.arange(first, end, dtype=np.int32), rows.column[own]))
        entry, order = np.append(matrix.cost[first:end], rows.entry[own]), np.argsort(column, kind="stable")
        yield _lines(column_names[column[order]], row_names[row[order]], _numbers(entry[order]))
    given, raised = np.flatnonzero(rows.rhs), np.flatnonzero(matrix.lower)
    yield "RHS\n" + _lines(" rhs", row_names[given], _numbers(rows.rhs[given]))
    yield "BOUNDS\n" + _lines(
        np.where(matrix.integer, " UI b", " UP b"), column_names, _numbers(matrix.upper)
    )
    yield _lines(" LO b", column_names[raised], _numbers(matrix.lower[raised])) + "ENDATA\n"


def basis_text(matrix: Matrix) -> str:
    """The first basis: each defined variable in place of its row's slack."""
    pairs = zip(
        matrix.rows.defined_columns().tolist(), np.flatnonzero(matrix.rows.defining).tolist(), strict=True
    )
    return "".join(["NAME unit\n", *(f" XU x{column:<7}  r{row}\n" for column, row in pairs), "ENDATA\n"])


def _numbers(values: Floats) -> Words:
    """Each ends its line. Most occur many times, and are spelt once."""
    distinct, index = np.unique(values + 0.0, return_inverse=True)  # never -0.0
    return np.array([f" {value}\n" for value in distinct.tolist()], object)[index]


def _lines(first: Any, second: Words, third: Any) -> str:
    words = np.empty((len(second), 3), object)
    words[:, 0], words[:, 1], words[:, 2] = first, second, third
    return "".join(words.ravel().tolist())
