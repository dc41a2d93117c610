"""What all parts of one search share: its tools, the pieces, the best schedule, and the work done."""

import math
from dataclasses import dataclass, field

import highspy

from ucbench.model.calendar import Ints
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.caps.pieces import Pieces
from ucbench.solvers.caps.pricing import LimitReached, UncappedSolver
from ucbench.solvers.caps.rows import Rows, high_prices
from ucbench.solvers.caps.tally import REVENUE, Tallier
from ucbench.solvers.terms import has_concave_margin

# Without a time limit the search ends after this much work, so that it ends alike on every machine.
# A unit of work is about what the exact DP spends on a step of a plain unit.
MOST_WORK = 200_000_000
_LEAST_SOLVES = 200  # that the work allows, however long the horizon
_WORK_A_CALL, _WORK_A_PLAIN_STEP, _WORK_A_HARD_STEP = 20_000, 3, 20
_MOST_STORED_STEPS = 20_000_000


@dataclass
class Findings:
    problem: Problem
    solver: UncappedSolver
    highs: highspy.Highs
    tallier: Tallier
    pieces: Pieces
    caps: Rows
    on_grid: bool  # whether the solver's powers lie on a grid, which a mix of them does not
    best: Schedule | None = field(init=False, default=None)
    revenue: float = field(init=False, default=-math.inf)

    def __post_init__(self) -> None:
        problem = self.problem
        self.high_prices = high_prices(problem)
        is_plain = not (self.on_grid or problem.reserves) and has_concave_margin(problem)
        self.work_a_solve = _WORK_A_CALL + problem.steps * (
            _WORK_A_PLAIN_STEP if is_plain else _WORK_A_HARD_STEP
        )
        allowed = max(MOST_WORK, _LEAST_SOLVES * self.work_a_solve)
        self._work_left = math.inf if self.solver.has_time_limit else allowed

    def add(self, schedule: Schedule) -> Ints:
        """Store a schedule's pieces and return its path. It becomes `best` if it keeps the caps and is."""
        tally = self.tallier(schedule)
        revenue = float(tally.totals[:, REVENUE].sum())
        if revenue > self.revenue and self.caps.kept_by(tally.totals):
            self.best, self.revenue = schedule, revenue
        return self.pieces.add(schedule, tally)

    def spend(self, work: int) -> None:
        """Raises `LimitReached` once the work or the memory that is allowed is used up."""
        self._work_left -= work
        if self._work_left < 0:
            raise LimitReached("the search has done the work that it does without a time limit")
        if (
            len(self.pieces) * self.pieces.steps.shape[1] * (1 + len(self.problem.reserves))
            > _MOST_STORED_STEPS
        ):
            raise LimitReached("the search has stored as many schedules as it may")
