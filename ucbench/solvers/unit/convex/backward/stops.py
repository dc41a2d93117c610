"""The value of a stop, and whether it becomes a candidate."""

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, sealed
from ucbench.jit.views import section, span
from ucbench.solvers.unit.convex.backward import prediction
from ucbench.solvers.unit.convex.backward.candidates import set_pending
from ucbench.solvers.unit.convex.backward.downtimes import prepare_downtimes
from ucbench.solvers.unit.convex.model import NEVER, Model
from ucbench.solvers.unit.convex.trajectories import value_transitions
from ucbench.solvers.unit.convex.work import Work, in_ring


@bulk
def prepare_stops(model: Model, work: Work, last: int, count: int) -> None:
    """All that the prices alone say about the stops after a chunk of last steps."""
    values, low = section(work.stops.value, 0, count), span(model.low, last, count)
    value_transitions(model, model.stop, last + 1, values)
    if model.highest_low > model.stop_limit:
        for i in range(count):
            if low[ix(i)] > model.stop_limit + model.slack:
                values[ix(i)] = NEVER
    prepare_downtimes(model, work, last + 1 + model.stop_length, count)
    if work.sweep.predict:
        prediction.find_least_margins(model, work, last, count)
        prediction.find_losses(model, work, last, count)
    else:
        fill(section(work.bounds.least_margin, 0, count), NEVER)
        fill(section(work.bounds.certain_loss, 0, count), 0.0)
        fill(section(work.bounds.further_loss, 0, count), 0.0)


@sealed
def add_candidates(model: Model, work: Work, begin: int, end: int) -> None:
    """Make the stop a minimum up time after each step a candidate, unless staying on is as good."""
    onward, offered, count = work.stops.stop_or_stay, 0, work.candidates.count
    downtimes, least_margins, stop_values, ring = (
        work.downtimes.value,
        work.bounds.least_margin,
        work.stops.value,
        work.bounds.staying,
    )
    origin, up, step = work.sweep.chunk_from, model.min_up, end
    for barred in range(max(begin, work.sweep.barred - up + 1), end):  # runs that would reach a barred step
        stop_values[ix(barred - origin)] = NEVER
    while step > begin:
        step -= 1
        last, place = step + up - 1, ix(step - origin)
        downtime, least = downtimes[place], least_margins[place]
        value = stop_values[place] + downtime
        offered += value > NEVER
        # Staying on either follows a candidate that has been worked out, or is the same choice a step later.
        following = ring[in_ring(ring, last + 1)]
        staying = onward = max(least + onward, following if least > NEVER else NEVER)
        if value > staying:
            bound = value - work.bounds.ahead[ix(last + 1)] - work.bounds.certain_loss[place]
            set_pending(
                work.candidates.records[ix(count)],
                last,
                value,
                downtime,
                bound - work.bounds.further_loss[place],
                bound,
            )
            count, onward = count + 1, value
    work.stops.stop_or_stay, work.counts.stops_allowed, work.candidates.count = (
        onward,
        work.counts.stops_allowed + offered,
        count,
    )
