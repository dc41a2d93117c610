"""Stored runs side by side. Runs of the same inputs are merged into one record, and shown like a run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ucbench.bench.execution.extra_horizons import FEW_INSTANCES
from ucbench.bench.gate.inputs import differing_inputs
from ucbench.bench.records.record import Instance, Record
from ucbench.report.fleet.times import summary_table
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.results import comparison_table
from ucbench.report.view import View


def comparison_tables(records: Sequence[Record]) -> list[Table]:
    records = _named_apart(records)
    tables = [_runs_table(records)]
    for group in _same_inputs(records):
        make = comparison_table if len(group[0].instances) <= FEW_INSTANCES else summary_table
        title = f"Side by side: {wording.some(record.name for record in group)}"
        tables += [replace(make(part), title=title) for part in View.of(_merged(group)).by_machine()]
    return [table for table in tables if table.rows]


def _named_apart(records: Sequence[Record]) -> list[Record]:
    names = Counter(record.name for record in records)
    return [
        record if names[record.name] == 1 else replace(record, name=f"{record.name} #{number}")
        for number, record in enumerate(records, 1)
    ]


def _runs_table(records: Sequence[Record]) -> Table:
    columns = [Column("Run"), Column("Created"), Column("Commit"), Column("Cells", wording.whole)]
    columns += [Column("Processor"), Column("Inputs")]
    rows: list[list[Value]] = [
        [
            record.name if record.complete else f"{record.name} (unfinished)",
            *(record.created[:16], (record.commit or "-")[:8], len(record.cells)),
            *(
                wording.some(sorted({each.cpu for each in record.machines.values()}), 2),
                View.of(record).source,
            ),
        ]
        for record in records
    ]
    note = "Runs whose inputs differ, and times from unlike machines, stand in separate tables."
    return Table("Runs", columns, rows, notes=[note] if len(records) > 1 else [])


def _same_inputs(records: Sequence[Record]) -> list[list[Record]]:
    """Groups of runs of one kind that share inputs, and mean the same by each name that they share."""
    parts = [part for record in records for part in _split(record)]
    groups: list[list[Record]] = []
    for part in parts:
        group = next((group for group in groups if _alike(group[0], part)), None)
        if group is None:
            groups.append([part])
        else:
            group.append(part)
    return groups


def _split(record: Record) -> list[Record]:
    """A run of few instances meets other runs on each of them. A fleet meets only the same fleet."""
    if len(record.instances) > FEW_INSTANCES:
        return [record]
    return [replace(record, instances=v.instances, cells=v.cells) for v in View.of(record).by_instance()]


def _alike(one: Record, other: Record) -> bool:
    def named(record: Record) -> dict[tuple[str, str], Instance]:
        return {(each.unit, each.prices): each for each in record.instances}

    ours, theirs = named(one), named(other)
    if one.kind != other.kind or ours.keys() != theirs.keys():
        return False
    return not any(differing_inputs(ours[key], theirs[key]) for key in ours)


def _merged(group: list[Record]) -> Record:
    if len(group) == 1:
        return group[0]
    merged = replace(group[0], cells=[], machines={}, parallel=any(record.parallel for record in group))
    labelled = []
    for record in group:
        hosts = {host: f"{host} in {record.name}" for host in {cell.host for cell in record.cells}}
        # Other software on the same hardware is just what one wants to see side by side.
        merged.machines |= {
            hosts[host]: replace(machine, python="", libraries={})
            for host, machine in record.machines.items()
            if host in hosts
        }
        labelled += [
            (cell.solver, replace(cell, solver=f"{cell.solver} in {record.name}", host=hosts[cell.host]))
            for cell in record.cells
        ]
    merged.cells = [cell for _, cell in sorted(labelled, key=lambda pair: pair[0])]
    return merged
