"""The master's arrays."""

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, summing
from ucbench.jit.structs import Struct
from ucbench.model.series import Floats

Ints = NDArray[np.int64]

# A place in the basis holds a column that is tied with its unit's key, or else one of these.
VACANT = -1  # nothing: the prices may move either way along this place's edge
AT_BOX = -2  # a price at the box's side; that of row `i` is written `AT_BOX - i`
NOBODY = -1  # the owner of a free slot in the pool


class Tableau(Struct):
    """A column's value is `cost - price @ entries`, and a unit's key is its column of the least value."""

    noise: float  # values this close count as equal
    tolerance_mw: float
    solves: int = 0
    pivots: int = 0
    contested_count: int = 0
    mix_cost: float = 0.0

    # The pool, by column.
    entries: Floats
    cost: Floats
    owner: Ints
    barred: NDArray[np.bool_]  # by a branching decision
    last_used: Ints
    value: Floats
    rate: Floats  # how fast the value falls along the edge in hand

    # By row.
    need: Floats
    lower: Floats
    upper: Floats
    price: Floats
    residual: Floats  # the need less all keys
    miss: Floats  # the need less the mix
    direction: Floats
    entering: Floats

    # By place in the basis.
    basic: Ints
    inverse: Floats  # each row is the edge along which the prices give up that place alone
    norm: Floats  # of that row, squared
    weight: Floats

    # By unit.
    key: Ints
    least: Floats
    ties: Ints
    key_weight: Floats
    first: Ints  # where its columns begin in `members`
    end: Ints
    members: Ints
    contested: Ints  # the units with more than one column that may be best within the box
    rival: Ints  # the column that overtakes the key first along the edge
    heap_unit: Ints
    heap_length: Floats


@summing
def dot(left: Floats, right: Floats) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[ix(i)] * right[ix(i)]
    return total


@inline
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for i in range(len(target)):
        target[ix(i)] += factor * source[ix(i)]
