"""What the kernel reads: the unit as a `Model`, and the jobs."""

import math

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, record
from ucbench.jit.structs import Constant, Struct
from ucbench.model.problem import Floats
from ucbench.model.schedule import State

States = NDArray[np.int8]
OFF, STARTING, ON, STOPPING = (int(state) for state in State)
Allowed = NDArray[np.uint8]  # for each step, the sum of those of the next three that hold
MAY_BE_OFF, MAY_BE_ON, MAY_FOLLOW_TRAJECTORY = 1, 2, 4
FREE = MAY_BE_OFF | MAY_BE_ON | MAY_FOLLOW_TRAJECTORY

NEVER = -math.inf  # the value of what is not allowed
NONE = -1  # in place of a step or an index
# What depends on the prices alone is worked out for this many steps at a time, which fit the cache.
CHUNK = 1024
STRIDE = 16  # The sweep takes up to this many steps at a time. It is a power of two.

# A start or the stop. `shortest` to `longest` off steps lead to a start. A `limit` of NaN is the default.
EDGE = record("last_power highest_power limit", "length shortest longest")
# One solve: `steps` steps of the `Model` at the address `model`, from its step `first` on. The first `kept`
# of them go into the results from the step `written` on. The first four fields are its `history`, which a job
# that `is_followed` also sets for the next.
JOB = record("power", "edge arrival was_on model first steps kept written is_followed")


class Model(Struct):
    """`setup` makes one for a problem, and `window` fits a copy to a job. The sweep only reads it.

    A step at the power p earns `gain * p - fixed - rate * (max(offsets + slopes * p) + gamma * p^2)`. The
    fuel curve's first line is part of `gain` and `fixed`, so the first offset and slope are 0. Money is by
    the step.
    """

    is_plain: Constant = False  # a linear curve and none of the optional rules, whose code is then left out
    origin: int = 0  # the problem's step at which the window begins; all other steps count from there
    steps: int = 0
    step_h: float

    # By step. A constant series has one value, and in a window up to a `CHUNK` of them.
    cost: Floats  # of a MWh, along the curve's first line
    gain: Floats
    fixed: Floats
    rate: Floats
    on_gain: Floats  # as `gain` and `fixed`, with the pay for reserve or heat, which only an `on` step earns
    on_fixed: Floats
    low: Floats  # the band
    high: Floats
    allowed: Allowed
    costs_vary: bool
    band_varies: bool
    restricted: bool  # whether some step does not allow every state
    highest_low: float
    lowest_high: float

    # The fuel curve. Line i holds from kinks[i] to kinks[i + 1].
    offsets: Floats
    slopes: Floats
    kinks: Floats
    gamma: float
    first_offset: float
    first_slope: float

    p_min: float
    p_max: float
    ramp_up: float  # finite
    ramp_down: float
    unit_min_up: int
    min_up: int = 0  # at most the window's length

    # The edges are the `types` of start, hottest first, and then the stop. These four have a row for each.
    edges: Records
    costs: Floats  # by the problem's step, or in one column for all
    planned: Floats  # the trajectory
    burnt: Floats  # its heat beyond the curve's first line; NaN where the curve applies
    types: int
    stop: int  # its row
    stop_limit: float
    stop_length: int
    longest_start: int
    clips_starts: bool  # whether what a start delivers last changes with time
    descent: int  # the steps that the highest start needs to get down to the stop's limit

    # The optional rules.
    ramp_cost: float
    descent_cost: float  # of ramping from the top of the band to the stop's limit
    holds_reserve: bool = False
    reserve_pay: Floats  # for a MW of spinning reserve
    has_chp: bool
    must_supply: bool
    power_loss: float
    load_per_chp: float
    chp_most: Floats  # the heat that can be delivered; this and the next are by the problem's step
    chp_price: Floats  # with the costs that the lost power saves
    chp_knee: Floats  # the load that `chp_most` needs
    chp_slope: Floats  # the pay that each MW below the knee loses

    slack: float  # powers this close count as equal
    parallel: float  # two functions whose difference varies by less run parallel

    # How the work is cut up. None of it changes the optimum.
    is_steady: bool  # see `steady`
    chunk: int  # the most steps between two chances to pause
    stride: int  # a power of two, up to `STRIDE`
    step_effort: int  # what a step back of a function costs, against a step of the sweep
    checkpoint: int  # functions are compared at the multiples of 2 ** checkpoint
    checkpoints: int  # so many copies of the shared function are kept, in a ring
    uncompared: int  # `dpsp` compares none in so many steps before a stop, where none can be parallel yet
    look_back: int  # see `prediction.is_outrun`; less than the minimum up time
    decoupled: int  # the most stops that one `decoupling` covers; 0 where it would gain nothing
    room: int  # pieces for each function
    slots: int  # functions of candidates at one time
    most_candidates: int
