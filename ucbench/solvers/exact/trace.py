"""The forward pass: follow the stored decisions, and rebuild the power of the chosen runs alone."""

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats
from ucbench.model.schedule import State
from ucbench.solvers.exact import concave
from ucbench.solvers.exact.layout import NONE, Entry, Model, Work, at, ix
from ucbench.solvers.exact.restarts import start_type
from ucbench.solvers.exact.sweep import first_step_band
from ucbench.solvers.jit import inline, routine
from ucbench.solvers.terms import SLACK_MW

States = NDArray[np.int8]
STARTING, ON, STOPPING = int(State.STARTING), int(State.ON), int(State.STOPPING)


@routine
def trace_run(model: Model, work: Work, entry: Entry, last: int, states: States, power: Floats) -> None:
    """Going back, note each step's peak. Going forward, get as near to it as the ramps allow."""
    function = work.functions[0]
    concave.begin(model, work, function, last, 0.0)
    power[ix(last)] = function.peak - function.shift
    while function.time > entry.step and concave.step_back(model, work, function):
        power[ix(function.time)] = function.peak - function.shift
    low, high = entry.low, entry.high
    for step in range(entry.step, last + 1):
        chosen = min(max(_snap(model, step, power[ix(step)]), low), high)
        low, high = chosen - model.ramp_down, chosen + model.ramp_up
        states[ix(step)], power[ix(step)] = ON, _snap(model, step, chosen)


@inline
def _snap(model: Model, step: int, power: float) -> float:
    """Round-off must not leave a power a hair off the band's edge."""
    low: float = at(model.low, step)
    high: float = at(model.high, step)
    return high if power > high - SLACK_MW else low if power < low + SLACK_MW else power


@inline
def trace_trajectory(
    model: Model, planned: Floats, first: int, state: int, states: States, power: Floats
) -> None:
    for step in range(first, min(first + len(planned), model.steps)):
        states[step], power[step] = state, min(planned[step - first], at(model.high, step))


@inline
def trace_stop(model: Model, work: Work, last: int, states: States, power: Floats) -> tuple[int, int]:
    """Returns where the downtime after this run begins, and the start that ends it."""
    trace_trajectory(model, model.planned[-2, : model.stop_length], last + 1, STOPPING, states, power)
    return last + 1 + model.stop_length, work.next_start[last] if last < model.steps - 1 else NONE


@routine
def trace(model: Model, work: Work, off: int, first: int, states: States, power: Floats) -> None:
    """Fill in the schedule from a downtime that begins at `off` and ends with a start at `first`."""
    while first != NONE:
        index = start_type(model, first - off)
        kind = model.types[index]
        trace_trajectory(model, model.planned[index, : kind.length], first, STARTING, states, power)
        step = first + kind.length
        if step >= model.steps:
            return
        last = work.start_last[index, first]
        low, high = first_step_band(model, kind, step)
        trace_run(model, work, Entry(step, last, low, high), last, states, power)
        off, first = trace_stop(model, work, last, states, power)
