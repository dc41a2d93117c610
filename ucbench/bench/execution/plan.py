"""A run's work, cut into tasks. A task is one problem with the solvers that take turns on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ucbench.bench.instances import LoadedInstance
from ucbench.bench.kind import AnyProblem, Kind
from ucbench.bench.records.record import CellKey, Record
from ucbench.bench.settings import Settings
from ucbench.solvers.registry import DEFAULT_SOLVER, solver_info

# Beyond this a run is about a fleet, where no table shows the bound and it would double the work.
_MOST_INSTANCES_WITH_BOUNDS = 10
_BOUND_GAP = 0.0005  # under caps: well below the distances that Table 5 shows


@dataclass(frozen=True)
class Task:
    unit: str
    prices: str
    kind: Kind
    whole: AnyProblem
    steps: int
    solvers: tuple[str, ...]
    settings: Settings
    varied: dict[str, float] = field(default_factory=dict)
    unvaried: bool = False  # what it varies has the value that the run has anyway
    reuse: bool = False  # whether workers that have solved other tasks will do
    relaxed: bool = False  # it yields the gradient-free upper bound, not a cell
    closely_timed: tuple[str, ...] = ()  # solvers that get more samples, where those are cheap
    # For each solver the horizons to time for the growth fits. It then yields extra cells alone.
    extra_steps: dict[str, list[int]] = field(default_factory=dict)

    @property
    def cell_count(self) -> int:
        return 0 if self.relaxed else len(self.solvers)

    def key(self, solver: str) -> CellKey:
        return self.unit, self.prices, self.steps, solver, tuple(self.varied.items())

    def problem(self) -> AnyProblem:
        problem = self.whole if self.steps == self.whole.steps else self.whole.head(self.steps)
        if "price_factor" in self.varied:
            return problem.with_price_factor(self.varied["price_factor"])
        return problem.without_ramps() if self.relaxed else problem


def plan_run(instances: Sequence[LoadedInstance], settings: Settings) -> list[Task]:
    """Each instance's short horizons come first, so that a run that is stopped has the most to show."""
    tasks = [
        replace(_task(loaded, steps, settings), reuse=len(instances) > 1 and loaded.kind.shares_workers)
        for loaded in instances
        for steps in loaded.horizons
    ]
    if len(instances) > _MOST_INSTANCES_WITH_BOUNDS or not instances[0].kind.is_papers:
        return tasks
    once = Settings(solvers=(DEFAULT_SOLVER,), repeats=1, gap=_BOUND_GAP, time_limit=settings.time_limit)
    bounds = [replace(task, solvers=once.solvers, settings=once, reuse=True, relaxed=True) for task in tasks]
    return bounds + tasks


def plan_sensitivity(
    loaded: LoadedInstance,
    steps: int,
    settings: Settings,
    factors: Sequence[float],
    gaps: Sequence[float],
    grids: Sequence[float],
) -> list[Task]:
    base = _task(loaded, steps, settings)
    tasks = [replace(base, varied={"price_factor": factor}, unvaried=factor == 1) for factor in factors]
    extended = loaded.instance.extended
    for option, values in (("gap", gaps), ("grid_mw", grids)):
        solvers = tuple(
            s for s in settings.solvers if option in solver_info(s).options_read(extended=extended)
        )
        for value in values:
            varied: dict[str, Any] = {option: value}
            own = replace(settings, **varied)
            tasks.append(
                replace(base, varied=varied, unvaried=own == settings, solvers=solvers, settings=own)
            )
    return [task for task in tasks if task.solvers]


def _task(loaded: LoadedInstance, steps: int, settings: Settings) -> Task:
    instance = loaded.instance
    return Task(
        instance.unit, instance.prices, loaded.kind, loaded.problem, steps, settings.solvers, settings
    )


def outstanding(tasks: Sequence[Task], record: Record) -> list[Task]:
    """The tasks, without what the record holds already."""
    cells = {cell.key for cell in record.cells}
    bounds = {(each.unit, each.prices, each.steps) for each in record.upper_bounds}
    left = []
    for task in tasks:
        if task.relaxed:
            solvers = () if (task.unit, task.prices, task.steps) in bounds else task.solvers
        else:
            solvers = tuple(name for name in task.solvers if task.key(name) not in cells)
        if solvers:
            left.append(task if solvers == task.solvers else replace(task, solvers=solvers))
    return left
