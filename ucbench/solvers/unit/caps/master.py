"""The linear program that combines known columns: one unit of flow through their network, under the rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats
from ucbench.solvers.unit.caps.columns import SINK, SOURCE, Columns
from ucbench.solvers.unit.caps.rows import NO_ROW, Rows
from ucbench.solvers.unit.tally import REVENUE

_PRIMAL_SIMPLEX = 4  # a basis stays feasible when columns are added
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_strategy": _PRIMAL_SIMPLEX,
    "primal_feasibility_tolerance": 1e-9,
}
_LEAST_WEIGHT = 1e-10


class MasterSolution(NamedTuple):
    value: float  # the revenue, less the penalties
    prices: Floats  # [row]
    exceeded: NDArray[np.bool_]  # [row]: the firm ones alone
    weights: Floats  # for each of `Master.numbers` at the time


@contextmanager
def linear_solver() -> Iterator[highspy.Highs]:
    """One instance of HiGHS for a whole search, since making one costs as much as a small solve."""
    highs = highspy.Highs()
    for name, value in _OPTIONS.items():
        highs.setOptionValue(name, value)
    # HiGHS keeps its threads between runs, and does not solve where their number differs from the last run's.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield highs
    finally:
        highspy.Highs.resetGlobalScheduler(True)


class Master:
    """A row may be exceeded for a penalty, so there is always a solution, and no price rises above it.

    It takes `highs` over from the master before it.
    """

    def __init__(self, highs: highspy.Highs, columns: Columns, rows: Rows, penalties: Floats) -> None:
        self._highs, self._columns, self._rows, count = highs, columns, rows, len(rows.limit)
        self.numbers: Ints = np.empty(0, np.int64)  # of the columns, in the order in which HiGHS has them
        self._known: set[int] = set()
        self._row_of_node = {SOURCE: count, SINK: NO_ROW}
        highs.clearModel()
        self._add_rows(np.append(np.full(count, -np.inf), 1), np.append(rows.limit, 1))
        self._add_columns(penalties, np.arange(count)[:, None], np.full((count, 1), -1.0))

    def _add_rows(self, lower: Floats, upper: Floats) -> None:
        none = np.empty(0, np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), none, np.empty(0))

    def _add_columns(self, costs: Floats, rows: Ints, entries: Floats) -> None:
        count, kept = len(costs), (rows != NO_ROW) & (np.abs(entries) > 1e-9)
        ends = np.cumsum(sizes := kept.sum(axis=1))
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, *bounds, int(ends[-1]), ends - sizes, rows[kept], entries[kept])

    def add(self, numbers: Ints) -> bool:
        """Add these columns. Returns whether any was new."""
        new = np.array([number for number in numbers.tolist() if number not in self._known])
        if not len(new):
            return False
        columns, row_of, count = self._columns, self._row_of_node, len(self._rows.limit)
        self._known.update(new.tolist())
        self.numbers, before = np.append(self.numbers, new), len(row_of)
        nodes = np.concatenate((columns.tail[new], columns.head[new])).tolist()
        flow_rows = np.array([row_of.setdefault(node, count + len(row_of) - 1) for node in nodes])
        if added := len(row_of) - before:
            self._add_rows(np.zeros(added), np.zeros(added))
        rows = np.concatenate((self._rows.row[columns.section[new]], flow_rows.reshape(2, -1).T), axis=1)
        entries = np.empty(rows.shape)
        entries[:, :-2], entries[:, -2:] = self._rows.coefficients(columns, new), (1, -1)
        self._add_columns(-columns.totals[new, REVENUE], rows, entries)
        return True

    def set_penalties(self, penalties: Floats) -> None:
        self._highs.changeColsCost(len(penalties), np.arange(len(penalties)), penalties)

    @property
    def work(self) -> int:
        """What the last solve took, in the measure of `findings.MOST_WORK`."""
        pivots = max(self._highs.getInfoValue("simplex_iteration_count")[1], 0)
        return int(pivots * self._highs.getNumRow() // 3 + 20 * len(self.numbers))

    def solve(self, seconds: float) -> MasterSolution | None:
        """None if HiGHS runs out of time or precision."""
        highs, count = self._highs, len(self._rows.limit)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        return MasterSolution(
            value=-highs.getObjectiveValue(),
            prices=np.maximum(-np.array(solution.row_dual[:count]), 0),
            exceeded=(values[:count] > self._rows.tolerance / 2) & self._rows.is_firm,
            weights=np.where(values[count:] > _LEAST_WEIGHT, values[count:], 0),
        )
