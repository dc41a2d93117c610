"""`dp` and `dpsp` for any fuel curve and any reserves: the same sweep without and with state prediction."""

import math
import threading
import time
from collections import Counter
from functools import partial

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.jit.kernels import plain
from ucbench.model.problem import Problem
from ucbench.model.reuse import LastBuilt
from ucbench.model.schedule import Schedule, State
from ucbench.model.status import Status
from ucbench.model.unit import PolynomialCurve
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.unit.general import tangents
from ucbench.solvers.unit.general.layout import ALLOWED, NO_TIME, Model, Work
from ucbench.solvers.unit.general.setup.model import build_model
from ucbench.solvers.unit.general.setup.work import allocate_work, first_sizes
from ucbench.solvers.unit.general.sweep.main import advance

_EXACT_EUR = 0.004  # a gap within this counts as none

_work_spaces = LastBuilt[Work]()


def solve(problem: Problem, options: Options, predict: bool) -> Answer:
    """The optimum without regard to caps. With a quadratic curve it is proven to `options.gap`."""
    deadline = time.monotonic() + (options.time_limit or math.inf)
    model, curve = problem.prepared(build_model, lambda: build_model(problem)), problem.unit.curve
    if isinstance(curve, PolynomialCurve) and curve.gamma_per_mw:
        return _solve_with_tangents(problem, model, curve, options.gap, predict, deadline)
    return _solve_piecewise(problem, model, model.curve, predict, deadline)


def _solve_with_tangents(
    problem: Problem, model: Model, curve: PolynomialCurve, gap: float, predict: bool, deadline: float
) -> Answer:
    """Add tangents until the best schedule is within the gap of the lowest bound."""
    points, counters = tangents.first_points(problem.unit), Counter[str]()
    best, revenue, bound = None, -math.inf, math.inf
    while True:
        answer = _solve_piecewise(problem, model, tangents.segments(curve, points), predict, deadline)
        counters.update(answer.counters)
        if answer.schedule is None or answer.bound_eur is None:
            if best is None:
                return answer
            status = answer.status
            break
        on = answer.schedule.state == State.ON
        power, rate = answer.schedule.power_mw[on], np.broadcast_to(model.rate, problem.steps)[on]
        missing = rate * tangents.missing_heat(curve, points, power)
        bound, earned = min(bound, answer.bound_eur), answer.bound_eur - float(missing.sum())
        if earned > revenue:
            best, revenue = answer.schedule, earned
        if bound - revenue <= max(_EXACT_EUR, gap * max(abs(revenue), 1.0)):
            status = Status.OPTIMAL if bound - revenue <= _EXACT_EUR else Status.WITHIN_GAP
            break
        count, points = len(points), tangents.more_points(points, power, missing)
        if len(points) == count:
            status = Status.FEASIBLE
            break
    return Answer(status, best, bound_eur=bound, counters=dict(counters))


def _solve_piecewise(
    problem: Problem, model: Model, curve: Records, predict: bool, deadline: float
) -> Answer:
    # The sizes that were enough at one set of prices are kept for the next.
    kept = problem.prepared((first_sizes, len(curve)), lambda: [first_sizes(model, len(curve))])
    while True:
        sizes = kept[0]
        try:
            work = _work_spaces.get(
                problem, partial(allocate_work, model, len(curve), sizes), (len(curve), sizes)
            )
        except MemoryError:
            return Answer(Status.MEMORY_LIMIT, reason="the offers and the fuel curve need too much memory")
        halt, schedule = _sweep(problem, model, work, curve, predict, deadline)
        if not halt:
            break
        if halt == NO_TIME:
            return Answer(Status.TIME_LIMIT, reason="stopped at the time limit")
        kept[0] = sizes.enlarged(halt)
    counters = {
        "transitions_evaluated": work.evaluated,
        "transitions_skipped": work.skipped,
        "predictions": work.predictions if predict else 0,
        "predictions_right": work.predictions - work.misses if predict else 0,
        "function_steps": work.function_steps,
    }
    if work.value < ALLOWED:
        from ucbench.solvers.diagnosis import explain_infeasible

        return Answer(Status.INFEASIBLE, reason=explain_infeasible(problem), counters=counters)
    return Answer(Status.OPTIMAL, schedule, bound_eur=work.value, counters=counters)


def _sweep(
    problem: Problem, model: Model, work: Work, curve: Records, predict: bool, deadline: float
) -> tuple[int, Schedule]:
    """Why the kernel halted or 0, and the schedule."""
    steps, products, prices = (
        problem.steps,
        len(problem.reserves),
        plain(problem.price_eur_per_mwh, np.float64),
    )
    states, power, reserve = np.zeros(steps, np.int8), np.zeros(steps), np.zeros((products, steps))
    left = deadline - time.monotonic()
    work.halt[0] = NO_TIME if left <= 0 else 0
    # With many offers a single step can take seconds, so the kernel must be halted from outside.
    timer = threading.Timer(left, work.halt.fill, [NO_TIME]) if left < threading.TIMEOUT_MAX else None
    if timer:
        timer.start()
    try:
        resume = False
        while not advance(model, work, prices, curve, states, power, reserve, predict, resume):
            resume = True
        return int(work.halt[0]), Schedule(states, power, reserve if products else None)
    finally:
        if timer:
            timer.cancel()
            timer.join()  # or it might halt the next solve in this work space
