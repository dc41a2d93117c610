"""The best start after a stop. Downtime is no state: each start type has a window of first steps.

The windows slide back with the sweep. Each has a queue of the starts in it that no earlier one matches,
so its front is its best. Only starts that the sweep has valued enter.
"""

from ucbench.solvers.exact.layout import NEVER, NONE, Model, Work, at, ix
from ucbench.solvers.jit import inline, routine


@inline
def slide_windows(model: Model, work: Work, off: int) -> tuple[float, int]:
    """The value of a downtime that begins at `off`, and its end. Call it for each `off`, falling."""
    state = work.state[0]
    if off < model.steps and at(model.must_run, off):
        state.must_run = off
    best, choice = (0.0 if state.must_run >= model.steps else NEVER), NONE
    ring = work.queued.shape[1] - 1
    for index in range(len(model.types)):
        kind, queue, row = model.types[ix(index)], work.queues[ix(index)], ix(index)
        front, back, latest = queue.front, queue.back, min(off + kind.longest, state.must_run)
        while front < back and work.queued[row, ix(front & ring)] > latest:
            front += 1
        first = off + kind.shortest
        value = work.start_value[row, ix(first)] if first < model.steps and first <= latest else NEVER
        if value > NEVER:
            while (
                front < back and work.start_value[row, ix(work.queued[row, ix((back - 1) & ring)])] <= value
            ):
                back -= 1
            # In a window without an end the front never leaves alone, so nothing need wait behind it.
            if front == back or kind.longest < model.steps:
                work.queued[row, ix(back & ring)] = first
                back += 1
        queue.front, queue.back = front, back
        if front < back:
            first = work.queued[row, ix(front & ring)]
            if work.start_value[row, ix(first)] > best:
                best, choice = work.start_value[row, ix(first)], first
    return best, choice


@inline
def start_type(model: Model, downtime: int) -> int:
    index = len(model.types) - 1
    while index and model.types[ix(index)].shortest > downtime:
        index -= 1
    return index


@routine
def best_first_start(model: Model, work: Work, off: int) -> tuple[float, int]:
    """As `slide_windows`, for the downtime that the history leads to. `off` may lie before step 0."""
    best, choice = NEVER, NONE
    for first in range(max(off, 0), model.steps):
        if first - off >= model.types[0].shortest:
            value = work.start_value[ix(start_type(model, first - off)), ix(first)]
            if value > best:
                best, choice = value, first
        if at(model.must_run, first):
            return best, choice
    return (best, choice) if best > 0 else (0.0, NONE)
