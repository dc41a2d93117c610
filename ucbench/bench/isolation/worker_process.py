"""A worker's process: it imports one solver, and solves on request."""

import copy
import math
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import IO

from ucbench.bench.isolation import system
from ucbench.bench.isolation.loading import Loading
from ucbench.bench.isolation.messages import Compiling, Purpose, Reply, Request
from ucbench.bench.isolation.meter import Meter, Solve
from ucbench.bench.kind import KINDS, Kind
from ucbench.bench.records.record import Sample
from ucbench.model.errors import InputError
from ucbench.model.status import Status
from ucbench.solvers.answer import Options
from ucbench.solvers.plugins import settled
from ucbench.solvers.registry import Family, solver_info

_MOST_WARM_UPS = 3


class _RequestHandler:
    def __init__(self, kind: Kind, name: str, loading: Loading) -> None:
        self._problems, self._objective, self._loading = kind.problems, kind.objective, loading
        self._name, self._solver = name, self._problems.find(name)
        self._family = solver_info(name).family
        self._arrays: list[bytes] = []
        self.meter = Meter(self._family)

    def answer(self, request: Request) -> Reply:
        if request.problem:
            self._problem = request.problem.unpack(self._arrays)
        if request.purpose == Purpose.WARM_UP:
            return self._warm_up(request.options)
        first, before = request.purpose == Purpose.FIRST, self._loading.state
        reading = (self.meter.first if first else self.meter.repeat)(self._solves(request))
        loaded = self._loading.state != before
        solution = self._problems.judge(self._problem, self._name, reading.answer)
        if self._family is Family.OWN:
            solution = settled(solution, request.options.gap)
        bound_eur = solution.bound_eur
        sample = Sample(
            status=Status(solution.status),
            time_s=reading.time_s,
            memory_mb=round(reading.memory_mb, 3) if first else None,
            bound_eur=float(bound_eur) if bound_eur is not None and math.isfinite(bound_eur) else None,
            phases_s={str(name): float(s) for name, s in solution.phases_s.items() if math.isfinite(s)},
            pace=reading.pace,
            queued_s=reading.queued_s,
            cpu_s=reading.cpu_s,
            **{self._objective.key: getattr(solution, self._objective.key)},
        )
        reply = Reply(
            sample=sample,
            reason=str(solution.reason),
            counters={str(name): int(count) for name, count in solution.counters.items()},
            details=self._problems.details(solution),
            loaded=loaded,
            knows_peak=self.meter.knows_peak,
        )
        if loaded:
            del reading, solution
            self.meter.settle()
        return replace(reply, baseline_mb=self.meter.baseline_mb)

    def _solves(self, request: Request) -> Iterator[Solve]:
        """Each on a problem for which nothing is prepared, so that every sample pays for its set-up."""
        while self._family is Family.OWN:  # its copy is our precaution, and so no part of its time
            yield partial(self._solver, copy.deepcopy(self._problem), request.options, is_copy=True)
        if request.problem:  # just unpacked, which spares a fleet the copy
            yield partial(self._solver, self._problem, request.options)
        while True:
            yield partial(self._solver, self._problems.fresh(self._problem), request.options)

    def _warm_up(self, options: Options) -> Reply:
        """It only saves samples from being taken again. The real solve will show what is wrong."""
        with suppress(Exception):
            problem = self._problems.warm_up(self._problem)
            for _ in range(_MOST_WARM_UPS):  # loading may use up its time before it has reached all its code
                before = self._loading.state
                answer = self._solver(problem, options)
                is_cut_short = answer.status == Status.TIME_LIMIT and self._loading.state != before
                self._problems.judge(problem, self._name, answer)
                if not is_cut_short:
                    break
        self.meter.settle()
        return Reply(sample=Sample(status=Status.FEASIBLE), baseline_mb=self.meter.baseline_mb)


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


def serve(kind: str, solver: str) -> None:
    requests, replies = _private_pipes()

    def send(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    system.adopt_orphans()
    send(os.getpid())
    try:
        handler = _RequestHandler(KINDS[kind], solver, Loading(lambda has_begun: send(Compiling(has_begun))))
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
        serve(*sys.argv[1:])
    os._exit(0)
