"""What the gate looks at in one cell: status, objective, time, memory and work."""

from collections.abc import Iterator

from ucbench.bench.gate.comparison import Comparison, Note, Severity
from ucbench.bench.gate.runs import Measurement, status_rank
from ucbench.bench.gate.times import judge_time
from ucbench.bench.kind import Objective
from ucbench.bench.records.contradictions import exceeds
from ucbench.bench.records.record import Cell
from ucbench.model.status import Status

DEFAULT_THRESHOLD = 1.25
MEMORY_NOISE_MB = 2.0
_COUNTER_NOISE = 10
# More of these is no more work.
_NOT_WORK = ("transitions_skipped", "predictions", "predictions_right")
_LIMITS = {
    Status.TIME_LIMIT: "time_limit",
    Status.MEMORY_LIMIT: "memory_limit",
    Status.NOT_TRIED: "time_limit",
}


def compare_cell(base: Measurement, new: Measurement, threshold: float) -> Comparison:
    if differences := new.differences(base) + _tighter_limit(base, new):
        return Comparison(
            base, new, [Note(Severity.NOT_JUDGED, "inputs", f"inputs differ: {', '.join(differences)}")]
        )
    notes = _objective(base.cell, new.cell, new.record.problem_kind.objective)
    result = Comparison(base, new, [*_status(base.cell, new.cell), *notes], True)
    if base.instance.hashes.get("config") != new.instance.hashes.get("config"):
        result.notes.append(Note(Severity.REMARK, "inputs", "the config's text differs, its values do not"))
    if base.cell.time_s and new.cell.time_s:
        judge_time(result, base, new, threshold)
        result.notes += [*_memory(base.cell, new.cell, threshold), *_work(base.cell, new.cell, threshold)]
    return result


def _tighter_limit(base: Measurement, new: Measurement) -> list[str]:
    """A cell that was given less room has not become worse by running out of it."""
    name = _LIMITS.get(new.cell.status, "")
    before, now = base.record.options.get(name), new.record.options.get(name)
    return [name] if now and (not before or now < before) else []


def _status(base: Cell, new: Cell) -> Iterator[Note]:
    change = f"status {base.status} to {new.status}"
    sides = (base, new)
    if any(c.status == Status.INFEASIBLE for c in sides) and any(c.objective_eur is not None for c in sides):
        yield Note(Severity.REGRESSION, "status", change)
    elif status_rank(new) > status_rank(base):
        yield Note(
            Severity.REGRESSION, "status", change if base.status != new.status else "no schedule any more"
        )
    elif base.status != new.status:
        yield Note(Severity.REMARK, "status", change)
    elif new.status == Status.ERROR:
        yield Note(
            Severity.REMARK if base.refused and new.refused else Severity.NOT_JUDGED,
            "status",
            f"{'refused' if new.refused else 'error'} on both sides",
        )
    elif new.status in _LIMITS:
        yield Note(Severity.REMARK, "status", f"{new.status} on both sides, so no time to compare")


def _objective(base: Cell, new: Cell, objective: Objective) -> Iterator[Note]:
    before, now = base.objective_eur, new.objective_eur
    if before is None or now is None:
        return
    solvers, name, sense = [new.solver], objective.name, objective.sense
    changed = exceeds(now, before, solvers) or exceeds(before, now, solvers)
    change = f"{name} {before:,.2f} to {now:,.2f}"
    if changed and base.status == new.status == Status.OPTIMAL:
        yield Note(Severity.REGRESSION, name, f"proven {change}")
    elif any(
        b is not None and exceeds(sense * eur, sense * b, solvers)
        for eur, b in ((now, base.bound_eur), (before, new.bound_eur))
    ):
        yield Note(Severity.REGRESSION, name, f"{change}, beyond the other side's bound")
    elif changed:
        yield Note(Severity.REMARK, name, f"unproven {change}")


def _memory(base: Cell, new: Cell, threshold: float) -> Iterator[Note]:
    before, now = base.memory_mb, new.memory_mb
    if before is None or now is None:
        yield Note(Severity.NOT_JUDGED, "memory", "memory was not measured")
    elif now > max(before * threshold, before + MEMORY_NOISE_MB):
        yield Note(Severity.REGRESSION, "memory", f"memory {before:,.1f} to {now:,.1f} MB")


def _work(base: Cell, new: Cell, threshold: float) -> Iterator[Note]:
    for name, before in base.counters.items():
        now = new.counters.get(name)
        if now is None:
            yield Note(Severity.NOT_JUDGED, "work", f"counter {name} is missing")
        elif now > before and name not in _NOT_WORK:
            past = now > max(before * threshold, before + _COUNTER_NOISE)
            yield Note(
                Severity.REGRESSION if past else Severity.REMARK, "work", f"{name} {before:,} to {now:,}"
            )
