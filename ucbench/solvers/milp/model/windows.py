"""Solves a long model in overlapping windows, in one sweep that finds both a schedule and a bound.

The simplex method's time on the whole model grows faster than the square of the horizon, most of all where
the unit stands still. But steps far apart hardly affect each other. So each window looks some way ahead, and
keeps the values and the duals of its first part only.

For a schedule, the earlier variables in a window's rows must be held at their values. For duals that fit
those already kept, they must be free, and priced by them. One relaxation mostly serves both ends: it is the
priced one, with a small reward for keeping the earlier values. The duals prove a bound for the whole model
(`Matrix.least_cost`) however the windows fall, so a window that is too short can only cost time.
"""

from dataclasses import dataclass, replace

import numpy as np

from ucbench.model.problem import Floats, Problem
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.matrix import Backend, Matrix, Outcome, Rows, WholeMatrix
from ucbench.solvers.milp.model.caps import LONGEST_ROW
from ucbench.solvers.milp.model.rounding import make_integral

_SAME = 1e-6
_LEAST_AHEAD = 144  # steps
_KEPT_SHARE = 5 / 3  # of the steps ahead
_REWARD_SHARE = 0.1  # of the gap, by which the rewards may loosen the bound


@dataclass(frozen=True)
class WindowSize:
    kept: int  # steps
    ahead: int

    @staticmethod
    def fitting(problem: Problem) -> "WindowSize":
        """A window must see what a start commits the unit to, and each block and short cap period whole."""
        unit = problem.unit
        trajectories = max(len(start.power_mw) for start in unit.starts) + len(unit.stop.power_mw)
        ramp = (unit.p_max_mw - unit.p_min_mw) / max(min(unit.ramp_up_mw, unit.ramp_down_mw), 1e-9)
        cycle = unit.min_up_steps + unit.min_down_steps + trajectories + int(min(ramp, problem.steps))
        blocks = [int(np.diff(problem.blocks(reserve)).max()) for reserve in problem.reserves]
        periods = [
            each.end - each.first for each in problem.cap_periods if each.end - each.first <= LONGEST_ROW
        ]
        ahead = max(_LEAST_AHEAD, 2 * cycle + max(blocks, default=0), cycle + max(periods, default=0))
        return WindowSize(int(_KEPT_SHARE * ahead), ahead)


class Sweep:
    """One pass through the windows. The rows too long for any window are priced at `long_duals`.

    `values` is integral and keeps all rows for the first `solved_steps`. That is short of the horizon if the
    time ran out, or if the earlier windows left a later one no way on.
    """

    def __init__(
        self,
        matrix: WholeMatrix,
        invariants: list[dict[str, int]],
        long_duals: Floats,
        backend: Backend,
        deadline: Deadline,
        gap: float,
    ) -> None:
        self._backend, self._deadline, self._gap = backend, deadline, gap
        self._true_cost_of = matrix.cost_of
        # Its costs are reduced by the duals as these are kept.
        self._matrix = replace(matrix, cost=matrix.cost.copy())
        self._long = matrix.rows[matrix.first_row(matrix.steps) :]
        self._long.charge(self._matrix.cost, long_duals)
        self.duals = np.append(np.zeros(len(matrix.rows) - len(long_duals)), long_duals)
        self.values, self.solved_steps = np.zeros(len(matrix.cost)), 0
        self.long_excess = -self._long.rhs  # by how much the priced relaxations exceed each long row
        # The invariants, summed over the rows that are done. Without them, the freed earlier variables
        # could put the unit into several states at once.
        self._weights = np.array(
            [[each.get(name, 0.0) for name in matrix.equation_names] for each in invariants]
        )
        self._invariants = matrix.rows[:0].combined(np.zeros((len(invariants), 0)))

    def run(self, size: WindowSize) -> None:
        """Raises `OutOfTime`, and keeps what it has found by then."""
        matrix, first = self._matrix, 0
        while first < matrix.steps:
            end = min(first + size.kept + size.ahead, matrix.steps)
            kept_end = end if end == matrix.steps else first + size.kept
            rows = matrix.rows[matrix.first_row(first) : matrix.first_row(end)]
            if (priced := self._solve_priced(rows, first, size.kept)) is None:
                return
            relaxed, duals = priced
            step = matrix.column_step[self._long.column]
            kept = (first <= step) & (step < kept_end)
            used = self._long.entry[kept] * relaxed[self._long.column[kept]]
            self.long_excess = self.long_excess + np.bincount(self._long.row[kept], used, len(self._long))
            if self.solved_steps == first and self._solve_held(rows, relaxed, first, kept_end, end):
                self.solved_steps = kept_end
            self._keep_duals(slice(matrix.first_row(first), matrix.first_row(kept_end)), duals)
            first = kept_end

    def _solve_priced(self, rows: Rows, first: int, kept: int) -> tuple[Floats, Floats] | None:
        """The values of all the model's variables, and the duals of these rows and then the invariants."""
        part, columns = self._matrix.part(rows + self._invariants)
        values = self.values[columns]
        at_bound = 1.0 * (values < part.lower + _SAME) - (values > part.upper - _SAME)
        earlier = part.column_step < first
        budget = _REWARD_SHARE * self._gap * abs(self._true_cost_of(self.values)) * kept / self._matrix.steps
        reward = at_bound * earlier * (budget / max(earlier.sum(), 1))
        outcome = self._relax(replace(part, cost=part.cost + reward))
        if outcome.values is None or outcome.duals is None:
            return None
        relaxed = np.zeros(len(self.values))
        relaxed[columns] = outcome.values
        return relaxed, outcome.duals

    def _solve_held(self, rows: Rows, relaxed: Floats, first: int, kept_end: int, end: int) -> bool:
        rows += self._long
        step = self._matrix.column_step[rows.column]
        part, columns = self._matrix.part(
            rows.holding(step < first, (first <= step) & (step < end), self.values)
        )
        found: Floats | None = relaxed[columns]
        if not part.rows.kept_by(relaxed[columns], _SAME):
            found = self._relax(part).values
        if found is not None:
            found = make_integral(self._backend, part, found, self._deadline, self._gap, before=kept_end)
        if found is not None:
            self.values[columns] = found
        return found is not None

    def _relax(self, part: Matrix) -> Outcome:
        self._deadline.check()
        outcome = self._backend.relax(part, self._deadline.left())
        if outcome.stopped:
            raise OutOfTime
        return outcome

    def _keep_duals(self, kept: slice, duals: Floats) -> None:
        matrix, count = self._matrix, len(self._weights)
        of_invariants, done = duals[-count:], matrix.rows[kept] + self._invariants
        self.duals[: kept.start] += (of_invariants @ self._weights)[matrix.equation[: kept.start]]
        self.duals[kept] = duals[: kept.stop - kept.start]
        done.charge(matrix.cost, np.append(self.duals[kept], of_invariants))
        self._invariants = done.combined(np.hstack([self._weights[:, matrix.equation[kept]], np.eye(count)]))
