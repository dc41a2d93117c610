"""What an edge with a trajectory earns with all that follows it, by the step of its arrival.

The table begins with a row for each edge, for a plant whose only clocks are those that the edge sets. That is
all that most stretches need, and it bounds the rest. A stretch with thresholds also has a value for each of
its entries. A path of NONE says that the value is only a bound.
"""

from ucbench.jit.arrays import at, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import paths
from ucbench.solvers.unit.general.graph import nodes
from ucbench.solvers.unit.general.layout import NO_ARRIVALS, NONE, Longs, Model, Work


@inline
def free_place(work: Work, edge: int, arrival: int) -> int:
    return int(edge * work.trajectories.shape[1] + arrival)


@routine
def place_of(model: Model, work: Work, number: int, arrival: int, kept_clocks: Longs) -> int:
    """For a plant that takes the edge with these clocks."""
    if arrival >= work.end:
        return free_place(work, number, arrival)
    stretch, edge = model.stretch_of[ix(arrival)], model.edges[ix(number)]
    kept = work.checkpoints[ix(stretch)]
    if not kept.has_clocks:
        return free_place(work, number, arrival)
    entry = work.first_entries[ix(stretch), ix(number)] + nodes.rank(
        work, stretch, edge.target, kept_clocks, edge.source
    )
    return int(kept.first_arrival + (arrival - kept.first) * kept.entries + entry)


@inline
def path_of(model: Model, work: Work, number: int, arrival: int, place: int) -> int:
    """The path from the edge's beginning."""
    path = int(work.arrival_paths[ix(place)])
    if path == NONE:
        path = paths.unknown(work, arrival)
    return paths.take_edge(work, path, number, arrival - model.edges[ix(number)].length)


@inline
def _lead(model: Model, work: Work, number: int, first: int, end: int) -> None:
    """Set a start's leaders for some steps, from those after them; see `downtime`."""
    edge, row, values, leaders = (
        model.edges[ix(number)],
        free_place(work, number, 0),
        work.arrival_values,
        work.leaders,
    )
    leader, block, due = leaders[ix(row + end)], edge.block, model.due
    best = values[ix(leader)]
    for arrival in range(end - 1, first - 1, -1):
        begin, value = arrival - edge.length, values[ix(row + arrival)]
        is_last = (arrival + 1) & (block - 1) == 0 if block else at(due, begin) == begin
        if is_last | (value >= best):
            leader, best = row + arrival, value
        leaders[ix(row + arrival)] = leader


@inline
def clear(model: Model, work: Work) -> None:
    """Put in the edges that the window's end cuts off, and one step more that none can reach."""
    for number in model.ways_in:
        last = work.end + model.edges[ix(number)].length
        for arrival in range(work.end, last + 1):
            place = free_place(work, number, arrival)
            work.arrival_values[ix(place)] = work.trajectories[ix(number), ix(arrival)]
            work.arrival_paths[ix(place)] = paths.TO_THE_END
        if number < model.starts:
            work.leaders[ix(free_place(work, number, last))] = free_place(work, number, last)
            _lead(model, work, number, work.end, last)


@inline
def reserve(work: Work, stretch: int, steps: int) -> None:
    """Make room for the stretch that is about to be swept."""
    kept = work.checkpoints[ix(stretch)]
    kept.first_arrival, kept.entries = work.checkpoints[ix(stretch + 1)].arrivals, work.entry_count
    kept.arrivals = kept.first_arrival + (steps * work.entry_count if work.has_clocks else 0)
    if kept.arrivals > len(work.arrival_values):
        work.halt[0] = NO_ARRIVALS


@inline
def store_bounds(work: Work, step: int) -> None:
    """From the courses of `ramp_free`."""
    for index in range(work.entry_count):
        staying = work.courses[ix(nodes.entered(work, work.entries[ix(index)]))].staying
        _store(work, step, index, staying, NONE)


@routine
def store(work: Work, step: int, has_paths: bool) -> None:
    """From the entries."""
    for index in range(work.entry_count):
        entry = work.entries[ix(index)]
        path = paths.extend(work, entry.move, step, entry.target, entry.offer) if has_paths else NONE
        _store(work, step, index, entry.value, path)


@routine
def set_leaders(model: Model, work: Work, first: int, end: int) -> None:
    for number in range(model.starts):
        _lead(model, work, number, first, end)


@inline
def _store(work: Work, step: int, index: int, value: float, path: int) -> None:
    entry = work.entries[ix(index)]
    value += work.trajectories[ix(entry.edge), ix(step)]
    if work.has_clocks:
        kept = work.checkpoints[ix(work.stretch - 1)]
        place = kept.first_arrival + (step - kept.first) * kept.entries + index
        work.arrival_values[ix(place)], work.arrival_paths[ix(place)] = value, path
        if work.nodes[ix(entry.node)].free_from:
            return
    place = free_place(work, entry.edge, step)
    work.arrival_values[ix(place)], work.arrival_paths[ix(place)] = value, path
