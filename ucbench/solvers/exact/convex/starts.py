"""The value of the starts whose first `on` step is the sweep's step."""

import math

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.solvers.exact.convex import candidates, concave
from ucbench.solvers.exact.convex.layout import NEVER, NONE, Model, Work, at
from ucbench.solvers.exact.convex.margins import value_trajectory


@bulk
def prepare_starts(model: Model, work: Work, first: int, count: int) -> None:
    """Value the trajectories that lead into a chunk of steps. Past the horizon they are the whole start."""
    best = work.best_trajectory[:count]
    fill(best, NEVER)
    for index in range(len(model.types)):
        kind, found = model.types[index], work.start_value[index, first : first + count]
        values = work.trajectory[index, :count] if first < model.steps else found
        fill(found, NEVER)
        value_trajectory(model, index, kind.length, first - kind.length, values)
        for i in range(count):
            best[ix(i)] = max(best[ix(i)], values[ix(i)])


@inline
def limit_first_step(model: Model, kind: Record, step: int) -> None:
    """Set what a start allows if this is its first `on` step."""
    delivered = min(kind.last_power, at(model.high, step - 1)) if step else 0.0
    kind.low = delivered - model.ramp_down
    kind.high = max(model.p_min, delivered + model.ramp_up) if math.isnan(kind.limit) else kind.limit


@inline
def value_starts(model: Model, work: Work, step: int, place: int, predict: bool) -> None:
    """Try every candidate that is left. `place` is the step's place in the chunk.

    The prediction, which comes first, is the trunk's candidate or else the pending one that scores best.
    """
    state = work.state[0]
    state.steps_valued += 1
    if model.clips_starts:
        for index in range(len(model.types)):
            limit_first_step(model, model.types[ix(index)], step)
    candidates.advance(model, work, step, predict)
    missed, trunk = False, work.live[0]
    if state.pending:
        predicted = trunk.last if state.live and trunk.last != NONE else work.pending[0].last
        candidates.work_out_pending(model, work, step, predict)
        missed = trunk.last != predicted
    if state.live and trunk.last != NONE:
        _take(model, work, trunk, step, place)
    for index in range(1, state.live):
        missed |= _try(model, work, work.live[ix(index)], step, place)
    state.misses += missed


@inline
def _value(work: Work, candidate: Record, kind: Record, index: int, place: int) -> float:
    run = concave.best_within(work.pieces, candidates.function_of(work, candidate), kind.low, kind.high)
    value: float = run + (candidate.offset + work.trajectory[ix(index), ix(place)])
    return value


@inline
def _take(model: Model, work: Work, candidate: Record, step: int, place: int) -> None:
    """Follow each type of start with the run of the step's first candidate."""
    for index in range(len(model.types)):
        work.start_value[ix(index), ix(step)] = _value(work, candidate, model.types[ix(index)], index, place)
        work.start_decision[ix(index), ix(step)] = candidate.decision


@inline
def _try(model: Model, work: Work, candidate: Record, step: int, place: int) -> bool:
    """As `_take`, for a further candidate. True if it beats what was known."""
    better = False
    for index in range(len(model.types)):
        value = _value(work, candidate, model.types[ix(index)], index, place)
        if value > max(work.state[0].waiting, work.start_value[ix(index), ix(step)]):
            work.start_value[ix(index), ix(step)] = value
            work.start_decision[ix(index), ix(step)] = candidate.decision
            better = True
    return better
