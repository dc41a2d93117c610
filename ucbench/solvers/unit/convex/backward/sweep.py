"""The backward pass: at each step, one more candidate for the stop, and the starts that lead into it.

It goes back as far as the history allows a start or a stop. What depends on the prices alone is prepared for
a chunk of steps. A start's value is first needed a run and a downtime earlier, so the rest is done for a
stride of steps at a time: its downtimes, its stops, and then its starts.
"""

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import bulk, inline, routine, sealed
from ucbench.jit.views import section
from ucbench.solvers.unit.convex.backward import candidates, downtimes, prediction, sharing, starts, stops
from ucbench.solvers.unit.convex.functions.concave import lost_reserve, worth_ramping
from ucbench.solvers.unit.convex.functions.queries import best_within
from ucbench.solvers.unit.convex.margins import allows, find_best_margins
from ucbench.solvers.unit.convex.model import CHUNK, MAY_BE_OFF, MAY_BE_ON, NEVER, NONE, STRIDE, Model
from ucbench.solvers.unit.convex.work import Work, in_ring


@routine
def begin_sweep(model: Model, work: Work) -> None:
    work.sweep.chunk_from = work.sweep.barred = work.shared.peaks_from = model.steps
    work.downtimes.may_stay_off, work.stops.stop_or_stay, work.candidates.decided = True, 0.0, 0
    work.candidates.earliest_begun = model.steps - 1
    prediction.forget_waiting(model, work)
    if work.sweep.predict:
        work.bounds.waiting = 0.0  # staying off for good
    find_best_margins(model, work)
    starts.limit_first_step(model, work, model.steps)
    for index in range(model.types):
        downtimes.end_downtimes(work.downtimes.maxima[ix(index)], model.steps - 1)
    candidates.reset(model, work)
    # The run that the horizon's end cuts off has no stop and no minimum time.
    candidates.set_pending(work.candidates.records[0], model.steps - 1, 0.0, 0.0, model.descent_cost, 0.0)
    work.candidates.count, work.counts.stops_allowed = 1, work.counts.stops_allowed + 1
    work.counts.steps_allowed += model.steps - work.history.first_step
    for first in range(0, model.longest_start, CHUNK):
        starts.prepare_starts(model, work, model.steps + first, min(CHUNK, model.longest_start - first))


@inline
def is_swept(model: Model, work: Work) -> bool:
    return work.sweep.chunk_from <= work.history.earliest_last - model.min_up + 1


@bulk
def sweep_chunk(model: Model, work: Work) -> None:
    # A step's candidate is the stop a minimum up time later. Near either end a step has only a start or
    # only a stop, and no chunk reaches across such an edge.
    end, up = work.sweep.chunk_from, model.min_up
    has_starts, has_stops = end > work.history.first_step, end + up <= model.steps
    first = max(
        (end - 1) & -model.chunk,
        work.history.first_step if has_starts else work.history.earliest_last - up + 1,
    )
    first = work.sweep.chunk_from = first if has_stops else max(first, model.steps - up)
    if has_starts:
        starts.prepare_starts(model, work, first, end - first)
        fill(section(work.bounds.staying, int(in_ring(work.bounds.staying, first)), end - first), NEVER)
    if has_stops:
        stops.prepare_stops(model, work, first + up - 1, end - first)
    while end > first and not work.overflow:
        begin, may_wait = max(first, (end - 1) & -model.stride), work.sweep.predict
        if model.restricted and has_starts:
            begin, may_wait = _apply_restrictions(model, work, begin, end)
        if has_stops:
            downtimes.value_downtimes(model, work, first + up + model.stop_length, begin - first, end - first)
            stops.add_candidates(model, work, begin, end)
        _value_starts(model, work, begin, end if has_starts else begin, may_wait)
        end = begin


@routine
def _apply_restrictions(model: Model, work: Work, begin: int, end: int) -> tuple[int, bool]:
    """Shorten a stride until the unit can be on in all of its steps or in none. Also, whether it may wait."""
    may_be_on, first, may_wait = allows(model, end - 1, MAY_BE_ON), end, work.sweep.predict
    while first > begin and allows(model, first - 1, MAY_BE_ON) == may_be_on:
        first -= 1
    for step in range(max(first - model.longest_start, 0), end):  # waiting replaces a trajectory too
        may_wait &= allows(model, step, MAY_BE_OFF)
    if not may_be_on:
        work.sweep.barred = first
        candidates.reset(model, work)
    if not may_wait:
        prediction.forget_waiting(model, work)
    return first, may_wait


@sealed
def _value_starts(model: Model, work: Work, begin: int, end: int, may_wait: bool) -> None:
    """The starts into a stride's steps, from the first to the last at which some may beat waiting."""
    sweep, count, incumbent = work.sweep, work.candidates.count, work.shared.incumbent[0]
    best_bound, first, last = candidates.rank(model, work, begin), begin, end - 1
    # Candidates that are not worked out pile up, and only their functions can show that they are dominated.
    takes_all = not sweep.predict or count + 2 * STRIDE > model.most_candidates
    # Few starts would fail the test where no stop competes and the stride's first steps pay.
    has_no_stop = count == 0 and not incumbent.is_done and candidates.function_of(work, incumbent).step == end
    if not (takes_all or (has_no_stop and _pays(work, begin, min(begin + 4, end)))):
        prediction.find_needed(model, work, begin, end)
        first = prediction.first_needing(work, best_bound, first, last)
        while first <= last and best_bound <= work.bounds.needed[ix(last & (STRIDE - 1))]:
            last -= 1
    if first <= last or takes_all:
        sweep.valued_from, sweep.valued_to = max(first, work.history.first_step), last
        sweep.staying_to = sweep.chunk_from + model.chunk + model.min_up - 1 if sweep.predict else NONE
        work.starts.has_values, work.starts.missed = False, 0
        sharing.work_out(model, work, takes_all)
        work.counts.steps_valued += last + 1 - first
        while work.starts.missed:  # counts its bits
            work.counts.misses += 1
            work.starts.missed &= work.starts.missed - 1
        if may_wait and first <= last:
            prediction.note_waiting(model, work, begin, last)
    candidates.remove_done(work)
    work.overflow |= work.candidates.count + STRIDE > model.most_candidates


@inline
def _pays(work: Work, begin: int, end: int) -> bool:
    return bool(work.bounds.ahead[ix(begin)] > work.bounds.ahead[ix(end)])


@inline
def value_entry(model: Model, work: Work) -> tuple[float, int]:
    """After the sweep: the value and the decision of the run that the history has begun."""
    work.sweep.valued_from, work.shared.serves = work.history.first_step, not work.shared.incumbent[0].is_done
    sharing.work_out(model, work, True)
    best, decision = NEVER, NONE
    if work.overflow:  # some candidates have no function
        return best, decision
    for index in range(-1, work.candidates.count):
        candidate = work.shared.incumbent[0] if index < 0 else work.candidates.records[ix(index)]
        if not candidate.is_done:
            function = candidates.function_of(work, candidate)
            value = _value_first_step(model, work, function) + function.offset
            if value > best:
                best, decision = value, candidate.decision
    return best, decision


@inline
def _value_first_step(model: Model, work: Work, function: Record) -> float:
    history = work.history
    low, high = history.first_low, history.first_high
    lost = lost_reserve(model, function, history.first_high)
    if not model.is_plain and model.ramp_cost and history.was_on:
        up_to, down_to = worth_ramping(model, work.pool, function)
        low = high = min(max(min(max(history.power, up_to), down_to), low), high)
        lost += model.ramp_cost * abs(low - history.power)
    return best_within(work.pool, function, low, high) - lost
