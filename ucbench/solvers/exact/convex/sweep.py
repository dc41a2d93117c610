"""The backward pass: at each step, one more candidate for the stop, and the starts that lead into it.

It values the starts from step `entry` on, and the stops from `entry_last` on; see `history`.
"""

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.jit.views import section
from ucbench.solvers.exact.convex import candidates, prediction, restarts, sharing, starts, stops
from ucbench.solvers.exact.convex.layout import CHUNK, NEVER, NONE, Model, Work, at, in_ring
from ucbench.solvers.exact.convex.margins import find_best_margins, is_barred
from ucbench.solvers.exact.convex.queries import best_within


@routine
def begin_sweep(model: Model, work: Work) -> None:
    work.swept_to = work.barred = work.peaks_from = work.compared_at = model.steps
    work.may_stay_off, work.stop_or_stay, work.decided = True, 0.0, 0
    prediction.forget_waiting(model, work)
    if work.predict:
        work.waiting = 0.0  # staying off for good
    for index in range(len(work.live)):
        work.live[ix(index)].slot = work.checkpoints + index
    find_best_margins(model, work)
    starts.limit_first_step(model, model.steps)
    restarts.end_downtimes(work, model.steps - 1)
    candidates.clear(work)
    # The run that the horizon's end cuts off has no stop and no minimum time.
    candidates.add(work, model.steps - 1, 0.0, 0.0, 0.0, 0.0)
    work.stops_offered += 1
    work.steps_offered += model.steps - work.entry
    for first in range(0, model.longest_start, CHUNK):
        starts.prepare_starts(model, work, model.steps + first, min(CHUNK, model.longest_start - first))


@inline
def is_swept(model: Model, work: Work) -> bool:
    return work.swept_to <= work.entry_last - model.min_up + 1


@sealed
def sweep_chunk(model: Model, work: Work) -> None:
    # A step's candidate is the stop a minimum up time later. Near either end a step has only a start or
    # only a stop, and no chunk reaches across such an edge.
    end, up = work.swept_to, model.min_up
    has_starts, has_stops = end > work.entry, end + up <= model.steps
    first = max(end - model.chunk, work.entry if has_starts else work.entry_last - up + 1)
    if not has_stops:
        first = max(first, model.steps - up)
    if has_starts:
        starts.prepare_starts(model, work, first, end - first)
        for step in range(first, end):
            work.staying[in_ring(work.staying, step)] = NEVER
    if has_stops:
        stops.prepare_stops(model, work, first + up - 1, end - first)
    # A start's value is first needed some steps after it is found, so that many downtimes are valued at once.
    while end > first:
        begin = max(first, end - (up + model.soonest_restart))
        if has_stops:
            values = section(work.restart, begin - first, end - begin)
            restarts.value_downtimes(model, work, begin + up + model.stop_length, values)
        for step in range(end - 1, begin - 1, -1):
            _sweep_step(model, work, step, step - first, has_starts, has_stops)
        end = begin
    work.swept_to = first


@inline
def _sweep_step(model: Model, work: Work, step: int, place: int, has_starts: bool, has_stops: bool) -> None:
    if model.restricted and has_starts:
        if is_barred(model, step):
            work.barred = step
            candidates.clear(work)
        if not at(model.may_be_off, step):
            prediction.forget_waiting(model, work)
    if has_stops:
        if work.pending_count == len(work.pending):
            _work_out_all(model, work, max(step, work.entry))
        stops.offer_stop(model, work, step + model.min_up - 1, place)
    if not has_starts:
        return
    if work.predict and not prediction.may_start_pay(model, work, step, place, candidates.best_bound(work)):
        return
    starts.value_starts(model, work, step, place)
    # Any starts give a safe value of waiting, and every fourth gives nearly the best.
    if work.predict and step & 3 == 0:
        prediction.note_waiting(model, work, step)


@routine
def _work_out_all(model: Model, work: Work, step: int) -> None:
    sharing.advance(model, work, step)
    sharing.work_out_pending(model, work, step)


@inline
def value_entry(model: Model, work: Work) -> tuple[float, int]:
    """After the sweep: the value and the decision of the run that the history has begun."""
    _work_out_all(model, work, work.entry)
    best, decision = NEVER, NONE
    for index in range(work.live_count):
        candidate = work.live[ix(index)]
        function = candidates.function_of(work, candidate)
        value = best_within(work, function, work.entry_low, work.entry_high) + candidate.offset
        if value > best and candidate.last != NONE:
            best, decision = value, candidate.decision
    return best, decision
