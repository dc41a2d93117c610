"""The way back through an interval with reserve offers held.

An interval lies between two neighbouring edges of any group's blocks. A joint offer is a number with a digit
for each group, which names one of its pairs. Offers that reach across an edge are part of the state there:
a table has a function for each joint offer of those groups, and the pass's own function is the one for none.
An offer's pay is added at its block's first step.

The last group has the shortest blocks. Where one of them is the whole interval, `bidding` chooses its offer.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.exact.general import bidding, pay, piecewise
from ucbench.solvers.exact.general.bidding import Held
from ucbench.solvers.exact.general.layout import ALLOWED, BEST, NO_TABLE, Model, Offers, Work


@routine
def hold_offers(model: Model, work: Work, way: Record, first: int, entries: int, detailed: bool) -> None:
    """At an interval's first step: raise the pass's function and the entries by the paths with offers."""
    offers, unit, state, pieces = model.offers, model.unit[0], work.state[0], work.pieces
    shortest, all_groups = len(offers.groups) - 1, (1 << len(offers.groups)) - 1
    beginning, ending = int(offers.begins[ix(first)]), int(offers.begins[ix(way.end)])
    bids = bool((beginning & ending) >> shortest)
    fixed = all_groups >> 1 if bids else all_groups
    for group in range(len(offers.groups) - bids):
        pay.price_pairs(offers, work, group, first)
    before, after = work.tables[way.side ^ 1], work.tables[way.side]
    free = way.table + (~way.side & 1) * state.table_room
    table_end = free + state.table_room - state.room

    for outer in range(_count(offers, fixed & ~beginning)):
        key, best = _joint(offers, fixed & ~beginning, outer), way.function
        if key:
            best = BEST * state.room
            piecewise.put_hole(pieces, unit, best)
        for inner in range(_count(offers, fixed & beginning)):
            offer = key + _joint(offers, fixed & beginning, inner)
            up, down, paid, later = _read(offers, work, offer, beginning, ending)
            if paid > ALLOWED and not state.halt:
                source = int(after[ix(later)]) if later else way.at_end
                held = Held(first, way.end, source, offer, up, down, paid, 0 if key else entries, detailed)
                best = bidding.try_offers(model, work, held, bids, way.function, best)
        if not key:
            piecewise.copy(pieces, best, way.function)
        elif free > table_end:
            state.halt = NO_TABLE
        else:
            before[ix(key)], free = free, piecewise.copy(pieces, best, free)
    way.side ^= 1


@inline
def _count(offers: Offers, groups: int) -> int:
    """How many joint offers there are of some groups, which are given as bits."""
    count = 1
    for index in range(len(offers.groups)):
        if groups >> index & 1:
            count *= offers.groups[ix(index)].pairs
    return count


@inline
def _joint(offers: Offers, groups: int, number: int) -> int:
    """One of those, by its number."""
    offer = 0
    for index in range(len(offers.groups)):
        if groups >> index & 1:
            group = offers.groups[ix(index)]
            offer, number = offer + number % group.pairs * group.stride, number // group.pairs
    return offer


@inline
def _read(
    offers: Offers, work: Work, offer: int, beginning: int, ending: int
) -> tuple[float, float, float, int]:
    """A joint offer's headroom up and down, the pay that is due, and its part that outlasts the interval."""
    up, down, paid, later = 0.0, 0.0, 0.0, 0
    for index in range(len(offers.groups) if offer else 0):
        group = offers.groups[ix(index)]
        digit = offer // group.stride % group.pairs
        pair = ix(group.first_pair + digit)
        up, down = up + offers.pairs[pair].up, down + offers.pairs[pair].down
        if digit and (beginning >> index & 1 or work.pay[pair] < ALLOWED):
            paid += work.pay[pair]
        if not ending >> index & 1:
            later += digit * group.stride
    return up, down, paid, later
