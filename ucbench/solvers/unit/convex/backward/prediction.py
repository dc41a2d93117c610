"""The bounds by which `dpsp` ranks transitions and proves that it may skip them.

They use what is known ahead, the prices and the ramps. With ahead[t] the sum of each step's best margin
from t on, a candidate has two numbers:

    bound   a run from any step t to this stop is worth at most bound + ahead[t]
    score   the same, less all that the ramp down to the stop's limit can cost

Four rules follow, which docs/internals/convex-dp.md proves. Each gives up a transition only for another that
is allowed and worth as much.

1. No stop where staying on is worth as much (`find_least_margins`, `note_staying`).
2. No stop where an earlier one, which every start still to come can reach, scores as high (`may_eliminate`).
3. No start whose bound is not above the value of waiting (`note_waiting`, `find_needed`).
4. No stop whose bound from the band's floor is below a later one's value there (`is_outrun`).
"""

from ucbench.jit.arrays import Record, at, fill, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.jit.vectors import LANES, count_at_most, load, lower, repeat, store
from ucbench.jit.views import section, span
from ucbench.model.problem import Floats
from ucbench.solvers.unit.convex.functions.concave import lost_reserve
from ucbench.solvers.unit.convex.functions.pieces import left_of
from ucbench.solvers.unit.convex.functions.queries import best_within
from ucbench.solvers.unit.convex.margins import extra_heat, find_margins, line_at
from ucbench.solvers.unit.convex.model import MAY_BE_ON, NEVER, STRIDE, Model
from ucbench.solvers.unit.convex.work import Work, in_ring


@inline
def lowered_limit(model: Model, low: float, high: float) -> float:
    """The power that a unit at the stop's limit can get down to in one step, within that step's band."""
    return max(low, min(model.stop_limit - model.ramp_down, high))


@bulk
def find_least_margins(model: Model, work: Work, last: int, count: int) -> None:
    """The least that one more `on` step earns, from any power that may stop after `last`, `last + 1`, ...

    The unit goes down to `lowered_limit` or below, from where it may stop again. A concave margin is
    lowest at an end of that range.
    """
    least, low = section(work.bounds.least_margin, 0, count), span(model.low, last + 1, count)
    find_margins(model, last + 1, low, least)
    if model.band_varies or model.ramp_cost or model.stop_limit - model.ramp_down > low[0]:
        _lower_least_margins(model, work, last, least)
    if not model.is_plain and model.holds_reserve:
        for i in range(count):
            step = last + 1 + i
            reach = min(model.stop_limit, at(model.low, step - 1) + model.ramp_up)
            least[ix(i)] -= model.reserve_pay[ix(step)] * max(at(model.high, step) - reach, 0.0)
    if model.restricted:
        allowed = span(model.allowed, last + 1, count)
        for i in range(count):
            least[ix(i)] = least[ix(i)] if allowed[ix(i)] & MAY_BE_ON else NEVER


@inline
def _lower_least_margins(model: Model, work: Work, last: int, least: Floats) -> None:
    count, limit, up, down = len(least), model.stop_limit, model.ramp_up, model.ramp_down
    lowered, other = section(work.bounds.certain_loss, 0, count), section(work.bounds.further_loss, 0, count)
    low_before, high_before = span(model.low, last, count), span(model.high, last, count)
    low, high, cost = span(model.low, last + 1, count), span(model.high, last + 1, count), model.ramp_cost
    for i in range(count):
        lowered[ix(i)] = lowered_limit(model, low[ix(i)], high[ix(i)])
    find_margins(model, last + 1, lowered, other)
    for i in range(count):
        rise = low[ix(i)] - low_before[ix(i)]
        fall = max(low_before[ix(i)], min(limit, high_before[ix(i)])) - lowered[ix(i)]
        margin = min(least[ix(i)], other[ix(i)]) - cost * max(rise, fall)
        least[ix(i)] = margin if (rise <= up) & (fall <= down) else NEVER


@inline
def note_staying(model: Model, work: Work, function: Record) -> None:
    """Keep the least that a worked-out candidate is worth from the band's floor up to `lowered_limit`."""
    step = function.step
    low, least = at(model.low, step), function.level + function.bottom
    if left_of(work.pool, function.first) > low + function.shift + model.slack:
        return
    lowered = lowered_limit(model, low, at(model.high, step))
    if lowered > low:
        least = min(least, best_within(work.pool, function, lowered, lowered))
    if not model.is_plain and (model.ramp_cost or function.ceiling):
        before = at(model.low, max(step - 1, 0))
        change = max(low - before, max(before, model.stop_limit) - lowered)
        least -= model.ramp_cost * change + lost_reserve(model, function, before + model.ramp_up)
    place = in_ring(work.bounds.staying, step)
    work.bounds.staying[place] = max(work.bounds.staying[place], least + function.offset)


@inline
def is_outrun(model: Model, work: Work, candidate: Record) -> bool:
    """Whether a later candidate that has been worked out is better for every start, in a steady model.

    This one leads most at the band's floor. From there, a few steps before its stop, the ramps leave it
    little power, which bounds its value.
    """
    last, low, cost = candidate.last, model.low[0], model.rate[0] * model.gamma
    first = last - model.look_back
    if not (
        work.sweep.valued_from <= first <= work.sweep.staying_to and last < work.candidates.earliest_begun
    ):
        return False
    bound = candidate.value + 50 * model.parallel
    for step in range(first, last + 1):
        gain = model.gain[ix(step)]
        ceiling = min(model.stop_limit + (last - step) * model.ramp_down, model.high[0])
        wanted = 0.0 if gain <= 0 else gain / (2 * cost) if work.pool.is_quadratic else ceiling
        power = max(min(wanted, ceiling, low + (step - first) * model.ramp_up), low)
        bound += (gain - cost * power) * power - model.fixed[0]
    return bool(bound < work.bounds.staying[in_ring(work.bounds.staying, first)])


@inline
def find_losses(model: Model, work: Work, last: int, count: int) -> None:
    """What the ramp down to a stop after `last`, `last + 1`, ... takes off the best margins.

    The certain loss is that in the steps which every run includes, and the further loss that before them.
    """
    bounds = work.bounds
    fill(section(bounds.certain_loss, 0, count), 0.0)
    fill(section(bounds.further_loss, 0, count), 0.0)
    if not model.is_plain and model.holds_reserve:  # the limit holds for the reserve too
        pay, high = section(model.reserve_pay, last, count), span(model.high, last, count)
        for i in range(count):
            bounds.certain_loss[ix(i)] = pay[ix(i)] * max(high[ix(i)] - model.stop_limit, 0.0)
    back, ceiling = 0, model.stop_limit
    while ceiling < model.p_max and back < last + count:
        skipped = max(0, back - last)
        loss = bounds.certain_loss if back < model.min_up else bounds.further_loss
        _add_loss(model, work, ceiling, last - back + skipped, section(loss, skipped, count - skipped))
        back, ceiling = back + 1, ceiling + model.ramp_down


@bulk
def _add_loss(model: Model, work: Work, ceiling: float, first: int, loss: Floats) -> None:
    """What the best margin exceeds that at a ceiling by, in the steps whose best power lies above it."""
    count, heat = len(loss), extra_heat(model, ceiling)
    slope = model.slopes[ix(line_at(model, ceiling))] + 2 * model.gamma * ceiling
    gain, ahead = section(model.on_gain, first, count), section(work.bounds.ahead, first, count + 1)
    fixed, rate = span(model.on_fixed, first, count), span(model.rate, first, count)
    high = span(model.high, first, count)
    if model.is_plain or not (model.gamma or len(model.slopes) > 1 or model.has_chp):
        for i in range(count):
            loss[ix(i)] += max(gain[ix(i)], 0.0) * max(high[ix(i)] - ceiling, 0.0)
        return
    if model.has_chp:
        knee, slopes = span(model.chp_knee, first, count), section(model.chp_slope, first, count)
        for i in range(count):
            steeper = slopes[ix(i)] * (knee[ix(i)] > ceiling)
            capped = gain[ix(i)] * ceiling - (
                fixed[ix(i)] + rate[ix(i)] * heat + steeper * (knee[ix(i)] - ceiling)
            )
            binds = (gain[ix(i)] + steeper > rate[ix(i)] * slope) & (high[ix(i)] > ceiling)
            loss[ix(i)] += max(ahead[ix(i)] - ahead[ix(i + 1)] - capped, 0.0) * binds
        return
    for i in range(count):
        capped = gain[ix(i)] * ceiling - (fixed[ix(i)] + rate[ix(i)] * heat)
        binds = (gain[ix(i)] > rate[ix(i)] * slope) & (high[ix(i)] > ceiling)
        loss[ix(i)] += max(ahead[ix(i)] - ahead[ix(i + 1)] - capped, 0.0) * binds


@inline
def may_eliminate(model: Model, work: Work, last: int) -> bool:
    """Whether this candidate's score may eliminate later candidates, once all starts can reach it.

    Cut a later candidate's run down to this one's ramp towards the stop. The cut run loses no more than the
    difference of their scores. It is allowed if that ramp stays above the band's floor, and above what the
    history forces on the first step, as it does from `ranked_from` on.
    """
    ceiling, step = model.stop_limit, last
    while ceiling < model.highest_low and step >= 0:
        if ceiling < at(model.low, step):
            return False
        ceiling, step = ceiling + model.ramp_down, step - 1
    return last >= work.history.ranked_from


@inline
def note_waiting(model: Model, work: Work, first: int, last: int) -> None:
    """Any choice of these steps gives a safe value. Every fourth gives nearly the best."""
    earliest, step, values = (first + 3) & -4, last & -4, work.starts.value[0]
    while step >= earliest:
        if step == earliest or values[ix(step)] > values[ix(earliest)]:
            _note_waiting(model, work, step)
        step -= 4


@inline
def _note_waiting(model: Model, work: Work, step: int) -> None:
    """Raise the least that waiting is worth: a unit that is off earlier may stay off, and start at this step.

    From any downtime, it then gets the worst of all types or better. From one that is due for some type,
    and not too far back, it gets that type or the next.
    """
    worst, colder, reach = -NEVER, -NEVER, model.steps
    index = model.types
    while index > 0:
        index -= 1
        kind, wait = model.edges[ix(index)], work.bounds.waits[ix(index)]
        value = work.starts.value[ix(index), ix(step + kind.length)]
        renews = (min(value, colder) >= wait.value) | (step < wait.first)
        wait.value = min(value, colder) if renews else wait.value
        wait.first = step - reach + kind.length if renews else wait.first
        worst, colder, reach = min(worst, value), value, kind.longest - kind.shortest + 1
    work.bounds.waiting = max(work.bounds.waiting, worst)


@inline
def forget_waiting(model: Model, work: Work) -> None:
    """At a step in which the unit must be on: one that is off before it cannot wait any longer."""
    work.bounds.waiting = NEVER
    for index in range(model.types):
        work.bounds.waits[ix(index)].value, work.bounds.waits[ix(index)].first = NEVER, 0


@inline
def waiting_at(work: Work, index: int, step: int) -> float:
    """The least that waiting is worth, in place of a start of this type into `step` or later."""
    wait = work.bounds.waits[ix(index)]
    waiting: float = max(work.bounds.waiting, wait.value if step >= wait.first else NEVER)
    return waiting


@inline
def find_needed(model: Model, work: Work, begin: int, end: int) -> None:
    """For a stride's steps, what a candidate's bound must exceed for some start to beat waiting."""
    for step in range(begin, end, LANES):
        needed = repeat(-NEVER)
        for index in range(model.types):
            waiting = waiting_at(work, index, begin)
            # Where neither waiting nor the start is allowed, their difference is NaN, and is passed over.
            needed = lower(
                repeat(waiting) - load(work.starts.trajectory[ix(index)], step - work.sweep.chunk_from),
                needed,
            )
        store(work.bounds.needed, step & (STRIDE - 1), needed - load(work.bounds.ahead, step))


@inline
def first_needing(work: Work, bound: float, first: int, last: int) -> int:
    """The first of these steps at which a start may beat waiting with this bound; else `last + 1`."""
    count = LANES
    while count == LANES and first <= last:
        count = count_at_most(bound, load(work.bounds.needed, first & (STRIDE - 1)))
        first += count
    return min(first, last + 1)
