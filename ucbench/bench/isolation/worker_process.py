"""A worker's process: it imports one solver, and solves on request."""

import math
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import IO

from ucbench.bench.isolation import system
from ucbench.bench.isolation.messages import Purpose, Reply, Request
from ucbench.bench.isolation.meter import Meter, Solve
from ucbench.bench.isolation.warm_up import warm_up_problems
from ucbench.bench.records.record import CapUse, Sample
from ucbench.model.errors import InputError
from ucbench.model.status import Status
from ucbench.solvers.answer import Options
from ucbench.solvers.registry import Family, find, solver_info
from ucbench.solvers.solution import Solution, judge


class _RequestHandler:
    def __init__(self, name: str) -> None:
        self._name, self._solver = name, find(name)
        self._family = solver_info(name).family
        self._arrays: list[bytes] = []
        self.meter = Meter(self._family)

    def answer(self, request: Request) -> Reply:
        if request.problem:
            self._problem = request.problem.unpack(self._arrays)
        if request.purpose == Purpose.WARM_UP:
            return self._warm_up(request.options)
        first = request.purpose == Purpose.FIRST
        reading = (self.meter.first if first else self.meter.repeat)(self._solves(request))
        solution = judge(self._problem, self._name, reading.answer)
        sample = Sample(
            status=Status(solution.status),
            time_s=reading.time_s,
            memory_mb=round(reading.memory_mb, 3) if first else None,
            revenue_eur=solution.revenue_eur,
            bound_eur=_finite(solution.bound_eur),
            phases_s={str(name): float(s) for name, s in solution.phases_s.items() if math.isfinite(s)},
            pace=reading.pace,
            queued_s=reading.queued_s,
            cpu_s=reading.cpu_s,
        )
        return Reply(
            sample=sample,
            reason=str(solution.reason),
            counters={str(name): int(count) for name, count in solution.counters.items()},
            reserves_eur=dict(solution.accounts.reserves_eur) if solution.accounts else {},
            caps=_cap_uses(solution),
            baseline_mb=self.meter.baseline_mb,
            knows_peak=self.meter.knows_peak,
        )

    def _solves(self, request: Request) -> Iterator[Solve]:
        """Each on a problem for which nothing is prepared, so that every sample pays for its set-up."""
        if request.purpose == Purpose.FIRST:  # just unpacked, which spares a fleet the copy
            yield partial(self._solver, self._problem, request.options)
        while True:
            yield partial(self._solver, replace(self._problem), request.options)

    def _warm_up(self, options: Options) -> Reply:
        for problem in warm_up_problems(self._problem, compiled=self._family is Family.DP):
            # A user's solver need not cope with so short a horizon. The real solve will show what is wrong.
            with suppress(Exception):
                judge(problem, self._name, self._solver(problem, options))
        self.meter.settle()
        return Reply(sample=Sample(status=Status.FEASIBLE), baseline_mb=self.meter.baseline_mb)


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _cap_uses(solution: Solution) -> list[CapUse]:
    if solution.accounts is None:
        return []
    uses, periods = [], solution.problem.cap_periods
    for cap, group in groupby(range(len(periods)), lambda index: periods[index].cap):
        own = list(group)
        prices = [solution.cap_prices_eur[index] for index in own if solution.cap_prices_eur]
        uses.append(
            CapUse(
                sum=cap.sum,
                per=cap.per,
                limit=cap.limit,
                periods=len(own),
                most_used=float(max(solution.accounts.caps_used[index] for index in own)),
                highest_price_eur=_finite(max(prices, default=None)),
            )
        )
    return uses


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
            reply = replace(_failure(error), refused=isinstance(error, InputError))
        send(reply)


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError):  # the pool has gone
        serve(sys.argv[1])
    os._exit(0)
