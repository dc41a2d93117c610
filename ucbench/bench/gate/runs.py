"""Stored runs as the gate sees them: each cell with the inputs, options and machine behind it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from ucbench.bench.gate.inputs import differing_inputs
from ucbench.bench.records.contradictions import ProblemKey, method_name, problem_key
from ucbench.bench.records.record import Cell, Instance, Machine, Record, Sample
from ucbench.bench.records.store import find_runs, read_record
from ucbench.model.errors import InputError
from ucbench.model.status import Status
from ucbench.solvers.registry import solver_info

_STATUS_RANKS = {
    Status.OPTIMAL: 0,
    Status.INFEASIBLE: 0,
    Status.WITHIN_GAP: 1,
    Status.FEASIBLE: 2,
    Status.TIME_LIMIT: 3,
    Status.MEMORY_LIMIT: 3,
    Status.NO_SOLUTION: 4,
    Status.NOT_TRIED: 4,
    Status.ERROR: 5,
}


def status_rank(cell: Cell) -> int:
    """Higher is worse. Hitting a limit with no schedule is as bad as finding none."""
    empty = cell.objective_eur is None and cell.status in (Status.TIME_LIMIT, Status.MEMORY_LIMIT)
    return _STATUS_RANKS[Status.NO_SOLUTION if empty else cell.status]


@dataclass(frozen=True)
class Measurement:
    record: Record
    instance: Instance
    cell: Cell

    @property
    def key(self) -> tuple[ProblemKey, str]:
        return problem_key(self.cell), method_name(self.cell)

    @property
    def machine(self) -> Machine | None:
        return self.record.machines.get(self.cell.host)

    @property
    def hardware(self) -> tuple[object, ...]:
        """Leaves the software out: a library that has become slower is a regression."""
        machine = self.machine
        return (self.cell.host, machine.cpu, machine.cores, machine.system) if machine else (self.cell.host,)

    @property
    def python(self) -> str:
        return self.machine.python if self.machine else ""

    def differences(self, other: "Measurement") -> list[str]:
        """The inputs and options in which the two were not asked the same."""
        options = [
            name
            for name in solver_info(self.cell.solver).options_read(extended=self.instance.extended)
            if name not in self.cell.varied
            and self.record.options.get(name) != other.record.options.get(name)
        ]
        return differing_inputs(self.instance, other.instance) + options


def read_runs(directories: Iterable[Path]) -> tuple[dict[Path, Record], list[str]]:
    """The runs in these folders, oldest first, and a message for each that cannot be read."""
    runs, damaged = {}, []
    for folder in {run.resolve(): run for each in directories for run in find_runs(each)}.values():
        try:
            # A folder may have been renamed, and its name is the one that the user sees.
            runs[folder.resolve()] = replace(read_record(folder), name=folder.resolve().name)
        except (InputError, OSError) as error:
            damaged.append(str(error))
    return dict(sorted(runs.items(), key=lambda pair: _created(pair[1]))), damaged


def _created(record: Record) -> float:
    try:
        return datetime.fromisoformat(record.created).timestamp()
    except ValueError:
        return 0.0


def measurements(records: Iterable[Record]) -> list[Measurement]:
    found = []
    for record in records:
        instances = {(each.unit, each.prices): each for each in record.instances}
        for cell in record.cells:
            instance = instances.get((cell.unit, cell.prices), Instance(unit=cell.unit, prices=cell.prices))
            found.append(Measurement(record, instance, cell))
    return found


def by_key(measured: Iterable[Measurement]) -> dict[tuple[ProblemKey, str], list[Measurement]]:
    groups: dict[tuple[ProblemKey, str], list[Measurement]] = {}
    for each in measured:
        groups.setdefault(each.key, []).append(each)
    return groups


def pooled(measured: Sequence[Measurement]) -> list[Measurement]:
    """Runs as repeats of one measurement. Each gives a cell one sample, its best time.

    Samples from one process share that process's luck, so only those of different runs are independent.
    """
    return [_pool(group) for group in by_key(measured).values()]


def _best_sample(cell: Cell) -> Sample:
    timed = [sample for sample in cell.samples if sample.time_s]
    paced = [sample for sample in timed if sample.pace]
    best = min(paced or timed, key=lambda sample: sample.time_s or 0.0, default=Sample(status=cell.status))
    return replace(best, status=cell.status, memory_mb=cell.memory_mb)


def _pool(group: list[Measurement]) -> Measurement:
    worst = max(group, key=lambda each: status_rank(each.cell))
    for each in group:
        if unlike := each.differences(worst) + ["machine"] * (each.hardware != worst.hardware):
            names = f"{each.record.name} and {worst.record.name}"
            raise InputError(f"--pool: the runs {names} differ in {', '.join(unlike)}")
    samples = [_best_sample(each.cell) for each in group]
    others = len({each.record.name for each in group}) - 1
    name = f"{group[0].record.name} and {others} more" if others else worst.record.name
    record = replace(worst.record, name=name, complete=all(each.record.complete for each in group))
    return Measurement(record, worst.instance, replace(worst.cell, samples=samples))
