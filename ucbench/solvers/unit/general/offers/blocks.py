"""The way back through an interval with reserve offers held.

An interval lies between two neighbouring edges of any group's blocks. A joint offer is a number with a digit
for each group, which names one of its pairs. Offers that reach across an edge are part of the state there:
a table has a function for each joint offer of those groups, and the pass's own function is the one for none.
An offer's pay is added at its block's first step.

The last group has the shortest blocks. Where one of them is the whole interval, `bidding` chooses its offer.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import piecewise
from ucbench.solvers.unit.general.layout import ALLOWED, BEST, NO_TABLE, Model, Work
from ucbench.solvers.unit.general.offers import bidding, pay
from ucbench.solvers.unit.general.offers.bidding import Held


@inline
def is_edge(model: Model, step: int) -> bool:
    return len(model.begins) > 0 and model.begins[ix(step)] != 0


@inline
def end_interval(work: Work, way: Record, function: int, end: int) -> None:
    """Before an interval's last step: keep what follows if no offer outlasts it."""
    way.end = end
    piecewise.copy(work.pieces, function, way.at_end)


@routine
def hold_offers(model: Model, work: Work, way: Record, first: int, entries: int, detailed: bool) -> None:
    """At an interval's first step: raise the pass's function and the entries by the paths with offers."""
    pieces = work.pieces
    shortest, all_groups = len(model.groups) - 1, (1 << len(model.groups)) - 1
    beginning, ending = int(model.begins[ix(first)]), int(model.begins[ix(way.end)])
    bids = bool((beginning & ending) >> shortest)
    fixed = all_groups >> 1 if bids else all_groups
    for group in range(len(model.groups) - bids):
        pay.price_pairs(model, work, group, first)
    before, after = work.tables[way.side ^ 1], work.tables[way.side]
    free = way.table + (~way.side & 1) * work.table_room
    table_end = free + work.table_room - work.room

    for outer in range(_count(model, fixed & ~beginning)):
        key, best = _joint(model, fixed & ~beginning, outer), way.function
        if key:
            best = BEST * work.room
            piecewise.put_hole(model, work, best)
        for inner in range(_count(model, fixed & beginning)):
            offer = key + _joint(model, fixed & beginning, inner)
            up, down, paid, later = _read(model, work, offer, beginning, ending)
            if paid > ALLOWED and not work.halt[0]:
                source = int(after[ix(later)]) if later else way.at_end
                held = Held(first, way.end, source, offer, up, down, paid, 0 if key else entries, detailed)
                best = bidding.try_offers(model, work, held, bids, way.function, best)
        if not key:
            piecewise.copy(pieces, best, way.function)
        elif free > table_end:
            work.halt[0] = NO_TABLE
        else:
            before[ix(key)], free = free, piecewise.copy(pieces, best, free)
    way.side ^= 1


@inline
def _count(model: Model, groups: int) -> int:
    """How many joint offers there are of some groups, which are given as bits."""
    count = 1
    for index in range(len(model.groups)):
        if groups >> index & 1:
            count *= model.groups[ix(index)].pairs
    return count


@inline
def _joint(model: Model, groups: int, number: int) -> int:
    """One of those, by its number."""
    offer = 0
    for index in range(len(model.groups)):
        if groups >> index & 1:
            group = model.groups[ix(index)]
            offer, number = offer + number % group.pairs * group.stride, number // group.pairs
    return offer


@inline
def _read(
    model: Model, work: Work, offer: int, beginning: int, ending: int
) -> tuple[float, float, float, int]:
    """A joint offer's headroom up and down, the pay that is due, and its part that outlasts the interval."""
    up, down, paid, later = 0.0, 0.0, 0.0, 0
    for index in range(len(model.groups) if offer else 0):
        group = model.groups[ix(index)]
        digit = offer // group.stride % group.pairs
        pair = ix(group.first_pair + digit)
        up, down = up + model.pairs[pair].up, down + model.pairs[pair].down
        if digit and (beginning >> index & 1 or work.pay[pair] < ALLOWED):
            paid += work.pay[pair]
        if not ending >> index & 1:
            later += digit * group.stride
    return up, down, paid, later
