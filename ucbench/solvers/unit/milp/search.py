"""Looks for the best schedule and the lowest bound until they are close enough, and says which it came to."""

import math
from typing import Generic, Protocol, TypeVar

from ucbench.model.problem import Floats
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status
from ucbench.solvers.milp.deadline import OutOfTime
from ucbench.solvers.milp.matrix import Backend, Matrix, Outcome, WholeMatrix
from ucbench.solvers.milp.program import Program
from ucbench.solvers.unit.milp.fallback import least_running
from ucbench.solvers.unit.milp.plan import Plan, carry_out
from ucbench.solvers.unit.milp.step_data import StepData

_SAME_EUR = 0.001
_MOST_ROUNDS = 40  # of tangents; a handful is the rule


class Model(Protocol):
    def plan(self, values: Floats) -> Plan: ...

    def tighten(self, values: Floats) -> bool:
        """Add rows where these values burn other than a quadratic curve asks. False if nowhere."""


_Model = TypeVar("_Model", bound=Model)


class Search(Generic[_Model]):
    """Hands the whole model to the backend, and again with more tangents if a quadratic curve needs them."""

    def __init__(self, model: _Model, program: Program, data: StepData, backend: Backend, gap: float) -> None:
        self._model, self._program, self._data, self._backend = model, program, data, backend
        self._deadline, self._gap = program.deadline, gap
        # Tangents lie below a quadratic curve, so they get half of the gap. Round-off gets a little too.
        self._model_gap = gap * (0.5 if any(mode.curve.gamma for mode in data.plant.modes) else 0.999)
        self.schedule: Schedule | None = None
        self.revenue, self.bound = -math.inf, math.inf
        self._infeasible = self._stopped = False

    def run(self, matrix: WholeMatrix) -> Status:
        try:
            for _ in range(_MOST_ROUNDS):
                values = self._solve(matrix)
                if values is None or self._finished() or not self._model.tighten(values):
                    break
                matrix = self._program.matrix()
            self._stopped |= not self._deadline.left()
        except OutOfTime:
            self._stopped = True
        if self._stopped and self.revenue < 0:
            self._offer_plan(least_running(self._data))
        return self._status()

    def cap_prices(self) -> tuple[float, ...]:
        """Branching gives none."""
        return ()

    def _status(self) -> Status:
        if self._within(self.revenue, 0):
            return Status.OPTIMAL
        if self._within(self.revenue, self._gap):
            return Status.WITHIN_GAP
        if self._stopped:
            return Status.TIME_LIMIT
        if self.schedule is not None:
            return Status.FEASIBLE
        return Status.INFEASIBLE if self._infeasible else Status.NO_SOLUTION

    def _within(self, revenue: float, gap: float, bound: float | None = None) -> bool:
        excess = (self.bound if bound is None else bound) - revenue
        return revenue > -math.inf and excess <= max(gap * abs(revenue), _SAME_EUR)

    def _finished(self) -> bool:
        return self._infeasible or self._stopped or self._within(self.revenue, self._gap)

    def _solve(self, matrix: WholeMatrix) -> Floats | None:
        """The model with its present tangents."""
        self._deadline.check()
        outcome = self._note(self._backend.branch(matrix, self._deadline.left(), self._model_gap))
        return self._offer(matrix, outcome.values)

    def _note(self, outcome: Outcome) -> Outcome:
        """Keep what an outcome proves about the whole model."""
        self._infeasible |= outcome.infeasible
        self._stopped |= outcome.stopped
        self.bound = min(self.bound, -outcome.least_cost)
        return outcome

    def _offer(self, matrix: Matrix, values: Floats | None) -> Floats | None:
        """Keep the values' schedule if it is the best so far. Returns them if they solve the matrix."""
        if values is None or not matrix.solved_by(values):
            return None
        self._offer_plan(self._model.plan(values))
        return values

    def _offer_plan(self, plan: Plan | None) -> None:
        found = carry_out(self._data, plan) if plan else None
        if found and found[1] > self.revenue:
            self.schedule, self.revenue = found
