"""The value of a stop, and whether it becomes a candidate."""

import math

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.jit.views import section, span
from ucbench.solvers.exact.convex import candidates, prediction
from ucbench.solvers.exact.convex.layout import NEVER, Model, Work, in_ring
from ucbench.solvers.exact.convex.trajectories import value_transitions
from ucbench.solvers.terms import SLACK_MW


@bulk
def prepare_stops(model: Model, work: Work, last: int, count: int) -> None:
    """All that the prices alone say about the stops after a chunk of last steps."""
    values, low = section(work.stop_value, 0, count), span(model.low, last, count)
    value_transitions(model, len(model.transitions) - 1, last + 1, values)
    if model.highest_low > model.stop_limit:
        for i in range(count):
            if low[ix(i)] > model.stop_limit + SLACK_MW:
                values[ix(i)] = NEVER
    if work.predict:
        prediction.find_least_margins(model, work, last, count)
        prediction.find_losses(model, work, last, count)
    else:
        fill(section(work.least_margin, 0, count), NEVER)


@inline
def offer_stop(model: Model, work: Work, last: int, place: int) -> None:
    """Make the stop after `last` a candidate, unless it cannot win. `place` is its place in the chunk."""
    restart, least = work.restart[ix(place)], work.least_margin[ix(place)]
    value = work.stop_value[ix(place)] + restart if last < work.barred else NEVER
    work.stops_offered += value > NEVER
    # Staying on either follows a candidate that has been worked out, or is the same choice one step later.
    following = work.staying[in_ring(work.staying, last + 1)]
    staying = max(least + work.stop_or_stay, following) if least > NEVER else NEVER
    work.stop_or_stay = max(staying, value)
    delay = model.descent - model.min_up
    if value > staying:
        score = bound = math.inf
        if work.predict:
            bound = value - work.ahead[ix(last + 1)] - work.certain_loss[ix(place)]
            score = bound - work.further_loss[ix(place)]
            if delay <= 0 and prediction.may_eliminate(model, work, last):
                candidates.eliminate(work, last, score)
        candidates.add(work, last, value, restart, score, bound)
    # The highest start cannot get down to this stop's limit in time, but to that of one `delay` steps later.
    if delay > 0 and work.predict and last + delay < model.steps - 1:
        if prediction.may_eliminate(model, work, last + delay):
            candidates.eliminate_by(work, last + delay)
