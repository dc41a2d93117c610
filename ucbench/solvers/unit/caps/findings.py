"""What all parts of one search share: its tools, the columns, the best schedule, and the work done."""

import math
from collections.abc import Callable

import highspy

from ucbench.model.calendar import Ints
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.solvers.answer import Answer
from ucbench.solvers.terms import has_concave_margin
from ucbench.solvers.unit.caps import COVERS
from ucbench.solvers.unit.caps.columns import Columns
from ucbench.solvers.unit.caps.rows import Rows, high_prices
from ucbench.solvers.unit.oracle import LimitReached, Oracle, years
from ucbench.solvers.unit.tally import Tallier

# Without a time limit the search ends after this much work for each year or part of one, so that it ends
# alike on every machine. A unit of work is about what the exact DP spends on a step of a plain unit.
MOST_WORK = 200_000_000
_WORK_A_CALL, _WORK_A_PLAIN_STEP, _WORK_A_HARD_STEP, _WORK_A_FUNCTION_STEP = 20_000, 3, 15, 3
_WORK_A_GRID_CALL = 200_000  # levels seldom fill a cap exactly, so the last branches on a grid gain little
_MOST_BYTES = 300 * 2**20  # of the columns, for each year


class Findings:
    """`best` is the best schedule so far that keeps the `rows`, and `revenue` what it earns.

    With `on_grid` the oracle's powers lie on a grid, which a mean of them does not.
    """

    def __init__(
        self,
        problem: Problem,
        oracle: Oracle,
        highs: highspy.Highs,
        tallier: Tallier,
        rows: Rows,
        on_grid: bool,
    ) -> None:
        self.problem, self.oracle, self.highs, self.tallier = problem, oracle, highs, tallier
        self.rows, self.on_grid = rows, on_grid
        self.columns, self.high_prices = Columns(problem, tallier.edges), high_prices(problem)
        self.best: Schedule | None = None
        self.revenue = -math.inf
        self.report: Callable[[], None] = lambda: None  # called after each piece of work
        is_plain = not on_grid and problem.rules <= COVERS and has_concave_margin(problem)
        a_step = _WORK_A_PLAIN_STEP if is_plain else _WORK_A_HARD_STEP * len(problem.unit.all_modes)
        self._work_a_solve = (_WORK_A_GRID_CALL if on_grid else _WORK_A_CALL) + problem.steps * a_step
        self._work_left = math.inf if oracle.has_time_limit else MOST_WORK * years(problem)

    def solve(self, uncapped: Problem) -> Answer:
        self.spend(self._work_a_solve)
        answer = self.oracle(uncapped)
        # Many offers make a solve far longer than its steps say.
        self._work_left -= max(
            _WORK_A_FUNCTION_STEP * answer.counters.get("function_steps", 0) - self._work_a_solve, 0
        )
        return answer

    def add(self, schedule: Schedule) -> Ints:
        """Store a schedule's columns, take it as `best` if it is, and return its path."""
        tally = self.tallier(schedule)
        if (revenue := self.rows.revenue(tally.totals)) > self.revenue:
            self.best, self.revenue = schedule, revenue
        return self.columns.add(schedule, tally)

    def spend(self, work: int) -> None:
        """Raises `LimitReached` once the time, the work or the memory that is allowed is used up."""
        self.report()
        self.oracle.seconds_left()
        self._work_left -= work
        if self._work_left < 0:
            raise LimitReached(
                "the search reached its default effort; with a time limit it goes on until then"
            )
        if self.columns.stored_bytes > _MOST_BYTES * years(self.problem):
            raise LimitReached("the search has stored as many schedules as it may")
