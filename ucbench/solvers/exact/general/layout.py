"""The arrays that the kernels read and work in."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, ix, record
from ucbench.jit.kernels import inline
from ucbench.model.problem import Floats

Ints = NDArray[np.int32]

# The value of what is not allowed. It is finite, so that the difference of two such values is a number.
NEVER = -1e30
ALLOWED = -1e29  # every real value lies above this
NONE = -1  # in place of a step or an index
# Why a sweep was given up: a buffer is full, or the time is over.
NO_PIECES, NO_MOVES, NO_TABLE, NO_CHECKPOINTS, NO_TIME = range(1, 6)
# Slots of `Work.pieces`, each for one function. Each pass has two more, after these.
STOP, STOPPED, EARNED, TRIAL, BEST, OTHER_BEST, SHARED_SLOTS = range(7)
MAIN, FORCED = range(2)  # the passes

# `offset + slope * p`, from p = `left` up to the next piece. `move` is the first of the path that earns it.
PIECE = record("left slope offset", "move")
# See `paths`.
MOVE = np.dtype(
    [("target", "f8"), ("until", "i4"), ("next", "i4"), ("offer", "i4"), ("last", "i4")], align=True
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
# A way back through the steps: its functions' places in `Work.pieces`, and where its interval ends.
PASS = record("", "function at_end table side end")
# See `forced`. One stretch back, the function becomes that of the edge before, plus `rise`.
CACHED = record("rise", "edge function leads_on")
# Products that share their blocks. See `offer_tables`.
GROUP = record("most_up most_down", "first_pair pairs first_mix stride")
SIDE = record("", "first_total totals")
PRODUCT = record("lot", "side lots first_step_up")
PAIR = record("up down")

UNIT = record(
    "lowest highest slack sliver p_min ramp_up ramp_down stop_limit gamma entry_low entry_high cycle_cost",
    "steps min_up stop_length crossing "
    "entry_step entry_last may_run may_rest off opening_length opening_state",
)
STATE = record(
    "tie rest value",
    "predict halt edge redo redone rewinds budget room most_pieces table_room moves saved "
    "stops_offered stops_valued starts_valued steps_valued forced_runs offers_open offers_valued "
    "blocks_predicted blocks_missed function_steps",
)


class Offers(NamedTuple):
    """The reserve products. See `offer_tables`."""

    begins: Ints  # by step, a bit for each group whose block begins there
    groups: Records
    pairs: Records
    pair_of_mix: Ints
    sides: Records  # three for each group: both, up, down
    products: Records
    step_up: Ints
    prices: Floats  # by product and step, in EUR per MW and step


class Model(NamedTuple):
    """All that does not depend on the prices of power. A step on at power p earns

        Work.gain * p - rate * heat(p) - fixed

    A series that is constant has one value.
    """

    unit: Records
    rate: Floats
    fixed: Floats
    low: Floats
    high: Floats
    may_be_off: NDArray[np.bool_]
    may_follow_trajectory: NDArray[np.bool_]
    curve: Records  # while on
    types: Records
    # A row for each start type, then the stop, then what is left of a trajectory begun in the history.
    planned: Floats
    burnt: Floats  # NaN where the fuel curve applies
    costs: Floats  # by step
    trajectory_curve: Records  # with `gamma * p^2` on top
    offers: Offers
    likely_pay: Floats  # a guess at what the offers earn in a step
    due: Ints  # the first step from each on at which the unit cannot be off, or the horizon's end
    # The horizon is cut into short stretches, at steps that no offer reaches across.
    edges: Ints  # each one's first step, and then the horizon's end
    stretch_of: Ints


class Work(NamedTuple):
    """The sweep's tables, and the schedule that it ends in."""

    state: Records
    gain: Floats
    margins: Floats  # each step's best, without an offer
    peaks: Floats  # the power that earns it
    # By row of `Model.planned` and first step: a trajectory's value, alone and with all that follows.
    trajectories: Floats
    values: Floats
    # By the same: a start's path, or the start after a stop. See `sweep`.
    follows: Ints
    queues: Records
    queued: Ints
    entries: Records
    passes: Records
    # By edge: the place of the main pass's function there, and each queue's `latest`.
    checkpoints: Ints
    detailed: NDArray[np.bool_]  # by stretch; see `prediction`
    cache: Records  # a ring, by edge; empty where the minimum up time is short
    tables: Ints  # see `blocks`
    # See `pay`.
    pay: Floats
    mix: Ints
    paid_block: Ints
    side_pay: Floats
    side_choice: Ints
    open_pairs: Ints
    moves: Records
    renumbered: Ints
    pieces: Records
    # The schedule.
    states: NDArray[np.int8]
    power: Floats
    reserve: Floats


@inline
def at(series: NDArray[Any], step: int) -> Any:
    return series[min(ix(step), ix(len(series) - 1))]
