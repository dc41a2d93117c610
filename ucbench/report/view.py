"""A part of a record, with the words that must go wherever it is shown."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from ucbench.bench.records.contradictions import ProblemKey, exceeds, problem_key
from ucbench.bench.records.record import Cell, Instance, Machine, Record
from ucbench.model.status import Status
from ucbench.report.rendering.table import Column, Marked, Table, Value
from ucbench.report.rendering.wording import counted, horizon_name, some
from ucbench.solvers.registry import Family, solvers_of

MILPS = solvers_of(Family.MILP)
DPS = solvers_of(Family.DP)
# The solver ended by itself, with a valid schedule or with proof that there is none.
SOLVED = (Status.OPTIMAL, Status.WITHIN_GAP, Status.FEASIBLE, Status.INFEASIBLE)

_Key = TypeVar("_Key", bound=Hashable)
_Item = TypeVar("_Item")


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def machine_kind(record: Record, host: str) -> Hashable:
    """Equal for hosts whose times may be pooled. An undescribed host is like no other."""
    machine: Machine | None = record.machines.get(host)
    if machine is None:
        return host
    return machine.cpu, machine.cores, machine.system, machine.python, frozenset(machine.libraries.items())


def prices_label(instance: Instance) -> str:
    unsaid = instance.synthetic and "synthetic" not in instance.prices.lower()
    return f"{instance.prices} (synthetic)" if unsaid else instance.prices


def solved_time(cell: Cell | None) -> float | None:
    return cell.time_s if cell and cell.status in SOLVED else None


def time_value(cell: Cell | None) -> Value:
    if cell is None:
        return None
    return cell.time_s if cell.status in SOLVED else Marked(None, cell.status)


def memory_value(cell: Cell | None) -> Value:
    """A solver that was stopped had not reached its peak."""
    if cell is None:
        return None
    return cell.memory_mb if cell.status in SOLVED else Marked(None, cell.status)


def revenue_value(cell: Cell | None) -> Value:
    if cell is None:
        return None
    finished = cell.status in SOLVED and cell.revenue_eur is not None
    return cell.revenue_eur if finished else Marked(cell.revenue_eur, cell.status)


def percent_below(revenue_eur: float | None, reference_eur: float | None) -> float | None:
    """Nothing where there is no telling, as of a loss against a reference of zero."""
    if revenue_eur is None or reference_eur is None:
        return None
    if not exceeds(reference_eur, revenue_eur) and not exceeds(revenue_eur, reference_eur):
        return 0.0
    return 100 * (reference_eur - revenue_eur) / abs(reference_eur) if reference_eur else None


def ratio(numerator: float | None, denominator: float | None) -> float | None:
    return numerator / denominator if numerator is not None and denominator else None


@dataclass(frozen=True)
class View:
    record: Record
    instances: list[Instance]
    cells: list[Cell]
    suffix: str = ""  # tells its files from those of the record's other views
    machine: str = ""  # named where the record has unlike machines

    @staticmethod
    def of(record: Record) -> "View":
        return View(record, record.instances, record.cells)

    def by_instance(self) -> list["View"]:
        if len(self.instances) == 1:
            return [self]
        cells = grouped(self.cells, lambda cell: (cell.unit, cell.prices))
        return [
            replace(self, instances=[each], cells=cells[key], suffix=f"{self.suffix}-input{number}")
            for number, (key, each) in enumerate(self._instances.items(), 1)
            if key in cells
        ]

    def by_machine(self) -> list["View"]:
        """The parts within which times may be compared. Whatever relates two times starts from these."""
        groups = grouped(self.cells, lambda cell: self._kinds[cell.host])
        if len(groups) <= 1:
            return [self]
        return [
            replace(self, cells=cells, suffix=f"{self.suffix}-machine{number}", machine=_hosts(cells))
            for number, cells in enumerate(groups.values(), 1)
        ]

    def instance(self, cell: Cell) -> Instance:
        return self._instances.get((cell.unit, cell.prices)) or Instance(unit=cell.unit, prices=cell.prices)

    def horizon(self, cell: Cell) -> str:
        return horizon_name(cell.steps, self.instance(cell).step_minutes)

    def by_horizon(self) -> dict[str, list[Cell]]:
        """Shortest first. Price files of different steps meet at horizons of the same duration."""
        ordered = sorted(self.cells, key=lambda cell: cell.steps * self.instance(cell).step_minutes)
        return grouped(ordered, self.horizon)

    def series(self, solver: str) -> list[Cell]:
        return sorted((cell for cell in self.cells if cell.solver == solver), key=lambda cell: cell.steps)

    def extra_series(self, solver: str) -> list[Cell]:
        """The solver's cells at extra horizons, on this view's instances and kinds of machine."""
        kinds = set(self._kinds.values())
        return [
            cell
            for cell in self.record.extra_cells
            if cell.solver == solver
            and (cell.unit, cell.prices) in self._instances
            and machine_kind(self.record, cell.host) in kinds
        ]

    def growth_series(self, solver: str) -> list[Cell]:
        """The cells to fit a growth to. Of two at one horizon it is the extra one, timed with the rest."""
        cells = {cell.steps: cell for cell in self.series(solver) + self.extra_series(solver)}
        return [cells[steps] for steps in sorted(cells)]

    def among(self, solvers: Iterable[str]) -> list[str]:
        return [solver for solver in solvers if solver in self.solvers]

    def best_eur(self, cell: Cell) -> float | None:
        """The highest revenue that any solver of the record has on the cell's problem."""
        return self._best_eur.get(problem_key(cell))

    def lost_percent(self, cell: Cell) -> float | None:
        return percent_below(cell.revenue_eur, self.best_eur(cell))

    def table(
        self, name: str, title: str, columns: list[Column], rows: list[list[Value]], *notes: str
    ) -> Table:
        return Table(title, columns, rows, name + self.suffix, self.source, notes)

    @cached_property
    def solvers(self) -> list[str]:
        """Ours in the paper's order, then users' own."""
        present = dict.fromkeys(cell.solver for cell in self.cells)
        return list(dict.fromkeys([*(name for name in MILPS + DPS if name in present), *present]))

    @cached_property
    def currency(self) -> str:
        currencies = {each.currency for each in self.instances} or {"EUR"}
        return currencies.pop() if len(currencies) == 1 else "the prices' currency"

    @cached_property
    def source(self) -> str:
        units = sorted({each.unit for each in self.instances})
        files = sorted({each.prices for each in self.instances})
        synthetic = {each.prices for each in self.instances if each.synthetic}
        subject = units[0] if len(units) == 1 else counted(len(units), "unit")
        if overrides := self.instances and self.instances[0].overrides:  # one command gives all the same
            changes = (
                key if isinstance(new, dict | list) else f"{key}={new}" for key, new in overrides.items()
            )
            subject += f" (set: {some(changes, 3)})"
        text = f"{subject} on {files[0] if len(files) == 1 else counted(len(files), 'price file')}"
        if synthetic:
            share = "" if len(synthetic) == len(files) else f" in {len(synthetic)} of them"
            text += f" (synthetic prices{share})"
        text += f"; only the cells of {self.machine}" if self.machine else ""
        return text + ("; timed in parallel." if self.record.parallel else ".")

    @cached_property
    def _instances(self) -> dict[tuple[str, str], Instance]:
        return {(each.unit, each.prices): each for each in self.instances}

    @cached_property
    def _kinds(self) -> dict[str, Hashable]:
        return {host: machine_kind(self.record, host) for host in {cell.host for cell in self.cells}}

    @cached_property
    def _best_eur(self) -> dict[ProblemKey, float]:
        best: dict[ProblemKey, float] = {}
        for cell in self.record.cells:
            if cell.revenue_eur is not None:
                key = problem_key(cell)
                best[key] = max(cell.revenue_eur, best.get(key, cell.revenue_eur))
        return best


def _hosts(cells: list[Cell]) -> str:
    first, *others = sorted({cell.host or "an unknown host" for cell in cells})
    return f"{first} and {counted(len(others), 'like host')}" if others else first
