"""The way back through one stretch, from the checkpoint of the one after it to its own."""

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.unit.general.functions import layers, paths, piecewise
from ucbench.solvers.unit.general.graph import nodes, ramp_free, steps
from ucbench.solvers.unit.general.layout import ALLOWED, AT_END, CURRENT, NO_CHECKPOINTS, TRIAL, Model, Work
from ucbench.solvers.unit.general.offers import blocks
from ucbench.solvers.unit.general.sweep import arrivals, exits

# Values count as equal within this share of their size, a few times the round-off, plus this many EUR.
_TIE_SHARE, _TIE_EUR = 4e-15, 1e-9


@routine
def sweep(model: Model, work: Work) -> None:
    """Take `Work.stretch` one back, unless the sweep halts."""
    stretch, later = work.stretch - 1, work.checkpoints[ix(work.stretch)]
    first, end = max(int(model.stretches[ix(stretch)]), work.first), later.first
    work.checkpoints[ix(stretch)].first, work.moves_used, work.tie = first, later.moves, later.tie
    nodes.enter(model, work, stretch, first, end)
    arrivals.reserve(work, stretch, end - first)
    if work.halt[0]:
        return
    layer = _renumbered(model, work, later.layer) if work.has_clocks or later.has_clocks else later.layer
    while end > first:
        begin = blocks.interval_before(model, first, end)
        exits.leave(model, work, layer, AT_END * work.room, end)
        if work.detailed[ix(stretch)]:
            _cross_in_detail(model, work, begin, end)
        else:
            _cross_ramp_free(model, work, begin, end)
        if len(model.groups):
            blocks.hold_offers(model, work, begin, end, bool(work.detailed[ix(stretch)]))
        if work.halt[0]:  # steps may have been left out
            return
        arrivals.store(work, begin, bool(work.detailed[ix(stretch)]))
        layer, end = CURRENT * work.room, begin
    arrivals.set_leaders(model, work, first, later.first)
    if not work.halt[0]:
        save(model, work, stretch, later.saved)


@routine
def _renumbered(model: Model, work: Work, layer: int) -> int:
    """The layer of the stretch after this one, with a function for each of this one's nodes."""
    for node in range(nodes.first_of(work, work.stretch, len(model.modes))):
        work.places[ix(node)], layer = layer, piecewise.after(work.pieces, layer)
    out = CURRENT * work.room
    for node in range(work.node_count):
        later = nodes.locate(work, work.stretch, work.nodes[ix(node)].mode, work.node_clocks[ix(node)])
        out = piecewise.copy(work.pieces, int(work.places[ix(later)]), out)
    return CURRENT * work.room


@inline
def _accept_entries(work: Work) -> None:
    """The paths on trial hold no offer, and are the best so far."""
    for index in range(work.entry_count):
        entry = work.entries[ix(index)]
        entry.value = entry.unheld = entry.trial_value
        entry.target, entry.move, entry.offer = entry.trial_target, entry.trial_move, 0


@sealed
def _cross_in_detail(model: Model, work: Work, first: int, end: int) -> None:
    """From `AT_END` to `CURRENT` without an offer. The arrivals of the first step are left to the caller."""
    source, current = AT_END * work.room, CURRENT * work.room
    for step in range(end - 1, first - 1, -1):
        steps.step_back(model, work, source, current, step, 0.0, 0.0, 0, True)
        _accept_entries(work)
        work.evaluated += work.entry_count
        if step == first or work.halt[0]:
            return
        arrivals.store(work, step, True)
        source = TRIAL * work.room
        exits.leave(model, work, current, source, step)


@sealed
def _cross_ramp_free(model: Model, work: Work, first: int, end: int) -> None:
    """The same with bounds in place of the arrivals and the exits."""
    ramp_free.read(model, work, AT_END * work.room, end - 1, 0.0, 0.0)
    for step in range(end - 1, first - 1, -1):
        ramp_free.step_back(model, work, step, 0.0, 0.0, 0)
        if step > first:
            arrivals.store_bounds(work, step)
            exits.raise_courses(model, work, step)
    ramp_free.write(model, work, first, CURRENT * work.room)
    _accept_entries(work)
    work.skipped += (end - first) * len(model.edges)
    steps.spend(work, (end - first) * work.node_count)


@routine
def save(model: Model, work: Work, stretch: int, place: int) -> None:
    """Keep the layer `CURRENT` as a stretch's checkpoint, at a place in `Work.pieces`."""
    if place + work.room > len(work.pieces):
        work.halt[0] = NO_CHECKPOINTS
        return
    kept, size = work.checkpoints[ix(stretch)], 0.0
    kept.layer, kept.saved, kept.moves = place, layers.copy(work, CURRENT * work.room, place), work.moves_used
    for index in range(place, kept.saved):
        piece = work.pieces[ix(index)]
        if piece.offset > ALLOWED:
            size = max(size, abs(piece.offset) + abs(piece.slope * piece.left))
    work.stretch, kept.tie = stretch, _TIE_EUR + _TIE_SHARE * size
    if work.moves_used > len(work.moves) // 2:
        paths.collect(model, work)
