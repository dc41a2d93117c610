"""What the kernels work in, beside the general DP's `Model` and `Work`."""

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, record
from ucbench.jit.structs import Struct
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats

# Limits on the steps that are not off, and what each that is missing costs.
DAY = record("most least shortfall", "first end")
# `width` classes for each price begin at `place` in `Tables.values`. `path` is NONE unless it was carried in.
NODE = record("", "place width path")
# What a node is worth as a day begins.
CARRIED = record("value", "path")
# An edge of the plant and the step in which it begins, or else `PRICE` and the number of the day's price.
EVENT = np.dtype([(name, "i4") for name in ("edge", "step", "before")], align=True)
PRICE = -1


class Tables(Struct):
    """Tables by step begin `past` steps before the day at hand, and those by price have it last."""

    past: int
    span: int  # the nodes of one kind
    reach: int  # the steps before a day that the value of a stop may look back on
    min_up: int
    earliest_stop: int
    stride: int  # the steps in a class of counts
    floor: float  # see `layers.normalise`
    opening: Records  # a row of the general DP's `HISTORY`
    starts: Ints  # their places among the edges
    stops: Ints
    days: Records
    prices: Floats  # by day: those that are tried
    refunds: Floats  # by day: what the limit is worth at each
    references: Floats  # by day: the price of the layers at the days' edges

    # By step of the horizon: the money of a step, and what a price of 1 takes from it.
    own_gain: Floats
    own_rate: Floats
    energy: float
    fuel: Floats
    edge_fuel: Floats  # by edge
    rate: Floats
    curves: Records
    bonus: Records

    # See `layers`.
    slot: int
    pieces: Records
    bands: Records
    switching: Floats
    first_daily: int  # the layer at the first day's beginning
    arriving: Floats  # by edge

    # See `runs`.
    edge_costs: Floats  # by edge and step
    trajectories: Floats  # by edge, position and step
    heads: Floats  # by edge and step
    margins: Floats  # by step
    potentials: Ints  # by step, its layer
    tails: Floats  # by stop and step
    cuts: Ints  # by stop and step
    short_runs: Floats  # by price, stop, step of the day, steps of the run less 1, and start

    # See `days`.
    nodes: Records  # by edge, then for running; and by step
    carried: Records
    values: Floats
    sources: NDArray[np.int32]
    values_used: int = 0
    added: Floats
    summed: Floats
    events: Records
    events_used: int = 0
    function_steps: int = 0
