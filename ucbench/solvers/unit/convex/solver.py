"""`dp` and `dpsp`: the same sweep without and with state prediction."""

import math
import threading
import weakref

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records
from ucbench.jit.kernels import plain
from ucbench.model.problem import Floats, Problem
from ucbench.model.reuse import LastBuilt
from ucbench.model.schedule import Schedule
from ucbench.model.status import Status
from ucbench.model.unit import Initial
from ucbench.solvers.answer import Answer, Options
from ucbench.solvers.unit.convex.model import CHUNK, JOB, NEVER
from ucbench.solvers.unit.convex.setup import Setup, set_up
from ucbench.solvers.unit.convex.work import Work
from ucbench.solvers.unit.convex.work_space import WorkSpace
from ucbench.solvers.unit.plant import read_history

NO_PRICES, NO_LIMITS = plain(np.empty((1, 0)), np.float64), plain(np.empty((1, 0)), np.uint8)
NO_RESULTS = np.empty((1, 0))
_FIRST_ROW = plain(np.zeros(1), np.int64)
_long_spaces, _short_space = LastBuilt[WorkSpace](), threading.local()


def _space_for(problem: Problem) -> WorkSpace:
    """`solve` has no caller to own one, so it goes with the problem. A thread's short ones share it."""
    if problem.steps > CHUNK:
        return _long_spaces.get(problem, WorkSpace)
    space = _short_space.reference() if hasattr(_short_space, "reference") else None
    if space is None:
        space = WorkSpace()
        _short_space.reference = weakref.ref(space)
    problem.prepared(WorkSpace, list[WorkSpace])[:] = [space]
    return space


def solve(problem: Problem, options: Options, predict: bool) -> Answer:
    steps, limit = problem.steps, options.time_limit or math.inf
    setup, space, values = set_up(problem, steps), _space_for(problem), np.empty(1)
    work, schedule = _run(setup, space, setup.jobs, problem.price_eur_per_mwh, values, steps, predict, limit)
    if work is None:
        return Answer(Status.TIME_LIMIT, reason=f"stopped after {limit:g} s")
    # A transition is a stop, or a start of one type, at one step.
    types, counts = setup.sizes.types, work.counts
    stops, valued = counts.stops_valued, counts.steps_valued
    counters = {
        "transitions_evaluated": stops + types * valued,
        "transitions_skipped": counts.stops_allowed - stops + types * (counts.steps_allowed - valued),
        "predictions": valued if predict else 0,
        "predictions_right": valued - counts.misses if predict else 0,
        "function_steps": counts.function_steps - stops,  # a function's first step is none back
    }
    if (value := values.item(0)) == NEVER:
        from ucbench.solvers.diagnosis import explain_infeasible

        return Answer(Status.INFEASIBLE, reason=explain_infeasible(problem), counters=counters)
    return Answer(Status.OPTIMAL, schedule, bound_eur=value, counters=counters)


class WindowSolver:
    """Solves windows of up to `longest` steps of one problem, each with a free end. It serves one thread.

    `prices` always has a value for each of the problem's steps.
    """

    has_chain = True

    def __init__(self, problem: Problem, longest: int, predict: bool) -> None:
        self._problem, self._predict = problem, predict
        self._setup, self._space = set_up(problem, longest), WorkSpace()

    def solve(self, prices: Floats, first: int, end: int, initial: Initial) -> Schedule | None:
        """The best schedule of the steps from `first` up to `end`, or None if there is none."""
        self._check(prices, first, end, end - first, end - first)
        job = self._setup.job(first, end - first, read_history(self._problem, initial, first))
        values, jobs = np.empty(1), np.array([job], JOB)
        _, schedule = _run(self._setup, self._space, jobs, prices, values, end - first, self._predict)
        return schedule if values[0] > NEVER else None

    def solve_chain(
        self, prices: Floats, edges: NDArray[np.int64], kept: NDArray[np.int64], initial: Initial
    ) -> tuple[Schedule, int]:
        """Solve the windows between `edges`, and keep the first `kept` steps of each.

        The first is entered in `initial`, and each other as the kept steps before it leave the unit. Returns
        the kept steps, and how many windows were solved: all, or those before the first without a schedule.
        """
        lengths, total = np.diff(edges), int(kept.sum())
        longest = int(lengths.max(initial=1))
        self._check(prices, edges[0], edges[-1], lengths.min(initial=1), longest)
        if not ((kept >= 1) & (kept <= lengths)).all():
            raise ValueError("each window must keep from one to all of its steps")
        jobs, values = np.empty(len(kept), JOB), np.full(len(kept), NEVER)
        jobs[:] = self._setup.job(0, 0, read_history(self._problem, initial, int(edges[0])))
        jobs["first"], jobs["steps"], jobs["kept"] = edges[:-1], lengths, kept
        jobs["written"], jobs["is_followed"][:-1] = np.cumsum(kept) - kept, True
        _, found = _run(self._setup, self._space, jobs, prices, values, total + longest, self._predict)
        chp = None if found.chp_mw is None else found.chp_mw[:total]
        return Schedule(found.state[:total], found.power_mw[:total], chp_mw=chp), int((values > NEVER).sum())

    def _check(self, prices: Floats, first: int, end: int, shortest: int, longest: int) -> None:
        """The kernel checks no index."""
        steps = self._problem.steps
        if not (
            first >= 0
            and end <= steps == len(prices)
            and shortest >= 1
            and longest <= self._setup.sizes.steps
        ):
            raise ValueError("each window must lie within the problem, and be no longer than was set up")


def _run(
    setup: Setup,
    space: WorkSpace,
    jobs: Records,
    prices: Floats,
    values: Floats,
    steps: int,
    predict: bool,
    limit_s: float = math.inf,
) -> tuple[Work | None, Schedule]:
    """Jobs of one problem that all write to one schedule of so many steps."""
    model, rows = setup.model, _FIRST_ROW if len(jobs) == 1 else plain(np.arange(len(jobs)), np.int64)
    states, power = np.empty((1, steps), np.int8), np.empty((1, steps))
    chp = np.empty((1, steps)) if model.has_chp else NO_RESULTS
    inputs = jobs, rows, plain(prices, np.float64)[None], NO_PRICES, NO_LIMITS
    work = space.run(
        model, setup.kind, setup.sizes, (*inputs, values, states, power, NO_RESULTS, chp, predict), limit_s
    )
    return work, Schedule(states[0], power[0], chp_mw=None if chp is NO_RESULTS else chp[0])
