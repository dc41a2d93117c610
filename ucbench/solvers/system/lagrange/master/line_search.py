"""How far the prices go along an edge: for as long as the dual's value rises."""

import math

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, routine
from ucbench.jit.views import section
from ucbench.solvers.system.lagrange.master.layout import AT_BOX, VACANT, Tableau, add_multiple

# Along an edge of length 1.
_LEAST_PIVOT_MW = 1e-7
_LEAST_MOVE = 1e-9


@bulk
def follow_edge(lp: Tableau, slope: float) -> int:
    """Move the prices to the best point in `lp.direction`, and return what holds them there.

    On the way a unit without ties just changes its key, which flattens the slope. So one pivot can change
    hundreds of units, and the number of pivots hardly grows with the fleet.
    """
    _find_rates(lp)
    length, entering = _way_to_box(lp)
    value, rate, owner, least, key_rate, waiting = lp.value, lp.rate, lp.owner, lp.least, lp.key_rate, 0
    # Among columns that are level, this small lead prefers the largest pivot.
    level = 1e-6 * lp.noise
    for column in range(lp.filled[0]):
        unit = ix(owner[ix(column)])
        behind, faster = max(value[ix(column)] - least[unit], level), rate[ix(column)] - key_rate[unit]
        if behind < length * faster and faster > _LEAST_PIVOT_MW:
            if lp.ties[unit]:
                length, entering = behind / faster, column
            elif lp.noticed[unit] != lp.pivots:
                lp.noticed[unit] = lp.pivots
                waiting = _push(lp, waiting, owner[ix(column)], _way_to_rival(lp, owner[ix(column)]))
    while waiting and lp.heap_length[0] < length:
        first, way = lp.heap_unit[0], lp.heap_length[0]
        waiting, rival = _pop(lp, waiting), lp.rival[ix(first)]
        slope -= rate[ix(rival)] - rate[ix(lp.key[ix(first)])]
        if slope <= 0:
            length, entering = way, rival
        else:
            _change_key(lp, first, rival)
            waiting = _push(lp, waiting, first, max(way, _way_to_rival(lp, first)))
    _move(lp, length, entering)
    return entering


@bulk
def _find_rates(lp: Tableau) -> None:
    rate = section(lp.rate, 0, lp.filled[0])
    fill(rate, 0.0)
    for row in section(lp.moving, 0, lp.moving_count):
        add_multiple(rate, lp.direction[ix(row)], lp.entries_by_row[ix(row)])
    for held in lp.basic:
        if held >= 0:  # so that round-off does not let a tie enter twice
            rate[ix(held)] = rate[ix(lp.key[ix(lp.owner[ix(held)])])]
    key, value, key_rate, least = lp.key, lp.value, lp.key_rate, lp.least
    for unit in range(len(key)):
        key_rate[ix(unit)], least[ix(unit)] = rate[ix(key[ix(unit)])], value[ix(key[ix(unit)])]


@routine
def _way_to_box(lp: Tableau) -> tuple[float, int]:
    length, entering = math.inf, VACANT
    for row in section(lp.moving, 0, lp.moving_count):
        move = lp.direction[ix(row)]
        if abs(move) > _LEAST_MOVE:
            way = ((lp.upper if move > 0 else lp.lower)[ix(row)] - lp.price[ix(row)]) / move
            if way < length:
                length, entering = way, AT_BOX - row
    return length, entering


@routine
def _way_to_rival(lp: Tableau, unit: int) -> float:
    """How far along the edge the unit's key is overtaken."""
    key, column = ix(lp.key[ix(unit)]), lp.first[ix(unit)]
    lead, speed = 1.0, 0.0
    while column >= 0:
        behind = max(lp.value[ix(column)] - lp.value[key], 1e-6 * lp.noise)
        faster = lp.rate[ix(column)] - lp.rate[key]
        if behind * speed < lead * faster and faster > _LEAST_PIVOT_MW:
            lead, speed, lp.rival[ix(unit)] = behind, faster, column
        column = lp.sibling[ix(column)]
    return lead / speed if speed else math.inf


@bulk
def _change_key(lp: Tableau, unit: int, column: int) -> None:
    old, new = lp.entries[ix(lp.key[ix(unit)])], lp.entries[ix(column)]
    for row in range(len(old)):
        if old[ix(row)] != new[ix(row)]:
            lp.residual[ix(row)] += old[ix(row)] - new[ix(row)]
            add_multiple(lp.weight, old[ix(row)] - new[ix(row)], lp.inverse[ix(row)])
    lp.key[ix(unit)] = column


@bulk
def _move(lp: Tableau, length: float, entering: int) -> None:
    for row in section(lp.moving, 0, lp.moving_count):
        moved = lp.price[ix(row)] + length * lp.direction[ix(row)]
        lp.price[ix(row)] = min(max(moved, lp.lower[ix(row)]), lp.upper[ix(row)])
    if entering < 0:
        side = ix(AT_BOX - entering)
        lp.price[side] = lp.upper[side] if lp.direction[side] > 0 else lp.lower[side]
    add_multiple(section(lp.value, 0, lp.filled[0]), -length, lp.rate)


@routine
def _push(lp: Tableau, size: int, unit: int, length: float) -> int:
    """Add to the binary heap of that size, and return the new size."""
    at = size
    while at and lp.heap_length[ix((at - 1) >> 1)] > length:
        parent = (at - 1) >> 1
        lp.heap_unit[ix(at)], lp.heap_length[ix(at)] = lp.heap_unit[ix(parent)], lp.heap_length[ix(parent)]
        at = parent
    lp.heap_unit[ix(at)], lp.heap_length[ix(at)] = unit, length
    return size + 1


@routine
def _pop(lp: Tableau, size: int) -> int:
    size -= 1
    unit, length, at = lp.heap_unit[ix(size)], lp.heap_length[ix(size)], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and lp.heap_length[ix(child + 1)] < lp.heap_length[ix(child)]:
            child += 1
        if lp.heap_length[ix(child)] >= length:
            break
        lp.heap_unit[ix(at)], lp.heap_length[ix(at)] = lp.heap_unit[ix(child)], lp.heap_length[ix(child)]
        at = child
    lp.heap_unit[ix(at)], lp.heap_length[ix(at)] = unit, length
    return size
