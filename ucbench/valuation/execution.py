"""Scenarios judged in batches, on threads or on a Dask cluster. A scenario's result depends on neither."""

import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ucbench.model.accounts import Accounts
from ucbench.model.problem import Floats, Problem
from ucbench.solvers.solution import solve
from ucbench.valuation.rolling.loop import Dispatcher, roll
from ucbench.valuation.scenarios.sets import Prices

_TOTALS = ("revenue_eur", "starts", "hours", "co2_t", "energy_mwh")
# The policy's totals, the optimum's, and the proven bound on that, which lies higher only under caps.
COLUMNS = (*_TOTALS, *(f"perfect_foresight_{name.removeprefix('revenue_')}" for name in _TOTALS), "bound_eur")
# A batch may hold its prices, so only enough are handed out to keep every thread busy.
_BATCHES_A_THREAD = 3


@dataclass(frozen=True, eq=False)
class Batch:
    problem: Problem
    dispatcher: Dispatcher
    numbers: range  # of its scenarios
    prices: Prices


class Judged(NamedTuple):
    numbers: range
    totals: Floats  # a row a scenario, with `COLUMNS`
    failure: tuple[int, str] | None = None  # the first scenario that got no schedule, and why


def judge_batch(batch: Batch) -> Judged:
    scenarios = list(map(batch.problem.with_prices, batch.prices))
    # A solver stays set up for the last horizon that it has solved, so the two kinds do not take turns.
    policies = [roll(each, batch.dispatcher).solution for each in scenarios]
    optima = list(map(solve, scenarios))
    totals = np.full((len(scenarios), len(COLUMNS)), np.nan)
    for row, number, policy, optimum in zip(totals, batch.numbers, policies, optima, strict=True):
        if policy.accounts is None or optimum.accounts is None:
            return Judged(batch.numbers, totals, (number, (optimum if policy.accounts else policy).reason))
        row[:] = *_totals(policy.accounts), *_totals(optimum.accounts), optimum.bound_eur
    return Judged(batch.numbers, totals)


def _totals(accounts: Accounts) -> tuple[float, ...]:
    starts = sum(accounts.starts.values())
    return accounts.revenue_eur, starts, accounts.hours, accounts.co2_t, accounts.energy_mwh


@dataclass(frozen=True)
class Workers:
    threads: int
    batch_size: int  # enough scenarios to outweigh the cost of handing them out
    submit: Callable[[Batch], Any]
    result: Callable[[Any], Judged]

    def judge(self, batches: Iterable[Batch]) -> Iterator[Judged]:
        """In the order of the batches."""
        running: deque[Any] = deque()
        for batch in batches:
            running.append(self.submit(batch))
            if len(running) >= _BATCHES_A_THREAD * self.threads:
                yield self.result(running.popleft())
        while running:
            yield self.result(running.popleft())


@contextmanager
def on_threads(jobs: int) -> Iterator[Workers]:
    """The compiled solvers release the interpreter's lock, so threads use several cores."""
    pool = ThreadPoolExecutor(jobs)
    try:
        yield Workers(jobs, 8, lambda batch: pool.submit(judge_batch, batch), Future.result)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def on_cluster(address: str) -> Iterator[Workers]:
    """A batch carries all that it needs, so no file system need be shared."""
    from ucbench.bench.execution.cluster import connect, result_of
    from ucbench.bench.records.machine import code_digest

    with connect(address) as client:

        def submit(batch: Batch) -> Any:
            return client.submit(_judge_remotely, code_digest(), batch, key=f"ucbench-{uuid.uuid4().hex}")

        yield Workers(sum(client.nthreads().values()), 32, submit, result_of)


def _judge_remotely(digest: str, batch: Batch) -> Judged:
    from ucbench.bench.records.machine import check_same_code

    check_same_code(digest)
    return judge_batch(batch)
