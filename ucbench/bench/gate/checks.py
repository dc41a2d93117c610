"""What the gate looks at in one cell: status, revenue, time, memory and work."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum

from ucbench.bench.gate.ranks import p_greater, smallest_p
from ucbench.bench.gate.runs import Measurement, status_rank
from ucbench.bench.records.contradictions import exceeds
from ucbench.bench.records.record import Cell
from ucbench.model.status import Status

DEFAULT_THRESHOLD = 1.25
ALPHA = 0.02  # four samples a side can reach it, and seven can in spite of one outlier
MEMORY_NOISE_MB = 2.0
_COUNTER_NOISE = 10
# More of these is no more work.
_NOT_WORK = ("transitions_skipped", "predictions", "predictions_right")
_LIMITS = {Status.TIME_LIMIT: "time_limit", Status.MEMORY_LIMIT: "memory_limit"}


class Severity(IntEnum):
    REMARK = 1
    NOT_JUDGED = 2
    REGRESSION = 3


@dataclass(frozen=True)
class Note:
    severity: Severity
    measure: str
    text: str


@dataclass
class Comparison:
    """One of the two sides is empty where the other has a cell that it lacks."""

    base: Measurement | None
    new: Measurement | None
    notes: list[Note] = field(default_factory=list)
    compared: bool = False  # both sides are there, and were asked the same
    time_ratio: float | None = None
    p_value: float | None = None

    @property
    def measurement(self) -> Measurement:
        measurement = self.new or self.base
        assert measurement
        return measurement

    @property
    def severity(self) -> int:
        return max((note.severity for note in self.notes), default=0)


def compare_cell(base: Measurement, new: Measurement, threshold: float) -> Comparison:
    if differences := new.differences(base) + _tighter_limit(base, new):
        return Comparison(
            base, new, [Note(Severity.NOT_JUDGED, "inputs", f"inputs differ: {', '.join(differences)}")]
        )
    result = Comparison(base, new, [*_status(base.cell, new.cell), *_revenue(base.cell, new.cell)], True)
    if base.instance.hashes.get("config") != new.instance.hashes.get("config"):
        result.notes.append(Note(Severity.REMARK, "inputs", "the config's text differs, its values do not"))
    if base.cell.time_s and new.cell.time_s:
        _time(result, base, new, threshold)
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
    if any(c.status == Status.INFEASIBLE for c in sides) and any(c.revenue_eur is not None for c in sides):
        yield Note(Severity.REGRESSION, "status", change)
    elif status_rank(new) > status_rank(base):
        yield Note(
            Severity.REGRESSION, "status", change if base.status != new.status else "no schedule any more"
        )
    elif base.status != new.status:
        yield Note(Severity.REMARK, "status", change)
    elif new.status == Status.ERROR:
        yield Note(Severity.NOT_JUDGED, "status", "error on both sides")
    elif new.status in _LIMITS:
        yield Note(Severity.REMARK, "status", f"{new.status} on both sides, so no time to compare")


def _revenue(base: Cell, new: Cell) -> Iterator[Note]:
    before, now = base.revenue_eur, new.revenue_eur
    if before is None or now is None:
        return
    solvers = [new.solver]
    changed = exceeds(now, before, solvers) or exceeds(before, now, solvers)
    change = f"revenue {before:,.2f} to {now:,.2f}"
    if changed and base.status == new.status == Status.OPTIMAL:
        yield Note(Severity.REGRESSION, "revenue", f"proven {change}")
    elif any(
        b is not None and exceeds(eur, b, solvers)
        for eur, b in ((now, base.bound_eur), (before, new.bound_eur))
    ):
        yield Note(Severity.REGRESSION, "revenue", f"{change}, beyond the other side's bound")
    elif changed:
        yield Note(Severity.REMARK, "revenue", f"unproven {change}")


def _time(result: Comparison, base: Measurement, new: Measurement, threshold: float) -> None:
    def note(severity: Severity, text: str) -> None:
        result.notes.append(Note(severity, "time", text))

    control, same_machine = _control_ratio(base, new), base.hardware == new.hardware
    scale = 1.0 if same_machine else control
    if scale is None:
        return note(Severity.NOT_JUDGED, "machines differ, and a control workload is missing")
    if base.record.parallel != new.record.parallel:
        return note(Severity.NOT_JUDGED, "only one side was timed in parallel")
    if not same_machine:
        note(Severity.REMARK, f"machines differ: baseline scaled by {scale:.2f}")
    before, now = [time * scale for time in base.cell.times_s], new.cell.times_s
    ratio = result.time_ratio = statistics.median(now) / statistics.median(before)
    if smallest_p(len(before), len(now)) > ALPHA:
        return note(Severity.NOT_JUDGED, f"too few samples to judge time ({len(before)} and {len(now)})")
    result.p_value = p_greater(now, before)
    if ratio <= threshold:
        return
    if result.p_value > ALPHA:
        return note(Severity.NOT_JUDGED, "slower, but the samples are too noisy to tell")
    paced = _ratio_at_equal_pace(base.cell, new.cell) if same_machine else None
    if paced is not None and paced <= threshold:
        return note(Severity.NOT_JUDGED, f"slower, but so was the machine: {paced:.2f} times at equal pace")
    note(Severity.REGRESSION, f"{ratio:.2f} times as slow")
    if same_machine and control and control > threshold:
        note(Severity.REMARK, f"the control workload is {control:.2f} times as slow too")


def _ratio_at_equal_pace(base: Cell, new: Cell) -> float | None:
    """A slow spell of the machine can last for all of a cell's samples, and so escape the rank test.

    This only ever clears a cell: a solver that waits for something takes no less time on a quicker machine.
    """
    before, now = ([s.time_s * s.pace for s in cell.samples if s.time_s and s.pace] for cell in (base, new))
    return statistics.median(now) / statistics.median(before) if before and now else None


def _control_ratio(base: Measurement, new: Measurement) -> float | None:
    before, now = (statistics.median(s.machine.control_s or [0]) if s.machine else 0 for s in (base, new))
    return now / before if before and now else None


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
