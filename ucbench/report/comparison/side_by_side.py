"""Stored runs in adjacent columns, each with its ratio to the first."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ucbench.bench.records.contradictions import method_name
from ucbench.bench.records.record import FEW_INSTANCES, Cell, Record, subject
from ucbench.report.comparison.differences import difference_sentence, differences_table, runs_table
from ucbench.report.fleet.times import shifted_geometric_mean, summary_table
from ucbench.report.rendering import wording
from ucbench.report.rendering.document import Document
from ucbench.report.rendering.table import Column, Marked, Table, Value
from ucbench.report.results import comparison_table
from ucbench.report.view import View, grouped, memory_value, objective_value, ratio, time_value

_RUNS_A_TABLE = 4

Key = tuple[str, int, str]  # the instance, the steps and the solver


@dataclass(frozen=True)
class Measure:
    name: str
    show: Callable[[float], str]
    of_cell: Callable[[Cell], Value]
    of_many: Callable[[Sequence[float]], float | None]
    many: str  # what that is, in words


TIME = Measure("time", wording.figure, time_value, shifted_geometric_mean, "shifted geometric mean")
_MEMORY = Measure("memory", wording.figure, memory_value, max, "highest")
_OBJECTIVE = Measure("objective", wording.hundredths, objective_value, math.fsum, "sum")


@dataclass(frozen=True)
class Group:
    """Runs that have cells in common with the first."""

    records: list[Record]
    cells: list[dict[Key, Cell]]

    @cached_property
    def is_fleet(self) -> bool:
        return len({key[0] for cells in self.cells for key in cells}) > FEW_INSTANCES

    @cached_property
    def rows(self) -> dict[Key, list[Key]]:
        """A row of a fleet has all of its instances."""
        keys = dict.fromkeys(key for cells in self.cells for key in cells)
        ordered = sorted(keys, key=lambda key: ("" if self.is_fleet else key[0], key[1]))
        return grouped(ordered, lambda key: ("", *key[1:]) if self.is_fleet else key)

    def values(self, keys: list[Key], measure: Measure) -> tuple[list[Value], int]:
        """One for each run, and the number of problems behind it: those for which all the runs have one."""
        found = [{key: measure.of_cell(cells[key]) for key in keys if key in cells} for cells in self.cells]
        if not self.is_fleet:
            return [each.get(keys[0]) for each in found], 1
        numbers = [{key: v for key, v in each.items() if isinstance(v, float | int)} for each in found]
        common = [key for key in keys if all(key in each for each in numbers if each)]
        many = [[each[key] for key in common] if each else [] for each in numbers]
        return [measure.of_many(each) if each else None for each in many], len(common) * any(many)

    def is_unlike(self, number: int) -> bool:
        """Whether that run's machine is not the first's. Other software is just what one wants to compare."""
        first, other = (
            {(m.cpu, m.cores, m.system) for m in self.records[each].machines.values()} for each in (0, number)
        )
        return first != other


def named_apart(records: Sequence[Record]) -> list[Record]:
    names = Counter(record.name for record in records)
    return [
        record if names[record.name] == 1 else replace(record, name=f"{record.name} #{number}")
        for number, record in enumerate(records, 1)
    ]


def groups(records: Sequence[Record]) -> list[Group]:
    """In each the oldest run comes first. Many runs are parted into groups that all begin with it."""
    found: list[Group] = []
    for alike in grouped(records, lambda record: (record.problem, record.kind)).values():
        joined: list[list[tuple[Record, dict[Key, Cell]]]] = []
        # Where each run has one instance, they are compared whatever they call it.
        named = any(len(record.instances) > 1 for record in alike)
        for record in alike:
            cells = _keyed(record, named)
            group = next((each for each in joined if not cells.keys().isdisjoint(each[0][1])), None)
            if group is None:
                joined.append(group := [])
            group.append((record, cells))
        for first, *others in joined:
            for start in range(0, len(others) or 1, _RUNS_A_TABLE - 1):
                members = [first, *others[start : start + _RUNS_A_TABLE - 1]]
                found.append(Group([record for record, _ in members], [cells for _, cells in members]))
    return found


def _keyed(record: Record, named: bool) -> dict[Key, Cell]:
    """A unit's prices are part of its name only where the run has it on several."""
    files = Counter(each.unit for each in record.instances)
    return {
        (subject(c.unit, c.prices * (files[c.unit] > 1)) * named, c.steps, method_name(c)): c
        for c in record.cells
    }


def comparison_report(records: Sequence[Record]) -> Document:
    """Everything but the pictures."""
    found = groups(records)
    sentences = [difference_sentence(group.records) for group in found if len(group.records) > 1]
    alone = "There is only one run." if len(records) == 1 else "No two of the runs have a cell in common."
    document = Document(findings=sentences or [alone], key_tables=[runs_table(records)])
    for number, group in enumerate(found, 1):
        tables = _alone(group.records[0]) if len(group.records) == 1 else _tables(group)
        suffix = f"-{number}" * (len(found) > 1)
        document.add(Document(key_tables=[replace(each, name=each.name + suffix) for each in tables]))
    return document


def _alone(record: Record) -> list[Table]:
    make = comparison_table if len(record.instances) <= FEW_INSTANCES else summary_table
    return [
        replace(make(part), title=f"The solvers in {record.name}") for part in View.of(record).by_machine()
    ]


def _tables(group: Group) -> list[Table]:
    views = [View.of(record) for record in group.records]
    currency = views[0].currency if len({view.currency for view in views}) == 1 else "each run's currency"
    objective = replace(_OBJECTIVE, name=views[0].objective.name)
    measures = (TIME, "s"), (_MEMORY, "MB"), (objective, currency)
    return [differences_table(group.records), *(_table(group, *each) for each in measures)]


def _table(group: Group, measure: Measure, unit: str) -> Table:
    names = [record.name for record in group.records]
    columns = [Column("Problem"), Column("Steps", wording.whole), Column("Solver")]
    columns += [Column("Problems", wording.whole)] * group.is_fleet
    columns += [Column(name, measure.show) for name in names]
    show = wording.figure if measure in (TIME, _MEMORY) else lambda value: f"{value:,.5f}"
    columns += [Column(f"{name} / {names[0]}" if names[2:] else "Ratio", show) for name in names[1:]]
    unlike = [measure is TIME and group.is_unlike(number) for number in range(len(names))]
    rows: list[list[Value]] = []
    for key, keys in group.rows.items():
        values, count = group.values(keys, measure)
        numbers = [each if isinstance(each, float | int) else None for each in values]
        ratios = [ratio(each, numbers[0]) for each in numbers]
        marked = [
            Marked(r, "other machine") if r and mark else r for r, mark in zip(ratios, unlike, strict=True)
        ]
        rows.append([*key, *[count] * group.is_fleet, *values, *marked[1:]])
    notes = [f"Ratios are to {names[0]}."]
    if group.is_fleet:
        notes.append(f"Each value is the {measure.many} over the problems for which all the runs have one.")
    if others := [name for name, mark in zip(names, unlike, strict=True) if mark]:
        notes.append(
            f"{wording.some(others)} ran on another machine, so the ratio compares the machines too."
        )
    title = f"{measure.name.capitalize()} ({unit}): {wording.some(names[1:])} against {names[0]}"
    return Table(title, columns, rows, measure.name, sources(group), notes)


def sources(group: Group) -> str:
    runs = grouped(group.records, lambda record: View.of(record).source)
    if len(runs) == 1:
        return next(iter(runs))
    return " ".join(f"{', '.join(each.name for each in own)}: {source}" for source, own in runs.items())
