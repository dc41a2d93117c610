"""The minimum times as clocks, and the thresholds that they are rounded down to.

A plant has a clock for each mode, and a last one for being off. Each holds a step. That of the plant's own
mode says from when it may be left, and each other from when it may be entered; the last one thus says from
when the plant may stop. An edge needs the clocks of its source and of its target, and sets both.

As states the clocks would multiply, though the best path seldom meets one. So each is rounded down to the
latest of its *thresholds*, and forgotten if there is none. That only ever allows more. At first there are no
thresholds, and `refinement` adds them where a path has broken a clock.

Each mode has its own list of thresholds for each clock, so a clock is followed only through the modes in
which it has mattered. The lists fall, so that the backward sweep adds near their ends.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.layout import Longs, Work


@inline
def list_of(work: Work, mode: int, clock: int) -> int:
    return mode * len(work.clocks) + clock


@inline
def allow(clocks: Longs, edge: Record, begin: int) -> bool:
    return bool(begin >= clocks[ix(edge.source)] and begin + edge.waits >= clocks[ix(edge.target)])


@inline
def set_by(clocks: Longs, edge: Record, begin: int) -> None:
    clocks[ix(edge.source)], clocks[ix(edge.target)] = begin + edge.bars_return, begin + edge.bars_leaving


@inline
def latest(clocks: Longs) -> int:
    step = 0
    for clock in range(len(clocks)):
        step = max(step, clocks[ix(clock)])
    return step


@inline
def load(work: Work, clocks: Longs) -> None:
    """Into `Work.clocks`."""
    for clock in range(len(clocks)):
        work.clocks[ix(clock)] = clocks[ix(clock)]


@routine
def add_threshold(work: Work, number: int, step: int) -> None:
    thresholds, count = work.thresholds[ix(number)], work.threshold_counts[ix(number)]
    place = count
    while place and thresholds[ix(place - 1)] < step:
        place -= 1
    if place and thresholds[ix(place - 1)] == step:
        return
    for index in range(count, place, -1):
        thresholds[ix(index)] = thresholds[ix(index - 1)]
    thresholds[ix(place)], work.threshold_counts[ix(number)] = step, count + 1
