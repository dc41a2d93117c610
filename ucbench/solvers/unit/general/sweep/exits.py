"""The stops, and the switches with a trajectory. Each is worth one number at all loads that it allows."""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.unit.general.functions import margins, paths, piecewise
from ucbench.solvers.unit.general.graph import clocks, nodes, ramp_free
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, RAISED, RIVAL, Model, Work
from ucbench.solvers.unit.general.sweep import arrivals, downtime


@inline
def _is_stop(model: Model, edge: Record) -> bool:
    return bool(edge.target == len(model.modes))


@inline
def _bound(model: Model, work: Work, node: int, number: int, begin: int) -> float:
    """On an exit and all that follows. A mode's first node is held by no clock, and bounds the others."""
    edge = model.edges[ix(number)]
    if work.has_clocks and work.nodes[ix(node)].free_from:
        if not clocks.allow(work.node_clocks[ix(node)], edge, begin):
            return NEVER
    elif _is_stop(model, edge):
        downtime.bound_rest(model, work, number, begin)
    if _is_stop(model, edge):
        return float(work.trajectories[ix(number), ix(begin + edge.length)] + work.rests[ix(number)].value)
    return float(work.arrival_values[ix(arrivals.free_place(work, number, begin + edge.length))])


@inline
def _switch_place(model: Model, work: Work, node: int, number: int, begin: int) -> int:
    edge = model.edges[ix(number)]
    if work.nodes[ix(node)].free_from <= begin + edge.length:
        return arrivals.free_place(work, number, begin + edge.length)
    return arrivals.place_of(model, work, number, begin + edge.length, work.node_clocks[ix(node)])


@sealed
def leave(model: Model, work: Work, source: int, out: int, begin: int) -> None:
    """The layer before a step, raised by the exits that begin in it. `dpsp` skips those that cannot win."""
    pieces = work.pieces
    for node in range(work.node_count):
        mode = model.modes[ix(work.nodes[ix(node)].mode)]
        work.nodes[ix(node)].written, stand_in = out, nodes.stand_in(work.nodes[ix(node)], begin)
        if stand_in != NONE:
            source = piecewise.after(pieces, source)
            out = piecewise.copy(pieces, work.nodes[ix(stand_in)].written, out)
            continue
        end = piecewise.copy(pieces, source, out)
        source += end - out
        for number in range(mode.first_exit, mode.first_direct if begin < work.end else 0):
            edge, bound = model.edges[ix(number)], _bound(model, work, node, number, begin)
            low, high = (
                max(edge.last_low - model.slack, mode.lowest),
                min(edge.last_high + model.slack, mode.highest),
            )
            if bound < ALLOWED or low >= high:
                continue
            enough = ALLOWED
            if work.predict:
                enough = max(piecewise.extremes(pieces, out, low, high)[0] + work.tie, ALLOWED)
            value, path = (
                _work_out(model, work, node, number, begin, enough) if bound > enough else (NEVER, NONE)
            )
            if path == NONE:
                work.skipped += work.predict
                continue
            work.evaluated += 1
            rival, raised = RIVAL * work.room, RAISED * work.room
            piecewise.put_plateau(pieces, rival, mode, low, high, (value, path), (NEVER, paths.TO_THE_END))
            piecewise.maximum(work, mode, out, rival, 0.0, raised)
            end = piecewise.copy(pieces, raised, out)
        out = end


@routine
def _work_out(
    model: Model, work: Work, node: int, number: int, begin: int, enough: float
) -> tuple[float, int]:
    """An exit's value and its path, which is NONE unless the value is above `enough`."""
    edge = model.edges[ix(number)]
    arrival = begin + edge.length
    if not _is_stop(model, edge):
        place = _switch_place(model, work, node, number, begin)
        value = work.arrival_values[ix(place)]
        return value, arrivals.path_of(model, work, number, arrival, place) if value > enough else NONE
    rest, own = work.rests[ix(number)], work.trajectories[ix(number), ix(arrival)]
    downtime.settle_rest(model, work, number, begin)
    free_from = max(work.nodes[ix(node)].free_from, begin + edge.bars_return)
    if own + rest.value > enough and rest.start != NONE and rest.arrival < free_from:
        rest = work.rests[len(model.edges)]
        clocks.load(work, work.node_clocks[ix(node)])
        clocks.set_by(work.clocks, edge, begin)
        downtime.find_best_start(model, work, arrival, free_from, rest)
    if own + rest.value <= enough:
        return NEVER, NONE
    return own + rest.value, paths.take_edge(work, downtime.path_of(model, work, rest), number, begin)


@inline
def raise_courses(model: Model, work: Work, begin: int) -> None:
    """As `leave` for the courses of `ramp_free`, with no more than a bound for a stop."""
    for node in range(work.node_count):
        course, mode = work.courses[ix(node)], model.modes[ix(work.nodes[ix(node)].mode)]
        for number in range(mode.first_exit, mode.first_direct):
            edge, value = model.edges[ix(number)], _bound(model, work, node, number, begin)
            if value > course.value + work.tie:
                if work.has_clocks and not _is_stop(model, edge):
                    value = work.arrival_values[ix(_switch_place(model, work, node, number, begin))]
                low, high = margins.band(model, edge.source, begin - 1, 0.0, 0.0)
                is_in_reach = max(low, edge.last_low - model.slack) < min(high, edge.last_high + model.slack)
                if is_in_reach and value > course.value + work.tie:
                    ramp_free.raise_to(course, value, begin - 1)
