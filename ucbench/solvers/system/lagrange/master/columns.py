"""The columns' values, and the basis from which a solve begins."""

import math

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, kernel
from ucbench.jit.views import section
from ucbench.model.series import Floats
from ucbench.solvers.system.lagrange.master.layout import AT_BOX, VACANT, Tableau, add_multiple

_GOLDEN = 0.6180339887498949


@kernel
def find_least_values(lp: Tableau, price: Floats) -> None:
    """Each unit's least value at these prices, among the columns that are not barred."""
    _find_values(lp, price)


@bulk
def _find_values(lp: Tableau, price: Floats) -> None:
    value = section(lp.value, 0, lp.filled[0])
    for column in range(len(value)):
        # Twins tie at every price, and could make the simplex method cycle. So no two costs are equal.
        spread = column * _GOLDEN
        cost = lp.cost[ix(column)] - lp.noise * (spread - np.floor(spread))
        value[ix(column)] = math.inf if lp.barred[ix(column)] else cost
    for row in range(len(price)):
        if price[ix(row)]:
            add_multiple(value, -price[ix(row)], lp.entries_by_row[ix(row)])
    fill(lp.least, math.inf)
    for column in range(len(value)):
        unit = ix(lp.owner[ix(column)])
        lp.least[unit] = min(lp.least[unit], value[ix(column)])


@kernel
def bar_columns(
    lp: Tableau, states: NDArray[np.uint8], allowed: NDArray[np.uint8], changed: NDArray[np.bool_]
) -> None:
    """Bar the changed units' columns that have a state that is not allowed. Both are given as bits."""
    for column in range(lp.filled[0]):
        unit = lp.owner[ix(column)]
        if unit < len(changed) and changed[ix(unit)]:
            barred = False
            for step in range(allowed.shape[1]):
                barred |= not states[ix(column), ix(step)] & allowed[ix(unit), ix(step)]
            lp.barred[ix(column)] = barred


@bulk
def prepare_basis(lp: Tableau) -> None:
    """Make what is left of the last basis fit the present prices, columns and box."""
    _find_values(lp, lp.price)
    _vacate_broken_places(lp)
    fill(lp.first, -1)
    for column in range(lp.filled[0]):
        if not lp.barred[ix(column)]:
            unit = ix(lp.owner[ix(column)])
            lp.sibling[ix(column)], lp.first[unit] = lp.first[unit], column
            if lp.value[ix(column)] == lp.least[unit] and not lp.ties[unit]:
                lp.key[unit] = column
    fill(lp.residual, 0.0)
    add_multiple(lp.residual, 1.0, lp.need)
    for key in lp.key:
        add_multiple(lp.residual, -1.0, lp.entries[ix(key)])
    weight, norm = lp.weight, lp.norm
    fill(weight, 0.0)
    fill(norm, 0.0)
    for row in range(len(lp.need)):
        parts = lp.inverse[ix(row)]
        add_multiple(weight, lp.residual[ix(row)], parts)
        for place in range(len(norm)):
            norm[ix(place)] += parts[ix(place)] * parts[ix(place)]


@bulk
def _vacate_broken_places(lp: Tableau) -> None:
    """New columns, bars and a new box break ties. The inverse stays: a vacant place may have any edge."""
    fill(lp.ties, 0)
    for place in range(len(lp.basic)):
        held = lp.basic[ix(place)]
        if held >= 0:
            unit = ix(lp.owner[ix(held)])
            if max(lp.value[ix(held)], lp.value[ix(lp.key[unit])]) > lp.least[unit] + 0.01 * lp.noise:
                lp.basic[ix(place)] = VACANT
            else:
                lp.ties[unit] += 1
        elif held != VACANT:
            row = ix(AT_BOX - held)
            if lp.lower[row] < lp.price[row] < lp.upper[row]:
                lp.basic[ix(place)] = VACANT
