"""Does one task. Its solvers take turns, a sample each, so that a machine's slow spell hits them alike."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ucbench.bench.execution.plan import Task
from ucbench.bench.isolation.messages import Reply
from ucbench.bench.isolation.pool import WorkerPool
from ucbench.bench.isolation.worker import STOPPED, Worker
from ucbench.bench.records.record import Cell, UpperBound
from ucbench.bench.records.store import Entry
from ucbench.bench.settings import Settings
from ucbench.model.status import Status
from ucbench.solvers.answer import Options

# Beside a longer solve a fresh worker costs little.
_LONGEST_WITH_REUSE_S = 1.0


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
        if not each.worker.warm:
            failure = each.worker.warm_up(problem, _options(settings), settings.memory_limit)
            each.replies += [failure] if failure else []
    while open_cells:
        each = open_cells.pop(0)
        if not each.is_done(settings):
            options = _options(settings, spent_s=sum(each.times_s))
            each.replies.append(
                each.worker.solve(None if each.replies else problem, options, settings.memory_limit)
            )
        pool.check()
        if not each.is_done(settings):
            open_cells.append(each)
            continue
        if task.reuse and max(each.times_s) < _LONGEST_WITH_REUSE_S:
            pool.release(each.worker)
        else:
            pool.discard(each.worker)
        yield _entry(task, _cell(task, each.worker.solver, each.replies))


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
    )


def _entry(task: Task, cell: Cell) -> Entry:
    if not task.relaxed:
        return Entry(cells=[cell])
    if cell.status != Status.OPTIMAL or cell.revenue_eur is None:
        return Entry()
    bound = UpperBound(unit=cell.unit, prices=cell.prices, steps=cell.steps, revenue_eur=cell.revenue_eur)
    return Entry(upper_bounds=[bound])
