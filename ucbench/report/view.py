"""A part of a record, with the words that must go wherever it is shown."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import TypeVar

from ucbench.bench.kind import Objective
from ucbench.bench.records.contradictions import ProblemKey, exceeds, problem_key
from ucbench.bench.records.record import Cell, Instance, Machine, Record, subject
from ucbench.model.status import Status
from ucbench.report.rendering.table import Column, Marked, Table, Value
from ucbench.report.rendering.wording import counted, horizon_name, some, whole
from ucbench.solvers.registry import SYSTEM_SOLVERS, Family, solver_info, solvers_of

MILPS = solvers_of(Family.MILP)
DPS = solvers_of(Family.DP)
# The solver ended by itself, with a valid schedule or with proof that there is none.
FINISHED = (Status.OPTIMAL, Status.WITHIN_GAP, Status.FEASIBLE, Status.INFEASIBLE)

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
    """With the column or the rows, where a flag has chosen them."""
    flags = instance.config.get("price_options") or {}
    chosen = [
        flags.get("column"),
        *(f"{key}={value}" for key, value in dict(flags.get("where") or {}).items()),
    ]
    remarks = [str(each) for each in chosen if each and f"({each}" not in instance.prices]
    return f"{instance.prices} ({', '.join(remarks)})" if remarks else instance.prices


def instance_names(instance: Instance) -> tuple[str, str]:
    """Those of its unit or system and of its prices. One of them says so where the data is synthetic."""
    unit, prices = instance.unit, prices_label(instance)
    remark = " (synthetic)" * (instance.synthetic and "synthetic" not in (prices or unit).lower())
    return (unit, prices + remark) if prices else (unit + remark, "")


def is_own(cell: Cell) -> bool:
    return solver_info(cell.solver).family is Family.OWN


def is_claim(cell: Cell) -> bool:
    """Whether its status rests on a proof by a user's solver, which nobody has checked."""
    proofs = (Status.OPTIMAL, Status.WITHIN_GAP, Status.INFEASIBLE)
    return cell.status in proofs and is_own(cell)


def is_proven(cell: Cell) -> bool:
    return cell.status == Status.OPTIMAL and not is_claim(cell)


def status_word(cell: Cell) -> str:
    return "refused" if cell.refused else cell.status


def status_value(cell: Cell) -> Value:
    return Marked(cell.status, "own claim") if is_claim(cell) else status_word(cell)


def finished_time(cell: Cell | None) -> float | None:
    return cell.time_s if cell and cell.status in FINISHED else None


def time_value(cell: Cell | None) -> Value:
    if cell is None:
        return None
    return cell.time_s if cell.status in FINISHED else Marked(None, status_word(cell))


def memory_value(cell: Cell | None) -> Value:
    """A solver that was stopped had not reached its peak."""
    if cell is None:
        return None
    return cell.memory_mb if cell.status in FINISHED else Marked(None, status_word(cell))


def objective_value(cell: Cell | None) -> Value:
    if cell is None:
        return None
    finished = cell.status in FINISHED and cell.objective_eur is not None
    return cell.objective_eur if finished else Marked(cell.objective_eur, status_word(cell))


def percent_below(value_eur: float | None, reference_eur: float | None) -> float | None:
    """Nothing where there is no telling, as of a loss against a reference of zero."""
    if value_eur is None or reference_eur is None:
        return None
    if not exceeds(reference_eur, value_eur) and not exceeds(value_eur, reference_eur):
        return 0.0
    return 100 * (reference_eur - value_eur) / abs(reference_eur) if reference_eur else None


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
        """The cells to fit a growth to: the extra ones, which have other prices, or else those asked for."""
        return sorted(self.extra_series(solver), key=lambda cell: cell.steps) or self.series(solver)

    def among(self, solvers: Iterable[str]) -> list[str]:
        return [solver for solver in solvers if solver in self.solvers]

    def best_eur(self, cell: Cell) -> float | None:
        """The best objective that any solver of the record has on the cell's problem."""
        return self._best_eur.get(problem_key(cell))

    def lost_percent(self, cell: Cell) -> float | None:
        return self.percent_worse(cell.objective_eur, self.best_eur(cell))

    def gap_percent(self, objective_eur: float | None, bound_eur: float | None) -> float | None:
        """The bound's distance as a share of the objective, as the solvers reckon their gap."""
        worse = self.percent_worse(bound_eur, objective_eur)
        return None if worse is None else 0.0 - worse

    def percent_worse(self, value_eur: float | None, reference_eur: float | None) -> float | None:
        below = percent_below(value_eur, reference_eur)
        return None if below is None else self.objective.sense * below + 0.0

    def is_solved(self, cell: Cell) -> bool:
        """Whether it finished within the run's gap of the best, or with proof that there is no schedule."""
        own, best = cell.objective_eur, self.best_eur(cell)
        if cell.status not in FINISHED or own is None or best is None:
            return cell.status in FINISHED and best is None
        allowed = self.gap * max(abs(own), abs(best), 1.0)
        return not exceeds(self.objective.sense * best, self.objective.sense * own + allowed)

    def solved_time(self, cell: Cell) -> float | None:
        return cell.time_s if self.is_solved(cell) else None

    def naming_columns(self) -> list[Column]:
        """Those that tell its instances apart."""
        titles = (self.record.problem_kind.noun.capitalize(), "Prices", "Currency")
        return [Column(title) for title in compress(titles, self._names_shown)]

    def names(self, cell: Cell) -> list[Value]:
        instance = self.instance(cell)
        return list(compress((*instance_names(instance), instance.currency), self._names_shown))

    def table(
        self, name: str, title: str, columns: list[Column], rows: list[list[Value]], *notes: str
    ) -> Table:
        return Table(title, columns, rows, name + self.suffix, self.source, notes)

    def money(self, title: str = "", show: Callable[[float], str] = whole) -> Column:
        return Column(f"{title or self.objective.name.capitalize()} ({self.currency})", show)

    @property
    def objective(self) -> Objective:
        return self.record.problem_kind.objective

    @property
    def gap(self) -> float:
        gap: float = self.record.options.get("gap", self.record.problem_kind.gap)
        return gap

    @cached_property
    def _names_shown(self) -> tuple[bool, bool, bool]:
        several, currencies = len(self.instances) > 1, {each.currency for each in self.instances}
        return several, several and any(each.prices for each in self.instances), len(currencies) > 1

    @cached_property
    def solvers(self) -> list[str]:
        """Ours in the paper's order, then users' own."""
        present = dict.fromkeys(cell.solver for cell in self.cells)
        return list(
            dict.fromkeys([*(name for name in (*MILPS, *DPS, *SYSTEM_SOLVERS) if name in present), *present])
        )

    @cached_property
    def currency(self) -> str:
        currencies = {each.currency for each in self.instances} or {"EUR"}
        return currencies.pop() if len(currencies) == 1 else "own currency"

    @cached_property
    def synthetic(self) -> list[str]:
        return sorted({each.prices or each.unit for each in self.instances if each.synthetic})

    @cached_property
    def source(self) -> str:
        kind, units = self.record.problem_kind, sorted({each.unit for each in self.instances})
        files = sorted({prices_label(each) for each in self.instances})
        text = units[0] if len(units) == 1 else counted(len(units), kind.noun)
        if overrides := self.instances and self.instances[0].overrides:  # one command gives all the same
            changes = (
                key if isinstance(new, dict | list) else f"{key}={new}" for key, new in overrides.items()
            )
            text += f" (set: {some(changes, 3)})"
        text = subject(text, files[0] if len(files) == 1 else counted(len(files), "price file"))
        if self.synthetic:
            everything = {each.prices or each.unit for each in self.instances}
            share = "" if len(self.synthetic) == len(everything) else f" in {len(self.synthetic)} of them"
            text += f" (synthetic {kind.data}{share})"
        text += f"; only the cells of {self.machine}" if self.machine else ""
        return text + ("; timed in parallel." if self.record.parallel else ".")

    @cached_property
    def _instances(self) -> dict[tuple[str, str], Instance]:
        return {(each.unit, each.prices): each for each in self.instances}

    @cached_property
    def _kinds(self) -> dict[str, Hashable]:
        return {host: machine_kind(self.record, host) for host in {cell.host for cell in self.cells}}

    @cached_property
    def _best_eur(self) -> dict[ProblemKey, float | None]:
        groups = grouped(self.record.cells, problem_key)
        return {key: self.objective.best(c.objective_eur for c in cells) for key, cells in groups.items()}


def _hosts(cells: list[Cell]) -> str:
    first, *others = sorted({cell.host or "an unknown host" for cell in cells})
    return f"{first} and {counted(len(others), 'like host')}" if others else first
