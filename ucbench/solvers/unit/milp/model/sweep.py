"""Solves a long model in overlapping windows, in one sweep that finds both a schedule and a bound.

The simplex method's time on the whole model grows faster than the square of the horizon, most of all where
the unit stands still. But steps far apart hardly affect each other. So each window looks some way ahead, and
keeps the values and the duals of its first part only.

For a schedule, the earlier variables in a window's rows must be held at their values. For duals that fit
those already kept, they must be free, and priced by them. One relaxation mostly serves both ends: the priced
one, with a small reward for keeping the earlier values. Where the two differ, the difference of their costs
is what that edge adds to the gap, and if that is too much the two windows are solved again as one.

The duals prove a bound for the whole model (`Matrix.least_cost`) however the windows fall.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ucbench.model.problem import Floats
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.matrix import Backend, Matrix, Outcome, Rows, WholeMatrix
from ucbench.solvers.unit.milp.model.rounding import make_integral
from ucbench.solvers.unit.milp.model.window import Window, WindowSize

_SAME = 1e-6
_MOST_JOINED = 3  # windows
# Shares of the allowed loss: what the rewards may take, and how far a window may draw on later windows' part.
_REWARD_SHARE, _ADVANCE_SHARE = 0.1, 0.1


@dataclass(frozen=True, kw_only=True)
class _Kept:
    """What a window has settled."""

    first: int
    end: int
    duals: Floats  # of its kept rows
    invariant_duals: Floats
    # The model's invariants, summed over all rows up to its end. Without them, the next window's freed
    # earlier variables could put the unit into several states at once.
    invariants: Rows
    long_use: Floats  # by its priced relaxation
    lost: float  # what edges and rounding have added to the gap, up to its end


class Sweep:
    """One pass through the windows. The rows too long for any window are priced at `long_duals`.

    It tries to lose no more than `allowed_loss` between its schedule and its bound. `values` is integral and
    keeps all rows for the first `solved_steps`. That is short of the horizon if the time ran out, or if the
    earlier windows left a later one no way on.
    """

    def __init__(
        self,
        matrix: WholeMatrix,
        invariants: list[dict[str, int]],
        long_duals: Floats,
        backend: Backend,
        deadline: Deadline,
    ) -> None:
        self._backend, self._deadline, self._long_duals = backend, deadline, long_duals
        self._weights = np.array(
            [[each.get(name, 0.0) for name in matrix.equation_names] for each in invariants]
        )
        self._long = matrix.long_rows()
        # Its costs are reduced by the duals as these are kept.
        self._matrix = replace(matrix, cost=self._long.reduced(matrix.cost, long_duals))
        self.values, self.solved_steps = matrix.lower.copy(), 0
        no_rows, zeros = matrix.rows[:0].combined(np.zeros((len(invariants), 0))), np.zeros(len(invariants))
        self._kept = [
            _Kept(
                first=0,
                end=0,
                duals=np.zeros(0),
                invariant_duals=zeros,
                invariants=no_rows,
                long_use=0 * long_duals,
                lost=0,
            )
        ]

    def run(self, size: WindowSize, allowed_loss: float) -> None:
        """Raises `OutOfTime`, and keeps what it has found by then."""
        steps, previous, kept_end = self._matrix.steps, None, size.kept
        per_window = allowed_loss * size.kept / steps
        while self._kept[-1].end < steps:
            window = self._window(kept_end, size.ahead)
            priced = self._relax(window.rewarding(self.values, _REWARD_SHARE * per_window))
            if priced.values is None or priced.duals is None:
                return
            allowed = allowed_loss * min(kept_end / steps + _ADVANCE_SHARE, 1) - self._kept[-1].lost
            may_join = previous is not None and kept_end - previous.first <= _MOST_JOINED * size.kept
            # Once rounding has lost far more than is allowed, only a dead end is worth a longer window.
            at_edge = max(allowed, per_window) if allowed > -allowed_loss - _SAME else math.inf
            loss = self._keep_values(
                window, priced.values, max(allowed, per_window), at_edge if may_join else None
            )
            if previous and math.isinf(loss):
                self._kept.pop()
                self._matrix.cost[previous.columns], previous = previous.priced.cost, None
            else:
                self._keep_duals(window, priced.values, priced.duals, loss)
                previous, kept_end = window, kept_end + size.kept

    def duals(self) -> Floats:
        """Of all rows. An invariant's dual belongs to each of the earlier rows that it sums."""
        matrix, later = self._matrix, np.zeros(len(self._weights))
        duals = np.append(np.zeros(len(matrix.rows) - len(self._long)), self._long_duals)
        for kept in reversed(self._kept):
            rows = slice(matrix.first_row(kept.first), matrix.first_row(kept.end))
            duals[rows] = kept.duals + (later @ self._weights)[matrix.equation[rows]]
            later += kept.invariant_duals
        return duals

    def long_excess(self) -> Floats:
        """By how much the priced relaxations exceed each long row."""
        excess: Floats = sum(kept.long_use for kept in self._kept) - self._long.rhs
        return excess

    def _window(self, kept_end: int, ahead: int) -> Window:
        matrix, first, invariants = self._matrix, self._kept[-1].end, self._kept[-1].invariants
        end = min(kept_end + ahead, matrix.steps)
        rows = matrix.rows[matrix.first_row(first) : matrix.first_row(end)] + invariants
        step = matrix.column_step[self._long.column]
        long = self._long.holding(step < first, (first <= step) & (step < end), self.values)
        # What a minimum's period still owes may be left to its later steps, while it has any.
        may_wait = (self._long.rhs < 0) & (np.bincount(self._long.row, step >= end, len(long)) > 0)
        most = np.bincount(long.row, np.maximum(long.entry, 0) * matrix.upper[long.column], len(long))
        long = replace(long, rhs=np.where(may_wait, most, long.rhs))
        part, columns = matrix.part(rows + long)
        return Window(
            first=first,
            kept_end=end if end == matrix.steps else kept_end,
            columns=columns,
            priced=replace(part, rows=part.rows[: len(rows)]),
            invariants=invariants,
            long=part.rows[len(rows) :],
        )

    def _keep_values(self, window: Window, priced: Floats, allowed: float, join_from: float | None) -> float:
        """Returns the loss against the priced relaxation.

        Infinity asks to join the previous window, which it does at a dead end or a loss of `join_from`.
        """
        if self.solved_steps < window.first:
            return 0.0
        held = window.held_at(self.values)
        continued = np.clip(priced, held.lower, held.upper)
        found = continued if held.rows.kept_by(continued, _SAME) else self._relax(held).values
        loss = math.inf if found is None else held.cost_of(found - priced)
        # Where a long row binds, its price is too low, which no longer window would mend.
        if join_from is not None and loss > join_from + _SAME and window.long.kept_by(priced):
            return math.inf
        if found is not None:
            share = (window.kept_end - window.first) / (self._matrix.steps - window.first)
            found = make_integral(self._backend, held, found, self._deadline, allowed - loss, share)
        if found is None:
            self.solved_steps = window.first
            return 0.0 if join_from is None else math.inf
        self.values[window.columns], self.solved_steps = found, window.kept_end
        return held.cost_of(found - priced)

    def _keep_duals(self, window: Window, values: Floats, duals: Floats, loss: float) -> None:
        matrix, count = self._matrix, len(self._weights)
        kept = slice(matrix.first_row(window.first), matrix.first_row(window.kept_end))
        own = np.zeros(len(duals))
        own[: kept.stop - kept.start], own[-count:] = duals[: kept.stop - kept.start], duals[-count:]
        matrix.cost[window.columns] = window.priced.rows.reduced(window.priced.cost, own)
        weights = np.hstack([self._weights[:, matrix.equation[kept]], np.eye(count)])
        self._kept.append(
            _Kept(
                first=window.first,
                end=window.kept_end,
                duals=duals[: kept.stop - kept.start],
                invariant_duals=duals[-count:],
                invariants=(matrix.rows[kept] + window.invariants).combined(weights),
                long_use=window.long_use(values),
                lost=self._kept[-1].lost + loss,
            )
        )

    def _relax(self, part: Matrix) -> Outcome:
        self._deadline.check()
        outcome = self._backend.relax(part, self._deadline.left())
        if outcome.stopped:
            raise OutOfTime
        return outcome
