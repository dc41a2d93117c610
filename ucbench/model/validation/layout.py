"""What the validator's kernel reads, and what it finds."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.structs import Struct
from ucbench.model.problem import Floats
from ucbench.model.schedule import State

OFF, STARTING, ON, STOPPING = (int(state) for state in State)
STOP = -1  # the stop's row in `Terms`, after the starts'


class Terms(Struct):
    """The problem as arrays. A constant series has one value, and NaN stands for what is not given."""

    price: Floats
    fuel: Floats
    co2: Floats
    markup: Floats
    om: Floats
    vom: Floats
    factor: Floats
    costs_vary: bool
    low: Floats
    high: Floats
    must_run: NDArray[np.bool_]
    lines: Floats  # rows of (offset, slope, from which power on): heat is on its line, plus gamma * p^2
    gamma: float
    p_min: float
    ramp_up: float
    ramp_down: float
    min_up: int
    min_down: int
    transitions: Floats  # rows of (after, length, limit, fuel)
    transition_costs: Floats  # [transition, step]
    trajectories: Floats  # [transition, position]: (power, heat)
    slack: float = 0.0
    # The run that the history has begun; see `Run`.
    state: int
    first: int
    transition: int
    power_before: float


class Run(NamedTuple):
    state: int
    first: int  # before step 0 if the history began it
    transition: int  # whose trajectory it follows
    power_before: float  # in the step before its first one within the horizon


class Results(Struct):
    breaches: Floats  # by rule: the first step that breaks it or -1, and three numbers for the message
    is_valid: bool = True
    begun: NDArray[np.int64]  # by transition
    # For caps, and else empty: each step's heat, and the type of a start that begins in it.
    heat: Floats
    started: NDArray[np.int64]
    # Sums over the steps, which are not yet times the step's length.
    sales: float = 0.0
    fuel: float = 0.0
    co2: float = 0.0
    markup: float = 0.0
    om: float = 0.0
    energy: float = 0.0
    burnt: float = 0.0
    steps: float = 0.0
    # Sums over the transitions.
    start_cost: float = 0.0
    stop_cost: float = 0.0
    start_fuel: float = 0.0
    start_co2: float = 0.0
    start_heat: float = 0.0
