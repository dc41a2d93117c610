"""The value of the starts whose first `on` step is the sweep's step."""

import math

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import bulk, inline, routine
from ucbench.jit.views import section
from ucbench.solvers.exact.convex import sharing
from ucbench.solvers.exact.convex.candidates import function_of
from ucbench.solvers.exact.convex.layout import NEVER, NONE, Model, Work, at
from ucbench.solvers.exact.convex.queries import best_within
from ucbench.solvers.exact.convex.trajectories import value_transitions


@bulk
def prepare_starts(model: Model, work: Work, first: int, count: int) -> None:
    """Value the trajectories that lead into a chunk of steps. Past the horizon they are the whole start."""
    best = section(work.best_trajectory, 0, count)
    fill(best, NEVER)
    for index in range(len(model.types)):
        kind, found = model.types[ix(index)], section(work.start_value[ix(index)], first, count)
        values = section(work.trajectory[ix(index)], 0, count) if first < model.steps else found
        fill(found, NEVER)
        value_transitions(model, kind.row, first - kind.length, values)
        for i in range(count):
            best[ix(i)] = max(best[ix(i)], values[ix(i)])


@inline
def first_power_limits(model: Model, row: int, ceiling: float) -> tuple[float, float]:
    """What a start allows in the first `on` step, if `ceiling` clips its last."""
    start = model.transitions[ix(row)]
    delivered = min(start.last_power, ceiling)
    high = max(model.p_min, delivered + model.ramp_up) if math.isnan(start.limit) else start.limit
    return delivered - model.ramp_down, high


@routine
def limit_first_step(model: Model, step: int) -> None:
    """Set what each type of start allows if this is its first `on` step."""
    for index in range(len(model.types)):
        kind = model.types[ix(index)]
        kind.low, kind.high = first_power_limits(model, kind.row, at(model.high, max(step - 1, 0)))


@inline
def value_starts(model: Model, work: Work, step: int, place: int) -> None:
    """Try every candidate that is left. `place` is the step's place in the chunk.

    The prediction, which comes first, is the shared function's candidate or else the best pending one.
    """
    work.steps_valued += 1
    if model.clips_starts:
        limit_first_step(model, step)
    sharing.advance(model, work, step)
    missed, shared = False, work.live[0]
    if work.pending_count:
        predicted = shared.last if work.live_count and shared.last != NONE else work.pending[0].last
        sharing.work_out_pending(model, work, step)
        missed = shared.last != predicted
    if work.live_count and shared.last != NONE:
        _take(model, work, shared, step, place)
    for index in range(1, work.live_count):
        missed |= _try(model, work, work.live[ix(index)], step, place)
    work.misses += missed


@inline
def _take(model: Model, work: Work, candidate: Record, step: int, place: int) -> None:
    """Follow each type of start with the run of the step's first candidate."""
    function = function_of(work, candidate)
    for index in range(len(model.types)):
        kind, rest = model.types[ix(index)], candidate.offset + work.trajectory[ix(index), ix(place)]
        work.start_value[ix(index), ix(step)] = best_within(work, function, kind.low, kind.high) + rest
        work.start_decision[ix(index), ix(step)] = candidate.decision


@inline
def _try(model: Model, work: Work, candidate: Record, step: int, place: int) -> bool:
    """As `_take`, for a further candidate. True if it beats what was known."""
    function, better = function_of(work, candidate), False
    for index in range(len(model.types)):
        kind, rest = model.types[ix(index)], candidate.offset + work.trajectory[ix(index), ix(place)]
        known = max(work.waiting, work.start_value[ix(index), ix(step)])
        if function.level + function.top + rest <= known:
            continue
        value = best_within(work, function, kind.low, kind.high) + rest
        if value > known:
            work.start_value[ix(index), ix(step)] = value
            work.start_decision[ix(index), ix(step)] = candidate.decision
            better = True
    return better
