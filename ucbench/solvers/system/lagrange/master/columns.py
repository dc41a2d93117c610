"""Which columns enter the pool, and which of them a solve has to look at."""

import math

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, kernel, summing
from ucbench.model.series import Floats
from ucbench.solvers.system.lagrange.master.layout import (
    AT_BOX,
    NOBODY,
    VACANT,
    Ints,
    Tableau,
    add_multiple,
    dot,
)

_GOLDEN = 0.6180339887498949


@kernel
def find_least_values(lp: Tableau, price: Floats) -> None:
    """Each unit's least value at these prices, among the columns that are not barred."""
    _find_values(lp, price)


@bulk
def _find_values(lp: Tableau, price: Floats) -> None:
    fill(lp.least, math.inf)
    for column in range(len(lp.owner)):
        unit = lp.owner[ix(column)]
        if unit != NOBODY and not lp.barred[ix(column)]:
            # Twins tie at every price, and could make the simplex method cycle. So no two costs are equal.
            spread = column * _GOLDEN
            cost = lp.cost[ix(column)] - lp.noise * (spread - math.floor(spread))
            value = lp.value[ix(column)] = cost - dot(lp.entries[ix(column)], price)
            lp.least[ix(unit)] = min(lp.least[ix(unit)], value)


@kernel
def bar_columns(
    lp: Tableau, states: NDArray[np.uint8], allowed: NDArray[np.uint8], changed: NDArray[np.bool_]
) -> None:
    """Bar the changed units' columns that have a state that is not allowed. Both are given as bits."""
    for column in range(len(lp.owner)):
        unit = lp.owner[ix(column)]
        if 0 <= unit < len(changed) and changed[ix(unit)]:
            barred = False
            for step in range(allowed.shape[1]):
                barred |= not states[ix(column), ix(step)] & allowed[ix(unit), ix(step)]
            lp.barred[ix(column)] = barred


@bulk
def select_columns(lp: Tableau) -> None:
    """Find the keys at the present prices, and the other columns that could be best within the box."""
    _find_values(lp, lp.price)
    _group_by_unit(lp)
    _vacate_broken_places(lp)
    for row in range(len(lp.need)):
        lp.residual[ix(row)] = lp.need[ix(row)]
    lp.contested_count = 0
    for unit in range(len(lp.key)):
        first, end = lp.first[ix(unit)], lp.end[ix(unit)]
        key = lp.key[ix(unit)] if lp.ties[ix(unit)] else _best_of(lp, lp.members, first, end)
        lp.key[ix(unit)], kept = key, first
        add_multiple(lp.residual, -1.0, lp.entries[ix(key)])
        for index in range(first, end):
            column = lp.members[ix(index)]
            if column == key or lp.value[ix(column)] - lp.value[ix(key)] <= _most_gain(lp, column, key):
                lp.members[ix(kept)] = column
                kept += 1
        lp.end[ix(unit)] = kept
        if kept - first > 1:
            lp.contested[ix(lp.contested_count)] = unit
            lp.contested_count += 1


@bulk
def _group_by_unit(lp: Tableau) -> None:
    fill(lp.end, 0)
    for column in range(len(lp.owner)):
        if lp.owner[ix(column)] != NOBODY and not lp.barred[ix(column)]:
            lp.end[ix(lp.owner[ix(column)])] += 1
    total = 0
    for unit in range(len(lp.key)):
        count = lp.end[ix(unit)]
        lp.first[ix(unit)] = lp.end[ix(unit)] = total
        total += count
    for column in range(len(lp.owner)):
        unit = lp.owner[ix(column)]
        if unit != NOBODY and not lp.barred[ix(column)]:
            lp.members[ix(lp.end[ix(unit)])] = column
            lp.end[ix(unit)] += 1


@bulk
def _vacate_broken_places(lp: Tableau) -> None:
    """New columns, bars and a new box break ties. The inverse stays: a vacant place may have any edge."""
    fill(lp.ties, 0)
    for place in range(len(lp.basic)):
        held = lp.basic[ix(place)]
        if held >= 0:
            unit = lp.owner[ix(held)]
            key, least = lp.key[ix(unit)], lp.least[ix(unit)] + 0.01 * lp.noise
            barred = lp.barred[ix(held)] or lp.barred[ix(key)]
            if barred or max(lp.value[ix(held)], lp.value[ix(key)]) > least:
                lp.basic[ix(place)] = VACANT
            else:
                lp.ties[ix(unit)] += 1
        elif held != VACANT:
            row = ix(AT_BOX - held)
            if lp.lower[row] < lp.price[row] < lp.upper[row]:
                lp.basic[ix(place)] = VACANT


@bulk
def _best_of(lp: Tableau, columns: Ints, first: int, end: int) -> int:
    best: int = columns[ix(first)]
    for index in range(first + 1, end):
        if lp.value[ix(columns[ix(index)])] < lp.value[ix(best)]:
            best = columns[ix(index)]
    return best


@summing
def _most_gain(lp: Tableau, column: int, key: int) -> float:
    """How much the column can gain on the key at any prices within the box."""
    own, other, gain = lp.entries[ix(column)], lp.entries[ix(key)], lp.noise
    lower, upper, price = lp.lower, lp.upper, lp.price
    for i in range(len(own)):
        more = own[ix(i)] - other[ix(i)]
        up, down = upper[ix(i)] - price[ix(i)], lower[ix(i)] - price[ix(i)]
        gain += more * (up if more > 0 else down)
    return gain
