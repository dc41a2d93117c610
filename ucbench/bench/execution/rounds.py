"""Does one task. Its solvers take turns, a sample each, so that a machine's slow spell hits them alike."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ucbench.bench.execution.plan import Task
from ucbench.bench.isolation.messages import Purpose, Reply
from ucbench.bench.isolation.pool import WorkerPool
from ucbench.bench.isolation.worker import STOPPED, Worker
from ucbench.bench.records.record import Cell, UpperBound
from ucbench.bench.records.store import Entry
from ucbench.bench.settings import Settings
from ucbench.model.status import Status
from ucbench.solvers.answer import Options

# Beside a longer solve a fresh worker costs little.
_LONGEST_WITH_REUSE_S = 1.0
_LEAST_EXTRA_HORIZONS = 4  # even beyond their budget: with fewer, a fit's margin is too wide for a verdict


@dataclass
class _OpenCell:
    worker: Worker
    replies: list[Reply] = field(default_factory=list)

    @property
    def times_s(self) -> list[float]:
        return [reply.sample.time_s or 0.0 for reply in self.replies]

    def is_done(self, settings: Settings) -> bool:
        return bool(self.replies) and (
            self.replies[-1].sample.status in STOPPED
            or len(self.replies) >= settings.most_repeats
            or sum(self.times_s) + max(self.times_s) > settings.repeat_budget_s
        )


def run_task(task: Task, pool: WorkerPool) -> Iterator[Entry]:
    """Yields each cell as soon as it is finished. The cells name no host yet."""
    problem, settings = task.problem(), task.settings
    open_cells = [_OpenCell(pool.acquire(solver, reuse=task.reuse)) for solver in task.solvers]
    # Nothing is timed until all are warm, so that no worker's start competes with a solve.
    for each in open_cells:
        failure = each.worker.warm_up(problem, _options(settings), settings.memory_limit)
        each.replies += [failure] if failure else []
    if task.extra_steps:
        yield from (_extra_cells(task, pool, each) for each in open_cells)
        return
    while open_cells:
        each = open_cells.pop(0)
        if not each.is_done(settings):
            options = _options(settings, spent_s=sum(each.times_s))
            purpose, sent = (Purpose.REPEAT, None) if each.replies else (Purpose.FIRST, problem)
            each.replies.append(each.worker.solve(purpose, sent, options, settings.memory_limit))
        pool.check()
        if not each.is_done(settings):
            open_cells.append(each)
            continue
        if task.reuse and max(each.times_s) < _LONGEST_WITH_REUSE_S:
            pool.release(each.worker)
        else:
            pool.discard(each.worker)
        yield _entry(task, _cell(task, each.worker.solver, each.replies))


def _extra_cells(task: Task, pool: WorkerPool, warmed: _OpenCell) -> Entry:
    """One solver's extra horizons, which take turns in one worker."""
    worker, settings = warmed.worker, task.settings
    horizons = task.extra_steps[worker.solver]
    replies = {horizons[0]: warmed.replies} if warmed.replies else {}
    if not replies:
        for steps in _turns(horizons, settings, replies):
            problem = task.whole.head(steps)
            reply = worker.solve(Purpose.REPEAT, problem, _options(settings), settings.memory_limit)
            pool.check()
            replies.setdefault(steps, []).append(reply)
            if reply.sample.status in STOPPED:
                break
    pool.discard(worker)
    return Entry(
        extra_cells=[_cell(replace(task, steps=n), worker.solver, own) for n, own in replies.items()]
    )


def _turns(horizons: list[int], settings: Settings, replies: dict[int, list[Reply]]) -> Iterator[int]:
    """Up through the horizons while the budget lasts, and then in rounds. The caller adds to `replies`."""

    def spent_s() -> float:
        return sum(reply.sample.net_time_s or 0.0 for own in replies.values() for reply in own)

    budget_s = settings.extra_budget_s
    for steps in horizons:
        before_s = spent_s()
        yield steps
        last_s = spent_s() - before_s
        if last_s > budget_s or (len(replies) >= _LEAST_EXTRA_HORIZONS and spent_s() + last_s > budget_s):
            return
    round_s = spent_s()
    for _ in range(settings.most_repeats - 1):
        if spent_s() + round_s <= budget_s:
            yield from horizons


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
    return Cell(
        unit=task.unit,
        prices=task.prices,
        solver=solver,
        steps=task.steps,
        varied=task.varied,
        status=shown.sample.status,
        reason=reason,
        revenue_eur=shown.sample.revenue_eur,
        bound_eur=shown.sample.bound_eur,
        counters=shown.counters,
        samples=[reply.sample for reply in replies],
        reserves_eur=shown.reserves_eur,
        caps=shown.caps,
        refused=shown.refused,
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
