"""The best start after a stop. Downtime is no state: each start type has a window of arrivals.

A start's row of `arrivals` is cut into blocks, and each place knows its *leader*: the best from there to its
block's end. The coldest type's window has no end of its own, so its `block` is 0, and its leaders reach up to
the next step in which the plant must run. The stretch that is being swept has no leaders yet.
"""

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import paths
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, Model, Work
from ucbench.solvers.unit.general.sweep import arrivals


@routine
def find_best_start(model: Model, work: Work, off: int, free_from: int, rest: Record) -> None:
    """Fill in `rest` for a downtime that begins at `off`. Before `free_from`, `Work.clocks` may bind."""
    led_from = work.checkpoints[ix(work.stretch)].first
    values, due = work.arrival_values, min(int(at(model.due, max(off, work.first))), work.end)
    best, rest.start = 0.0 if due == work.end else ALLOWED, NONE
    for number in range(model.starts - 1, -1, -1):
        edge, row = model.edges[ix(number)], arrivals.free_place(work, number, 0)
        arrival = max(off + edge.shortest, work.first) + edge.length
        latest = min(min(off + edge.longest, due), work.end - 1) + edge.length
        if free_from:
            arrival = max(arrival, work.clocks[ix(edge.target)])
        while arrival <= latest:
            if arrival >= led_from:
                leader = work.leaders[ix(row + arrival)]
                if values[ix(leader)] > best and free_from <= leader - row <= latest:
                    best, rest.start, rest.arrival, rest.place = (
                        values[ix(leader)],
                        number,
                        leader - row,
                        leader,
                    )
                if values[ix(leader)] <= best:
                    arrival = (arrival | (edge.block - 1)) + 1 if edge.block else latest + 1
                    continue
            place = row + arrival
            if values[ix(place)] > best:
                if arrival < free_from:
                    place = arrivals.place_of(model, work, number, arrival, work.clocks)
                if values[ix(place)] > best:
                    best, rest.start, rest.arrival, rest.place = values[ix(place)], number, arrival, place
            arrival += 1
    rest.value = best if best > ALLOWED else NEVER


@inline
def path_of(model: Model, work: Work, rest: Record) -> int:
    if rest.start == NONE:
        return paths.TO_THE_END
    return arrivals.path_of(model, work, rest.start, rest.arrival, rest.place)


@inline
def settle_rest(model: Model, work: Work, number: int, begin: int) -> None:
    """Make a stop's `rest` exact for a plant that no clock holds."""
    rest = work.rests[ix(number)]
    if rest.begins != begin:
        rest.begins = begin
        find_best_start(model, work, begin + model.edges[ix(number)].length, 0, rest)


@inline
def forget_rests(work: Work) -> None:
    """Where the sweep takes up again, it has no bounds from one step later."""
    for rest in work.rests:
        rest.begins = NONE


@inline
def bound_rest(model: Model, work: Work, number: int, begin: int) -> float:
    """A bound on the downtime after a stop. No step may be left out.

    It follows from that of one step later, since this stop adds only the soonest start of each type.
    """
    rest, off = work.rests[ix(number)], begin + model.edges[ix(number)].length
    if rest.begins == NONE:
        settle_rest(model, work, number, begin)
    value: float = rest.value
    for start in range(0 if rest.begins == begin else model.starts):
        edge = model.edges[ix(start)]
        if off + edge.shortest < work.end:
            place = arrivals.free_place(work, start, off + edge.shortest + edge.length)
            value = max(value, work.arrival_values[ix(place)])
    rest.value = value
    return value
