"""What went into a run: its inputs, options and machines."""

import json
import statistics
from typing import Any

from ucbench.bench.gate.inputs import flattened
from ucbench.bench.records.record import FEW_INSTANCES, Instance, Record, subject
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.view import View, grouped, instance_names


def input_tables(record: Record) -> list[Table]:
    options = {"ucbench": record.version, "commit": record.commit, "created": record.created} | record.options
    tables = [_pairs(f"Options of {record.name}", options), _files(record), _notices(record)]
    if len(record.instances) <= FEW_INSTANCES:
        tables += [
            _pairs(f"Config of {subject(*instance_names(each))}", _config(each)) for each in record.instances
        ]
    return [table for table in tables if table.rows]


def machine_table(record: Record) -> Table:
    columns = [Column("Host"), Column("Processor"), Column("Cores", wording.whole)]
    columns += [Column("Memory (MB)", wording.whole), Column("Control workload (s)", wording.figure)]
    columns += [Column("System"), Column("Software")]
    rows: list[list[Value]] = [
        [
            *(host, each.cpu, each.cores, each.memory_mb),
            *(statistics.median(each.control_s) if each.control_s else None, each.system),
            ", ".join(
                f"{name} {version}" for name, version in ({"Python": each.python} | each.libraries).items()
            ),
        ]
        for host, each in record.machines.items()
    ]
    return Table(f"Machines of {record.name}", columns, rows)


def _files(record: Record) -> Table:
    columns = [
        Column(title) for title in (record.problem_kind.noun.capitalize(), "Prices", "Config", "Begin")
    ]
    columns += [Column("Step (min)", wording.as_given), Column("SHA-256, first digits")]
    rows: list[list[Value]] = [
        [
            *(*instance_names(each), each.config_path, each.begin, each.step_minutes),
            ", ".join(f"{role} {digest[:12]}" for role, digest in each.hashes.items()),
        ]
        for each in record.instances
    ]
    return Table("Files", columns, rows, source=View.of(record).source)


def _notices(record: Record) -> Table:
    pairs = ((notice, each.unit) for each in record.instances for notice in each.notices)
    rows: list[list[Value]] = [
        [notice, wording.some(sorted({unit for _, unit in group}), 3)]
        for notice, group in grouped(pairs, lambda pair: pair[0]).items()
    ]
    return Table("Notices from reading the inputs", [Column("Notice"), Column("Of")], rows)


def _config(instance: Instance) -> dict[str, Any]:
    return (
        instance.config
        | {"--set": instance.overrides}
        | {f"SHA-256 of {role}": digest for role, digest in instance.hashes.items()}
    )


def _pairs(title: str, settings: dict[str, Any]) -> Table:
    rows = [
        [key, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)]
        for key, value in flattened(settings).items()
        if value not in (None, "", [])
    ]
    return Table(title, [Column("Key"), Column("Value")], rows)
