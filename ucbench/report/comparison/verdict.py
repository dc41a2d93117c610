"""The gate's verdict as Markdown that reads well in a terminal and in a pull request."""

from collections.abc import Iterable

from ucbench.bench.gate.comparison import Comparison, Severity
from ucbench.bench.gate.runs import Measurement
from ucbench.bench.gate.times import ALPHA
from ucbench.bench.gate.verdict import Verdict
from ucbench.bench.records.contradictions import contradictions, method_name
from ucbench.bench.records.record import Record, subject
from ucbench.report.comparison.side_by_side import comparison_report, named_apart
from ucbench.report.rendering import escape, wording
from ucbench.report.rendering.document import Document
from ucbench.report.rendering.table import Column, Table, Value, say
from ucbench.report.view import instance_names, time_value

# Beyond this many cells, those with nothing against them are only counted.
_MOST_ROWS = 60
_WORDS: dict[int, str] = {Severity.REGRESSION: "REGRESSION", Severity.NOT_JUDGED: "not judged"}


def print_verdict(verdict: Verdict) -> None:
    sides = _sides(verdict)
    records = _records(verdict)
    lines = [f"Damaged record: {message}" for message in verdict.damaged]
    lines += _unshared_inputs(*sides)
    lines += [f"The run {each.name} is unfinished." for each in records if not each.complete]
    lines += [f"The run {each.name} was timed in parallel." for each in records if each.parallel]
    lines += [
        f"Contradiction in {each.name}: {text}." for each in records for text in contradictions(each)[:5]
    ]
    blocks = [f"**{_headline(verdict)}**", *map(escape.markdown, lines)]
    if verdict.comparisons:
        blocks.append(_table(verdict).markdown().rstrip())
    for line in "\n\n".join(blocks).split("\n"):
        say(line)


def verdict_report(verdict: Verdict) -> tuple[list[Record], Document]:
    """The runs that were judged, and their comparison with the verdict in front."""
    records = named_apart(_records(verdict))
    document = Document(findings=[_headline(verdict)], key_tables=[_table(verdict)])
    document.add(comparison_report(records))
    return records, document


def _records(verdict: Verdict) -> list[Record]:
    measured = (each for side in _sides(verdict) for each in side)
    return list({(each.record.name, each.record.created): each.record for each in measured}.values())


def _sides(verdict: Verdict) -> list[list[Measurement]]:
    return [[c.base for c in verdict.comparisons if c.base], [c.new for c in verdict.comparisons if c.new]]


def _unshared_inputs(base: list[Measurement], new: list[Measurement]) -> list[str]:
    old, now = ({subject(*instance_names(m.instance)) for m in side} for side in (base, new))
    only = {"the baseline": old - now, "the new run": now - old}
    return [
        f"The inputs differ: only {side} has {wording.some(sorted(names), 3)}."
        for side, names in only.items()
        if names
    ]


def _runs(side: Iterable[Measurement]) -> str:
    return wording.some(dict.fromkeys(each.record.name for each in side), 3) or "nothing"


def _headline(verdict: Verdict) -> str:
    cells = wording.counted(verdict.compared, "cell")
    if regressions := verdict.having(Severity.REGRESSION):
        text = f"Regression in {len(regressions):,} of {cells} compared."
    else:
        text = f"No regression in {cells} compared." if verdict.compared else "Nothing could be compared."
    if unjudged := verdict.having(Severity.NOT_JUDGED):
        text += f" {wording.counted(len(unjudged), 'cell')} could not be judged in full."
    if verdict.damaged:
        text += f" {wording.counted(len(verdict.damaged), 'record')} could not be read."
    return text


def _table(verdict: Verdict) -> Table:
    title = " against ".join(map(_runs, reversed(_sides(verdict))))
    shown = sorted(verdict.comparisons, key=lambda each: -max(each.severity, Severity.REMARK))
    notes = [
        f"A time has regressed where its ratio, at equal pace if that is known, is above "
        f"{verdict.threshold:g} and p at most {ALPHA:g}."
    ]
    if len(shown) > _MOST_ROWS:
        shown = [each for each in shown if each.severity > Severity.REMARK]
        notes.append(
            f"Not listed: {wording.counted(len(verdict.comparisons) - len(shown), 'cell')} that passed."
        )
    everyone = [_names(each) for each in verdict.comparisons]
    # A name that all rows share is said once, below the table.
    varying = [key for key in ("Run", "Unit", "Prices") if len({names[key] for names in everyone} - {""}) > 1]
    source = " on ".join(
        everyone[0][key] for key in ("Unit", "Prices") if key not in varying and everyone[0][key]
    )
    columns = [*map(Column, varying), Column("Solver"), Column("Steps", wording.whole)]
    columns += [Column("Base (s)", wording.figure), Column("New (s)", wording.figure)]
    columns += [Column("Ratio", wording.hundredths), Column("At equal pace", wording.hundredths)]
    columns += [Column("p", wording.thousandths)]
    columns += [Column("Base (MB)", wording.tenths), Column("New (MB)", wording.tenths), Column("Verdict")]
    rows = [[*(_names(each)[key] for key in varying), *_row(each)] for each in shown]
    return Table(title, columns, rows, "verdict", source=source and f"Measured: {source}.", notes=notes)


def _names(comparison: Comparison) -> dict[str, str]:
    unit, prices = instance_names(comparison.measurement.instance)
    return {"Run": comparison.new.record.name if comparison.new else "", "Unit": unit, "Prices": prices}


def _row(comparison: Comparison) -> list[Value]:
    sides = [side.cell if side else None for side in (comparison.base, comparison.new)]
    cell, word = comparison.measurement.cell, _WORDS.get(comparison.severity, "ok")
    notes = "; ".join(note.text for note in sorted(comparison.notes, key=lambda note: -note.severity))
    return [
        *(method_name(cell), cell.steps, *map(time_value, sides)),
        *(comparison.time_ratio, comparison.paced_ratio, comparison.p_value),
        *(side.memory_mb if side else None for side in sides),
        f"{word}: {notes}" if notes else word,
    ]
