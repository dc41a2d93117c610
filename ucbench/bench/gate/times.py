"""Judges whether a cell has become slower, apart from what the machine did to its times.

A machine can be slow or busy for all of a cell's samples, which no rank test can see. That makes an
unchanged solver look slower, and where it hit the baseline it hides a solver that is. So on one machine
the times are taken net of waiting for a core, and brought to one pace.
"""

import math
import statistics
from collections.abc import Sequence

from ucbench.bench.gate.comparison import Comparison, Note, Severity
from ucbench.bench.gate.ranks import p_greater, smallest_p
from ucbench.bench.gate.runs import Measurement
from ucbench.bench.records.record import Sample

ALPHA = 0.02  # four samples a side can reach it, and seven can in spite of one outlier
# A time follows the pace in full where the clock rate changes, and by about this power of it where
# the core is shared. The new side gets the benefit of that doubt.
_LEAST_RESPONSE = 0.75

Sides = tuple[list[float], list[float]]  # the baseline's times, and the new ones


def judge_time(result: Comparison, base: Measurement, new: Measurement, threshold: float) -> None:
    """Add the ratio, its p and the notes on it to `result`."""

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
    plain = [time * scale for time in base.cell.times_s], new.cell.times_s
    ratio = result.time_ratio = _ratio(plain)
    if not _enough(plain):
        return note(
            Severity.NOT_JUDGED, f"too few samples to judge time ({len(plain[0])} and {len(plain[1])})"
        )
    result.p_value = p_greater(plain[1], plain[0])

    paced = _at_equal_pace(base.cell.samples, new.cell.samples) if same_machine else None
    if paced and base.python != new.python:
        # A new Python changes the speed of the pace's loop, and not that of a compiled solver.
        note(Severity.REMARK, f"the pace is not used, as Python was {base.python} and is {new.python}")
        paced = None
    judged = result.paced_ratio = _ratio(paced) if paced else None
    if paced and (ratio <= threshold or result.p_value > ALPHA):
        result.p_value = p_greater(paced[1], paced[0])

    if (judged or ratio) <= threshold:
        if ratio > threshold:
            note(Severity.NOT_JUDGED, f"slower, but so was the machine: {judged:.2f} times at equal pace")
    elif result.p_value > ALPHA:
        note(Severity.NOT_JUDGED, "slower, but the samples are too noisy to tell")
    else:
        note(Severity.REGRESSION, f"{judged or ratio:.2f} times as slow{' at equal pace' if paced else ''}")
        if same_machine and not paced and control and control > threshold:
            note(Severity.REMARK, f"the control workload is {control:.2f} times as slow too")


def _ratio(sides: Sides) -> float:
    return statistics.median(sides[1]) / statistics.median(sides[0])


def _enough(sides: Sides) -> bool:
    return smallest_p(*map(len, sides)) <= ALPHA


def _at_equal_pace(base: Sequence[Sample], new: Sequence[Sample]) -> Sides | None:
    """The times that the samples would have taken at the baseline's pace. Nothing if a side has no pace."""
    base, new = ([each for each in side if each.time_s and each.pace] for side in (base, new))
    if not (base and new):
        return None
    pace, new_pace = (statistics.median(each.pace or 0.0 for each in side) for side in (base, new))
    response = _LEAST_RESPONSE if new_pace > pace else 1.0
    # Both sides must be corrected alike, and older records tell neither of these.
    net = all(each.queued_s is not None for each in (*base, *new))
    split = all(each.cpu_s is not None for each in (*base, *new))

    def corrected(sample: Sample) -> float:
        time_s = (sample.net_time_s if net else sample.time_s) or 0.0
        # A solver that waits for something, such as a licence server, waits no less on a quicker machine.
        busy_s = min(sample.cpu_s or 0.0, time_s) if split else time_s
        return time_s + busy_s * (math.pow((sample.pace or pace) / pace, response) - 1)

    return list(map(corrected, base)), list(map(corrected, new))


def _control_ratio(base: Measurement, new: Measurement) -> float | None:
    before, now = (statistics.median(s.machine.control_s or [0]) if s.machine else 0 for s in (base, new))
    return now / before if before and now else None
