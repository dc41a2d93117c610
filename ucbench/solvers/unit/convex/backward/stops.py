"""The value of a stop, and whether it becomes a candidate."""

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, inline, sealed
from ucbench.jit.vectors import LANES, count_at_most, load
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
    stops, bounds, downtimes = work.stops, work.bounds, work.downtimes.value
    origin, up, step = work.sweep.chunk_from, model.min_up, end
    for barred in range(max(begin, work.sweep.barred - up + 1), end):  # runs that would reach a barred step
        stops.value[ix(barred - origin)] = NEVER
    onward, allowed, count = stops.stop_or_stay, 0, work.candidates.count
    while step - LANES >= begin and _stays_on(model, work, step - LANES):
        step, allowed = step - LANES, allowed + LANES
        onward = bounds.staying[in_ring(bounds.staying, step + up)]
    while step > begin:
        step -= 1
        last, place = step + up - 1, ix(step - origin)
        downtime, least = downtimes[place], bounds.least_margin[place]
        value = stops.value[place] + downtime
        allowed += value > NEVER
        # Staying on either follows a candidate that has been worked out, or is the same choice a step later.
        following = bounds.staying[in_ring(bounds.staying, last + 1)]
        onward = max(least + onward, following if least > NEVER else NEVER)
        if value > onward:
            bound = value - bounds.ahead[ix(last + 1)] - bounds.certain_loss[place]
            score = bound - bounds.further_loss[place]
            set_pending(work.candidates.records[ix(count)], last, value, downtime, score, bound)
            count, onward = count + 1, value
    stops.stop_or_stay, work.candidates.count = onward, count
    work.counts.stops_allowed += allowed


@inline
def _stays_on(model: Model, work: Work, first: int) -> bool:
    """Whether following a candidate is as good as the stop, for each of `LANES` steps from `first` on."""
    ring, place, after = work.bounds.staying, first - work.sweep.chunk_from, first + model.min_up
    if model.restricted or not model.is_steady or after & (model.chunk - 1) > model.chunk - LANES:
        return False
    values = load(work.stops.value, place) + load(work.downtimes.value, place)
    return count_at_most(values, load(ring, after & (len(ring) - 1))) == LANES
