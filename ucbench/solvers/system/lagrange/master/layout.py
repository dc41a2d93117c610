"""The master's arrays."""

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline
from ucbench.jit.structs import Struct
from ucbench.model.series import Floats

Ints = NDArray[np.int64]

# A place in the basis holds a column that is tied with its unit's key, or else one of these.
VACANT = -1  # nothing: the prices may move either way along this place's edge
AT_BOX = -2  # a price at the box's side; that of row `i` is written `AT_BOX - i`


class Tableau(Struct):
    """A column's value is `cost - price @ entries`, and a unit's key is its column of the least value.

    A place's edge is the direction in which the prices give up that place and keep all others. An edge moves
    the prices of a few steps only, so the arrays that a pivot reads are stored by row.
    """

    noise: float  # values this close count as equal
    tolerance_mw: float
    solves: int = 0
    pivots: int = 0
    moving_count: int = 0
    mix_cost: float = 0.0

    # The pool, by column.
    filled: Ints  # one number: how many of its slots are in use
    entries: Floats
    entries_by_row: Floats
    cost: Floats
    owner: Ints
    barred: NDArray[np.bool_]  # by a branching decision
    last_used: Ints
    value: Floats  # infinite where it is barred
    rate: Floats  # how fast the value falls along the edge in hand
    sibling: Ints  # the unit's next column that is not barred, or -1

    # By row.
    need: Floats
    lower: Floats
    upper: Floats
    price: Floats
    residual: Floats  # the need less all keys
    miss: Floats  # the need less the mix
    direction: Floats  # of the edge in hand, with length 1
    moving: Ints  # the rows in which that is not 0
    inverse: Floats  # of the basis; a column for each place, which is its edge

    # By place.
    basic: Ints
    norm: Floats  # of the edge, squared
    weight: Floats  # in the mix; that is also the slope of the dual's value along the edge
    entering: Floats  # the entering column in terms of the basis

    # By unit.
    key: Ints
    least: Floats  # the key's value
    key_rate: Floats
    key_weight: Floats
    ties: Ints
    first: Ints  # its first column that is not barred
    rival: Ints  # the column that overtakes the key first along the edge
    noticed: Ints  # the last pivot in which it had one
    heap_unit: Ints
    heap_length: Floats


@inline
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(target)):
        target[ix(i)] += factor * source[ix(i)]
