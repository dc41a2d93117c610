"""The way back through an interval with reserve offers held.

An interval lies between two neighbouring edges of any group's blocks. A joint offer is a number with a digit
for each group, which names one of its pairs. Offers that reach across an edge are part of the state there:
a table has a layer for each joint offer of those groups, and `CURRENT` is the one for none.
An offer's pay is added at its block's first step.

The last group has the shortest blocks. Where one of them is the whole interval, `bidding` chooses its offer.
"""

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import layers
from ucbench.solvers.unit.general.layout import (
    ALLOWED,
    AT_END,
    BEST,
    CURRENT,
    NEVER,
    NO_TABLE,
    SLOTS,
    Model,
    Work,
)
from ucbench.solvers.unit.general.offers import bidding, pay
from ucbench.solvers.unit.general.offers.bidding import Held


@inline
def interval_before(model: Model, first: int, end: int) -> int:
    """The first step of the interval that has this end. Without offers that is the whole stretch's."""
    step = end - 1 if len(model.begins) else first
    while step > first and not model.begins[ix(step)]:
        step -= 1
    return step


@routine
def hold_offers(model: Model, work: Work, first: int, end: int, detailed: bool) -> None:
    """Raise the layer `CURRENT` and the entries by the paths with offers. `AT_END` follows the interval."""
    current = CURRENT * work.room
    shortest, all_groups = len(model.groups) - 1, (1 << len(model.groups)) - 1
    beginning, ending = int(model.begins[ix(first)]), int(model.begins[ix(end)])
    bids = bool((beginning & ending) >> shortest)
    fixed = all_groups >> 1 if bids else all_groups
    for group in range(len(model.groups) - bids):
        pay.price_pairs(model, work, group, first)
    before, after = work.tables[work.table_side ^ 1], work.tables[work.table_side]
    free = SLOTS * work.room + (work.table_side ^ 1) * work.table_room
    table_end = free + work.table_room - work.room

    for outer in range(_count(model, fixed & ~beginning)):
        key, best = _joint(model, fixed & ~beginning, outer), current
        entries = 0 if key else work.entry_count
        if key:
            best = BEST * work.room
            layers.put_level(model, work, best, NEVER)
        for inner in range(_count(model, fixed & beginning)):
            offer = key + _joint(model, fixed & beginning, inner)
            up, down, paid, later = _read(model, work, offer, beginning, ending)
            if paid > ALLOWED and not work.halt[0]:
                source = int(after[ix(later)]) if later else AT_END * work.room
                held = Held(first, end, source, offer, up, down, paid, entries, detailed)
                best = bidding.try_offers(model, work, held, bids, current, best)
        if not key:
            layers.copy(work, best, current)
        elif free > table_end:
            work.halt[0] = NO_TABLE
        else:
            before[ix(key)], free = free, layers.copy(work, best, free)
    work.table_side ^= 1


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
