"""`dp` and `dpsp` for any fuel curve and any reserves: the same sweep without and with state prediction."""

import math
import threading
import time
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from ucbench.model.problem import Problem
from ucbench.model.schedule import Schedule, State
from ucbench.model.status import Status
from ucbench.model.unit import PolynomialCurve
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.exact.general import setup, sweep, tangents
from ucbench.solvers.exact.general.layout import ALLOWED, NO_TIME, STATE, Model, Work

_STEPS_A_CALL = 200_000  # function steps, after which Python gets to see a Ctrl-C
_MOST_BYTES = (
    16 * 2**30
)  # of work space, most of which is never touched; it also keeps indices within 32 bits
_EXACT_EUR = 0.004


def solve(problem: Problem, options: Options, predict: bool) -> Answer:
    deadline = time.monotonic() + (options.time_limit or math.inf)
    model, curve = problem.prepared(setup.build_model, lambda: setup.build_model(problem)), problem.unit.curve
    if isinstance(curve, PolynomialCurve) and curve.gamma_per_mw:
        return _solve_with_tangents(problem, model, curve, options.gap, predict, deadline)
    return _solve_piecewise(problem, model, predict, deadline)


def _solve_with_tangents(
    problem: Problem, model: Model, curve: PolynomialCurve, gap: float, predict: bool, deadline: float
) -> Answer:
    """Add tangents until the best schedule is within the gap of the lowest bound."""
    points, counters = tangents.first_points(problem.unit), Counter[str]()
    best, revenue, bound = None, -math.inf, math.inf
    while True:
        lines = model._replace(curve=tangents.segments(curve, points))
        answer = _solve_piecewise(problem, lines, predict, deadline)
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


def _solve_piecewise(problem: Problem, model: Model, predict: bool, deadline: float) -> Answer:
    # The sizes that were enough for one set of prices are a good guess for the next.
    sizes = problem.prepared((setup.first_sizes, len(model.curve)), lambda: setup.first_sizes(model))
    while True:
        tried = dict(sizes)
        if setup.work_bytes(model, tried) > _MOST_BYTES:
            return Answer(Status.MEMORY_LIMIT, reason="the value functions would need too much memory")
        work = setup.allocate_work(problem, model, tried, predict)
        state = _sweep(model, work, deadline)
        if not state["halt"]:
            break
        if state["halt"] == NO_TIME or time.monotonic() > deadline:
            return Answer(Status.TIME_LIMIT, reason="the time was over before the sweep was")
        sizes[state["halt"]] = 4 * tried[state["halt"]]
    answer = Answer(Status.INFEASIBLE, counters=_counters(model, state))
    if state["value"] < ALLOWED:
        from ucbench.solvers.diagnosis import explain_infeasible

        return replace(answer, reason=explain_infeasible(problem))
    schedule = Schedule(work.states, work.power, work.reserve if problem.reserves else None)
    return Answer(Status.OPTIMAL, schedule, bound_eur=state["value"], counters=answer.counters)


def _sweep(model: Model, work: Work, deadline: float) -> dict[str, Any]:
    """Returns the final state. With many offers one step takes long, so a timer halts the kernel in it."""
    timer = None
    if deadline < math.inf:
        wait = min(deadline - time.monotonic(), threading.TIMEOUT_MAX)
        timer = threading.Timer(wait, work.state["halt"].fill, [NO_TIME])
        timer.start()
    try:
        ended = False
        while not ended:
            work.state["budget"] = work.state["function_steps"] + _STEPS_A_CALL
            ended = sweep.solve(model, work)
        return dict(zip(STATE.names or (), work.state.item(), strict=True))
    finally:
        if timer:
            timer.cancel()


def _counters(model: Model, state: dict[str, Any]) -> dict[str, int]:
    """A transition is a stop or a start of one type at one step, or an offer for one interval."""
    unit = model.unit[0]
    steps = int(unit["steps"] - unit["entry_step"])
    starts = sum(min(steps, max(int(unit["steps"]) - length, 0)) for length in model.types["length"].tolist())
    evaluated = state["stops_valued"] + state["starts_valued"] + state["offers_valued"]
    predictions = state["steps_valued"] + state["forced_runs"] + state["blocks_predicted"]
    right = predictions - state["forced_runs"] - state["blocks_missed"]
    return {
        "transitions_evaluated": evaluated,
        "transitions_skipped": max(state["stops_offered"] + starts + state["offers_open"] - evaluated, 0),
        "predictions": predictions if state["predict"] else 0,
        "predictions_right": right if state["predict"] else 0,
        "function_steps": state["function_steps"],
    }
