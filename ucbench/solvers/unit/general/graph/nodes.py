"""The nodes of a stretch: each mode with every combination of its clocks' thresholds.

A threshold counts in a stretch if it lies after the first step, and a clock that is set there can reach it.
Those form a *span* of their list. A mode's nodes are numbered with a digit for each clock: 0 where it has run
out, and then the thresholds as they rise. Without any threshold the nodes are just the modes.

A node that is not *live* in a step copies one with a clock less, which is a bound, at a fraction of the cost.
It is not live where one of its clocks has run out, or cannot have been set yet. Nor is it if a clock and the
mode's own cannot come of one arrival, unless a path has shown that the mode `inherits` it from before.

An edge sets two clocks, and *keeps* the others. So the node that it leads to is the sum of two parts: one
that follows from the kept clocks, and a *shift* that follows from the step. An edge with a trajectory has an
entry for each combination of the kept clocks.
"""

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.graph.clocks import list_of
from ucbench.solvers.unit.general.layout import NO_NODES, NONE, Longs, Model, Work

_FROM, _UP_TO = range(2)  # the ends of a span
_NEVER = 2**40  # as a step


@inline
def clear(model: Model, work: Work, stretch: int) -> None:
    """Forget all thresholds. `stretch` is the one after the window."""
    for number in range(len(model.durations)):
        work.threshold_counts[ix(number)], work.inherits[ix(number)] = 0, False
        work.spans[ix(stretch), ix(number), _FROM] = work.spans[ix(stretch), ix(number), _UP_TO] = 0
    work.checkpoints[ix(stretch)].has_clocks = False
    fill(work.digits, 0)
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
    node = 0
    work.has_clocks = True  # so that nodes which are left half made are made anew
    for mode in range(len(model.modes)):
        count = 1
        for clock in range(len(work.clocks)):
            work.strides[ix(mode), ix(clock)] = count
            count *= _digits(work, stretch, list_of(work, mode, clock))
            if node + count > len(work.nodes):
                work.halt[0] = NO_NODES
                return
        work.first_nodes[ix(stretch), ix(mode)] = node
        for index in range(node, node + count):
            _set_node(model, work, stretch, index, mode)
            _count_on(work, stretch, mode)
        node += count
    work.node_count = work.first_nodes[ix(stretch), len(model.modes)] = node
    _set_edges(model, work, stretch)
    work.has_clocks = bool(work.checkpoints[ix(stretch)].has_clocks)


@inline
def _digits(work: Work, stretch: int, number: int) -> int:
    return int(1 + work.spans[ix(stretch), ix(number), _UP_TO] - work.spans[ix(stretch), ix(number), _FROM])


@inline
def _set_node(model: Model, work: Work, stretch: int, index: int, mode: int) -> None:
    """Set its clocks, and the steps in which it is live."""
    node = work.nodes[ix(index)]
    node.mode, node.free_from, node.live_from, node.live_until = mode, 0, 0, _NEVER
    soonest, too_late = _arrivals(model, work, stretch, mode, mode)
    for clock in range(len(work.clocks)):
        number, digit = list_of(work, mode, clock), work.digits[ix(clock)]
        step = work.node_clocks[ix(index), ix(clock)] = _threshold(work, stretch, number, digit)
        if not digit:
            continue
        node.free_from, without = max(node.free_from, step), index - digit * work.strides[ix(mode), ix(clock)]
        live_from, (first, end) = (
            step - model.durations[ix(number)],
            _arrivals(model, work, stretch, mode, clock),
        )
        if max(first, soonest) >= min(end, too_late) and not work.inherits[ix(number)]:
            live_from = _NEVER
        if live_from > node.live_from:
            node.live_from, node.early = live_from, without
        if step < node.live_until:
            node.live_until, node.late = step, without


@inline
def _arrivals(model: Model, work: Work, stretch: int, mode: int, clock: int) -> tuple[int, int]:
    """From when and up to when an edge must arrive in a mode, to set a clock to its digit."""
    number, digit = list_of(work, mode, clock), work.digits[ix(clock)]
    if not digit:  # which also stands in for those that run out within the stretch
        return -_NEVER, _NEVER
    ahead = model.after_arrival[ix(number)]
    return _threshold(work, stretch, number, digit) - ahead, _threshold(
        work, stretch, number, digit + 1
    ) - ahead


@inline
def _threshold(work: Work, stretch: int, number: int, digit: int) -> int:
    if digit >= _digits(work, stretch, number):
        return _NEVER
    if not digit:
        return 0
    return int(work.thresholds[ix(number), ix(work.spans[ix(stretch), ix(number), _UP_TO] - digit)])


@inline
def _count_on(work: Work, stretch: int, mode: int) -> None:
    """Set `Work.digits` to those of the next node. After a mode's last one they are all 0 again."""
    for clock in range(len(work.clocks)):
        work.digits[ix(clock)] += 1
        if work.digits[ix(clock)] < _digits(work, stretch, list_of(work, mode, clock)):
            return
        work.digits[ix(clock)] = 0


@inline
def stand_in(node: Record, step: int) -> int:
    """The earlier node that this one copies in a step, or NONE if it is live."""
    if step < node.live_from:
        return int(node.early)
    return int(node.late) if step >= node.live_until else NONE


@inline
def _set_edges(model: Model, work: Work, stretch: int) -> None:
    """List the entries, and where each direct switch leads, both without the shifts."""
    firsts, count = work.first_nodes[ix(stretch)], 0
    for number in model.ways_in:
        edge = model.edges[ix(number)]
        work.first_entries[ix(stretch), ix(number)] = count
        for node in range(firsts[ix(edge.target)], firsts[ix(edge.target + 1)]):
            if not work.node_clocks[ix(node), ix(edge.source)] + work.node_clocks[ix(node), ix(edge.target)]:
                work.entries[ix(count)].edge, work.entries[ix(count)].node, count = number, node, count + 1
    work.entry_count = count
    for number in range(len(model.edges)):
        work.shifts[ix(number)] = 0
    for node in range(work.node_count):
        mode = model.modes[ix(work.nodes[ix(node)].mode)]
        for number in range(mode.first_direct, mode.end_exit):
            edge = model.edges[ix(number)]
            reached = firsts[ix(edge.target)]
            for clock in range(len(work.clocks) if work.nodes[ix(node)].free_from else 0):
                if clock not in (edge.source, edge.target):
                    reached += _share(
                        work, stretch, edge.target, clock, work.node_clocks[ix(node), ix(clock)]
                    )
            work.reached[ix(node), ix(number - mode.first_direct)] = reached


@inline
def _digit(work: Work, stretch: int, number: int, step: int) -> int:
    low, high = work.spans[ix(stretch), ix(number), _FROM], work.spans[ix(stretch), ix(number), _UP_TO]
    while low < high and work.thresholds[ix(number), ix(low)] > step:
        low += 1
    return int(high - low)


@inline
def _share(work: Work, stretch: int, mode: int, clock: int, step: int) -> int:
    """What a clock adds to a node's number in the stretch that is being swept."""
    return int(_digit(work, stretch, list_of(work, mode, clock), step) * work.strides[ix(mode), ix(clock)])


@routine
def set_shifts(model: Model, work: Work, arrival: int) -> None:
    """For the edges that arrive in a step. Only a stretch with thresholds has any."""
    for number in range(len(model.edges)):
        edge = model.edges[ix(number)]
        if edge.target < len(model.modes):
            begin, stretch = arrival - edge.length, work.stretch - 1
            shift = _share(work, stretch, edge.target, edge.source, begin + edge.bars_return)
            shift += _share(work, stretch, edge.target, edge.target, begin + edge.bars_leaving)
            work.shifts[ix(number)] = shift


@inline
def entered(work: Work, entry: Record) -> int:
    return int(entry.node + work.shifts[ix(entry.edge)])


@routine
def rank(work: Work, stretch: int, mode: int, clocks: Longs, source: int) -> int:
    """Round clocks down to one of a mode's nodes, or else to an entry of an edge from the mode `source`.

    Returns its number among those.
    """
    digits, stride = 0, 1
    for clock in range(len(clocks)):
        if source == NONE or clock not in (source, mode):
            number = list_of(work, mode, clock)
            digits += stride * _digit(work, stretch, number, clocks[ix(clock)])
            stride *= _digits(work, stretch, number)
    return digits


@inline
def first_of(work: Work, stretch: int, mode: int) -> int:
    """A mode's first node, which no clock holds. The number of modes gives the number of nodes."""
    return int(work.first_nodes[ix(stretch), ix(mode)]) if work.checkpoints[ix(stretch)].has_clocks else mode


@inline
def locate(work: Work, stretch: int, mode: int, clocks: Longs) -> int:
    if not work.checkpoints[ix(stretch)].has_clocks:
        return mode
    return int(work.first_nodes[ix(stretch), ix(mode)]) + rank(work, stretch, mode, clocks, NONE)
