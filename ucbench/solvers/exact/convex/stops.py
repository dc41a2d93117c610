"""The value of a stop, and whether it becomes a candidate."""

import math

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.solvers.exact.convex import candidates, prediction
from ucbench.solvers.exact.convex.layout import NEVER, Model, Work, in_ring, span
from ucbench.solvers.exact.convex.margins import value_trajectory
from ucbench.solvers.terms import SLACK_MW


@bulk
def prepare_stops(model: Model, work: Work, last: int, count: int, predict: bool) -> None:
    """All that the prices alone say about the stops after a chunk of last steps."""
    values = work.stop_value[:count]
    value_trajectory(model, len(model.types), model.stop_length, last + 1, values)
    low = span(model.low, last, count)
    for i in range(count):
        values[ix(i)] = NEVER if low[ix(i)] > model.stop_limit + SLACK_MW else values[ix(i)]
    if predict:
        prediction.find_floors(model, work, last, count)
        prediction.find_losses(model, work, last, count)
    else:
        fill(work.floor[:count], NEVER)


@inline
def offer_stop(model: Model, work: Work, last: int, place: int, predict: bool) -> None:
    """Make the stop after `last` a candidate, unless it cannot win. `place` is its place in the chunk."""
    state, restart, floor = work.state[0], work.restart[ix(place)], work.floor[ix(place)]
    value = work.stop_value[ix(place)] + restart if last < state.barred else NEVER
    state.stops_offered += value > NEVER
    # Staying on either follows a candidate that has been worked out, or is the same choice one step later.
    following = work.staying[in_ring(work.staying, last + 1)]
    staying = max(floor + state.onward, following) if floor > NEVER else NEVER
    state.onward = max(staying, value)
    if value <= staying:
        return
    score = bound = math.inf
    if predict:
        bound = value - work.ahead[ix(last + 1)] - work.loss[1, ix(place)]
        score = bound - work.loss[0, ix(place)]
        if prediction.is_decisive(model, last):
            candidates.eliminate(work, last, score)
    candidates.add(work, last, value, restart, score, bound)
