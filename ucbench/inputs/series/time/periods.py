"""Times that a file only counts: a day's numbered hours or periods, and the rows of a bare list."""

from datetime import tzinfo

import numpy as np

from ucbench.inputs.series.formats.sheet import Flags, Integers
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.dates import read_iso
from ucbench.inputs.series.time.zones import DAY, HOUR, MINUTE, offsets_at
from ucbench.model.errors import InputError

_LONGEST_DAY = 25 * HOUR
_USUAL_STEPS = (HOUR, 30 * MINUTE, 15 * MINUTE, 5 * MINUTE, MINUTE)


def period_starts(
    rows: Rows,
    day: Integers,
    number: Integers,
    filled: Flags,
    are_hours: bool,
    options: ReadOptions,
    zone: tzinfo,
    notices: list[str],
) -> tuple[Integers, Integers]:
    """Each row's start and length. Numbers begin at 1, unless there is a 0 or the options say otherwise."""
    from_zero = number.min() == 0 or (options.stamps == "start" and are_hours and number.max() < 23)
    index = number - (0 if from_zero and options.stamps != "end" else 1)
    days, of_day = np.unique(day, return_inverse=True)
    counts = np.zeros(len(days), dtype=np.int64)
    np.maximum.at(counts, of_day, (index + 1) * filled)
    if options.step_minutes is not None:
        steps = np.full(len(days), _whole_step(options.step_minutes))
    else:
        steps = _steps_by_count(days, counts, zone, are_hours, notices)
    seconds: Integers = index * steps[of_day]
    beyond = np.flatnonzero((seconds >= _LONGEST_DAY) & filled)
    if beyond.size or (are_hours and steps.min() < 5 * MINUTE):
        row = int(beyond[0]) if beyond.size else int(number.argmax())
        raise InputError(
            f"{rows.place(row)}: {quoted(rows.texts['clock'][row])} is not an hour or period of a day, "
            f"in steps of {steps[of_day[row]] / MINUTE:g} minutes; "
            f"{fix('period_column', 'NAME')} picks another column"
        )
    return seconds, steps[of_day]


def list_times(options: ReadOptions, zone: tzinfo) -> tuple[int, int]:
    if (start := read_iso(str(options.start))) is None:
        raise InputError(f"the start {quoted(str(options.start))} is not a time such as 2024-01-01T00:00")
    own = start.replace(tzinfo=start.tzinfo or zone)
    if own.timestamp() != own.replace(fold=1).timestamp():
        raise InputError(f"the clock changes at the start {options.start}; add its offset, such as +01:00")
    return int(own.timestamp()), _whole_step(options.step_minutes)


def _whole_step(minutes: float | None) -> int:
    step = (minutes or 0) * MINUTE
    if not 1 <= step <= DAY or abs(step - round(step)) > 1e-6:
        raise InputError(f"the step must be whole seconds, and a day at most; it is {minutes} minutes")
    return round(step)


def _steps_by_count(
    days: Integers, counts: Integers, zone: tzinfo, are_hours: bool, notices: list[str]
) -> Integers:
    lengths = DAY + offsets_at(days * DAY, zone)[0] - offsets_at((days + 1) * DAY, zone)[0]
    # A market may move to a finer step, and the file's last day may be incomplete.
    highest = np.maximum.accumulate(counts)
    steps = np.select([highest * step <= _LONGEST_DAY for step in _USUAL_STEPS], _USUAL_STEPS, MINUTE)
    is_whole = (counts * steps == lengths) | (counts * steps == DAY)
    if is_whole.any():
        return steps
    advice = f"; {fix('step_minutes', 'N')} gives another length"
    for step in () if are_hours else set((lengths[counts > 0] // counts[counts > 0]).tolist()):
        fits = (counts * step == lengths) | (counts * step == DAY)
        # One day alone may be incomplete, so it must end on a step that markets have.
        is_telling = fits.sum() > 1 or step in (10 * MINUTE, 20 * MINUTE)
        is_usable = step % MINUTE == 0 and counts[-1] * step <= max(lengths[-1], DAY)
        if is_usable and is_telling and fits[:-1].all():
            notices.append(
                f"a day has {DAY // step} periods, so each was taken to last {step // MINUTE} minutes{advice}"
            )
            return np.full(len(days), step)
    notices.append(
        f"the periods are numbered and no day is complete; each was taken to last {steps[-1] // MINUTE} "
        f"minutes, and the first of a day to begin at 00:00{advice}"
    )
    return steps
