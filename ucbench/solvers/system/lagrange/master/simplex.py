"""The pivots. Each moves the prices along the steepest edge for as long as the dual's value rises."""

import math

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, inline, kernel, routine
from ucbench.solvers.system.lagrange.master.columns import select_columns
from ucbench.solvers.system.lagrange.master.layout import AT_BOX, VACANT, Tableau, add_multiple, dot

_LEAST_PIVOT_MW = 1e-7  # along an edge of length 1
_LEAST_MOVE = 1e-9  # of one price, likewise


@kernel
def optimise(lp: Tableau, most_pivots: int) -> bool:
    """Pivot from the present prices, and say whether the optimum was reached. Every unit needs a column."""
    select_columns(lp)
    for place in range(len(lp.basic)):
        lp.weight[ix(place)] = dot(lp.inverse[ix(place)], lp.residual)
    reached = False
    for _ in range(most_pivots):
        _replace_negative_keys(lp)
        place = _leaving_place(lp)
        if place < 0:
            reached = True
            break
        _pivot(lp, place, _follow_edge(lp, place))
        lp.pivots += 1
    _sum_mix(lp)
    return reached


@bulk
def _replace_negative_keys(lp: Tableau) -> None:
    """A key whose weight is negative changes places with a tie, so that it can leave like any other."""
    for held in lp.basic:
        if held >= 0:
            lp.key_weight[ix(lp.owner[ix(held)])] = 1.0
    for place in range(len(lp.basic)):
        held = lp.basic[ix(place)]
        if held >= 0:
            lp.key_weight[ix(lp.owner[ix(held)])] -= lp.weight[ix(place)]
    for place in range(len(lp.basic)):
        held = lp.basic[ix(place)]
        if held >= 0 and lp.weight[ix(place)] > 0 and lp.key_weight[ix(lp.owner[ix(held)])] < 0:
            _swap_with_key(lp, place)


@bulk
def _swap_with_key(lp: Tableau, place: int) -> None:
    column, edge = lp.basic[ix(place)], lp.inverse[ix(place)]
    unit = lp.owner[ix(column)]
    for other in range(len(lp.basic)):
        if other != place and lp.basic[ix(other)] >= 0 and lp.owner[ix(lp.basic[ix(other)])] == unit:
            add_multiple(edge, 1.0, lp.inverse[ix(other)])
    for row in range(len(edge)):
        edge[ix(row)] = -edge[ix(row)]
    lp.norm[ix(place)], lp.basic[ix(place)] = dot(edge, edge), lp.key[ix(unit)]
    lp.weight[ix(place)], lp.key_weight[ix(unit)] = lp.key_weight[ix(unit)], lp.weight[ix(place)]
    _change_key(lp, unit, column)


@bulk
def _change_key(lp: Tableau, unit: int, column: int) -> None:
    add_multiple(lp.residual, 1.0, lp.entries[ix(lp.key[ix(unit)])])
    add_multiple(lp.residual, -1.0, lp.entries[ix(column)])
    lp.key[ix(unit)] = column


@routine
def _leaving_place(lp: Tableau) -> int:
    """The place whose edge is the steepest, or -1 where none rises. A weight is the slope of its edge."""
    best, steepest = -1, lp.tolerance_mw**2
    for place in range(len(lp.basic)):
        held, weight = lp.basic[ix(place)], lp.weight[ix(place)]
        if held >= 0:
            rises = weight < 0
        elif held == VACANT:
            rises = True
        else:
            row = ix(AT_BOX - held)
            rises = lp.price[row] < lp.upper[row] if weight > 0 else lp.price[row] > lp.lower[row]
        if rises and weight * weight > steepest * lp.norm[ix(place)]:
            best, steepest = place, weight * weight / lp.norm[ix(place)]
    return best


@bulk
def _follow_edge(lp: Tableau, place: int) -> int:
    """Move the prices to the best point of the place's edge, and return what holds them there.

    On the way a unit without ties just changes its key, which flattens the slope. So one pivot can change
    hundreds of units, and the number of pivots hardly grows with the fleet.
    """
    held, weight, edge = lp.basic[ix(place)], lp.weight[ix(place)], lp.inverse[ix(place)]
    scale = math.copysign(1 / math.sqrt(lp.norm[ix(place)]), weight)
    for row in range(len(edge)):
        lp.direction[ix(row)] = scale * edge[ix(row)]
    if held >= 0:
        lp.ties[ix(lp.owner[ix(held)])] -= 1
    lp.basic[ix(place)] = VACANT
    _find_rates(lp)
    length, entering = _way_to_box(lp)
    waiting = 0
    for index in range(lp.contested_count):
        unit = lp.contested[ix(index)]
        way = _way_to_rival(lp, unit)
        if way < length and lp.ties[ix(unit)]:
            length, entering = way, lp.rival[ix(unit)]
        elif way < length:
            waiting = _push(lp, waiting, unit, way)
    slope = weight * scale
    while waiting and lp.heap_length[0] < length:
        unit, way = lp.heap_unit[0], lp.heap_length[0]
        waiting, rival = _pop(lp, waiting), lp.rival[ix(unit)]
        slope -= lp.rate[ix(rival)] - lp.rate[ix(lp.key[ix(unit)])]
        if slope <= 0:
            length, entering = way, rival
        else:
            _change_key(lp, unit, rival)
            waiting = _push(lp, waiting, unit, max(way, _way_to_rival(lp, unit)))
    _move(lp, length, entering)
    return entering


@bulk
def _find_rates(lp: Tableau) -> None:
    for index in range(lp.contested_count):
        unit = ix(lp.contested[ix(index)])
        for member in range(lp.first[unit], lp.end[unit]):
            column = ix(lp.members[ix(member)])
            lp.rate[column] = dot(lp.entries[column], lp.direction)
    for held in lp.basic:
        if held >= 0:  # so that round-off does not let a tie enter twice
            lp.rate[ix(held)] = lp.rate[ix(lp.key[ix(lp.owner[ix(held)])])]


@routine
def _way_to_box(lp: Tableau) -> tuple[float, int]:
    length, entering = math.inf, VACANT
    for row in range(len(lp.price)):
        move = lp.direction[ix(row)]
        if abs(move) > _LEAST_MOVE:
            way = ((lp.upper if move > 0 else lp.lower)[ix(row)] - lp.price[ix(row)]) / move
            if way < length:
                length, entering = way, AT_BOX - row
    return length, entering


@inline
def _way_to_rival(lp: Tableau, unit: int) -> float:
    """How far along the edge the unit's key is overtaken."""
    key = ix(lp.key[ix(unit)])
    value, rate, lead, speed = lp.value[key], lp.rate[key], 1.0, 0.0
    for member in range(lp.first[ix(unit)], lp.end[ix(unit)]):
        column = lp.members[ix(member)]
        faster = lp.rate[ix(column)] - rate
        # Among columns that are level, the added noise prefers the largest pivot.
        behind = max(lp.value[ix(column)] - value, 1e-6 * lp.noise)
        if (behind * speed < lead * faster) & (faster > _LEAST_PIVOT_MW):
            lead, speed, lp.rival[ix(unit)] = behind, faster, column
    return lead / speed if speed else math.inf


@bulk
def _move(lp: Tableau, length: float, entering: int) -> None:
    for row in range(len(lp.price)):
        moved = lp.price[ix(row)] + length * lp.direction[ix(row)]
        lp.price[ix(row)] = min(max(moved, lp.lower[ix(row)]), lp.upper[ix(row)])
    if entering < 0:
        side = ix(AT_BOX - entering)
        lp.price[side] = lp.upper[side] if lp.direction[side] > 0 else lp.lower[side]
    for index in range(lp.contested_count):
        unit = ix(lp.contested[ix(index)])
        for member in range(lp.first[unit], lp.end[unit]):
            column = ix(lp.members[ix(member)])
            lp.value[column] -= length * lp.rate[column]


@bulk
def _pivot(lp: Tableau, place: int, entering: int) -> None:
    vector, edge = lp.entering, lp.inverse[ix(place)]
    fill(vector, 0.0)
    if entering >= 0:
        unit = ix(lp.owner[ix(entering)])
        lp.ties[unit] += 1
        add_multiple(vector, 1.0, lp.entries[ix(entering)])
        add_multiple(vector, -1.0, lp.entries[ix(lp.key[unit])])
    else:
        vector[ix(AT_BOX - entering)] = 1.0
    lp.basic[ix(place)], pivot = entering, dot(edge, vector)
    for row in range(len(edge)):
        edge[ix(row)] /= pivot
    for other in range(len(lp.basic)):
        own = lp.inverse[ix(other)]
        factor = dot(own, vector)
        if factor:
            if other != place:
                add_multiple(own, -factor, edge)
            lp.norm[ix(other)] = dot(own, own)
        lp.weight[ix(other)] = dot(own, lp.residual)


@bulk
def _sum_mix(lp: Tableau) -> None:
    """From the columns themselves, so that any round-off in the inverse shows in `miss`."""
    lp.solves += 1
    lp.mix_cost = 0.0
    for key in lp.key:
        lp.mix_cost += lp.cost[ix(key)]
        lp.last_used[ix(key)] = lp.solves
    for row in range(len(lp.miss)):
        lp.miss[ix(row)] = lp.residual[ix(row)]
    for place in range(len(lp.basic)):
        held = lp.basic[ix(place)]
        if held >= 0:
            key, weight = ix(lp.key[ix(lp.owner[ix(held)])]), max(lp.weight[ix(place)], 0.0)
            add_multiple(lp.miss, -weight, lp.entries[ix(held)])
            add_multiple(lp.miss, weight, lp.entries[key])
            lp.mix_cost += weight * (lp.cost[ix(held)] - lp.cost[key])
            lp.last_used[ix(held)] = lp.solves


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
