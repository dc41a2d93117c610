"""What the kernels read and work in. Steps count from the problem's first, also in a window."""

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, record
from ucbench.jit.structs import Struct
from ucbench.model.problem import Floats

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]

# The value of what is not allowed. It is finite, so that the difference of two such values is a number.
NEVER = -1e100
ALLOWED = -1e99  # every real value lies above this
NONE = -1  # in place of a step or an index
# Why a sweep has halted: a buffer is full, the time is over, or its effort has reached `Work.most_effort`.
NO_PIECES, NO_MOVES, NO_TABLE, NO_CHECKPOINTS, NO_NODES, NO_ARRIVALS, NO_TIME, NO_EFFORT = range(1, 9)
# The first slots of `Work.pieces`, each for a layer or a function that is needed within one interval only.
CURRENT, AT_END, EARNED, TRIAL, BEST, OTHER_BEST, RIVAL, RAISED, SLOTS = range(9)

# `offset + slope * p`, from p = `left` up to the next piece. `move` begins the path that earns it.
PIECE = record("left slope offset", "move")
# See `paths`.
MOVE = np.dtype(
    [
        ("target", "f8"),
        *((name, "i4") for name in ("step", "next", "offer")),
        ("edge", "i2"),
        ("is_sound", "i2"),
    ],
    align=True,
)
# Fuel or money is `offset + slope * p`, up to p = `right`.
SEGMENT = record("right offset slope")
# Its functions are given from `lowest` to `highest`, and its ramps are finite. The edges that leave it run
# from `first_exit` up to `end_exit`, those without a trajectory to another mode from `first_direct` on.
MODE = record("lowest highest p_min ramp_up ramp_down gamma", "first_exit first_direct end_exit")
# As in `plant.Edge`, with the number of modes in place of `OFF`.
# From its beginning it is `waits` steps until its target's clock counts, `bars_return` until its source may
# be entered again, and `bars_leaving` until its target may be left. For `block` see `downtime`.
EDGE = record(
    "last_low last_high first_low first_high last_power ramp_up ramp_down",
    "state source target length shortest longest has_limit waits bars_return bars_leaving block",
)
# As in `plant.History`, with `edge` under way or NONE.
HISTORY = record("power", "edge mode arrival")
# See `graph.nodes`. From `free_from` on no clock holds it. Before `live_from` it copies the node `early`, and
# from `live_until` on the node `late`. `earned` and `written` are places in `Work.pieces`.
NODE = record("", "mode free_from live_from early live_until late earned written")
# See `ramp_free`.
COURSE = record("value low high staying", "path unknown")
# The best path of an edge into a node, and the path under the offer on trial. `unheld` is without an offer.
ENTRY = record("value target trial_value trial_target unheld", "edge node move offer trial_move")
# The best downtime after a stop, or a bound unless the stop `begins` now. `start` is NONE for staying off.
REST = record("value", "begins start arrival place")
# What the sweep keeps of a stretch: where its layer and its arrivals lie, and how full the buffers then were.
STRETCH = record("tie", "first layer saved moves first_arrival arrivals entries has_clocks")
# The cheapest edge from one mode to another, for `prediction`.
LINK = record("cost", "source target")
# See `setup.offers`.
GROUP = record("most_up most_down", "first_pair pairs first_mix stride")
SIDE = record("", "first_total totals")
PRODUCT = record("lot", "side lots first_step_up")
PAIR = record("up down")


class Model(Struct):
    """All that does not depend on the prices of power. Without district heat, a step on at load p earns

        Work.gain * p - rate * fuel(p) - fixed

    A series that is constant has one value.
    """

    hours: float
    slack: float  # see `piecewise`
    ramp_cost: float
    crossing: int  # the most steps that a ramp takes to cross its mode's band
    power_cost: Floats
    rate: Floats
    due: Ints  # the first step from each on at which the plant cannot be off, or the horizon's end

    modes: Records
    # By mode and step.
    fixed: Floats
    low: Floats
    high: Floats
    # District heat: see `plant.Plant`.
    has_chp: bool
    power_loss: float
    load_per_chp: float
    chp_price: Floats  # for a step
    chp_due: Floats
    most_chp: Floats  # by mode and step
    least_load: Floats  # by mode and step: what the heat that is due takes, or infinity

    edges: Records  # the starts come first
    starts: int
    ways_in: Ints  # the edges that have entries: the starts, and the switches with a trajectory
    longest_edge: int
    durations: Longs  # by mode and clock; see `graph.clocks`
    after_arrival: Longs  # likewise: how far ahead a clock is that the edge into the mode has set
    # A row for each edge.
    planned: Floats
    burnt: Floats  # NaN where the fuel curve applies
    costs: Floats  # by step
    # For trajectories.
    curves: Records  # by mode, with `gamma * p^2` on top
    om: Floats
    ceiling: Floats
    may_start_or_stop: NDArray[np.bool_]
    switching_low: Floats
    switching_high: Floats

    # See `setup.offers`.
    begins: Ints  # by step, a bit for each group whose block begins there
    groups: Records
    pairs: Records
    pair_of_mix: Ints
    sides: Records
    products: Records
    step_up: Ints
    reserve_prices: Floats  # by product and step, in EUR per MW and step

    # The horizon is cut into short stretches, at steps that no offer reaches across.
    stretches: Ints  # each one's first step, and then the horizon's end
    stretch_of: Ints
    # Rough figures for `prediction`.
    period_steps: int
    links: Records
    round_trips: Floats  # the cheapest way from one mode, or from off, to another and back
    likely_pay: Floats  # of the offers, in a step


class Work(Struct):
    """The sweep's tables and state. One work space serves many solves."""

    # Set for each solve.
    first: int = 0  # the window
    end: int = 0
    predict: bool = False
    curves: Records  # by mode, while on
    bonus: Records  # by mode and step, what an `on` step earns on top; or empty
    history: Records
    history_clocks: Longs
    halt: Ints  # one value: why the sweep has halted, or 0. Another thread may set it.
    # The schedule, from the window's first step.
    states: NDArray[np.int8]
    modes: NDArray[np.int8]
    power: Floats
    chp: Floats
    reserve: Floats

    # See `margins`.
    gain: Floats
    best_margins: Floats  # by mode and step, without an offer
    peaks: Floats  # the load that earns it
    segments: Records
    segment_steps: Ints

    # See `arrivals` and `downtime`.
    trajectories: Floats  # by edge and step of arrival: what the edge earns by itself
    arrival_values: Floats
    arrival_paths: Ints
    leaders: Ints
    rests: Records  # by edge

    # See `graph`.
    thresholds: Ints
    threshold_counts: Ints
    inherits: NDArray[np.bool_]  # by list of thresholds
    spans: Ints
    first_nodes: Ints
    first_entries: Ints
    digits: Ints
    strides: Ints
    shifts: Ints
    reached: Ints
    has_clocks: bool = False
    node_count: int = 0
    entry_count: int = 0
    nodes: Records
    node_clocks: Longs
    clocks: Longs  # of a plant on its way along an edge
    visited: Ints  # by clock, a bit for each mode that this plant has been in since it was set
    inherited: Ints  # the same without the first of those
    places: Ints  # of a checkpoint's functions
    courses: Records
    entries: Records

    stretch: int = 0  # the earliest that has been swept
    checkpoints: Records  # by stretch
    detailed: NDArray[np.bool_]  # by stretch; see `prediction`
    likely_modes: Ints  # by stretch, in the step before it
    period_margins: Floats
    forward: Floats
    ahead: Floats
    redone: int = 0  # steps that were swept again for want of detail

    # The slots, two tables for `blocks`, and the checkpoints' layers.
    pieces: Records
    most_pieces: int  # of a function that is kept
    room: int  # of a slot
    table_room: int
    first_saved: int
    tie: float = 0.0  # values this close count as equal
    moves: Records
    moves_used: int = 0
    renumbered: Ints

    # See `blocks`, `bidding` and `pay`.
    tables: Ints
    table_side: int = 0
    open_pairs: Ints
    pay: Floats
    mix: Ints
    paid_block: Ints
    side_pay: Floats
    side_choice: Ints

    value: float = NEVER
    effort: int = 0  # about the number of pieces that were worked out
    most_effort: float = 0.0
    evaluated: int = 0
    skipped: int = 0
    predictions: int = 0
    misses: int = 0
    function_steps: int = 0
