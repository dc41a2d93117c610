"""What the searches share that call a DP again and again: their time limit, their counters and their gap."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.solvers import progress
from ucbench.solvers.answer import Answer, Options

PROVEN_EUR = 0.001  # a bound that is no further above the best schedule ends a search
_OPTIMAL_EUR = 0.0045  # a bound this close to the revenue rounds to no cent
_STEPS_A_YEAR = 366 * 96
_OWN_SHARE = 0.1  # of the gap, for a DP that has one of its own


class LimitReached(Exception):
    """The time, the work or the memory allowed is used up. The text says which."""


class OutOfTime(LimitReached):
    def __str__(self) -> str:
        return "the time ran out before the gap was reached"


class Oracle:
    """Calls a solver, adds up its counters, and keeps the time limit. `counter` counts the calls."""

    def __init__(self, solve: Callable[..., Answer], options: Options, counter: str) -> None:
        self._solve, self._counter = solve, counter
        self._options = replace(options, gap=_OWN_SHARE * options.gap)
        self._deadline = time.monotonic() + (options.time_limit or math.inf)
        self.has_time_limit = options.time_limit is not None
        self.counters: Counter[str] = Counter()

    def seconds_left(self) -> float:
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise OutOfTime
        return left

    def answer(self, problem: Problem, seconds: float | None, **more: Any) -> Answer:
        with progress.listening(None):
            answer = self._solve(problem, replace(self._options, time_limit=seconds), **more)
        self.counters.update(answer.counters, **{self._counter: 1})
        return answer

    def __call__(self, problem: Problem, **more: Any) -> Answer:
        """A schedule, or else the proof that there is none. Raises `LimitReached` for any other answer."""
        answer = self.answer(problem, self.seconds_left() if self.has_time_limit else None, **more)
        if answer.schedule is None and answer.status != Status.INFEASIBLE:
            raise OutOfTime if answer.status == Status.TIME_LIMIT else LimitReached(answer.reason)
        return answer


def years(problem: Problem) -> int:
    """Of quarter-hours, rounded up. What a search may spend grows with them."""
    return math.ceil(problem.steps / _STEPS_A_YEAR)


def cutoff(revenue: float, gap: float) -> float:
    """The highest bound that puts a schedule within the gap."""
    if revenue == -math.inf:
        return revenue
    return revenue + max(PROVEN_EUR, gap * (1 - 1e-6) * max(abs(revenue), 1.0))


def verdict(revenue: float, bound: float, gap: float, limit: LimitReached | None) -> tuple[Status, str]:
    """The status and the reason of a search that has ended, at a `limit` or by itself."""
    reason = str(limit or "the search has no way left to narrow the gap")
    if revenue == -math.inf:
        return Status.TIME_LIMIT if isinstance(limit, OutOfTime) else Status.NO_SOLUTION, reason
    if bound - revenue <= _OPTIMAL_EUR:
        return Status.OPTIMAL, ""
    return (Status.WITHIN_GAP, "") if bound <= cutoff(revenue, gap) else (Status.FEASIBLE, reason)
