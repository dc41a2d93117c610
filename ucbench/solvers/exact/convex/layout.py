"""The arrays that the kernels read and work in. The kernels allocate nothing themselves."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, ix, record
from ucbench.jit.kernels import has_field, inline, macro
from ucbench.model.problem import Floats

NEVER = -math.inf  # the value of what is not allowed
NONE = -1  # in place of a step or an index
# What depends on the prices alone is worked out for this many steps at a time, which fit the cache.
CHUNK = 1024
# A trajectory is valued this many positions at a time, so `Model.planned` has as many zeros after each.
TAPS = 4

# A start type that some downtime leads to: `shortest` to `longest` off steps. `limit` is NaN by default.
# `low` and `high` are what it allows in the first `on` step. For the rest see `prediction.note_waiting`.
START_TYPE = record("last_power limit low high waiting", "length shortest longest waiting_from")
# a + b * y + c * y^2, from y = `left` up to the next piece.
PIECE = record("left a b c")
# See `concave`. `time` is the step that the function belongs to.
# Without a quadratic curve every c is 0. A type of its own has the kernels compiled without those terms.
# Each has a field that the other lacks, or numba would take the one for a subtype of the other.
FUNCTION, FLAT_FUNCTION = (
    record("level shift a b c peak top", f"first end summit home time {mark}") for mark in ("bent", "flat")
)
is_flat = has_field("flat")
# See `candidates` and `prediction`.
CANDIDATE = record("offset restart score bound best_bound", "last slot decision")
# See `restarts`.
WINDOW = record("running", "top has_upper")
# What `trace` needs of a candidate. Up to the step `joined` it shares the trunk's peaks.
DECISION = np.dtype([("restart", "f8"), ("last", "i4"), ("joined", "i4")], align=True)
STATE = record(
    "waiting onward",
    "pending live barred must_run memo_from peaks_from peaks_to overflow "
    "stops_offered stops_valued steps_valued misses function_steps",
)


class Model(NamedTuple):
    """The problem as the kernels read it. A step on at power p earns

        gain * p - fixed - rate * (max(offsets + slopes * p) + gamma * p^2)

    The fuel curve's first line is part of `gain` and `fixed`, so the first offset and slope are 0.
    A constant series is given for one `CHUNK` of steps.
    """

    steps: int
    gain: Floats
    fixed: Floats
    rate: Floats
    low: Floats
    high: Floats
    must_run: NDArray[np.bool_]
    restricted: bool  # whether there is a step at which the unit must be on, or cannot be
    clips_starts: bool  # whether what a start delivers last changes with time
    offsets: Floats
    slopes: Floats
    kinks: Floats  # line i holds from kinks[i] to kinks[i + 1]
    gamma: float
    curved: bool
    p_min: float
    p_max: float
    highest_low: float
    lowest_high: float
    ramp_up: float  # finite
    ramp_down: float
    stop_limit: float
    stop_length: int
    min_up: int
    types: Records
    # A row for each start type, then the stop, then what is left of a trajectory begun in the history.
    costs: Floats  # by first step, or one column for all
    planned: Floats
    burnt: Floats  # heat beyond the curve's first line; NaN where the curve applies
    first_offset: float  # of that line
    lag: int  # a start's value is first needed this many steps after the sweep has found it
    ranked_from: int  # see `prediction.is_decisive`
    checkpoint: int  # functions are compared at the multiples of 2 ** checkpoint


class Work(NamedTuple):
    """The sweep's tables, and the decisions that it leaves for the trace."""

    # By start type and first `on` step, which lies past the horizon for a start that it cuts off.
    start_value: Floats
    start_decision: NDArray[np.int32]  # which run follows
    decisions: Records  # one for each candidate that has been worked out
    # By step.
    power: Floats  # the trunk's peaks, and in the end the schedule
    ahead: Floats  # the sum of the best margins from there on
    staying: Floats  # see `prediction.note_staying`; a ring that spans a chunk and a minimum up time
    # For the chunk in hand, by first `on` step.
    trajectory: Floats  # by start type too
    best_trajectory: Floats
    # For the chunk in hand, by last `on` step.
    stop_value: Floats  # of the stop alone
    restart: Floats  # of the downtime after it
    floor: Floats  # see `prediction.find_floors`
    loss: Floats  # see `prediction.find_losses`; two rows
    windows: Records
    upper: Floats  # see `restarts`
    pending: Records
    live: Records
    functions: Records  # the memo's ring, then the slots of the candidates
    pieces: Records
    state: Records
    room: int  # pieces for each function
    memo_size: int


class Entry(NamedTuple):
    """A run's first step in the horizon, the earliest that may be its last, and its first power's limits."""

    step: int
    earliest_last: int
    low: float
    high: float


class History(NamedTuple):
    """How the horizon begins: the rest of a trajectory, and then a run or a downtime."""

    state: int
    remaining: int  # steps of the trajectory
    entry: Entry
    may_run: bool  # whether `entry` is a run
    may_rest: bool  # whether a downtime may follow; for a unit that is on, after a stop at step 0
    off: int  # where that downtime begins


@inline
def at(series: NDArray[Any], step: int) -> Any:
    return series[min(ix(step), ix(len(series) - 1))]


@inline
def in_ring(ring: Floats, step: int) -> Any:
    """A step's index in an array whose length is a power of two."""
    return ix(step & (len(ring) - 1))


@macro
def span(series: NDArray[Any], first: int, count: int) -> NDArray[Any]:
    """At most a `CHUNK` of a series, side by side in memory, so that loops over it can be vectorised."""
    first = min(first, len(series) - count)
    return series[ix(first) : ix(first + count)]
