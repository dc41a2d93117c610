"""Does one task. Its solvers take turns, a sample each, so that a machine's slow spell hits them alike."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ucbench.bench.execution.growth import extra_problem, extra_turns
from ucbench.bench.execution.plan import Task
from ucbench.bench.isolation.messages import Purpose, Reply
from ucbench.bench.isolation.pool import WorkerPool
from ucbench.bench.isolation.worker import STOPPED, Worker
from ucbench.bench.kind import AnyProblem
from ucbench.bench.records.record import Cell, UpperBound
from ucbench.bench.records.store import Entry
from ucbench.bench.settings import Settings
from ucbench.model.status import Status
from ucbench.solvers.answer import Options

# Beside a longer solve a fresh worker costs little.
_LONGEST_WITH_REUSE_S = 1.0
_CHEAP_S, _MORE_SAMPLES = 0.05, 4

# Yields None after each sample, which passes the turn on, and at last the result.
Sampling = Iterator[Entry | None]


def run_task(task: Task, pool: WorkerPool) -> Iterator[Entry]:
    """Yields each result as soon as it is finished. The cells name no host yet."""
    problem, settings = task.problem(), task.settings
    workers = [pool.acquire(task.kind.name, solver, reuse=task.reuse) for solver in task.solvers]
    # Nothing is timed until all are warm, so that no worker's start competes with a solve.
    failures = [worker.warm_up(problem, _options(settings), settings.memory_limit) for worker in workers]
    sample = _sample_extra_cells if task.extra_steps else partial(_sample_cell, problem)
    waiting = deque(sample(task, pool, *each) for each in zip(workers, failures, strict=True))
    while waiting:
        entry = next(waiting[0])
        pool.check()
        if entry is None:
            waiting.rotate(-1)
        else:
            waiting.popleft()
            yield entry


def _sample_cell(
    problem: AnyProblem, task: Task, pool: WorkerPool, worker: Worker, failure: Reply | None
) -> Sampling:
    settings = task.settings
    replies = [failure or worker.solve(Purpose.FIRST, problem, _options(settings), settings.memory_limit)]
    is_cheap = worker.solver in task.closely_timed and (replies[0].sample.net_time_s or 0.0) < _CHEAP_S
    most = settings.most_repeats * (_MORE_SAMPLES if is_cheap else 1)
    while replies[-1].sample.status not in STOPPED and len(replies) < most:
        times_s = [reply.sample.time_s or 0.0 for reply in replies]
        if sum(times_s) + max(times_s) > settings.repeat_budget_s:
            break
        yield None
        replies.append(
            worker.solve(Purpose.REPEAT, None, _options(settings, sum(times_s)), settings.memory_limit)
        )
    if task.reuse and all((reply.sample.time_s or 0.0) < _LONGEST_WITH_REUSE_S for reply in replies):
        pool.release(worker)
    else:
        pool.discard(worker)
    yield _entry(task, _cell(task, worker.solver, replies))


def _sample_extra_cells(task: Task, pool: WorkerPool, worker: Worker, failure: Reply | None) -> Sampling:
    """All of a solver's extra horizons take turns in one worker."""
    settings, replies = task.settings, dict[int, list[Reply]]()
    for steps in extra_turns(task.extra_steps[worker.solver], settings, replies):
        problem = extra_problem(task.whole, steps, worker.solver)
        reply = failure or worker.solve(Purpose.REPEAT, problem, _options(settings), settings.memory_limit)
        replies.setdefault(steps, []).append(reply)
        if reply.sample.status in STOPPED:
            break
        yield None
    pool.discard(worker)
    cells = [_cell(replace(task, steps=steps), worker.solver, replies[steps]) for steps in sorted(replies)]
    yield Entry(extra_cells=cells)


def _options(settings: Settings, spent_s: float = 0.0) -> Options:
    return Options(
        gap=settings.gap,
        grid_mw=settings.grid_mw,
        milp_backend=settings.milp_backend,
        time_limit=settings.time_limit - spent_s,
    )


def _cell(task: Task, solver: str, replies: list[Reply]) -> Cell:
    """The first sample speaks for the cell, unless a repeat failed. To use up the budget is no failure."""
    last = replies[-1]
    shown = last if last.sample.status in (Status.ERROR, Status.MEMORY_LIMIT) else replies[0]
    reason = shown.reason
    if len(replies) > 1 and last.sample.status in STOPPED:
        reason = f"sample {len(replies)}: {last.reason or last.sample.status}"
    timed = sorted((reply for reply in replies if reply.sample.time_s), key=lambda r: r.sample.time_s or 0.0)
    details = dict(shown.details)
    if timed and "trace" in details:
        details["trace"] = timed[(len(timed) - 1) // 2].details["trace"]
    return Cell(
        unit=task.unit,
        prices=task.prices,
        solver=solver,
        steps=task.steps,
        varied=task.varied,
        status=shown.sample.status,
        reason=reason,
        revenue_eur=shown.sample.revenue_eur,
        cost_eur=shown.sample.cost_eur,
        bound_eur=shown.sample.bound_eur,
        counters=shown.counters,
        samples=[reply.sample for reply in replies],
        refused=shown.refused,
        **details,
    )


def _entry(task: Task, cell: Cell) -> Entry:
    if not task.relaxed:
        return Entry(cells=[cell])
    # A schedule that is not proven optimal bounds nothing: the true optimum may lie above it.
    bound_eur = cell.revenue_eur if cell.status == Status.OPTIMAL else cell.bound_eur
    if bound_eur is None:
        return Entry()
    bound = UpperBound(unit=cell.unit, prices=cell.prices, steps=cell.steps, revenue_eur=bound_eur)
    return Entry(upper_bounds=[bound])
