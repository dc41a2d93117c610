"""The backward pass: at each step, one more candidate for the stop, and the starts that lead into it."""

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.exact.convex import candidates, concave, prediction, restarts, starts, stops
from ucbench.solvers.exact.convex.layout import CHUNK, NEVER, NONE, Entry, Model, Work, at, in_ring
from ucbench.solvers.exact.convex.margins import find_best_margins, is_barred


@routine
def sweep(model: Model, work: Work, entry: Entry, predict: bool) -> None:
    """Value the starts from `entry.step` on, and the stops from `entry.earliest_last` on."""
    _prepare(model, work, predict)
    for first in range(model.steps, work.start_value.shape[1], CHUNK):
        starts.prepare_starts(model, work, first, min(CHUNK, work.start_value.shape[1] - first))
    # A step's candidate is the stop a minimum up time later. Near either end a step has only a start or
    # only a stop, and no chunk reaches across such an edge.
    end, final = model.steps, entry.earliest_last - model.min_up + 1
    while end > final and not work.state[0].overflow:
        has_starts, has_stops = end > entry.step, end + model.min_up <= model.steps
        first = max(end - CHUNK, entry.step if has_starts else final)
        if not has_stops:
            first = max(first, model.steps - model.min_up)
        if has_starts:
            starts.prepare_starts(model, work, first, end - first)
            for step in range(first, end):
                work.staying[in_ring(work.staying, step)] = NEVER
        if has_stops:
            stops.prepare_stops(model, work, first + model.min_up - 1, end - first, predict)
        if predict and has_starts and has_stops and not model.restricted:
            _sweep_usual_chunk(model, work, first, end)
        else:
            _sweep_any_chunk(model, work, first, end, entry.step, has_stops, predict)
        end = first


@inline
def _prepare(model: Model, work: Work, predict: bool) -> None:
    state = work.state[0]
    state.barred = state.peaks_from = model.steps
    state.must_run = NONE
    state.waiting = 0.0 if predict else NEVER  # staying off for good
    for index in range(len(work.functions)):
        work.functions[index].home, work.functions[index].time = index * work.room, NONE
    for index in range(len(work.live)):
        work.live[index].slot = work.memo_size + index
    if predict:
        find_best_margins(model, work)
    else:
        fill(work.ahead, 0.0)
    restarts.close_windows(work, model.steps - 1)
    candidates.clear(work)
    # The run that the horizon's end cuts off has no stop and no minimum time.
    candidates.add(work, model.steps - 1, 0.0, 0.0, 0.0, 0.0)
    state.stops_offered = 1


@sealed
def _sweep_usual_chunk(model: Model, work: Work, first: int, end: int) -> None:
    """The same loop, compiled without the tests whose outcome is known."""
    _sweep_chunk(model, work, first, end, first, True, True, False)


@sealed
def _sweep_any_chunk(
    model: Model, work: Work, first: int, end: int, entry: int, has_stops: bool, predict: bool
) -> None:
    _sweep_chunk(model, work, first, end, entry, has_stops, predict, model.restricted)


@inline
def _sweep_chunk(
    model: Model, work: Work, first: int, end: int, entry: int, has_stops: bool, predict: bool, checked: bool
) -> None:
    """`checked` says whether a step may bar the unit from being on, or force it to."""
    state, valued = work.state[0], end - first
    for place in range(end - first - 1, -1, -1):
        step = first + place
        if checked and step >= entry:
            _apply_restrictions(model, work, step)
        if has_stops:
            if place < valued:
                valued = max(0, valued - model.lag)
                off = first + valued + model.min_up + model.stop_length
                restarts.value_downtimes(model, work, off, work.restart[ix(valued) : ix(place + 1)])
            if state.pending == len(work.pending):
                _work_out_all(model, work, max(step, entry), predict)
            stops.offer_stop(model, work, step + model.min_up - 1, place, predict)
        if step < entry:
            continue
        if predict and not prediction.may_start_pay(model, work, step, place, candidates.best_bound(work)):
            continue
        starts.value_starts(model, work, step, place, predict)
        # Any starts give a safe value of waiting, and every fourth gives nearly the best.
        if predict and step & 3 == 0:
            prediction.note_waiting(model, work, step)


@inline
def _apply_restrictions(model: Model, work: Work, step: int) -> None:
    state = work.state[0]
    if is_barred(model, step):
        state.barred = step
        candidates.clear(work)
    if at(model.must_run, step):
        prediction.forget_waiting(model, work)


@routine
def _work_out_all(model: Model, work: Work, step: int, predict: bool) -> None:
    candidates.advance(model, work, step, predict)
    candidates.work_out_pending(model, work, step, predict)


@routine
def value_entry(model: Model, work: Work, entry: Entry, predict: bool) -> tuple[float, int]:
    """After the sweep: the value and the decision of the run that the history has begun."""
    _work_out_all(model, work, entry.step, predict)
    best, decision = NEVER, NONE
    for candidate in work.live[: work.state[0].live]:
        function = candidates.function_of(work, candidate)
        value = concave.best_within(work.pieces, function, entry.low, entry.high) + candidate.offset
        if value > best and candidate.last != NONE:
            best, decision = value, candidate.decision
    return best, decision
