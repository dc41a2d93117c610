"""What all parts of one search share: its tools, the pieces, the best schedule, and the work done."""

import math

import highspy

from ucbench.model.calendar import Ints
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.answer import Answer
from ucbench.solvers.terms import has_concave_margin
from ucbench.solvers.unit.caps.pieces import Pieces
from ucbench.solvers.unit.caps.pricing import LimitReached, UncappedSolver
from ucbench.solvers.unit.caps.rows import Rows, high_prices
from ucbench.solvers.unit.caps.tally import REVENUE, Tallier

PROVEN_EUR = 0.001  # a branch that cannot earn more than this above the best schedule is closed
# Without a time limit the search ends after this much work for each year or part of one, so that it ends
# alike on every machine. A unit of work is about what the exact DP spends on a step of a plain unit.
MOST_WORK = 200_000_000
_STEPS_A_YEAR = 366 * 96
_WORK_A_CALL, _WORK_A_PLAIN_STEP, _WORK_A_HARD_STEP = 20_000, 3, 15
_WORK_A_GRID_CALL = 200_000  # levels seldom fill a cap exactly, so the last branches on a grid gain little
_MOST_STORED_VALUES = 30_000_000


class Findings:
    """`best` is the best schedule so far that keeps the caps, and `revenue` what it earns."""

    def __init__(
        self, problem: Problem, solver: UncappedSolver, highs: highspy.Highs, tallier: Tallier, caps: Rows
    ) -> None:
        self.problem, self.solver, self.highs, self._tallier, self.caps = (
            problem,
            solver,
            highs,
            tallier,
            caps,
        )
        self.pieces, self.high_prices = Pieces(tallier.edges, len(problem.reserves)), high_prices(problem)
        self.best: Schedule | None = None
        self.revenue = -math.inf
        is_plain = not (solver.on_grid or problem.reserves) and has_concave_margin(problem)
        a_call = _WORK_A_GRID_CALL if solver.on_grid else _WORK_A_CALL
        self._work_a_solve = a_call + problem.steps * (_WORK_A_PLAIN_STEP if is_plain else _WORK_A_HARD_STEP)
        years = math.ceil(problem.steps / _STEPS_A_YEAR)
        self._work_left = math.inf if solver.has_time_limit else MOST_WORK * years

    def solve(self, uncapped: Problem) -> Answer:
        self.spend(self._work_a_solve)
        return self.solver(uncapped)

    def add(self, schedule: Schedule) -> Ints:
        """Store a schedule's pieces, take it as `best` if it is, and return its path."""
        tally = self._tallier(schedule)
        revenue = float(tally.totals[:, REVENUE].sum())
        if revenue > self.revenue and self.caps.kept_by(tally.totals):
            self.best, self.revenue = schedule, revenue
        return self.pieces.add(schedule, tally)

    def spend(self, work: int) -> None:
        """Raises `LimitReached` once the time, the work or the memory that is allowed is used up."""
        self.solver.seconds_left()
        self._work_left -= work
        if self._work_left < 0:
            raise LimitReached(
                "the search reached its default effort; with a time limit it goes on until then"
            )
        if self.pieces.stored_values > _MOST_STORED_VALUES:
            raise LimitReached("the search has stored as many schedules as it may")
