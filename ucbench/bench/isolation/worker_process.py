"""A worker's process: it imports one solver, and solves on request."""

import math
import os
import pickle
import sys
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import IO

import numpy as np

from ucbench.bench.isolation import system
from ucbench.bench.isolation.messages import Purpose, Reply, Request
from ucbench.bench.isolation.meter import Meter
from ucbench.bench.records.record import Sample
from ucbench.model.errors import InputError
from ucbench.model.problem import Problem, constant
from ucbench.model.status import Status
from ucbench.model.unit import Initial, Start, Stop
from ucbench.solvers.answer import Options
from ucbench.solvers.registry import Family, find, solver_info
from ucbench.solvers.solution import judge

_WARM_UP_STEPS = 24
_WARM_UP_PRICE = 1e4


class _RequestHandler:
    def __init__(self, name: str) -> None:
        self._name, self._solver = name, find(name)
        self._arrays: list[bytes] = []
        self.meter = Meter(compiled=solver_info(name).family is Family.DP)

    def answer(self, request: Request) -> Reply:
        if request.problem:
            self._problem = request.problem.unpack(self._arrays)
        if request.purpose == Purpose.WARM_UP:
            return self._warm_up(request.options)
        first = request.purpose == Purpose.FIRST
        measure = self.meter.first if first else self.meter.repeat
        reading = measure(partial(self._solver, self._problem, request.options))
        solution = judge(self._problem, self._name, reading.answer)
        bound = solution.bound_eur
        sample = Sample(
            status=Status(solution.status),
            time_s=reading.time_s,
            memory_mb=round(reading.memory_mb, 3) if first else None,
            revenue_eur=solution.revenue_eur,
            bound_eur=float(bound) if bound is not None and math.isfinite(bound) else None,
            phases_s={str(name): float(s) for name, s in solution.phases_s.items() if math.isfinite(s)},
            pace=reading.pace,
        )
        return Reply(
            sample=sample,
            reason=str(solution.reason),
            counters={str(name): int(count) for name, count in solution.counters.items()},
            baseline_mb=self.meter.baseline_mb,
            knows_peak=self.meter.knows_peak,
        )

    def _warm_up(self, options: Options) -> Reply:
        problem = _warm_up_problem(self._problem)
        # A user's solver need not cope with so short a horizon. The real solve will show what is wrong.
        with suppress(Exception):
            judge(problem, self._name, self._solver(problem, options))
        self.meter.settle()
        return Reply(sample=Sample(status=Status.FEASIBLE), baseline_mb=self.meter.baseline_mb)


def _warm_up_problem(problem: Problem) -> Problem:
    """A short problem in which the unit starts, stops and starts again, which loads all of a solver."""
    steps, unit = min(problem.steps, _WARM_UP_STEPS), problem.unit
    prices = np.where(np.arange(steps) // 6 % 2 == 0, _WARM_UP_PRICE, -_WARM_UP_PRICE)
    prices.flags.writeable = False
    return replace(
        problem.cut(0, steps, Initial()),
        unit=replace(unit, min_up_steps=2, min_down_steps=2, starts=(Start(),), stop=Stop()),
        price_eur_per_mwh=prices,
        p_min_mw=constant(unit.p_min_mw, steps),
        p_max_mw=constant(unit.p_max_mw, steps),
        must_run=np.broadcast_to(np.False_, steps),
    )


def _failure(error: BaseException) -> Reply:
    status = Status.MEMORY_LIMIT if isinstance(error, MemoryError) else Status.ERROR
    reason = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return Reply(sample=Sample(status=status), reason=reason.removesuffix(": "))


def _private_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """What a solver prints goes to standard error, and it reads nothing."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def serve(solver: str) -> None:
    requests, replies = _private_pipes()

    def send(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    system.adopt_orphans()
    send(os.getpid())
    try:
        handler = _RequestHandler(solver)
    except (Exception, SystemExit) as error:
        return send(_failure(error))
    send(Reply(sample=Sample(status=Status.FEASIBLE), baseline_mb=handler.meter.baseline_mb))
    while True:
        request = pickle.load(requests)
        try:
            reply = handler.answer(request)
        except (Exception, SystemExit) as error:
            reply = _failure(error)
        send(reply)


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError):  # the pool has gone
        serve(sys.argv[1])
    os._exit(0)
