"""Solves a problem without its caps, at prices for the rows, within the search's time and work."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem, compact, constant
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.unit.caps.rows import NOT_OFF_AT, START_AT, Rows
from ucbench.solvers.unit.caps.tally import ENERGY, FUEL, STARTS, STEPS

Solver = Callable[[Problem, Options], Answer]


class LimitReached(Exception):
    """The time, the work or the memory allowed is used up. The text says which."""


class OutOfTime(LimitReached):
    def __str__(self) -> str:
        return "the time ran out before the gap was reached"


class UncappedSolver:
    """Calls the solver that knows no caps, adds up its counters, and keeps the time limit."""

    def __init__(self, solve: Solver, options: Options, on_grid: bool) -> None:
        self.on_grid = on_grid  # whether its powers lie on a grid, which a mean of them does not
        # Where the solver has a gap of its own, the search needs room for its share.
        self._solve, self._options = solve, replace(options, gap=options.gap / 10)
        self._deadline = time.monotonic() + (options.time_limit or math.inf)
        self.has_time_limit = options.time_limit is not None
        self.counters: Counter[str] = Counter()

    def seconds_left(self) -> float:
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise OutOfTime
        return left

    def answer(self, problem: Problem, seconds: float | None) -> Answer:
        answer = self._solve(problem, replace(self._options, time_limit=seconds))
        self.counters.update(answer.counters, uncapped_solves=1)
        return answer

    def __call__(self, problem: Problem) -> Answer:
        """A schedule, or else the proof that there is none. Raises `LimitReached` for any other answer."""
        answer = self.answer(problem, self.seconds_left() if self.has_time_limit else None)
        if answer.schedule is None and answer.status != Status.INFEASIBLE:
            raise OutOfTime if answer.status == Status.TIME_LIMIT else LimitReached(answer.reason)
        return answer


def priced(problem: Problem, edges: Ints, rows: Rows, prices: Floats, **changes: Any) -> Problem:
    """The problem without caps, in which a schedule pays `prices` for what it adds to the rows."""
    paid = np.append(prices, 0)[rows.row][..., None] * rows.weights
    by_section = paid.sum(axis=1)

    def series(own: Floats, column: int, at_step: int | None = None, unit: float = 1.0) -> Floats:
        extra = by_section[:, column] / unit
        has_steps = at_step is not None and paid[..., at_step].any()
        if not has_steps and (extra == extra[0]).all():
            # A constant series keeps the solver on its fastest path.
            return np.broadcast_to(compact(own) + extra[0], problem.steps) if extra[0] else own
        values: Floats = own + np.repeat(extra, np.diff(edges))
        if has_steps:
            np.add.at(values, edges[:-1, None] + rows.offset, paid[..., at_step] / unit)
        return values

    start_costs = problem.start_cost_eur
    if (start := series(nothing := constant(0, problem.steps), STARTS, START_AT)) is not nothing:
        own_costs = start_costs or [nothing] * len(problem.unit.starts)
        start_costs = tuple(
            np.broadcast_to(compact(own) + compact(start), problem.steps) for own in own_costs
        )
    return replace(
        problem,
        caps=(),
        start_cost_eur=start_costs,
        om_eur_per_h=series(problem.om_eur_per_h, STEPS, NOT_OFF_AT, problem.step_h),
        vom_eur_per_mwh=series(problem.vom_eur_per_mwh, ENERGY),
        fuel_eur_per_mwh=series(problem.fuel_eur_per_mwh, FUEL),
        **changes,
    )


def without_money(problem: Problem) -> Problem:
    """The same rules, with nothing to earn or pay. At prices for the rows, its optimum uses least of them."""
    unit, nothing = problem.unit, constant(0, problem.steps)
    costs = "price_eur_per_mwh fuel_eur_per_mwh co2_eur_per_t markup_eur_per_mwh om_eur_per_h vom_eur_per_mwh"
    series: dict[str, Any] = dict.fromkeys([*costs.split(), "stop_cost_eur"], nothing)
    starts = tuple(replace(start, cost_eur=0.0) for start in unit.starts)
    free = replace(unit, starts=starts, stop=replace(unit.stop, cost_eur=0.0))
    return replace(problem, unit=free, start_cost_eur=(), reserves=(), **series)


def proves_infeasible(
    solve: Callable[[Problem], Answer], problem: Problem, edges: Ints, rows: Rows, prices: Floats
) -> bool:
    """Whether each schedule exceeds the sum of the rows, weighed by `prices`, so that none keeps them all."""
    if not prices.any():
        return False
    prices = prices / prices.max()
    best = solve(priced(without_money(problem), edges, rows, prices)).bound_eur
    return best is not None and bool(best + prices @ (rows.limit + rows.tolerance) < 0)
