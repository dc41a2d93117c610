"""Hands a study's tasks out in stages, since what is still worth doing can depend on earlier results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ucbench.bench.execution.local import Save
from ucbench.bench.execution.plan import Task, outstanding
from ucbench.bench.records.record import LIMITS, Cell, Record
from ucbench.bench.records.store import Entry
from ucbench.model.status import Status
from ucbench.solvers.registry import solver_info


def stages(tasks: Sequence[Task], record: Record, save: Save, earlier: Record | None) -> Iterator[list[Task]]:
    """Each stage must be in the record before the next is asked for. Cells that are not tried go to `save`.

    While a solver that skips after a limit is still at work, a stage is one horizon. So the same cells are
    tried with any number of jobs.
    """
    unvaried = [task for task in tasks if task.unvaried]
    for task in unvaried:
        _copy_measured(task, unvaried, record, save, earlier)
        if left := outstanding([task], record):
            yield left
    for steps in sorted({task.steps for task in tasks if _skipping_solvers(task)}):
        _mark_not_tried(outstanding(tasks, record), record, save)
        left = outstanding(tasks, record)
        if any(map(_skipping_solvers, left)) and (
            stage := [t for t in left if t.relaxed or t.steps <= steps]
        ):
            yield stage
    if left := outstanding(tasks, record):
        yield left


def _copy_measured(task: Task, twins: list[Task], record: Record, save: Save, earlier: Record | None) -> None:
    """A price factor of 1 and the run's own gap and grid are one solve, which gets one figure."""
    for solver in (name for left in outstanding([task], record) for name in left.solvers):
        keys = {twin.key(solver) for twin in (*twins, replace(task, varied={}))}
        found = ((c, r) for r in (earlier, record) if r for c in r.cells if c.key in keys)
        for cell, source in islice(found, 1):
            save(Entry(cells=[replace(cell, varied=task.varied)]), source.machines[cell.host])


def _skipping_solvers(task: Task) -> list[str]:
    return [solver for solver in task.solvers if solver_info(solver).skips_after_limit]


def _mark_not_tried(tasks: Sequence[Task], record: Record, save: Save) -> None:
    stopped = {(cell.unit, cell.prices, cell.solver): cell for cell in record.cells if cell.status in LIMITS}
    for task in tasks:
        for solver in _skipping_solvers(task):
            shorter = stopped.get((task.unit, task.prices, solver))
            if shorter and shorter.steps < task.steps:
                cell = Cell(
                    unit=task.unit,
                    prices=task.prices,
                    solver=solver,
                    steps=task.steps,
                    status=Status.NOT_TRIED,
                    reason=f"it hit the {shorter.status.replace('_', ' ')} at {shorter.steps:,} steps",
                )
                save(Entry(cells=[cell]), record.machines[shorter.host])
