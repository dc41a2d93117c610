"""What the kernel works in, in parts. Each is written by the module that its docstring names."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, ix, record
from ucbench.jit.kernels import inline
from ucbench.jit.structs import Struct
from ucbench.model.problem import Floats
from ucbench.solvers.unit.convex.functions.pieces import Pool
from ucbench.solvers.unit.convex.model import Allowed, States

# `value` is that of the stop and of the `downtime` after it. For `score` and `bound` see `prediction`, and
# for `excess` see `decoupling`. `slot` is its function's place in the pool, and NONE until it has one.
CANDIDATE = record("value downtime score bound excess", "last slot decision is_done")
# What `trace` needs of a candidate. Up to the step `joined` it has the shared function's peaks.
DECISION = np.dtype([("downtime", "f8"), ("last", "i4"), ("joined", "i4")], align=True)
# The downtimes from the chunk's place `valued_from` on have been valued. For the rest see `downtimes`.
SLIDING_MAXIMUM = record("running", "top has_upper valued_from")
# Waiting is worth this `value` in place of a start into the step `first` or later.
WAIT = record("value", "first")


class Series(Struct):
    """`window`: the room for those series of `Model` that a job changes."""

    constants: Floats  # a row for each series that may be constant
    allowed: Allowed
    gain: Floats
    on_gain: Floats
    on_fixed: Floats
    reserve_pay: Floats
    chp_pay: Floats  # for a MW of heat
    chp_knee: Floats
    chp_slope: Floats


class History(Struct):
    """`history`. The trace moves the first two on."""

    edge: int = 0
    arrival: int = 0
    was_on: bool = False
    power: float = 0.0
    # The run that it has begun.
    first_step: int = 0
    first_low: float = 0.0  # the powers that it allows in that step
    first_high: float = 0.0
    earliest_last: int = 0
    ranked_from: int = 0  # the first last step that may eliminate others; see `prediction.may_eliminate`


class Sweep(Struct):
    """`sweep`: how far it has come. Steps are first `on` steps."""

    predict: bool = False
    chunk_from: int = 0
    barred: int = 0  # the next step at which the unit cannot be on
    valued_from: int = 0  # the starts of the stride in hand that are being valued
    valued_to: int = 0
    staying_to: int = 0  # the last step whose value of staying on is still to be used


class Starts(Struct):
    """`starts`: by type, and by first `on` step."""

    value: Floats  # it reaches past the horizon, for the starts that this cuts off
    decision: NDArray[np.int32]  # the run that follows
    trajectory: Floats  # what the start alone is worth, in the chunk in hand
    runs: Floats  # what a run is worth, by step and type: a stride of the shared function, and one of another
    has_values: bool = False  # whether any candidate has been tried in this stride
    missed: int = 0  # a bit for each of its steps at which the first candidate was not the best
    # What each type allows in the first `on` step. The last is repeated to fill the vectors' lanes.
    lows: Floats
    highs: Floats
    highest_low: float = 0.0
    lowest_high: float = 0.0
    highest_high: float = 0.0


class Stops(Struct):
    """`stops`: by last `on` step, in the chunk in hand."""

    value: Floats  # of the stop alone
    stop_or_stay: float = 0.0  # the least that a unit which may stop is sure of, a step after the stride


class Downtimes(Struct):
    """`downtimes`."""

    value: Floats  # of the downtime after each of the chunk's stops
    maxima: Records  # this and the next by type of start
    upper: Floats
    may_stay_off: bool = True  # up to the horizon's end


class Bounds(Struct):
    """`prediction`, but that `margins` finds the first."""

    ahead: Floats  # the sum of the best margins from each step on
    staying: Floats  # a ring that spans a chunk and a minimum up time
    least_margin: Floats  # this and the next two for the chunk's stops
    certain_loss: Floats
    further_loss: Floats
    needed: Floats  # for the stride's starts
    waiting: float = 0.0  # whatever the downtime
    waits: Records  # by the type of start that is due


class Candidates(Struct):
    """`candidates`. `stops` adds to them, and `sharing` gives them their functions."""

    records: Records  # the latest first
    count: int = 0
    free_slots: NDArray[np.int64]
    free: int = 0
    decisions: Records  # one for each candidate that has been given a function
    decided: int = 0
    earliest_begun: int = 0  # the earliest last step among those


class Shared(Struct):
    """`sharing`."""

    incumbent: Records  # the one candidate that the shared function stands for
    serves: bool = False  # whether that serves the stride in hand, even if it is done after it
    last: int = 0  # the step at which the function began
    joined: int = 0  # the step from which on back it stands for the incumbent
    checkpoints_from: int = 0  # the latest step at which there may be a copy of it
    # By step. The trace fills in those of the other runs that it follows.
    peaks: Floats  # the schedule's own array, as the trace turns each peak into a power
    rises_to: Floats  # with a cost of ramping; see `concave.worth_ramping`
    falls_to: Floats
    peaks_from: int = 0  # the first that some start may rely on


class Decoupling(Struct):
    """`decoupling`: for the stops after the steps from the checkpoint `first` to `last`."""

    excess: Floats
    is_parallel: NDArray[np.bool_]
    first: int = 0
    last: int = 0


class Result(Struct):
    """`trace`: the job's part of the caller's arrays."""

    states: States
    power: Floats
    reserve: Floats  # empty if it is not wanted


class Counts(Struct):
    """Each module counts its own work, for the solver's counters."""

    stops_allowed: int = 0
    stops_valued: int = 0
    steps_allowed: int = 0  # of a start's arrival
    steps_valued: int = 0
    misses: int = 0
    function_steps: int = 0


class Work(Struct):
    done: int = 0  # jobs
    overflow: bool = False  # a buffer has filled up, so the job must be done again with more room
    series: Series
    history: History
    sweep: Sweep
    starts: Starts
    stops: Stops
    downtimes: Downtimes
    bounds: Bounds
    candidates: Candidates
    pool: Pool
    shared: Shared
    decoupling: Decoupling
    result: Result
    counts: Counts


@inline
def in_ring(ring: Floats, step: int) -> Any:
    """A step's index in an array whose length is a power of two."""
    return ix(step & (len(ring) - 1))
