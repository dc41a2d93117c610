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
# Work is counted in what one step of a plain unit takes to solve.
MOST_WORK = 200_000_000
_WORK_A_SOLVE, _WORK_A_PIECE, _HARDER_STEP = 8_000, 30, 10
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
    work_left: float
    best: Schedule | None = field(init=False, default=None)
    revenue: float = field(init=False, default=-math.inf)

    def __post_init__(self) -> None:
        problem = self.problem
        self.high_prices = high_prices(problem)
        is_plain = not (self.on_grid or problem.reserves) and has_concave_margin(problem)
        self._work_a_solve = _WORK_A_SOLVE + problem.steps * (1 if is_plain else _HARDER_STEP)

    def add(self, schedule: Schedule) -> Ints:
        """Store a schedule's pieces and return its path. It becomes `best` if it keeps the caps and is."""
        tally = self.tallier(schedule)
        revenue = float(tally.totals[:, REVENUE].sum())
        if revenue > self.revenue and self.caps.kept_by(tally.totals):
            self.best, self.revenue = schedule, revenue
        return self.pieces.add(schedule, tally)

    def spend(self, solves: int = 0, pieces: int = 0) -> None:
        """Count uncapped solves, and pieces that were mixed or spliced. Raises `LimitReached`."""
        self.work_left -= solves * self._work_a_solve + pieces * _WORK_A_PIECE
        if self.work_left < 0:
            raise LimitReached("the search has done the work that it does without a time limit")
        if (
            len(self.pieces) * self.pieces.steps.shape[1] * (1 + len(self.problem.reserves))
            > _MOST_STORED_STEPS
        ):
            raise LimitReached("the search has stored as many schedules as it may")
