"""The value of the starts whose first `on` step is the sweep's step."""

import math

from ucbench.solvers.exact import candidates, concave
from ucbench.solvers.exact.layout import NEVER, NONE, Model, Record, Work, at, fill, ix
from ucbench.solvers.exact.margins import value_trajectory
from ucbench.solvers.jit import bulk, inline


@bulk
def prepare_starts(model: Model, work: Work, first: int, count: int) -> None:
    """Value the trajectories that lead into a chunk of steps. Past the horizon they are the whole start."""
    best = work.best_trajectory[:count]
    fill(best, NEVER)
    for index in range(len(model.types)):
        kind, found = model.types[index], work.start_value[index, first : first + count]
        values = work.trajectory[index, :count] if first < model.steps else found
        fill(found, NEVER)
        value_trajectory(model, index, kind.length, kind.cost, first - kind.length, values)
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
    """Try the live candidates, the trunk's first, and then the pending ones that may still beat them.

    `place` is the step's place in the chunk.
    """
    state = work.state[0]
    state.steps_valued += 1
    if model.clips_starts:
        for index in range(len(model.types)):
            limit_first_step(model, model.types[ix(index)], step)
    candidates.advance(model, work, step, predict)
    if state.live:
        _try(model, work, work.live[0], step, place)
    if state.live > 1 or state.pending:
        _try_others(model, work, step, place, predict)


@inline
def _try_others(model: Model, work: Work, step: int, place: int, predict: bool) -> None:
    state, missed, first = work.state[0], False, 1
    predicted = state.live > 0 and work.live[0].last != NONE
    if state.pending:
        need = _need(model, work, step, place) if predict else NEVER
        if candidates.has_promising(model, work, step, need):
            candidates.work_out_promising(model, work, step, need, predict)
            first = 0
    for index in range(first, state.live):
        missed |= _try(model, work, work.live[ix(index)], step, place) and (predicted or index > 0)
    state.misses += missed


@inline
def _try(model: Model, work: Work, candidate: Record, step: int, place: int) -> bool:
    """Follow each type of start with this candidate's run. True if that beats what was known."""
    if candidate.last == NONE:
        return False
    function, waiting, better = candidates.function_of(work, candidate), work.state[0].waiting, False
    for index in range(len(model.types)):
        kind = model.types[ix(index)]
        value = concave.best_within(work.pieces, function, kind.low, kind.high)
        value += candidate.offset + work.trajectory[ix(index), ix(place)]
        if value > max(waiting, work.start_value[ix(index), ix(step)]):
            work.start_value[ix(index), ix(step)], work.start_last[ix(index), ix(step)] = (
                value,
                candidate.last,
            )
            better = True
    return better


@inline
def _need(model: Model, work: Work, step: int, place: int) -> float:
    """The bound that a candidate must pass to improve on any type of start."""
    need, waiting = math.inf, work.state[0].waiting
    for index in range(len(model.types)):
        trajectory = work.trajectory[ix(index), ix(place)]
        if trajectory > NEVER:
            need = min(need, max(waiting, work.start_value[ix(index), ix(step)]) - trajectory)
    bound: float = need - work.ahead[ix(step)]
    return bound
