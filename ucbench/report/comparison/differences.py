"""What differs between stored runs: machine, code, inputs and options."""

import json
from collections.abc import Sequence
from typing import Any

from ucbench.bench.gate.inputs import differing_inputs, flattened
from ucbench.bench.records.record import Instance, Record
from ucbench.report.rendering import wording
from ucbench.report.rendering.table import Column, Table, Value
from ucbench.report.view import View

# The inputs tell of the first two, and the last follows from the limit.
_UNSAID_OPTIONS = ("column", "where", "repeat_budget_s")
_MOST_KEYS = 8


def differences(records: Sequence[Record]) -> dict[str, list[str]]:
    """For each thing in which they differ, its value in each run."""
    facts = [_facts(record) for record in records]
    for own, keys in zip(facts, _changed_keys(records), strict=True):
        own |= keys
    names = dict.fromkeys(name for each in facts for name in each)
    values = {name: [each.get(name) or "-" for each in facts] for name in names}
    return {name: row for name, row in values.items() if len(set(row)) > 1}


def difference_sentence(records: Sequence[Record]) -> str:
    runs = f"{wording.some(record.name for record in records[:-1])} and {records[-1].name}"
    if names := list(differences(records)):
        return f"The runs {runs} differ in {wording.some(names, 12)}."
    return f"The runs {runs} have the same machine, code, inputs and options."


def differences_table(records: Sequence[Record]) -> Table:
    columns = [Column("In"), *(Column(record.name) for record in records)]
    rows = [[name, *values] for name, values in differences(records).items()]
    return Table("What differs", columns, rows, "differences")


def runs_table(records: Sequence[Record]) -> Table:
    columns = [Column("Run"), Column("Created"), Column("Cells", wording.whole), Column("Inputs")]
    rows: list[list[Value]] = [
        [
            record.name if record.complete else f"{record.name} (unfinished)",
            *(record.created[:16].replace("T", " "), len(record.cells), View.of(record).source.rstrip(".")),
        ]
        for record in records
    ]
    return Table("Runs", columns, rows, "runs")


def _facts(record: Record) -> dict[str, str]:
    def each(values: Any) -> str:
        return wording.some(sorted(set(filter(None, values))), 2)

    machines, instances = record.machines.values(), record.instances
    software = [{"Python": machine.python} | machine.libraries for machine in machines]
    commit = record.commit or ""
    return {
        "machine": each(f"{m.cpu}, {wording.counted(m.cores, 'core')}, {m.system}" for m in machines),
        "commit": commit[:8] + "-dirty" * commit.endswith("-dirty"),
        "version": record.version,
        **{name: each(own.get(name) for own in software) for versions in software for name in versions},
        record.problem_kind.noun: each(one.unit for one in instances),
        "number of instances": str(len(instances)),
        "prices file": each(one.prices for one in instances),
        "price column": each(one.config.get("price_column") for one in instances),
        **{
            name.replace("_", " "): _shown(value)
            for name, value in record.options.items()
            if name not in _UNSAID_OPTIONS and value not in (None, False, "", [])
        },
        "gap": _shown(record.options.get("gap")),
        "where": _shown(record.options.get("where")),
    }


def _changed_keys(records: Sequence[Record]) -> list[dict[str, str]]:
    """The config's keys and the files that differ between instances of one name, with each run's value."""
    first: dict[str, Instance] = {}
    changed: dict[str, Instance] = {}  # with an instance that shows it
    for instance in (
        each for record in records for each in {one.unit: one for one in record.instances}.values()
    ):
        for key in differing_inputs(first.setdefault(instance.unit, instance), instance):
            changed.setdefault(key, instance)
    changed.pop("price_column", None)
    found = []
    for record in records:
        own = {each.unit: each for each in record.instances}
        shown = list(changed.items())[:_MOST_KEYS]
        found.append(
            {
                key.replace(" file", " file's hash"): _value(own[each.unit], key)
                for key, each in shown
                if each.unit in own
            }
        )
    return found


def _value(instance: Instance, key: str) -> str:
    if key.endswith(" file"):
        return instance.hashes.get(key.removesuffix(" file"), "")[:12]
    return _shown(flattened(instance.config).get(key))


def _shown(value: object) -> str:
    if isinstance(value, list):
        return wording.some(map(_shown, value), 8)
    if isinstance(value, float):
        return f"{value:g}"
    return "" if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
