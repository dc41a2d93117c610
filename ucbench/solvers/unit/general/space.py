"""Runs the kernel: its work space, which grows as needed, and the limits on time and effort."""

import math
import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.jit.kernels import plain
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import NO_MODE, Schedule
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer
from ucbench.solvers.unit.general.layout import ALLOWED, NO_EFFORT, NO_TIME, Model, Work
from ucbench.solvers.unit.general.setup.model import build_model, history_fields
from ucbench.solvers.unit.general.setup.work import NO_BONUS, Sizes, allocate_work, first_sizes
from ucbench.solvers.unit.general.sweep.main import Task, advance
from ucbench.solvers.unit.plant import History, plant_of

_UNWATCHED_EFFORT = 2e6  # a few hundredths of a second, after which a solve moves to a thread of its own
_WAIT_S = 0.2  # Windows sees no Ctrl-C during a wait


class Request(NamedTuple):
    """The steps from `first` up to `end`, entered with this history. `prices` are for the whole problem."""

    prices: Floats
    first: int
    end: int
    history: History
    predict: bool
    deadline: float = math.inf
    bonus: Records = NO_BONUS
    effort: float = math.inf


class Space:
    """A problem's model with a work space. It serves one thread, at any prices."""

    def __init__(self, problem: Problem) -> None:
        self.plant, self.model = (
            plant_of(problem),
            problem.prepared(build_model, lambda: build_model(problem)),
        )
        self._has_modes, self._products = bool(problem.unit.modes), len(problem.reserves)
        # The sizes that were enough for one solve are kept for the next, by the segments of a margin.
        self._sizes: dict[int, Sizes] = problem.prepared(Sizes, dict)
        self._work: Work | None = None
        self._segments = 0

    def sweep(self, request: Request, curves: Records) -> Answer:
        """The optimum for fuel curves of straight segments. An infeasible one gets no reason."""
        segments = curves.shape[1] + 1 + request.bonus.shape[2]
        while True:
            try:
                work = self._work_for(segments)
            except MemoryError:
                return Answer(
                    Status.MEMORY_LIMIT, reason="the offers, modes and fuel curves need too much memory"
                )
            task = self._task(request, curves)
            work.history[0], work.history_clocks[:] = history_fields(
                self.plant, request.history, request.first
            )
            halt = _run(self.model, work, task, request.deadline)
            if not halt:
                return self._answer(work, task)
            if halt == NO_TIME:
                return Answer(Status.TIME_LIMIT, reason="stopped at the time limit")
            if halt == NO_EFFORT:
                return Answer(Status.NO_SOLUTION, reason="the exact solve would take too long")
            self._sizes[segments], self._work = self._sizes[segments].enlarged(halt), None
            del work  # first, so that its memory can be used again

    def _work_for(self, segments: int) -> Work:
        if self._work is None or segments != self._segments:
            if segments not in self._sizes:
                self._sizes[segments] = first_sizes(self.model, segments - 1)
            self._work = None
            self._work, self._segments = allocate_work(self.model, segments, self._sizes[segments]), segments
        return self._work

    def _task(self, request: Request, curves: Records) -> Task:
        steps = request.end - request.first
        return Task(
            request.first,
            request.end,
            request.predict,
            curves,
            request.bonus,
            np.zeros(steps, np.int8),
            np.full(steps if self._has_modes else 0, NO_MODE, np.int8),
            np.zeros(steps),
            np.zeros(steps if self.model.has_chp else 0),
            np.zeros((self._products, steps)),
            plain(request.prices, np.float64),
            float(request.effort),
        )

    def _answer(self, work: Work, task: Task) -> Answer:
        counters = {
            "transitions_evaluated": work.evaluated,
            "transitions_skipped": work.skipped,
            "predictions": work.predictions if task.predict else 0,
            "predictions_right": work.predictions - work.misses if task.predict else 0,
            "function_steps": work.function_steps,
        }
        if work.value < ALLOWED:
            return Answer(Status.INFEASIBLE, counters=counters)
        optional = (each if each.size else None for each in (task.reserve, task.modes, task.chp))
        schedule = Schedule(task.states, task.power, *optional)  # type: ignore[arg-type]
        return Answer(Status.OPTIMAL, schedule, bound_eur=work.value, counters=counters)


def _run(model: Model, work: Work, task: Task, deadline: float) -> int:
    """Why the kernel halted, or 0.

    A single block with many offers can take seconds. So a long solve goes on in another thread, while this
    one is free to see the deadline or a Ctrl-C, and to halt it.
    """
    if time.monotonic() >= deadline:
        return NO_TIME
    work.halt[0] = 0
    advance(model, work, task, False, _UNWATCHED_EFFORT)
    if work.halt[0] == NO_EFFORT and work.most_effort == _UNWATCHED_EFFORT:
        work.halt[0] = 0
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(advance, model, work, task, True, math.inf)
            try:
                while not running.done() and (left := deadline - time.monotonic()) > 0:
                    wait([running], min(left, _WAIT_S))
            finally:
                if not running.done():
                    work.halt[0] = NO_TIME
        running.result()
    return int(work.halt[0])
