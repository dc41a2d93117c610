"""`dp` and `dpsp`: the same sweep without and with state prediction."""

import math
import time
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import plain
from ucbench.model.problem import Floats, Problem
from ucbench.model.reuse import LastBuilt
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.unit.convex.layout import States, Work
from ucbench.solvers.unit.convex.setup import Setup, set_up
from ucbench.solvers.unit.convex.windows import Windows, advance

_setups = LastBuilt[Setup]()


def solve(problem: Problem, options: Options, predict: bool) -> Answer:
    steps, limit = problem.steps, options.time_limit or math.inf
    states, power = np.empty(steps, np.int8), np.empty(steps)
    work = _run(problem, _one_window(steps), steps, predict, states, power, limit)
    if work is None:
        return Answer(Status.TIME_LIMIT, reason=f"stopped after {limit:g} s")
    # A transition is a stop, or a start of one type, at one step.
    types, valued = work.types, work.steps_valued
    evaluated = work.stops_valued + types * valued
    counters = {
        "transitions_evaluated": evaluated,
        "transitions_skipped": work.stops_offered + types * work.steps_offered - evaluated,
        "predictions": valued if predict else 0,
        "predictions_right": valued - work.misses if predict else 0,
        "function_steps": work.function_steps - work.stops_valued,  # a function's first step is none back
    }
    if not work.window:
        from ucbench.solvers.diagnosis import explain_infeasible

        return Answer(Status.INFEASIBLE, reason=explain_infeasible(problem), counters=counters)
    return Answer(Status.OPTIMAL, Schedule(states, power), bound_eur=work.value, counters=counters)


@lru_cache(maxsize=1)
def _one_window(steps: int) -> Windows:
    return np.array([(0, steps, steps)], np.int64)


def solve_windows(
    problem: Problem, edges: NDArray[np.int64], kept: NDArray[np.int64], predict: bool
) -> tuple[States, Floats, int]:
    """Solve the windows between `edges`, each with a free end, and keep the first `kept` steps of each.

    The first is entered in `problem.initial`, and each other in the state in which the kept steps before it
    leave the unit. Returns the kept steps' states and powers, and how many windows were solved: all, or
    those before the first that has no schedule. The margins must be concave; reserves and caps are ignored.
    """
    lengths = np.diff(edges)
    if not (edges[0] >= 0 and edges[-1] <= problem.steps and ((kept >= 1) & (kept <= lengths)).all()):
        raise ValueError("each window must lie within the problem, and keep from one to all of its steps")
    total, longest = int(kept.sum()), int(lengths.max(initial=1))
    states, power = np.zeros(total + longest, np.int8), np.zeros(total + longest)
    windows = np.stack((edges[:-1], lengths, kept), axis=1, dtype=np.int64)
    work = _run(problem, windows, longest, predict, states, power, math.inf)
    assert work is not None
    return states[:total], power[:total], work.window


def _run(
    problem: Problem,
    windows: Windows,
    longest: int,
    predict: bool,
    states: States,
    power: Floats,
    limit: float,
) -> Work | None:
    """The finished work, or None once `limit` seconds have passed. Ctrl-C takes effect in the pauses too."""
    deadline, prices = time.monotonic() + limit, plain(problem.price_eur_per_mwh, np.float64)
    setup, scale, resume = _setups.get(problem, lambda: set_up(problem, longest, 1), longest), 1, False
    while True:
        resume = not advance(*setup, prices, windows, states, power, predict, resume)
        if not (resume or setup.work.overflow):
            return setup.work
        if time.monotonic() > deadline:
            return None
        if not resume:
            scale *= 2
            setup = set_up(problem, longest, scale)
