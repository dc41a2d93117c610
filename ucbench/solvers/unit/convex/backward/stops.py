"""The value of a stop, and whether it becomes a candidate."""

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, sealed
from ucbench.jit.views import section, span
from ucbench.solvers.unit.convex.backward import prediction
from ucbench.solvers.unit.convex.backward.candidates import set_pending
from ucbench.solvers.unit.convex.backward.restarts import prepare_downtimes
from ucbench.solvers.unit.convex.layout import NEVER, Model, Work, in_ring
from ucbench.solvers.unit.convex.trajectories import value_transitions


@bulk
def prepare_stops(model: Model, work: Work, last: int, count: int) -> None:
    """All that the prices alone say about the stops after a chunk of last steps."""
    values, low = section(work.stop_value, 0, count), span(model.low, last, count)
    value_transitions(model, model.stop, last + 1, values)
    if model.highest_low > model.stop_limit:
        for i in range(count):
            if low[ix(i)] > model.stop_limit + model.slack:
                values[ix(i)] = NEVER
    prepare_downtimes(model, work, last + 1 + model.stop_length, count)
    if work.predict:
        prediction.find_least_margins(model, work, last, count)
        prediction.find_losses(model, work, last, count)
    else:
        fill(section(work.least_margin, 0, count), NEVER)
        fill(section(work.certain_loss, 0, count), 0.0)
        fill(section(work.further_loss, 0, count), 0.0)


@sealed
def offer_stops(model: Model, work: Work, begin: int, end: int) -> None:
    """Make the stop a minimum up time after each step a candidate, unless staying on is as good."""
    onward, offered, count = work.stop_or_stay, 0, work.count
    restarts, least_margins, stop_values, ring = (
        work.restart,
        work.least_margin,
        work.stop_value,
        work.staying,
    )
    origin, up, step = work.swept_to, model.min_up, end
    for barred in range(max(begin, work.barred - up + 1), end):  # runs that would reach a barred step
        stop_values[ix(barred - origin)] = NEVER
    while step > begin:
        step -= 1
        last, place = step + up - 1, ix(step - origin)
        restart, least = restarts[place], least_margins[place]
        value = stop_values[place] + restart
        offered += value > NEVER
        # Staying on either follows a candidate that has been worked out, or is the same choice a step later.
        following = ring[in_ring(ring, last + 1)]
        staying = onward = max(least + onward, following if least > NEVER else NEVER)
        if value > staying:
            bound = value - work.ahead[ix(last + 1)] - work.certain_loss[place]
            set_pending(
                work.candidates[ix(count)], last, value, restart, bound - work.further_loss[place], bound
            )
            count, onward = count + 1, value
    work.stop_or_stay, work.stops_offered, work.count = onward, work.stops_offered + offered, count
