"""The forward pass: follow the stored decisions, and rebuild the power of the chosen runs alone."""

import numpy as np

from ucbench.jit.arrays import at, fill, ix
from ucbench.jit.kernels import bulk, inline, routine, sealed
from ucbench.jit.views import section
from ucbench.solvers.terms import SLACK_MW
from ucbench.solvers.unit.convex.backward.restarts import find_start
from ucbench.solvers.unit.convex.backward.sharing import work_back
from ucbench.solvers.unit.convex.backward.starts import first_power_limits
from ucbench.solvers.unit.convex.functions import pieces
from ucbench.solvers.unit.convex.layout import NONE, OFF, ON, STARTING, STOPPING, Model, Work


@sealed
def trace_run(
    model: Model, work: Work, first: int, low: float, high: float, chosen: int
) -> tuple[int, float]:
    """A run and its stop. Returns the first step and the value of the downtime that follows.

    Each step gets as near to its function's peak as the ramps allow. Up to where the candidate joined the
    shared function, the sweep has left the peaks. The rest is worked out again.
    """
    function, decision = work.functions[0], work.decisions[ix(chosen)]
    last = int(np.int64(decision.last))
    pieces.begin(work, function, last, 0.0)
    function.peaks_to = last
    work_back(model, work, function, max(first, decision.joined + 1))
    for step in range(first, last + 1):
        power = min(max(work.power[ix(step)], low), high)
        low, high = power - model.ramp_down, power + model.ramp_up
        work.states[ix(step)], work.power[ix(step)] = ON, _snap(model, step, power)
    trace_trajectory(model, work, len(model.transitions) - 1, 0, last + 1)
    return last + 1 + model.stop_length, decision.restart


@inline
def _snap(model: Model, step: int, power: float) -> float:
    """Round-off must not leave a power a hair off the band's edge."""
    low: float = at(model.low, step)
    high: float = at(model.high, step)
    power = low if power < low + SLACK_MW else power
    return high if power > high - SLACK_MW else power


@routine
def trace_trajectory(model: Model, work: Work, row: int, done: int, first: int) -> None:
    """A start or a stop that has taken `done` steps before the step `first`."""
    state = STOPPING if row == len(model.transitions) - 1 else STARTING
    for step in range(first, min(first + model.transitions[ix(row)].length - done, model.steps)):
        planned = model.planned[ix(row), ix(done + step - first)]
        work.states[ix(step)], work.power[ix(step)] = state, min(planned, at(model.high, step))


@bulk
def _stay_off(work: Work, first: int, end: int) -> None:
    fill(section(work.states, first, end - first), OFF)
    fill(section(work.power, first, end - first), 0.0)


@inline
def trace(model: Model, work: Work, off: int, value: float, kept: int) -> None:
    """Fill in the steps up to `kept`, from a downtime that begins at `off` and is worth `value`."""
    while off < kept:
        index, first = find_start(model, work, off, value)
        first = kept if index == NONE else min(first, kept)
        _stay_off(work, max(off, 0), first)
        if first == kept:
            return
        kind = model.types[ix(index)]
        work.state_start, step = kind.row, first + kind.length
        trace_trajectory(model, work, kind.row, 0, first)
        if step >= kept:
            return
        low, high = first_power_limits(model, kind.row, at(model.high, max(step - 1, 0)))
        chosen = int(np.int64(work.start_decision[ix(index), ix(step)]))
        off, value = trace_run(model, work, step, low, high, chosen)
