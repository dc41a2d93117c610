"""The windows in turn, and the way out of a dead end.

A window's end is free, so its solver may leave the unit in a state from which a later outage, must-run or
cap cannot be met. The rule against that is: a period's decisions stand only if the rest of the horizon
still has a schedule; otherwise its window is made twice as long, and solved again. That test needs no prices.

Testing every seam would cost a solve of the whole rest each time. So the loop goes on until a window fails,
and only then finds the first seam that fails the test. The decisions are the same, since every such seam
leads to a failure sooner or later.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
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
from ucbench.valuation.rolling import end_to_end, seams
from ucbench.valuation.rolling.end_to_end import EndToEnd, has_many_offers
from ucbench.valuation.rolling.forecasts import LAST_DAY, Forecast, Outlook, as_seen
from ucbench.valuation.rolling.rationing import Rationing, thriftiest
from ucbench.valuation.rolling.scarcity import Prospects, Scarcity

Progress = Callable[[int, int], None]  # is told how many are done, and of how many

_NONE_FOUND = (Status.INFEASIBLE, Status.NO_SOLUTION)
# The search under a ration finds its schedule early, and spends the rest of its time on the proof.
_ROUGH_GAPS = 5


@dataclass(frozen=True, eq=False)
class Dispatcher:
    """How the decisions are made, for one problem and for its copies at any other prices."""

    rules: Problem
    every: Span
    look_ahead: Span
    windows: Windows
    solver: str
    options: Options
    forecast: Forecast
    prospects: Prospects | None = None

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
        windows = problem.prepared(
            (Windows, period, ahead),
            lambda: plan_windows(problem.clock, period, ahead, map(problem.blocks, problem.reserves)),
        )
        return cls(problem, period, ahead, windows, solver, options or Options(), Forecast(LAST_DAY))

    def outlook(self, first: int, end: int) -> Outlook:
        """Of the windows from `first` up to `end`. That of all is kept for the next scenario."""
        windows = self.windows.part(first, end)
        if end - first < len(self.windows.first):
            return Outlook(self.rules, windows)
        key = Outlook, *(steps.tobytes() for steps in windows)
        return self.rules.prepared(key, lambda: Outlook(self.rules, windows))


class Rolled(NamedTuple):
    solution: Solution  # of the whole horizon, at the true prices
    extended: int  # windows that were made longer


def roll(problem: Problem, dispatcher: Dispatcher, progress: Progress | None = None) -> Rolled:
    """Decide the whole horizon, which must have a schedule."""
    loop = _Loop(problem, dispatcher, progress or (lambda *_: None))
    answer = loop.run()
    extended = int(np.count_nonzero(loop.windows.end != dispatcher.windows.end))
    return Rolled(judge(problem, dispatcher.solver, answer), extended)


@dataclass
class _Group:
    """Windows in a row that have the same prices on the quotas' sums."""

    first: int
    end: int
    on_sums: dict[str, float]
    end_to_end: EndToEnd | None = None


class _Loop:
    """A window goes to the solver as a problem of its own, unless the exact DP can take it with others."""

    def __init__(self, problem: Problem, dispatcher: Dispatcher, progress: Progress) -> None:
        self.problem, self.dispatcher, self.solver = problem, dispatcher, find(dispatcher.solver)
        self.progress, self.done, planned = progress, 0, dispatcher.windows
        self.windows, count = planned._replace(end=planned.end.copy()), len(planned.first)
        self.decided = seams.blank_schedule(problem)
        self.stopped = np.zeros(count, bool)
        self.is_exact_dp = dispatcher.solver in (WITH_PREDICTION, WITHOUT_PREDICTION)
        is_shared = self.is_exact_dp and not dispatcher.options.time_limit and not has_many_offers(problem)
        self.is_alone = seams.cuts_a_block(problem, planned.first) | (not is_shared)

        laid_out = np.cumsum(planned.end - planned.first) // end_to_end.MOST_STEPS
        self.group_edges = [*np.flatnonzero(np.diff(laid_out, prepend=-1)).tolist(), count]
        self.group, self.rationing = _Group(0, 0, {}), None
        if problem.caps or problem.minimums:
            self.rationing = Rationing(problem, dispatcher.rules, self.decided)
            self.scarcity = Scarcity(problem, self._trial, dispatcher.prospects)
            self.group_edges = sorted({*self.group_edges, *self.rationing.renewals(planned)})

    def run(self) -> Answer:
        index, count = 0, len(self.windows.first)
        while index < count:
            index, failure = self._advance(index)
            if failure is None:
                self.done = index
                self.progress(index, count)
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
        if self.rationing:
            self.rationing.usage.forget_from(self.windows.first.item(index))
        if not self.group.first <= index < self.group.end:
            self.group = self._group_of(index)
        is_as_planned = self.windows.end[index] == self.dispatcher.windows.end[index]
        if is_as_planned and not self.is_alone[index] and (solved := self._decide_with_others(index)):
            return index + solved, None
        failure = self._decide_alone(index)
        return index + (failure is None), failure

    def _group_of(self, index: int) -> _Group:
        place = bisect_right(self.group_edges, index)
        first, end = self.group_edges[place - 1 : place + 1]
        seam, known, _, reach = (steps.item(first) for steps in self.dispatcher.windows)
        paces = self.rationing.paces(seam, known, reach) if self.rationing else []
        return _Group(first, end, self.scarcity.prices(paces, known) if paces else {})

    def _decide_with_others(self, index: int) -> int:
        """Returns how many windows are decided. The quotas are left out, so a schedule may not count."""
        group, dispatcher, seam = self.group, self.dispatcher, self.windows.first.item(index)
        first, initial = seams.entry(self.problem, self.decided, seam)
        if first != seam:
            return 0
        if group.end_to_end is None:
            outlook, predict = (
                dispatcher.outlook(group.first, group.end),
                dispatcher.solver == WITH_PREDICTION,
            )
            group.end_to_end = EndToEnd(self.problem, outlook, dispatcher.forecast, group.on_sums, predict)
        if group.end_to_end.has_chain and not self.rationing:
            periods, solved = group.end_to_end.solve_chain(index - group.first, initial)
            if solved:
                seams.write(
                    self.decided, seam, seams.part(periods, 0, self.windows.known[index + solved - 1] - seam)
                )
            return solved
        if (found := group.end_to_end.solve(index - group.first, initial)) is None:
            return 0
        seams.write(self.decided, seam, found)  # the next window overwrites the look-ahead
        self.stopped[index] = False
        return int(not self.rationing or self.rationing.is_kept(seam, seam + len(found.state)))

    def _decide_alone(self, index: int) -> Solution | None:
        """Solve a window and keep its period. Returns the window's solution if that has no schedule."""
        seam, known, name = (
            self.windows.first.item(index),
            self.windows.known.item(index),
            self.dispatcher.solver,
        )
        standing = seams.standing_offers(self.problem, self.decided, seam)
        first, window = self._window(index, self.windows.end.item(index), self.dispatcher.forecast)
        window, options = seams.honouring(window, first, seam, standing), self.dispatcher.options
        if self.rationing:
            self.rationing.usage.forget_from(seam)
            window = self.rationing.rationed(window, first, seam, self.group.on_sums)
            if self.is_exact_dp and self.rationing.is_rough(seam, first + window.steps):
                options = replace(options, gap=_ROUGH_GAPS * options.gap)
        solution = judge(window, name, self._answer(window, options))
        if solution.schedule is None:
            return solution
        if seams.breaks_an_offer(solution.schedule, first, seam, standing):
            return judge(window, name, Answer(Status.INFEASIBLE, reason="a reserve offer cannot be kept"))
        self.stopped[index] = solution.status == Status.TIME_LIMIT
        seams.write(self.decided, seam, seams.part(solution.schedule, seam - first, known - first))
        if (offers := self.decided.reserve_mw) is not None:
            for row, (end, amount) in zip(offers, standing, strict=True):
                row[seam:end] = amount
        return None

    def _answer(self, window: Problem, options: Options) -> Answer:
        if self.is_exact_dp and has_many_offers(window) and not (window.caps or window.minimums):
            from ucbench.solvers.unit.offers.solver import solve_window

            # `solve` would first spend as much on an exact answer as it does for a year.
            return solve_window(window, options, self.dispatcher.solver == WITH_PREDICTION)
        return self.solver(window, options)

    def _window(self, index: int, end: int, forecast: Forecast) -> tuple[int, Problem]:
        """The step at which a window begins, and the window as it is seen, without quotas."""
        first, initial = seams.entry(self.problem, self.decided, self.windows.first.item(index))
        windows = self.windows.part(index, index + 1)
        windows.first[0], windows.end[0] = first, end
        return first, as_seen(self.problem, Outlook(self.dispatcher.rules, windows), forecast, initial)

    def _trial(self, problem: Problem, windows: Windows) -> Schedule | None:
        dispatcher = replace(
            self.dispatcher, windows=windows, solver=DEFAULT_SOLVER, forecast=Forecast(LAST_DAY)
        )
        return (
            _Loop(problem, dispatcher, lambda *_: self.progress(self.done, len(self.stopped))).run().schedule
        )

    def _last_with_a_way_on(self, failed: int) -> int:
        """The latest window, up to the failed one, at whose seam the rest of the horizon had a schedule."""

        def is_dead_end(index: int) -> bool:
            if index == 0:
                return False
            seam = self.windows.first.item(index)
            first, rest = self._window(index, self.problem.steps, Forecast(LAST_DAY))
            standing = seams.standing_offers(self.problem, self.decided, seam)
            rest = self.rationing.rationed(rest, first, seam, {}) if self.rationing else rest
            rest = replace(seams.honouring(thriftiest(rest), first, seam, standing), reserves=())
            found = solve(rest, time_limit=self.dispatcher.options.time_limit)
            if found.schedule is None:
                return found.status != Status.TIME_LIMIT
            return seams.breaks_an_offer(found.schedule, first, seam, standing)

        # It is nearly always the failed window or the one before.
        low, high, stride = failed, failed + 1, 1
        while is_dead_end(low):
            low, high, stride = max(low - stride, 0), low, 2 * stride
        return bisect_left(range(high), True, low + 1, key=is_dead_end) - 1

    def _extend(self, index: int) -> None:
        first, end = self.windows.first, self.windows.end
        end[index] = min(2 * end[index] - first[index], self.problem.steps)
        # What later windows needed was due to decisions that are about to change.
        end[index + 1 :] = self.dispatcher.windows.end[index + 1 :]

    def _failed(self, index: int, window: Solution) -> Answer:
        when = self.problem.time_at(int(self.windows.first[index])).isoformat(timespec="minutes")
        # The horizon has a schedule, so it is this way of deciding that found none.
        status = Status.NO_SOLUTION if window.status == Status.INFEASIBLE else window.status
        return Answer(status, reason=f"the window from {when}: {window.reason or 'no schedule was found'}")
