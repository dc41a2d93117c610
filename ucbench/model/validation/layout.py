"""What the validator's kernel reads, and what it finds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.structs import Constant, Struct
from ucbench.model.problem import Floats
from ucbench.model.schedule import State

OFF, STARTING, ON, STOPPING, SWITCHING = (int(state) for state in State.__members__.values())
NONE = -1  # in place of a transition
# The columns of `Terms.modes`. A mode's lines run from `FIRST_LINE` up to `END_LINE`.
P_MIN, P_MAX, RAMP_UP, RAMP_DOWN, MIN_UP, MIN_DOWN, GAMMA, FIRST_LINE, END_LINE = range(9)
# The columns of `Terms.transitions`. `MODE` is the one entered, or the one that a stop leaves.
AFTER, LENGTH, LIMIT, FUEL, MODE, FROM_MODE = range(6)


class Terms(Struct):
    """The problem as arrays. A constant series has one value, and NaN stands for what is not given."""

    fuel: Floats
    co2: Floats
    markup: Floats
    om: Floats
    vom: Floats
    factor: Floats
    costs_vary: bool
    low: Floats  # [mode, step]: the band of an `on` step
    high: Floats
    floor: Floats  # the plant's limits and windows, without any band
    ceiling: Floats
    must_run: NDArray[np.bool_]
    modes: Floats  # a plain unit has one
    has_modes: Constant
    lines: Floats  # rows of (offset, slope, from which power on): heat is on its line, plus gamma * p^2
    min_up: int
    min_down: int
    transitions: Floats  # the starts, then the stops, then the switches
    first_stop: int
    first_switch: int
    transition_costs: Floats  # [transition, step]
    trajectories: Floats  # [transition, position]: (power, heat)
    left: Floats  # by mode: the step after the history's last `on` step in it
    # The run that the history has begun; see `Run`.
    state: int
    mode: int
    first: int
    transition: int
    power_before: float
    up_since: int


class Run(NamedTuple):
    state: int
    mode: int
    first: int  # before step 0 if the history began it
    transition: int  # whose trajectory it follows
    power_before: float  # in the step before its first one within the horizon
    up_since: int  # the first step after the plant's latest start


class Results(Struct):
    """All that the kernel writes, so that threads can share the `Terms`."""

    price: Floats
    slack: float = 0.0
    breaches: Floats  # by rule: the first step that breaks it or -1, and three numbers for the message
    is_valid: bool = True
    begun: NDArray[np.int64]  # by transition
    mode_steps: NDArray[np.int64]  # `on`, by mode
    left: Floats  # by mode: the step after its latest `on` step
    # Where amounts by step are asked for, and else empty: the heat, and the transition that begins.
    heat: Floats
    begins: NDArray[np.int64]
    # Sums over the steps, which are not yet times the step's length.
    sales: float = 0.0
    fuel: float = 0.0
    co2: float = 0.0
    markup: float = 0.0
    om: float = 0.0
    energy: float = 0.0
    burnt: float = 0.0
    steps: float = 0.0
    ramped: float = 0.0
    # Sums over the transitions.
    start_cost: float = 0.0
    stop_cost: float = 0.0
    switch_cost: float = 0.0
    start_fuel: float = 0.0
    start_co2: float = 0.0
    start_heat: float = 0.0
