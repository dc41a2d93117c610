"""The value of a start, by its first `on` step: its trajectory, and the best run that may follow."""

import math

from ucbench.jit.arrays import Record, at, fill, ix
from ucbench.jit.kernels import bulk, inline, routine, sealed
from ucbench.jit.vectors import LANES, higher, load, lower, store
from ucbench.jit.views import section
from ucbench.solvers.unit.convex.functions.concave import lost_reserve
from ucbench.solvers.unit.convex.functions.pieces import left_of
from ucbench.solvers.unit.convex.functions.queries import best_within, values_at
from ucbench.solvers.unit.convex.model import NEVER, STRIDE, Model
from ucbench.solvers.unit.convex.trajectories import value_transitions
from ucbench.solvers.unit.convex.work import Work


@bulk
def prepare_starts(model: Model, work: Work, first: int, count: int) -> None:
    """Value the trajectories that lead into a chunk of steps. Past the horizon they are the whole start."""
    for index in range(model.types):
        kind, found = model.edges[ix(index)], section(work.starts.value[ix(index)], first, count)
        values = section(work.starts.trajectory[ix(index)], 0, count) if first < model.steps else found
        fill(found, NEVER)
        value_transitions(model, index, first - kind.length, values)


@inline
def first_power_limits(model: Model, row: int, ceiling: float) -> tuple[float, float]:
    """What a start allows in the first `on` step, if `ceiling` clips its last."""
    start = model.edges[ix(row)]
    delivered = min(start.last_power, ceiling)
    high = max(model.p_min, delivered + model.ramp_up) if math.isnan(start.limit) else start.limit
    low = delivered - model.ramp_down
    return low, high if low <= high + model.slack else NEVER


@routine
def limit_first_step(model: Model, work: Work, step: int) -> None:
    """Set what each type of start allows if this is its first `on` step."""
    starts = work.starts
    ceiling = at(model.high, max(step - 1, 0))
    starts.highest_low, starts.lowest_high, starts.highest_high = NEVER, -NEVER, NEVER
    for index in range(max(model.types, LANES)):
        low, high = first_power_limits(model, min(index, model.types - 1), ceiling)
        starts.lows[ix(index)], starts.highs[ix(index)] = low, high
        starts.highest_low = max(starts.highest_low, low)
        starts.lowest_high = min(starts.lowest_high, high)
        starts.highest_high = max(starts.highest_high, high)


@inline
def value_runs(model: Model, work: Work, function: Record) -> None:
    """For each type of start, what a run along this function is worth if it begins at the function's step."""
    starts = work.starts
    if model.clips_starts:
        limit_first_step(model, work, function.step)
    runs = starts.runs[ix(function.runs_row + (function.step & (STRIDE - 1)))]
    shift, peak = function.shift, function.peak
    lowest, highest = starts.lowest_high + shift, max(peak, starts.highest_low + shift)
    if (
        model.types <= LANES
        and left_of(work.pool, function.first) <= lowest
        and highest <= left_of(work.pool, function.end)
    ):
        y = lower(higher(load(starts.lows, 0) + shift, peak), load(starts.highs, 0) + shift)
        store(runs, 0, values_at(work.pool, function, y, min(highest, starts.highest_high + shift)))
    else:  # some start cannot lead into this function
        for index in range(model.types):
            runs[ix(index)] = best_within(
                work.pool, function, starts.lows[ix(index)], starts.highs[ix(index)]
            )
    if not model.is_plain and function.ceiling:
        for index in range(model.types):
            runs[ix(index)] -= lost_reserve(model, function, starts.highs[ix(index)])


@inline
def try_runs(model: Model, work: Work, function: Record, decision: int, first: int, last: int) -> None:
    """Let the starts into the steps `first` to `last` take a function's runs, where those are better."""
    if first <= last:  # most candidates share a function before they reach the stride
        _try_runs(model, work, function, decision, first, last)


@sealed
def _try_runs(model: Model, work: Work, function: Record, decision: int, first: int, last: int) -> None:
    starts = work.starts
    is_first, starts.has_values = not starts.has_values, True
    runs, row, offset, missed = starts.runs, function.runs_row, function.offset, 0
    for index in range(model.types):
        values, decisions = starts.value[ix(index)], starts.decision[ix(index)]
        trajectory, origin, step = starts.trajectory[ix(index)], work.sweep.chunk_from, first
        if is_first:
            while step <= last:
                run = runs[ix(row + (step & (STRIDE - 1))), ix(index)]
                values[ix(step)] = run + (offset + trajectory[ix(step - origin)])
                decisions[ix(step)] = decision
                step += 1
        while step <= last:
            value = runs[ix(row + (step & (STRIDE - 1))), ix(index)] + (
                offset + trajectory[ix(step - origin)]
            )
            known = values[ix(step)]
            if value > known:
                missed |= ((known > NEVER) & (value > work.bounds.waiting)) << (step & (STRIDE - 1))
                values[ix(step)], decisions[ix(step)] = value, decision
            step += 1
    starts.missed |= missed
