"""The way in: the exact DP where that is quick, and else the search."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ucbench.model.problem import Problem
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.unit.general import solver as general
from ucbench.solvers.unit.oracle import LimitReached, Oracle, verdict, years

if TYPE_CHECKING:
    from ucbench.solvers.unit.offers.multipliers import Multipliers

# The pieces of functions that the exact DP may handle for each year, which take a second or two.
EXACT_EFFORT = 100_000_000
# With so many offers, a long horizon is judged by its first steps, which may take some times their share.
_MANY_OFFERS, _TRIAL_STEPS, _TRIAL_SHARES = 1000, 672, 5
# Of a `RepeatedSolver`, for which the exact DP must be about as quick as these rounds.
_ROUNDS_A_CALL, _EFFORT_A_CALL, _EFFORT_A_STEP = 3, 500_000, 300


def solve(problem: Problem, options: Options, predict: bool) -> Answer:
    """For a problem with reserves, without regard to caps and minimums."""
    return _Solver(predict)(problem, options)


def solve_window(problem: Problem, options: Options, predict: bool) -> Answer:
    """As `solve`, for one of many short problems, which goes straight to the search unless the gap is 0."""
    return _Solver(predict, tries_exact=not options.gap)(problem, options)


def _solve_if_quick(problem: Problem, options: Options, predict: bool, effort: float) -> Answer:
    share = _TRIAL_SHARES * _TRIAL_STEPS / problem.steps
    if share < 0.5 and math.prod(each.lots + 1 for each in problem.reserves) > _MANY_OFFERS:
        trial = general.solve(problem.head(_TRIAL_STEPS), options, predict, effort=share * effort)
        if trial.schedule is None and trial.status != Status.INFEASIBLE:
            return trial
    return general.solve(problem, options, predict, effort=effort)


class _Solver:
    is_repeated = False

    def __init__(self, predict: bool, tries_exact: bool = True) -> None:
        self._predict, self._tries_exact = predict, tries_exact
        self._multipliers: Multipliers | None = None

    def __call__(self, problem: Problem, options: Options) -> Answer:
        begun, counters = time.monotonic(), Counter[str]()
        if self._tries_exact:
            # The exact DP has nothing to show before it ends, so it leaves time for the search.
            half = replace(options, time_limit=options.time_limit / 2) if options.time_limit else options
            effort = EXACT_EFFORT * years(problem)
            if self.is_repeated and options.gap:
                effort = min(effort, _EFFORT_A_CALL + _EFFORT_A_STEP * problem.steps)
            answer = _solve_if_quick(problem, half, self._predict, effort)
            if answer.schedule is not None or answer.status == Status.INFEASIBLE:
                return answer
            self._tries_exact = False
            counters.update(answer.counters)
        if options.time_limit:
            options = replace(options, time_limit=max(options.time_limit + begun - time.monotonic(), 1e-9))
        return self._search(problem, options, counters)

    def _search(self, problem: Problem, options: Options, counters: Counter[str]) -> Answer:
        from ucbench.solvers.unit.offers.market import Market
        from ucbench.solvers.unit.offers.multipliers import Multipliers
        from ucbench.solvers.unit.offers.search import Infeasible, Search

        oracle = Oracle(partial(general.solve, predict=self._predict), options, "relaxed_solves")
        oracle.counters, market, limit = counters, Market(problem), None
        if self._multipliers:
            self._multipliers.renew(market)
        else:
            self._multipliers = Multipliers(market)
        search = Search(problem, market, self._multipliers, oracle)
        try:
            if self.is_repeated and options.gap:
                search.relax(options.gap, _ROUNDS_A_CALL)
            else:
                search.relax(options.gap)
                search.tighten(options.gap)
        except Infeasible as proof:
            return Answer(Status.INFEASIBLE, reason=str(proof), counters=dict(counters))
        except LimitReached as reached:
            limit = reached
        status, reason = verdict(search.revenue, search.bound, options.gap, limit)
        bound = max(search.bound, search.revenue) if search.best else None
        return Answer(status, search.best, bound, reason, dict(counters))


class RepeatedSolver(_Solver):
    """For a caller that solves one plant and horizon at ever other costs, and needs no given gap of each.

    Each search is short, and goes on from the prices of the one before. A problem whose reserves have been
    taken away goes to `without_reserves`.
    """

    is_repeated = True

    def __init__(self, predict: bool, without_reserves: Callable[[Problem, Options], Answer]) -> None:
        super().__init__(predict)
        self._without_reserves = without_reserves

    def __call__(self, problem: Problem, options: Options) -> Answer:
        return (super().__call__ if problem.reserves else self._without_reserves)(problem, options)
