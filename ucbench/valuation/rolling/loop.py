"""The windows in turn, and the way out of a dead end.

A window's end is free, so its solver may leave the unit in a state from which a later outage, must-run or
cap cannot be met. The rule against that is: a period's decisions stand only if the rest of the horizon
still has a schedule; otherwise its window is made twice as long, and solved again. That test needs no prices.

Testing every seam would cost a solve of the whole rest each time. So the loop goes on until a window fails,
and only then finds the first seam that fails the test. The decisions are the same, since every such seam
leads to a failure sooner or later.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ucbench.model.fields import of_type
from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status
from ucbench.model.windows import GivenSpan, Span, Windows, parse_span, plan_windows
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.registry import DEFAULT_SOLVER, WITH_PREDICTION, WITHOUT_PREDICTION, find
from ucbench.solvers.solution import Solution, judge, solve
from ucbench.valuation.rolling import compiled, seams
from ucbench.valuation.rolling.forecasts import LAST_DAY, Forecast, Outlook, as_seen
from ucbench.valuation.rolling.rationing import Rationing, thriftiest

Progress = Callable[[int, int], None]  # is told how many are done, and of how many

_NONE_FOUND = (Status.INFEASIBLE, Status.NO_SOLUTION)


@dataclass(frozen=True)
class Dispatcher:
    """How the decisions are made."""

    every: Span
    look_ahead: Span
    solver: str
    options: Options
    forecast: Forecast

    @classmethod
    def of(
        cls,
        problem: Problem,
        every: GivenSpan,
        look_ahead: GivenSpan,
        solver: str = DEFAULT_SOLVER,
        options: Options | None = None,
    ) -> "Dispatcher":
        """One that expects the last day's prices. Raises `InputError` for a span that does not fit."""
        step_minutes = of_type("problem", problem, Problem).step_minutes
        period = parse_span("--every", every, step_minutes, least=1)
        ahead = parse_span("--look-ahead", look_ahead, step_minutes, least=0)
        return cls(period, ahead, solver, options or Options(), Forecast(LAST_DAY))

    def windows(self, problem: Problem) -> Windows:
        key = Windows, self.every, self.look_ahead
        blocks = map(problem.blocks, problem.reserves)
        return problem.prepared(key, lambda: plan_windows(problem.clock, self.every, self.look_ahead, blocks))


class Rolled(NamedTuple):
    solution: Solution  # of the whole horizon, at the true prices
    extended: int  # windows that were made longer


def roll(problem: Problem, dispatcher: Dispatcher, progress: Progress | None = None) -> Rolled:
    """Decide the whole horizon, which must have a schedule."""
    loop = _Loop(problem, dispatcher)
    answer = loop.run(progress or (lambda *_: None))
    extended = int(np.count_nonzero(loop.windows.end != loop.planned.end))
    return Rolled(judge(problem, dispatcher.solver, answer), extended)


class _Loop:
    def __init__(self, problem: Problem, dispatcher: Dispatcher) -> None:
        self.problem, self.dispatcher, self.solver = problem, dispatcher, find(dispatcher.solver)
        self.planned = dispatcher.windows(problem)
        self.windows = self.planned._replace(end=self.planned.end.copy())
        offers = np.zeros((len(problem.reserves), problem.steps)) if problem.reserves else None
        self.decided = Schedule(np.zeros(problem.steps, np.int8), np.zeros(problem.steps), offers)
        self.stopped = np.zeros(len(self.planned.first), bool)
        self.rationing = Rationing(problem)
        is_exact_dp = dispatcher.solver in (WITH_PREDICTION, WITHOUT_PREDICTION)
        is_compiled = is_exact_dp and not dispatcher.options.time_limit and compiled.covers(problem)
        self.compiled_steps = compiled.MOST_STEPS if is_compiled else 0

    def run(self, progress: Progress) -> Answer:
        index, count = 0, len(self.windows.first)
        while index < count:
            index, failure = self._advance(index)
            if failure is None:
                progress(index, count)
                continue
            again = self._last_with_a_way_on(index)
            is_the_solvers_fault = again == index and failure.status not in _NONE_FOUND
            if is_the_solvers_fault or self.windows.end[again] == self.problem.steps:
                return self._failed(index, failure)
            self._extend(index := again)
        stopped = f"{self.stopped.sum():,} of {count:,} windows ended at the time limit"
        return Answer(Status.FEASIBLE, self.decided, reason=stopped if self.stopped.any() else "")

    def _advance(self, index: int) -> tuple[int, Solution | None]:
        """Decide one window or more. Returns the first that is left, and its solution if that has failed."""
        if self.compiled_steps:
            windows = compiled.within(self.windows, index, self.compiled_steps)
            forecast, predict = self.dispatcher.forecast, self.dispatcher.solver == WITH_PREDICTION
            solved = compiled.decide_windows(self.problem, windows, forecast, predict, self.decided)
            index += solved
            if solved == len(windows.first):
                self.compiled_steps = min(2 * self.compiled_steps, compiled.MOST_STEPS)
                return index, None
            self.compiled_steps = compiled.FEWEST_STEPS
        failure = self._decide(index)
        return index + (failure is None), failure

    def _decide(self, index: int) -> Solution | None:
        """Solve a window and keep its period. Returns the window's solution if that has no schedule."""
        seam, known = int(self.windows.first[index]), int(self.windows.known[index])
        first, window = self._window(index, int(self.windows.end[index]), self.dispatcher.forecast)
        window = self.rationing.rationed(window, first, seam, known)
        solution = judge(window, self.dispatcher.solver, self.solver(window, self.dispatcher.options))
        if (schedule := solution.schedule) is None:
            return solution
        self.stopped[index] = solution.status == Status.TIME_LIMIT
        standing = seams.standing_offers(self.problem, self.decided, seam)
        kept = slice(seam - first, known - first)
        self.decided.state[seam:known] = schedule.state[kept]
        self.decided.power_mw[seam:known] = schedule.power_mw[kept]
        if (offers := self.decided.reserve_mw) is not None:
            offers[:, seam:known] = 0 if schedule.reserve_mw is None else schedule.reserve_mw[:, kept]
            for row, (end, amount) in zip(offers, standing, strict=True):
                row[seam:end] = amount
        self.rationing.note_use(window, schedule, kept, seam)
        return None

    def _window(self, index: int, end: int, forecast: Forecast) -> tuple[int, Problem]:
        """The step at which a window begins, and the window as it is seen, without caps."""
        problem, seam = self.problem, int(self.windows.first[index])
        first, initial = seams.entry(problem, self.decided, seam)
        windows = self.windows.part(index, index + 1)
        windows.first[0], windows.end[0] = first, end
        outlook = Outlook(problem, windows)
        window = as_seen(problem, outlook, forecast, initial)
        return first, seams.honouring(window, first, seam, seams.standing_offers(problem, self.decided, seam))

    def _last_with_a_way_on(self, failed: int) -> int:
        """The latest window, up to the failed one, at whose seam the rest of the horizon had a schedule."""

        def is_dead_end(index: int) -> bool:
            if index == 0:
                return False
            first, rest = self._window(index, self.problem.steps, Forecast(LAST_DAY))
            seam, known = int(self.windows.first[index]), int(self.windows.known[index])
            capped = self.rationing.rationed(rest, first, seam, known)
            return solve(thriftiest(capped)).schedule is None

        # It is nearly always the failed window or the one before.
        low, high, stride = failed, failed + 1, 1
        while is_dead_end(low):
            low, high, stride = max(low - stride, 0), low, 2 * stride
        return bisect_left(range(high), True, low + 1, key=is_dead_end) - 1

    def _extend(self, index: int) -> None:
        first, end = self.windows.first, self.windows.end
        end[index] = min(2 * end[index] - first[index], self.problem.steps)
        # What later windows needed was due to decisions that are about to change.
        end[index + 1 :] = self.planned.end[index + 1 :]

    def _failed(self, index: int, window: Solution) -> Answer:
        when = self.problem.time_at(int(self.windows.first[index])).isoformat(timespec="minutes")
        # The horizon has a schedule, so it is this way of deciding that found none.
        status = Status.NO_SOLUTION if window.status == Status.INFEASIBLE else window.status
        return Answer(status, reason=f"the window from {when}: {window.reason or 'no schedule was found'}")
