"""One `on` step back for all nodes, in detail and under a given offer.

A *layer before a step* says, for each node and load of the step before, what this and all later steps earn if
the plant is `on` in this one. It gets there by staying in its mode, or by a *direct* switch, which has no
trajectory and so may fall inside an offer's block. All other ways into a mode are *entries*.
"""

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.unit.general.functions import margins, piecewise
from ucbench.solvers.unit.general.functions.paths import STAY, TO_THE_END
from ucbench.solvers.unit.general.functions.sliding import Way, slide
from ucbench.solvers.unit.general.graph import clocks, nodes
from ucbench.solvers.unit.general.layout import (
    ALLOWED,
    EARNED,
    NEVER,
    NO_EFFORT,
    NONE,
    RAISED,
    RIVAL,
    Model,
    Work,
)


@inline
def spend(work: Work, effort: int) -> None:
    work.effort += effort
    if work.effort > work.most_effort and not work.halt[0]:
        work.halt[0] = NO_EFFORT


@inline
def first_band(model: Model, work: Work, edge: Record, arrival: int) -> tuple[float, float]:
    """The loads that an edge with a trajectory allows on arrival."""
    if (
        edge.source < len(model.modes)
        or arrival == work.first
        or edge.last_power <= at(model.ceiling, arrival - 1)
    ):
        return edge.first_low, edge.first_high
    mode, delivered = model.modes[ix(edge.target)], at(model.ceiling, arrival - 1)
    high = edge.first_high if edge.has_limit else max(mode.p_min, delivered + mode.ramp_up)
    return delivered - mode.ramp_down, high


@inline
def node_after(model: Model, work: Work, node: int, number: int, step: int) -> int:
    """Where a direct switch into a step leads, or NONE if a clock bars it."""
    edge = model.edges[ix(number)]
    if not work.has_clocks:
        return int(edge.target)
    if not clocks.allow(work.node_clocks[ix(node)], edge, step):
        return NONE
    reached = work.reached[ix(node), ix(number - model.modes[ix(edge.source)].first_direct)]
    return int(reached + work.shifts[ix(number)])


@sealed
def step_back(
    model: Model,
    work: Work,
    source: int,
    out: int,
    step: int,
    up: float,
    down: float,
    offer: int,
    entries: bool,
) -> None:
    """From what follows a step to the layer before it. With `entries`, their best paths are put on trial."""
    pieces, place, first_out = work.pieces, EARNED * work.room, out
    if work.has_clocks:
        nodes.set_shifts(model, work, step)
    for index in range(work.node_count):
        node = work.nodes[ix(index)]
        mode, (low, high) = model.modes[ix(node.mode)], margins.band(model, node.mode, step, up, down)
        node.earned, stand_in = place, nodes.stand_in(node, step)
        if stand_in != NONE:
            node.earned = work.nodes[ix(stand_in)].earned
        elif low < high:
            first = margins.first_segment(model, work, node.mode, step)
            place = piecewise.add_segments(pieces, source, place, low, high, work.segments, first)
        else:
            place = piecewise.put_level(pieces, place, mode, NEVER, TO_THE_END)
        if index + 1 < work.node_count:
            source = piecewise.after(pieces, source)
    for index in range(work.entry_count if entries else 0):
        entry = work.entries[ix(index)]
        low, high = first_band(model, work, model.edges[ix(entry.edge)], step)
        earned = work.nodes[ix(nodes.entered(work, entry))].earned
        best = piecewise.find_best(pieces, earned, low - model.slack, high + model.slack)
        entry.trial_value, entry.trial_target, entry.trial_move = best
    for index in range(work.node_count):
        node = work.nodes[ix(index)]
        mode, stand_in, node.written = model.modes[ix(node.mode)], nodes.stand_in(node, step), out
        if stand_in != NONE:
            out = piecewise.copy(pieces, work.nodes[ix(stand_in)].written, out)
            continue
        work.function_steps += 1
        way = Way(mode.ramp_up, mode.ramp_down, model.ramp_cost, model.slack, STAY, step, offer)
        end = slide(work, node.earned, out, mode, way)
        for number in range(mode.first_direct, mode.end_exit):
            end = _switch_directly(model, work, index, number, step, offer, out, end)
        out = end
    spend(work, out - first_out)


@routine
def _switch_directly(
    model: Model, work: Work, node: int, number: int, step: int, offer: int, function: int, end: int
) -> int:
    """Raise a node's function, which is the last of its layer so far. Returns the place after it."""
    pieces, edge, lift = work.pieces, model.edges[ix(number)], work.trajectories[ix(number), ix(step)]
    mode, reached = model.modes[ix(edge.source)], node_after(model, work, node, number, step)
    if reached == NONE:
        return end
    earned = work.nodes[ix(reached)].earned
    if work.predict:
        best = piecewise.find_best(pieces, earned, mode.lowest - edge.ramp_down, mode.highest + edge.ramp_up)[
            0
        ]
        staying = piecewise.extremes(pieces, function, mode.lowest, mode.highest)[0]
        if best + lift <= max(staying + work.tie, ALLOWED):
            work.skipped += 1
            return end
    work.evaluated += 1
    rival, raised = RIVAL * work.room, RAISED * work.room
    slide(work, earned, rival, mode, Way(edge.ramp_up, edge.ramp_down, 0.0, model.slack, number, step, offer))
    piecewise.maximum(work, mode, function, rival, lift, raised)
    return piecewise.copy(pieces, raised, function)
