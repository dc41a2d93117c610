"""Looks for the best schedule and the lowest bound until they are close enough, and says which it came to."""

import math
from contextlib import suppress

from ucbench.model.problem import Floats
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status
from ucbench.solvers import terms
from ucbench.solvers.milp import sweeps
from ucbench.solvers.milp.deadline import Deadline, OutOfTime
from ucbench.solvers.milp.formulation import Formulation
from ucbench.solvers.milp.matrix import Backend, Matrix, Outcome
from ucbench.solvers.milp.reading import read_schedule

_SAME_EUR = 0.001
_MOST_ROUNDS = 40  # of tangents; a handful is the rule
_OVERLAPS_AT_ONCE = 10  # up to this horizon the whole relaxation is as quick as the sweeps


class Search:
    """`in_parts` says that the backend takes any matrix, and not only the model's own."""

    def __init__(
        self, model: Formulation, backend: Backend, deadline: Deadline, gap: float, in_parts: bool
    ) -> None:
        self.model, self.backend, self.deadline, self.gap, self.in_parts = (
            model,
            backend,
            deadline,
            gap,
            in_parts,
        )
        # Tangents lie below a quadratic curve, so they get half of the gap.
        self.quadratic = terms.curve_lines(model.problem.unit.curve)[2] > 0
        self.model_gap = gap / 2 if self.quadratic else gap
        # The first schedule should come soon, whatever must be proven later.
        self.first_gap = max(self.model_gap / 4, 0.001)
        self.schedule: Schedule | None = None
        self.revenue, self.bound = -math.inf, math.inf
        self.infeasible = self.stopped = False

    def run(self, matrix: Matrix) -> Status:
        with suppress(OutOfTime):
            for _ in range(_MOST_ROUNDS):
                values = self._solve(matrix)
                if values is None or self.stopped or self._within(self.revenue, self.gap):
                    break
                if not (self.quadratic and self.model.tighten(values)):
                    break
                matrix = self.model.program.matrix()
        return self._status()

    def _status(self) -> Status:
        if self._within(self.revenue, 0):
            return Status.OPTIMAL
        if self._within(self.revenue, self.gap):
            return Status.WITHIN_GAP
        if self.stopped or not self.deadline.left():
            return Status.TIME_LIMIT
        if self.schedule is not None:
            return Status.FEASIBLE
        return Status.INFEASIBLE if self.infeasible else Status.NO_SOLUTION

    def _within(self, revenue: float, gap: float) -> bool:
        return revenue > -math.inf and self.bound - revenue <= max(gap * abs(revenue), _SAME_EUR)

    def _solve(self, matrix: Matrix) -> Floats | None:
        """The model with its present tangents. Branches on all of it only if the relaxation falls short."""
        overlap = sweeps.overlap_for(self.model.problem.unit)
        long = self.in_parts and self.model.problem.steps > _OVERLAPS_AT_ONCE * overlap
        values = self._sweep(matrix, overlap) if long else None
        if values is None:
            values = self._relax(matrix)
        if self.infeasible or self.stopped or self._within(self.revenue, self.gap):
            return values
        if values is not None and self._within(-float((matrix.cost * values).sum()), self.model_gap):
            return values
        self.deadline.check()
        outcome = self._note(matrix, self.backend.branch(matrix, self.deadline.left(), self.model_gap))
        return self._offer(matrix, outcome.values)

    def _sweep(self, matrix: Matrix, overlap: int) -> Floats | None:
        found = sweeps.sweep_forward(self.backend, matrix, overlap, self.deadline, self.first_gap)
        values = self._offer(matrix, found)
        if values is not None:
            duals = sweeps.sweep_backward(self.backend, matrix, overlap, self.deadline, values)
            self._note(matrix, Outcome(duals=duals))
        return values

    def _relax(self, matrix: Matrix) -> Floats | None:
        self.deadline.check()
        values = self._note(matrix, self.backend.relax(matrix, self.deadline.left())).values
        if values is not None and self.in_parts:
            values = sweeps.finish(self.backend, matrix, values, self.deadline, self.first_gap)
        return self._offer(matrix, values)

    def _note(self, matrix: Matrix, outcome: Outcome) -> Outcome:
        """Keep what an outcome proves about the whole model."""
        self.infeasible |= outcome.infeasible
        self.stopped |= outcome.stopped
        self.bound = min(self.bound, -outcome.least_cost)
        if outcome.duals is not None:
            self.bound = min(self.bound, -matrix.least_cost(outcome.duals))
        return outcome

    def _offer(self, matrix: Matrix, values: Floats | None) -> Floats | None:
        """Keep the values' schedule if it is the best so far. Returns them if they make a schedule at all."""
        found = read_schedule(self.model, values) if values is not None and matrix.solved_by(values) else None
        if found is None:
            return None
        if found[1] > self.revenue:
            self.schedule, self.revenue = found
        return values
