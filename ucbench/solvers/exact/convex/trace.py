"""The forward pass: follow the stored decisions, and rebuild the power of the chosen runs alone."""

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.model.schedule import State
from ucbench.solvers.exact.convex import concave
from ucbench.solvers.exact.convex.layout import NONE, Entry, Model, Work, at
from ucbench.solvers.exact.convex.restarts import find_start
from ucbench.solvers.exact.convex.starts import limit_first_step
from ucbench.solvers.terms import SLACK_MW

States = NDArray[np.int8]
STARTING, ON, STOPPING = int(State.STARTING), int(State.ON), int(State.STOPPING)


@sealed
def trace_run(model: Model, work: Work, entry: Entry, decision: Record, states: States) -> None:
    """Each step gets as near to its function's peak as the ramps allow.

    Up to where the candidate joined the trunk, the sweep has left the peaks. The rest is worked out again.
    """
    function, power, last = work.functions[0], work.power, int(np.int64(decision.last))
    concave.begin(model, work, function, last, 0.0)
    power[ix(last)] = function.peak - function.shift
    known = max(entry.step, decision.joined + 1)
    while function.time > known and concave.step_back(model, work, function):
        power[ix(function.time)] = function.peak - function.shift
    low, high = entry.low, entry.high
    for step in range(entry.step, last + 1):
        chosen = min(max(power[ix(step)], low), high)
        low, high = chosen - model.ramp_down, chosen + model.ramp_up
        states[ix(step)], power[ix(step)] = ON, _snap(model, step, chosen)
    trace_trajectory(model, work, len(model.types), model.stop_length, last + 1, STOPPING, states)


@inline
def _snap(model: Model, step: int, power: float) -> float:
    """Round-off must not leave a power a hair off the band's edge."""
    low: float = at(model.low, step)
    high: float = at(model.high, step)
    power = low if power < low + SLACK_MW else power
    return high if power > high - SLACK_MW else power


@inline
def trace_trajectory(
    model: Model, work: Work, row: int, length: int, first: int, state: int, states: States
) -> None:
    for step in range(first, min(first + length, model.steps)):
        states[step], work.power[step] = state, min(model.planned[row, step - first], at(model.high, step))


@routine
def trace(model: Model, work: Work, off: int, value: float, states: States) -> None:
    """Fill in the schedule from a downtime that begins at `off` and is worth `value`."""
    while off < model.steps:
        index, first = find_start(model, work, off, value)
        fill(work.power[max(off, 0) : model.steps if index == NONE else first], 0.0)
        if index == NONE:
            return
        kind = model.types[index]
        trace_trajectory(model, work, index, kind.length, first, STARTING, states)
        step = first + kind.length
        if step >= model.steps:
            return
        decision = work.decisions[work.start_decision[index, step]]
        limit_first_step(model, kind, step)
        trace_run(model, work, Entry(step, step, kind.low, kind.high), decision, states)
        off, value = decision.last + 1 + model.stop_length, decision.restart
