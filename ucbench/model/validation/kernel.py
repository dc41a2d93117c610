"""The validator's kernel: goes through a schedule run by run, checks every rule and adds up the money.

It shares no code with any solver. A run is a stretch of steps in one state and mode; the history begins the
first. `steps` has what holds within a run, and `changes` what holds between two. Power here is the load.
"""

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import fill
from ucbench.jit.kernels import bulk, inline, kernel
from ucbench.model.problem import Floats
from ucbench.model.rules import Rule
from ucbench.model.validation.changes import change
from ucbench.model.validation.layout import NONE, OFF, ON, Results, Run, Terms
from ucbench.model.validation.steps import breach, check_off, check_on, check_trajectory

_STRIDE = 16


@kernel
def check_schedule(
    terms: Terms,
    found: Results,
    price: Floats,
    states: NDArray[np.int8],
    modes: NDArray[np.int8],
    power: Floats,
    slack: float,
) -> None:
    """`modes` is empty where all steps are in the first mode."""
    found.price, found.slack = price, slack
    _reset(terms, found)
    run = Run(terms.state, terms.mode, terms.first, terms.transition, terms.power_before, terms.up_since)
    step = state_end = 0
    while True:
        if step >= state_end:
            state_end = _end_of_stretch(states, step, len(states), run.state)
        end = state_end
        if len(modes) and run.state != OFF:
            end = _end_of_stretch(modes, step, state_end, run.mode)
        if run.state == OFF:
            check_off(terms, power, step, end, found)
        elif run.state == ON:
            check_on(terms, run, power, step, end, found)
        elif run.transition != NONE:
            check_trajectory(terms, run, power, step, end, found)
        if end == len(states):
            break
        state = int(np.int64(states[end]))
        mode = int(np.int64(modes[end])) if len(modes) and state != OFF else 0
        if not 0 <= mode < len(terms.modes):
            breach(found, Rule.MODE_ORDER, end, 0.0, 0.0, 0.0)
            break
        before = power[end - 1] if end else run.power_before
        run, step = change(terms, run, state, mode, end, before, power[end], found), end
    if not terms.costs_vary:
        _book_steady_costs(terms, found)


@bulk
def _end_of_stretch(values: NDArray[np.int8], step: int, end: int, value: int) -> int:
    """The first step from `step` on that has another value. Most stretches are long, so it strides first."""
    while step + _STRIDE <= end:
        same = True
        for ahead in range(_STRIDE):
            same &= values[np.uint64(step + ahead)] == np.int8(value)
        if not same:
            break
        step += _STRIDE
    while step < end and values[np.uint64(step)] == value:
        step += 1
    return step


@inline
def _reset(terms: Terms, found: Results) -> None:
    found.is_valid = True
    for rule in range(len(found.breaches)):
        found.breaches[rule, 0] = -1
    for mode in range(len(terms.modes)):
        found.left[mode], found.mode_steps[mode] = terms.left[mode], 0
    fill(found.begun, 0)
    fill(found.heat, 0.0)
    fill(found.begins, NONE)
    found.sales = found.fuel = found.co2 = found.markup = found.om = found.energy = found.burnt = 0.0
    found.steps = found.start_cost = found.stop_cost = found.start_fuel = found.start_co2 = 0.0
    found.start_heat = found.switch_cost = found.ramped = 0.0


@inline
def _book_steady_costs(terms: Terms, found: Results) -> None:
    found.burnt *= terms.factor[0]
    found.fuel, found.co2 = terms.fuel[0] * found.burnt, terms.co2[0] * found.burnt
    found.markup = terms.markup[0] * found.energy
    found.om = terms.om[0] * found.steps + terms.vom[0] * found.energy
