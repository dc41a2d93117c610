"""A run or a sensitivity study, from its plan to its finished record."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import ucbench
from ucbench.bench.execution.growth import plan_extra_horizons
from ucbench.bench.execution.local import Save, run_locally
from ucbench.bench.execution.plan import Task
from ucbench.bench.execution.stages import stages
from ucbench.bench.instances import LoadedInstance
from ucbench.bench.records.folder import RecordWriter, locked, new_folder
from ucbench.bench.records.machine import current_commit
from ucbench.bench.records.record import Cell, Machine, Record
from ucbench.bench.records.resume import folder_to_resume, resumed
from ucbench.bench.records.store import RECORD, Entry
from ucbench.bench.settings import ExecutionOptions, Settings
from ucbench.model.errors import InputError

Executor = Callable[[Sequence[Task], Save], None]


@dataclass(frozen=True)
class Study:
    kind: str
    instances: Sequence[LoadedInstance]
    settings: Settings
    tasks: Sequence[Task]
    options: dict[str, Any]  # for the record, beside the settings
    extra_horizons: bool = False  # whether some are added for the growth fits
    prefix: str = ""  # of its folder's default name, if that is not its kind
    earlier: Record | None = None  # a run in the same report, whose cells are not measured again


@dataclass(frozen=True)
class Session:
    """One command's work on a study, in a folder that this process has locked."""

    study: Study
    folder: Path
    record: Record
    executor: Executor

    @property
    def is_saved(self) -> bool:
        return (self.folder / RECORD).exists()

    def finish(self, on_cell: Callable[[Cell], None], on_extra_horizons: Callable[[], None]) -> None:
        """Do what is outstanding. Whatever is raised, the cells that were finished are saved."""
        if self.record.complete:
            return
        writer = RecordWriter(self.record, self.folder)

        def save(entry: Entry, machine: Machine) -> None:
            writer.add(entry, machine)
            for cell in entry.cells:
                on_cell(cell)

        try:
            for tasks in stages(self.study.tasks, self.record, save, self.study.earlier):
                self.executor(tasks, save)
            if self.study.extra_horizons and (tasks := plan_extra_horizons(self.study.tasks, self.record)):
                on_extra_horizons()
                self.executor(tasks, save)
        except BaseException:
            with suppress(OSError, InputError):  # on a full disk the journal stays, and serves as well
                writer.close()
            raise
        self._put_in_order()
        self.record.complete = True
        writer.close()

    def _put_in_order(self) -> None:
        """As planned, whichever job or host was quicker."""
        keys = (task.key(solver) for task in self.study.tasks if not task.relaxed for solver in task.solvers)
        places = {key: place for place, key in enumerate(keys)}
        self.record.cells.sort(key=lambda cell: places.get(cell.key, len(places)))
        self.record.extra_cells.sort(key=lambda cell: (cell.unit, cell.prices, cell.solver, cell.steps))
        self.record.upper_bounds.sort(key=lambda each: (each.unit, each.prices, each.steps))


@contextmanager
def open_session(study: Study, execution: ExecutionOptions) -> Iterator[Session]:
    # A cluster that does not answer must not leave an empty run behind.
    with _executor(execution) as executor:
        if execution.resume:
            folder = folder_to_resume(execution.out, execution.name, study.kind)
        else:
            folder = new_folder(execution.out, execution.name, study.prefix or study.kind)
        with locked(folder):
            record = _new_record(study, execution, folder.name)
            yield Session(study, folder, resumed(folder, record) if execution.resume else record, executor)


@contextmanager
def _executor(execution: ExecutionOptions) -> Iterator[Executor]:
    if execution.scheduler is None:
        yield partial(run_locally, jobs=execution.jobs)
        return
    from ucbench.bench.execution.cluster import connect, run_on_cluster

    with connect(execution.scheduler) as client:
        yield partial(run_on_cluster, client=client)


def _new_record(study: Study, execution: ExecutionOptions, name: str) -> Record:
    settings = study.settings
    options = asdict(settings) | {
        "solvers": list(settings.solvers),
        "repeats": settings.most_repeats,
        "repeat_budget_s": settings.repeat_budget_s,
        "extra_horizons": study.extra_horizons,
    }
    del options["unset"]
    return Record(
        name=name,
        kind=study.kind,
        problem=study.instances[0].kind.name,
        created=datetime.now().astimezone().isoformat(timespec="milliseconds"),
        complete=False,
        version=ucbench.__version__,
        commit=current_commit(),
        options=options | study.options | {"jobs": execution.jobs, "scheduler": execution.scheduler},
        parallel=execution.scheduler is not None or min(execution.jobs, len(study.tasks)) > 1,
        instances=[loaded.instance for loaded in study.instances],
    )
