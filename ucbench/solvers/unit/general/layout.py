"""What the kernels read and work in."""

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, record
from ucbench.jit.structs import Struct
from ucbench.model.problem import Floats

Ints = NDArray[np.int32]

# The value of what is not allowed. It is finite, so that the difference of two such values is a number.
NEVER = -1e30
ALLOWED = -1e29  # every real value lies above this
NONE = -1  # in place of a step or an index
BOUND = -2  # in place of the start after a stop whose value is only a bound
# Why a sweep was given up: a buffer is full, or the time is over.
NO_PIECES, NO_MOVES, NO_TABLE, NO_CHECKPOINTS, NO_TIME = range(1, 6)
# The first slots of `Work.pieces`, each for a function that is needed within one step only.
STOP, STOPPED, EARNED, TRIAL, BEST, OTHER_BEST, SHARED_SLOTS = range(7)
MAIN, FORCED = range(2)  # the passes

# `offset + slope * p`, from p = `left` up to the next piece. `move` begins the path that earns it.
PIECE = record("left slope offset", "move")
# See `paths`.
MOVE = np.dtype(
    [("target", "f8"), *((name, "i4") for name in ("until", "next", "offer", "last"))], align=True
)
# Heat is `offset + slope * p`, up to p = `right`.
SEGMENT = record("right offset slope")
# A start type that some downtime leads to: `shortest` to `longest` off steps. `limit` is NaN by default.
START_TYPE = record("last_power limit", "length shortest longest")
# See `downtime`.
QUEUE = record("", "head tail entered latest")
# A way into a run: the powers that it allows in the first step, the best path from there so far, and the
# path under the offer on trial. `unheld` is the value without an offer.
ENTRY = record("low high value target trial_value trial_target unheld", "move offer trial_move")
# A pass back through the steps. The first three are places in `Work.pieces`; for the rest see `blocks`.
PASS = record("", "function at_end table side end")
# See `forced`. One stretch back, the function becomes that of the edge before, plus `rise`.
CACHED = record("rise", "edge function leads_on")
# See `setup.offers`.
GROUP = record("most_up most_down", "first_pair pairs first_mix stride")
SIDE = record("", "first_total totals")
PRODUCT = record("lot", "side lots first_step_up")
PAIR = record("up down")


class Model(Struct):
    """All that does not depend on the prices of power. A step on at power p earns

        Work.gain * p - rate * heat(p) - fixed

    A series that is constant has one value.
    """

    steps: int
    hours: float
    power_cost: Floats
    rate: Floats
    fixed: Floats
    low: Floats
    high: Floats
    may_follow_trajectory: NDArray[np.bool_]
    due: Ints  # the first step from each on at which the unit cannot be off, or the horizon's end

    slack: float  # see `piecewise`
    lowest: float  # the unit's own band with that slack, on which every function is given
    highest: float
    p_min: float
    ramp_up: float  # finite
    ramp_down: float
    crossing: int  # the steps that the slower ramp takes to cross the band
    min_up: int
    stop_limit: float
    types: Records

    # A row for each start type, then the stop, then the history's opening.
    lengths: Ints
    planned: Floats
    burnt: Floats  # NaN where the fuel curve applies
    costs: Floats  # by step
    curve: Records  # for these trajectories, with `gamma * p^2` on top
    gamma: float

    # See `setup.history`.
    opening_state: int
    may_run: bool
    entry_step: int
    entry_last: int
    entry_low: float
    entry_high: float
    may_rest: bool
    off: int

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
    edges: Ints  # each one's first step, and then the horizon's end
    stretch_of: Ints
    # Rough figures for `prediction`.
    cycle_cost: float  # of the cheapest start and a stop
    likely_pay: Floats  # of the offers, in a step


class Work(Struct):
    """The sweep's tables and state. One work space serves many solves."""

    # Set for each solve.
    curve: Records  # while on
    states: NDArray[np.int8]
    power: Floats
    reserve: Floats
    predict: bool = False
    halt: Ints  # one value: why the sweep must be given up, or 0. Another thread may set it.

    # By step.
    gain: Floats
    margins: Floats  # the best, without an offer
    peaks: Floats  # the power that earns it
    # By row of `Model.planned` and first step: a trajectory's value, alone and with all that follows.
    trajectories: Floats
    values: Floats
    follows: Ints  # see `transitions`
    rest: float = 0.0  # see `transitions.bound_stop`
    queues: Records
    queued: Ints

    edge: int = 0  # that the sweep has come to
    detailed: NDArray[np.bool_]  # by stretch; see `prediction`
    checkpoints: Ints  # by edge: the place of the main pass's function, and each queue's `latest`
    ties: Floats  # by edge, so that a stretch comes out the same each time
    redo: int = NONE  # a step that the sweep must go back to
    redone: int = 0  # steps, in all

    # The shared slots, each pass's slots and tables, the cache's slots, and the checkpoints' functions.
    pieces: Records
    most_pieces: int  # of a function that is kept
    room: int  # of a slot
    table_room: int
    first_saved: int
    saved: int = 0
    tie: float = 0.0  # values this close count as equal
    passes: Records
    entries: Records
    cache: Records  # a ring, by edge; empty where the minimum up time is short
    moves: Records
    moves_used: int = 0
    renumbered: Ints

    # See `blocks`, `bidding` and `pay`.
    tables: Ints
    open_pairs: Ints
    pay: Floats
    mix: Ints
    paid_block: Ints
    side_pay: Floats
    side_choice: Ints

    value: float = NEVER
    evaluated: int = 0
    skipped: int = 0
    predictions: int = 0
    misses: int = 0
    function_steps: int = 0
