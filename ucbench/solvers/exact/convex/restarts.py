"""The best start after a stop. Downtime is no state: each start type has a window of first steps.

The windows slide back with the sweep, and their maxima are found without a branch (van Herk's method).
Time is cut into blocks as long as the window, so a window is the top of one block and the bottom of the
next. The first part's maximum is `running`, down from the block's `top`. The second's stands in `upper`.
"""

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import inline, routine
from ucbench.model.problem import Floats
from ucbench.solvers.exact.convex.layout import NEVER, NONE, Model, Work, at


@inline
def close_windows(work: Work, step: int) -> None:
    """No downtime that begins at or before this step lasts beyond it."""
    for index in range(len(work.windows)):
        window = work.windows[ix(index)]
        window.top, window.running, window.has_upper = step, NEVER, False


@inline
def value_downtimes(model: Model, work: Work, off: int, values: Floats) -> None:
    """The values of the downtimes that begin at `off`, `off + 1` and so on. Each call goes further back."""
    state, end = work.state[0], len(values)
    while end:
        if model.restricted and _must_run(model, off + end - 1):
            state.must_run = off + end - 1
            close_windows(work, state.must_run)
        first = end - 1 if model.restricted else 0
        while first and not _must_run(model, off + first - 1):
            first -= 1
        part = values[ix(first) : ix(end)]
        fill(part, 0.0 if state.must_run == NONE else NEVER)
        for index in range(len(model.types)):
            kind = model.types[ix(index)]
            starts = work.start_value[ix(index), ix(kind.length) :]
            _slide(kind, work.windows[ix(index)], starts, work.upper[ix(index)], off + first, part)
        end = first


@inline
def _must_run(model: Model, step: int) -> bool:
    return step < model.steps and bool(at(model.must_run, step))


@inline
def _slide(kind: Record, window: Record, starts: Floats, upper: Floats, off: int, values: Floats) -> None:
    """Raise each value to the best start of one type."""
    width, soonest = kind.longest - kind.shortest + 1, off + kind.shortest
    running, top = window.running, window.top
    start = min(soonest + len(values) - 1, top)
    while start >= soonest:
        if start <= top - width:
            best = upper[0] = NEVER
            for i in range(1, width):
                best = upper[ix(i)] = max(best, starts[ix(start + i)])
            running, top, window.has_upper = NEVER, start, True
        lowest = max(soonest, top - width + 1)
        if window.has_upper:
            for step in range(start, lowest - 1, -1):
                running = max(running, starts[ix(step)])
                best = max(running, upper[ix(step + width - 1 - top)])
                values[ix(step - soonest)] = max(values[ix(step - soonest)], best)
        else:
            for step in range(start, lowest - 1, -1):
                running = max(running, starts[ix(step)])
                values[ix(step - soonest)] = max(values[ix(step - soonest)], running)
        start = lowest - 1
    window.running, window.top = running, top


@routine
def value_first_downtime(model: Model, work: Work, off: int) -> float:
    """The value of the downtime that the history leads to. It may have begun before step 0."""
    due = max(off, 0) if model.restricted else model.steps
    while due < model.steps and not at(model.must_run, due):
        due += 1
    best = 0.0 if due >= model.steps else NEVER
    for index in range(len(model.types)):
        kind = model.types[index]
        for start in range(max(off + kind.shortest, 0), min(off + kind.longest, due, model.steps - 1) + 1):
            best = max(best, work.start_value[ix(index), ix(start + kind.length)])
    return best


@inline
def find_start(model: Model, work: Work, off: int, value: float) -> tuple[int, int]:
    """The type and first step of the start that gave a downtime its value; NONE where staying off did."""
    if value == 0 and not model.restricted:
        return NONE, NONE
    for index in range(len(model.types)):
        kind = model.types[index]
        for start in range(max(off + kind.shortest, 0), min(off + kind.longest, model.steps - 1) + 1):
            if work.start_value[ix(index), ix(start + kind.length)] == value:
                return index, start
    return NONE, NONE
