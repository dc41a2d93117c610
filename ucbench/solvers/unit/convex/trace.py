"""The forward pass: follow the stored decisions, and rebuild the power of the chosen runs alone."""

import math

import numpy as np

from ucbench.jit.arrays import at, fill, ix
from ucbench.jit.kernels import bulk, inline, routine, sealed
from ucbench.jit.views import section
from ucbench.solvers.unit.convex.backward.downtimes import find_start
from ucbench.solvers.unit.convex.backward.sharing import work_back
from ucbench.solvers.unit.convex.backward.starts import first_power_limits
from ucbench.solvers.unit.convex.functions import pieces
from ucbench.solvers.unit.convex.model import NONE, OFF, ON, STARTING, STOPPING, Model
from ucbench.solvers.unit.convex.work import Work


@sealed
def trace_run(
    model: Model, work: Work, first: int, before: float, low: float, high: float, chosen: int, kept: int
) -> tuple[int, float]:
    """A run and its stop. Returns the first step and the value of the downtime that follows.

    The first step allows the powers from `low` to `high`. `before` is that of an `on` step before it, or
    NaN. Each step gets as near to its function's peak as the ramps allow. Up to where the candidate joined
    the shared function, the sweep has left the peaks. The rest is worked out again.
    """
    result = work.result
    function, decision = work.pool.functions[0], work.candidates.decisions[ix(chosen)]
    last = int(np.int64(decision.last))
    pieces.begin(work.pool, function, last, 0.0)
    function.peaks_to = last
    work_back(model, work, function, max(first, decision.joined + 1))
    for step in range(first, last + 1):
        wanted = work.shared.peaks[ix(step)]
        if not model.is_plain and model.ramp_cost and not math.isnan(before):
            wanted = min(max(before, work.shared.rises_to[ix(step)]), work.shared.falls_to[ix(step)])
        before = min(max(wanted, low), high)
        result.states[ix(step)], result.power[ix(step)] = ON, _snap(model, step, before)
        if not model.is_plain and len(result.reserve):
            high = min(high, model.stop_limit) if step == last < model.steps - 1 else high
            result.reserve[ix(step)] = max(min(high, at(model.high, step)) - result.power[ix(step)], 0.0)
        low, high = before - model.ramp_down, before + model.ramp_up
    take_edge(model, work, model.stop, last + 1, kept)
    return last + 1 + model.stop_length, decision.downtime


@inline
def _snap(model: Model, step: int, power: float) -> float:
    """Round-off must not leave a power a hair off the band's edge."""
    low: float = at(model.low, step)
    high: float = at(model.high, step)
    power = low if power < low + model.slack else power
    return high if power > high - model.slack else power


@routine
def take_edge(model: Model, work: Work, edge: int, begin: int, kept: int) -> None:
    """Fill in a start's or a stop's trajectory, unless it begins after the kept steps."""
    if begin < kept:
        work.history.edge, work.history.arrival = edge, begin + model.edges[ix(edge)].length
        for step in range(max(begin, 0), min(work.history.arrival, model.steps)):
            work.result.states[ix(step)] = STOPPING if edge == model.stop else STARTING
            work.result.power[ix(step)] = min(model.planned[ix(edge), ix(step - begin)], at(model.high, step))


@bulk
def _stay_off(work: Work, first: int, end: int) -> None:
    fill(section(work.result.states, first, end - first), OFF)
    fill(section(work.result.power, first, end - first), 0.0)


@inline
def trace(model: Model, work: Work, off: int, value: float, kept: int) -> None:
    """Fill in the steps up to `kept`, from a downtime that begins at `off` and is worth `value`."""
    while off < kept:
        index, first = find_start(model, work, off, value)
        first = kept if index == NONE else min(first, kept)
        _stay_off(work, max(off, 0), first)
        if first == kept:
            return
        take_edge(model, work, index, first, kept)
        step = work.history.arrival
        if step >= kept:
            return
        low, high = first_power_limits(model, index, at(model.high, max(step - 1, 0)))
        chosen = int(np.int64(work.starts.decision[ix(index), ix(step)]))
        off, value = trace_run(model, work, step, math.nan, low, high, chosen, kept)
