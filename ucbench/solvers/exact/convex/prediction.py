"""The bounds by which `dpsp` ranks transitions and proves that it may skip them.

They use what is known ahead, the prices and the ramps. With ahead[t] the sum of each step's best margin
from t on, a candidate has two numbers:

    bound   a run from any step t to this stop is worth at most bound + ahead[t]
    score   the same, less all that the ramp down to the stop's limit can cost

Three rules follow. Each gives up a transition only for another that is allowed and worth as much.

1. No stop where staying on is worth as much (`find_floors`, `note_staying`).
2. No stop where an earlier one, which also serves the minimum up time, scores as high (`is_decisive`).
3. No start whose bound is not above the value of waiting (`note_waiting`).
"""

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.model.problem import Floats
from ucbench.solvers.exact.convex import concave
from ucbench.solvers.exact.convex.layout import NEVER, Model, Work, at, in_ring, span
from ucbench.solvers.exact.convex.margins import find_margins, vertex


@inline
def _landing(model: Model, low: float, high: float) -> float:
    """The power that a unit at the stop's limit can get down to in one step, within that step's band."""
    return max(low, min(model.stop_limit - model.ramp_down, high))


@bulk
def find_floors(model: Model, work: Work, last: int, count: int) -> None:
    """The least that one more `on` step earns, from any power that may stop after `last`, `last + 1`, ...

    The unit goes down to `_landing` or below, from where it may stop again. A concave margin is lowest at
    an end of that range.
    """
    floor, landing, other = work.floor[:count], work.loss[0, :count], work.loss[1, :count]
    steady = max(len(model.low), len(model.high)) < model.steps
    if steady and model.stop_limit - model.ramp_down <= model.low[0]:  # usually that range is one power
        find_margins(model, last + 1, span(model.low, 0, count), floor)
        return
    low_before, high_before = span(model.low, last, count), span(model.high, last, count)
    low, high = span(model.low, last + 1, count), span(model.high, last + 1, count)
    for i in range(count):
        landing[ix(i)] = _landing(model, low[ix(i)], high[ix(i)])
    find_margins(model, last + 1, landing, floor)
    find_margins(model, last + 1, low, other)
    for i in range(count):
        highest = max(low_before[ix(i)], min(model.stop_limit, high_before[ix(i)]))
        rises = low[ix(i)] - low_before[ix(i)] <= model.ramp_up
        falls = highest - landing[ix(i)] <= model.ramp_down
        allowed = rises & falls & (high[ix(i)] > 0) & (high[ix(i)] >= low[ix(i)])
        floor[ix(i)] = min(floor[ix(i)], other[ix(i)]) if allowed else NEVER


@inline
def note_staying(model: Model, work: Work, function: Record, offset: float) -> None:
    """Keep the least that a worked-out candidate is worth from the band's floor up to `_landing`."""
    step = function.time
    low = at(model.low, step)
    least = concave.value_at_left(work.pieces, function, low)
    if model.stop_limit - model.ramp_down > low:
        landing = _landing(model, low, at(model.high, step))
        least = min(least, concave.best_within(work.pieces, function, landing, landing))
    work.staying[in_ring(work.staying, step)] = least + offset


@bulk
def find_losses(model: Model, work: Work, last: int, count: int) -> None:
    """What the ramp down to a stop after `last`, `last + 1`, ... takes off the best margins.

    Row 1 has the steps that every run includes, and counts for the bound. Row 0 has those before them.
    """
    loss, certain = work.loss[0, :count], work.loss[1, :count]
    fill(loss, 0.0)
    fill(certain, 0.0)
    back, ceiling = 0, model.stop_limit
    while ceiling < model.p_max and back < last + count:
        skipped, row = max(0, back - last), certain if back < model.min_up else loss
        for line in range(len(model.slopes)):
            _add_loss(model, line, ceiling, last - back + skipped, row[skipped:])
        back, ceiling = back + 1, ceiling + model.ramp_down


@inline
def _add_loss(model: Model, line: int, ceiling: float, first: int, loss: Floats) -> None:
    """The margin that lies between a ceiling and the best power, along one line of the fuel curve."""
    count, slope = len(loss), model.slopes[line]
    left, right = max(ceiling, model.kinks[line]), model.kinks[line + 1]
    if left >= right:
        return
    gain, rate = span(model.gain, first, count), span(model.rate, first, count)
    low, high = span(model.low, first, count), span(model.high, first, count)
    for i in range(count):
        bottom, top = max(left, low[ix(i)]), min(right, high[ix(i)])
        if model.gamma:
            top = min(top, vertex(model, gain[ix(i)], rate[ix(i)]))
        mean = gain[ix(i)] - rate[ix(i)] * (slope + model.gamma * (bottom + top))
        loss[ix(i)] += max(top - bottom, 0.0) * max(mean, 0.0)


@inline
def is_decisive(model: Model, last: int) -> bool:
    """Whether this candidate's score may eliminate later candidates.

    Cut a later candidate's run down to this one's ramp towards the stop. The cut run loses no more than the
    difference of their scores. It is allowed if that ramp stays above the band's floor, and above what a
    start or the history forces on the run's first step; `Model.ranked_from` covers those two.
    """
    ceiling, step = model.stop_limit, last
    while ceiling < model.highest_low and step >= 0:
        if ceiling < at(model.low, step):
            return False
        ceiling, step = ceiling + model.ramp_down, step - 1
    return last >= model.ranked_from


@inline
def note_waiting(model: Model, work: Work, start: int) -> None:
    """Raise the least that waiting is worth: a unit that is off earlier may stay off, and start at this step.

    From any downtime, it then gets the worst of all types or better. From one that is due for some type,
    and not too far back, it gets that type or the next.
    """
    state, worst = work.state[0], -NEVER
    colder, reach = -NEVER, model.steps
    for index in range(len(model.types) - 1, -1, -1):
        kind = model.types[ix(index)]
        value = work.start_value[ix(index), ix(start + kind.length)]
        if min(value, colder) >= kind.waiting or start < kind.waiting_from:
            kind.waiting, kind.waiting_from = min(value, colder), start - reach + kind.length
        worst, colder, reach = min(worst, value), value, kind.longest - kind.shortest + 1
    state.waiting = max(state.waiting, worst)


@inline
def _waiting_value(work: Work, kind: Record, step: int) -> float:
    """What a start of this type must beat if `step` is its first `on` step."""
    value: float = max(work.state[0].waiting, kind.waiting if step >= kind.waiting_from else NEVER)
    return value


@inline
def forget_waiting(model: Model, work: Work) -> None:
    """At a must-run step: a unit that is off before it cannot wait any longer."""
    work.state[0].waiting = NEVER
    for index in range(len(model.types)):
        model.types[ix(index)].waiting = NEVER


@inline
def may_start_pay(model: Model, work: Work, step: int, place: int, bound: float) -> bool:
    """Whether any start that leads into this step may beat waiting, if no run's bound is above `bound`."""
    run = bound + work.ahead[ix(step)]
    if work.best_trajectory[ix(place)] + run <= work.state[0].waiting:
        return False
    for index in range(len(model.types)):
        if work.trajectory[ix(index), ix(place)] + run > _waiting_value(work, model.types[ix(index)], step):
            return True
    return False
