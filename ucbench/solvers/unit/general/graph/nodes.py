"""The nodes of a stretch: each mode with every combination of its clocks' thresholds.

A threshold counts in a stretch if it lies after the first step, and a clock that is set there can reach it.
Those form a *span* of their list. A mode's nodes are numbered with a digit for each clock: 0 where it has run
out, and then the thresholds as they rise. Without any threshold the nodes are just the modes.
"""

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.graph.clocks import list_of
from ucbench.solvers.unit.general.layout import NO_NODES, Longs, Model, Work

_FROM, _UP_TO = range(2)  # the ends of a span


@inline
def clear(model: Model, work: Work, stretch: int) -> None:
    """Forget all thresholds. `stretch` is the one after the window."""
    for number in range(len(model.durations)):
        work.threshold_counts[ix(number)] = 0
        work.spans[ix(stretch), ix(number), _FROM] = work.spans[ix(stretch), ix(number), _UP_TO] = 0
    work.checkpoints[ix(stretch)].has_clocks = False
    _build(model, work, stretch)


@inline
def enter(model: Model, work: Work, stretch: int, first: int, end: int) -> None:
    """Find a stretch's spans from those of the one after it, and make its nodes."""
    has_clocks, spans = False, work.spans
    for number in range(len(model.durations)):
        thresholds, count = work.thresholds[ix(number)], work.threshold_counts[ix(number)]
        low, high = spans[ix(stretch + 1), ix(number), _FROM], spans[ix(stretch + 1), ix(number), _UP_TO]
        while high < count and thresholds[ix(high)] > first:
            high += 1
        while low < high and thresholds[ix(low)] >= end + model.durations[ix(number)]:
            low += 1
        spans[ix(stretch), ix(number), _FROM], spans[ix(stretch), ix(number), _UP_TO] = low, high
        has_clocks |= low < high
    work.checkpoints[ix(stretch)].has_clocks = has_clocks
    if has_clocks or work.has_clocks:
        _build(model, work, stretch)


@routine
def _build(model: Model, work: Work, stretch: int) -> None:
    node = entry = 0
    work.has_clocks = True  # so that nodes which are left half made are made anew
    for mode in range(len(model.modes)):
        count = 1
        for clock in range(len(work.clocks)):
            count *= _digits(work, stretch, list_of(work, clock, mode))
            if node + count > len(work.nodes):
                work.halt[0] = NO_NODES
                return
        work.first_nodes[ix(stretch), ix(mode)], work.first_entries[ix(stretch), ix(mode)] = node, entry
        for digits in range(count):
            _set_node(work, stretch, node + digits, mode, digits)
        node, entry = node + count, entry + count * model.modes[ix(mode)].ways_in
    work.node_count, work.entry_count = node, entry
    work.first_nodes[ix(stretch), len(model.modes)] = node
    work.has_clocks = bool(work.checkpoints[ix(stretch)].has_clocks)


@inline
def _digits(work: Work, stretch: int, number: int) -> int:
    return int(1 + work.spans[ix(stretch), ix(number), _UP_TO] - work.spans[ix(stretch), ix(number), _FROM])


@inline
def _set_node(work: Work, stretch: int, index: int, mode: int, digits: int) -> None:
    node = work.nodes[ix(index)]
    node.mode, node.free_from = mode, 0
    for clock in range(len(work.clocks)):
        number = list_of(work, clock, mode)
        digit, digits = digits % _digits(work, stretch, number), digits // _digits(work, stretch, number)
        step = (
            work.thresholds[ix(number), ix(work.spans[ix(stretch), ix(number), _UP_TO] - digit)]
            if digit
            else 0
        )
        work.node_clocks[ix(index), ix(clock)], node.free_from = step, max(node.free_from, step)


@routine
def rank(work: Work, stretch: int, mode: int, clocks: Longs) -> int:
    """The number, among a mode's nodes in a stretch, of the one that these clocks are rounded down to."""
    digits, stride = 0, 1
    for clock in range(len(clocks)):
        number = list_of(work, clock, mode)
        low, high = work.spans[ix(stretch), ix(number), _FROM], work.spans[ix(stretch), ix(number), _UP_TO]
        for index in range(low, high):
            digits += stride * (work.thresholds[ix(number), ix(index)] <= clocks[ix(clock)])
        stride *= 1 + high - low
    return digits


@inline
def first_of(work: Work, stretch: int, mode: int) -> int:
    """A mode's first node, which no clock holds. The number of modes gives the number of nodes."""
    return int(work.first_nodes[ix(stretch), ix(mode)]) if work.checkpoints[ix(stretch)].has_clocks else mode


@inline
def locate(work: Work, stretch: int, mode: int, clocks: Longs) -> int:
    if not work.checkpoints[ix(stretch)].has_clocks:
        return mode
    return int(work.first_nodes[ix(stretch), ix(mode)]) + rank(work, stretch, mode, clocks)
