"""What the kernel reads and works in. It allocates nothing itself."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, ix, record
from ucbench.jit.kernels import has_field, inline
from ucbench.jit.structs import Struct
from ucbench.model.problem import Floats
from ucbench.model.schedule import State

Flags = NDArray[np.bool_]
Allowed = NDArray[np.uint8]  # for each step, the sum of those of the next three that hold
MAY_BE_OFF, MAY_BE_ON, MAY_FOLLOW_TRAJECTORY = 1, 2, 4
FREE = MAY_BE_OFF | MAY_BE_ON | MAY_FOLLOW_TRAJECTORY
States = NDArray[np.int8]
OFF, STARTING, ON, STOPPING = (int(state) for state in State)

NEVER = -math.inf  # the value of what is not allowed
NONE = -1  # in place of a step or an index
# What depends on the prices alone is worked out for this many steps at a time, which fit the cache.
CHUNK = 1024
# The sweep takes up to this many steps at a time; see `sweep`. It is a power of two.
BLOCK = 16

# A start or the stop. `shortest` to `longest` off steps lead to a start; its `limit` is NaN for the default.
EDGE = record("last_power highest_power limit", "length shortest longest")
# See `prediction.note_waiting`.
WAIT = record("value", "first")
# See `pieces`. Each kind of curve has a type of its own, for which the kernel is compiled.
# Each has a field that the others lack, or numba would take one for a subtype of another.
LINEAR_FUNCTION, QUADRATIC_FUNCTION, PIECEWISE_FUNCTION = (
    record(
        "level offset bottom peak shift slope curvature ceiling",
        f"time first end peak_piece room_from spare_from peaks_to runs {mark}",
    )
    for mark in ("linear", "quadratic", "piecewise")
)
is_linear, is_quadratic, is_piecewise = has_field("linear"), has_field("quadratic"), has_field("piecewise")
# See `candidates`, `prediction` and `decoupling`.
CANDIDATE = record("value restart score bound excess", "last slot decision is_done")
# See `restarts`.
SLIDING_MAXIMUM = record("running", "top has_upper valued_from")
# What `trace` needs of a candidate. Up to the step `joined` it has the shared function's peaks.
DECISION = np.dtype([("restart", "f8"), ("last", "i4"), ("joined", "i4")], align=True)


# One solve: `steps` steps of the `Model` at the address `model`, from its step `first` on. The first `kept`
# of them go into the results from the step `written` on. The rest is the history; see `history`.
JOB = record("power", "edge arrival was_on model first steps kept written is_followed")


class Model(Struct):
    """The unit, and the window of steps that is being solved. A step on at power p earns

        gain * p - fixed - rate * (max(offsets + slopes * p) + gamma * p^2)

    The fuel curve's first line is part of `gain` and `fixed`, so the first offset and slope are 0.
    Steps count from the window's beginning. A constant series has at most a `CHUNK` of values.
    """

    origin: int = 0  # the problem's step at which the window begins
    steps: int = 0
    step_h: float
    cost: Floats  # of a MWh, along the fuel curve's first line
    gain: Floats
    fixed: Floats
    on_gain: Floats  # as `gain` and `fixed`, with the pay for reserve or heat, which needs an `on` step
    on_fixed: Floats
    reserve_pay: Floats  # for a MW of spinning reserve
    holds_reserve: bool = False
    ramp_cost: float
    descent_cost: float
    has_chp: bool
    chp_most: Floats
    chp_knee: Floats
    chp_price: Floats
    chp_slope: Floats
    power_loss: float
    load_per_chp: float
    must_supply: bool
    slack: float
    parallel: float
    room: int
    slots: int
    most_candidates: int
    checkpoints: int
    decoupled: int
    rate: Floats
    low: Floats
    high: Floats
    allowed: Allowed
    costs_vary: bool
    band_varies: bool
    restricted: bool  # whether there is a step at which the unit must be on, or cannot be
    clips_starts: bool  # whether what a start delivers last changes with time
    offsets: Floats
    slopes: Floats
    kinks: Floats  # line i holds from kinks[i] to kinks[i + 1]
    gamma: float
    first_offset: float  # of the curve's first line
    p_min: float
    p_max: float
    highest_low: float
    lowest_high: float
    ramp_up: float  # finite
    ramp_down: float
    stop_limit: float
    stop_length: int
    longest_start: int
    unit_min_up: int
    min_up: int = 0  # at most the window's length
    descent: int  # the steps that the highest start needs to get down to the stop's limit
    block: int  # a power of two, up to `BLOCK`
    types: int
    stop: int
    first_slope: float
    # These four have a row for each of the unit's starts, and then the stop.
    edges: Records
    costs: Floats  # by the problem's step, or in one column for all
    planned: Floats
    burnt: Floats  # heat beyond the curve's first line; NaN where the curve applies
    is_steady: bool  # see `steady`
    checkpoint: int  # functions are compared at the multiples of 2 ** checkpoint
    uncompared: int  # `dpsp` spares that in so many steps before a stop, where they cannot be parallel yet
    chunk: int  # the most steps between two chances to pause
    step_effort: int  # what a step back of a function costs, against a step of the sweep


class Work(Struct):
    """The sweep's tables and progress, and the decisions that it leaves for the trace."""

    # By start type and first `on` step, which lies past the horizon for a start that it cuts off.
    start_value: Floats
    start_decision: NDArray[np.int32]  # which run follows
    decisions: Records  # one for each candidate that has been worked out
    decided: int = 0
    # By step.
    gain: Floats
    on_gain: Floats
    on_fixed: Floats
    reserve_pay: Floats
    chp_pay: Floats
    chp_knee: Floats
    chp_slope: Floats
    constants: Floats
    allowed: Allowed
    up_to: Floats
    down_to: Floats
    reserve: Floats
    waits: Records
    # What each type allows in the first `on` step. The last is repeated to fill the vectors' lanes.
    first_lows: Floats
    first_highs: Floats
    highest_first_low: float = 0.0
    lowest_first_high: float = 0.0
    highest_first_high: float = 0.0
    states: States
    power: Floats  # the shared function's peaks, and in the end the schedule
    ahead: Floats  # the sum of the best margins from there on
    staying: Floats  # see `prediction.note_staying`; a ring that spans a chunk and a minimum up time
    # For the chunk in hand, by first `on` step.
    trajectory: Floats  # by start type too
    # For the block in hand, by first `on` step. Its starts are valued from `valued_from` to `valued_to`.
    needed: Floats  # see `prediction.find_needed`
    runs: Floats  # what a run is worth, by step and type: first along the shared function, then along another
    valued_from: int = 0
    valued_to: int = 0
    staying_to: int = 0  # the last step whose value of staying is still to be used
    has_offers: bool = False  # whether any candidate has been tried
    missed: int = 0  # a bit for each step at which the first candidate was not the best
    # For the chunk in hand, by last `on` step.
    stop_value: Floats  # of the stop alone
    restart: Floats  # of the downtime after it
    least_margin: Floats  # see `prediction.find_least_margins`
    certain_loss: Floats  # see `prediction.find_losses`
    further_loss: Floats
    # See `restarts`.
    maxima: Records
    upper: Floats
    may_stay_off: bool = True
    # See `candidates`, `sharing` and `pieces`.
    candidates: Records
    count: int = 0
    sharer: Records  # one candidate
    sharer_serves: bool = False  # in the block in hand, even if it is done after it
    free_slots: NDArray[np.int64]
    free: int = 0
    functions: Records  # the ring of checkpoints, two for `decoupling`, and then the slots
    lefts: Floats  # by piece
    slopes: Floats
    curvatures: Floats
    room: int = 0  # pieces for each function
    slack: float = 0.0
    parallel: float = 0.0
    overflow: bool = False
    checkpoints_from: int = 0
    peaks_from: int = 0
    shared_last: int = 0  # the step at which the shared function began
    # See `decoupling`. The arrays are for the stops from the checkpoint `decoupled_at` to `decoupled_to`.
    stop_excess: Floats  # empty for a unit that gains nothing by them
    is_parallel: Flags
    decoupled_at: int = 0
    decoupled_to: int = 0
    # The sweep.
    predict: bool = False
    done: int = 0  # jobs
    swept_to: int = 0
    barred: int = 0  # the next step at which the unit cannot be on
    waiting: float = 0.0
    stop_or_stay: float = 0.0  # see `stops.offer_stops`
    # See `history`.
    edge: int = 0
    arrival: int = 0
    was_on: bool = False
    power_before: float = 0.0
    entry: int = 0
    entry_last: int = 0
    entry_low: float = 0.0
    entry_high: float = 0.0
    ranked_from: int = 0
    # The results.
    stops_offered: int = 0
    stops_valued: int = 0
    steps_offered: int = 0
    steps_valued: int = 0
    misses: int = 0
    function_steps: int = 0


@inline
def in_ring(ring: Floats, step: int) -> Any:
    """A step's index in an array whose length is a power of two."""
    return ix(step & (len(ring) - 1))
