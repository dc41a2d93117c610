"""The pivots. Each gives up the place whose edge is the steepest, for what ends the rise along that edge."""

import math

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, kernel, routine
from ucbench.jit.views import section
from ucbench.solvers.system.lagrange.master.columns import prepare_basis
from ucbench.solvers.system.lagrange.master.layout import AT_BOX, VACANT, Tableau, add_multiple
from ucbench.solvers.system.lagrange.master.line_search import follow_edge

_ROUND_OFF = 1e-13  # of an edge's length
_LEAST_NORM = 1e-16


@kernel
def optimise(lp: Tableau, most_pivots: int) -> bool:
    """Pivot from the present prices, and say whether the optimum was reached. Every unit needs a column."""
    prepare_basis(lp)
    reached = False
    for _ in range(most_pivots):
        _replace_negative_keys(lp)
        place = _leaving_place(lp)
        if place < 0:
            reached = True
            break
        lp.pivots += 1
        _pivot(lp, place, follow_edge(lp, _leave(lp, place)))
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
    column, inverse = lp.basic[ix(place)], lp.inverse
    unit = ix(lp.owner[ix(column)])
    for other in range(len(lp.basic)):
        if (
            other != place
            and lp.basic[ix(other)] >= 0
            and lp.owner[ix(lp.basic[ix(other)])] == lp.owner[ix(column)]
        ):
            for row in range(len(inverse)):
                inverse[ix(row), ix(place)] += inverse[ix(row), ix(other)]
    norm = 0.0
    for row in range(len(inverse)):
        inverse[ix(row), ix(place)] *= -1
        norm += inverse[ix(row), ix(place)] * inverse[ix(row), ix(place)]
    add_multiple(lp.residual, 1.0, lp.entries[ix(lp.key[unit])])
    add_multiple(lp.residual, -1.0, lp.entries[ix(column)])
    lp.norm[ix(place)], lp.basic[ix(place)], lp.key[unit] = norm, lp.key[unit], column
    lp.weight[ix(place)], lp.key_weight[unit] = lp.key_weight[unit], lp.weight[ix(place)]


@routine
def _leaving_place(lp: Tableau) -> int:
    """The place whose edge is the steepest, or -1 where none rises."""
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


@routine
def _leave(lp: Tableau, place: int) -> float:
    """Vacate the place, take its edge as the direction, and return the slope."""
    held, inverse, norm = lp.basic[ix(place)], lp.inverse, 0.0
    if held >= 0:
        lp.ties[ix(lp.owner[ix(held)])] -= 1
    lp.basic[ix(place)], lp.moving_count = VACANT, 0
    for row in range(len(inverse)):
        norm += inverse[ix(row), ix(place)] * inverse[ix(row), ix(place)]
    scale = math.copysign(1 / math.sqrt(norm), lp.weight[ix(place)])
    for row in range(len(inverse)):
        lp.direction[ix(row)] = scale * inverse[ix(row), ix(place)]
        if abs(lp.direction[ix(row)]) > _ROUND_OFF:
            lp.moving[ix(lp.moving_count)] = row
            lp.moving_count += 1
        else:
            inverse[ix(row), ix(place)] = 0.0
    lp.norm[ix(place)] = norm
    slope: float = scale * lp.weight[ix(place)]
    return slope


@bulk
def _pivot(lp: Tableau, place: int, entering: int) -> None:
    _express(lp, entering)
    parts, norm, at = lp.entering, lp.norm, ix(place)
    pivot = parts[at]
    own_weight, own_norm = lp.weight[at] / pivot, norm[at] / (pivot * pivot)
    add_multiple(lp.weight, -own_weight, parts)
    for row in section(lp.moving, 0, lp.moving_count):
        edges = lp.inverse[ix(row)]
        own = edges[at] / pivot
        for other in range(len(edges)):
            before = edges[ix(other)]
            after = edges[ix(other)] = before - own * parts[ix(other)]
            norm[ix(other)] = max(norm[ix(other)] + (after - before) * (after + before), _LEAST_NORM)
        edges[at] = own
    lp.basic[at], lp.weight[at], norm[at] = entering, own_weight, own_norm
    if entering >= 0:
        lp.ties[ix(lp.owner[ix(entering)])] += 1


@bulk
def _express(lp: Tableau, entering: int) -> None:
    """Put what enters in terms of the basis. A column enters as its difference from its key."""
    fill(lp.entering, 0.0)
    if entering < 0:
        add_multiple(lp.entering, 1.0, lp.inverse[ix(AT_BOX - entering)])
        return
    own, key = lp.entries[ix(entering)], lp.entries[ix(lp.key[ix(lp.owner[ix(entering)])])]
    for row in range(len(own)):
        if own[ix(row)] != key[ix(row)]:
            add_multiple(lp.entering, own[ix(row)] - key[ix(row)], lp.inverse[ix(row)])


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
