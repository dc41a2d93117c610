"""The backward pass: at each step, one more candidate for the stop, and the starts that lead into it."""

import math

from ucbench.solvers.exact import candidates, prediction
from ucbench.solvers.exact.layout import NEVER, NONE, Entry, Model, Record, Work, at, ix
from ucbench.solvers.exact.margins import find_best_margins, is_barred
from ucbench.solvers.exact.restarts import slide_windows
from ucbench.solvers.jit import inline, routine
from ucbench.solvers.terms import SLACK_MW


@routine
def sweep(model: Model, work: Work, entry: Entry, predict: bool) -> tuple[float, int]:
    """Value the starts and stops. Returns the value and the last step of the entry's run, if there is one."""
    state = work.state[0]
    _prepare(model, work, predict)
    for step in range(model.steps - 1, entry.earliest_last - model.min_up, -1):
        if step >= entry.step:
            _enter(model, work, step, predict)
        if state.pending == len(work.pending):
            _work_out_all(model, work, max(step, entry.step), predict)
        if step + model.min_up < model.steps:
            _offer_stop(model, work, step + model.min_up - 1, predict)
        if step >= entry.step:
            _value_starts(model, work, step, predict)
        if state.overflow:
            return NEVER, NONE
    if entry.step >= model.steps or entry.low > entry.high:
        return NEVER, NONE
    _work_out_all(model, work, entry.step, predict)
    return candidates.best_first_step(work, entry.low, entry.high)


@routine
def _prepare(model: Model, work: Work, predict: bool) -> None:
    state = work.state[0]
    state.barred = state.must_run = model.steps
    state.staying = 0.0  # after the last step
    for index in range(len(work.functions)):
        work.functions[index].home, work.functions[index].time = index * work.room, NONE
    for index in range(len(work.live)):
        work.live[index].slot = work.memo_size + index
    for queue in work.queues:
        queue.front = queue.back = 0
    if predict:
        find_best_margins(model, work)
    work.ahead[model.steps] = 0.0
    candidates.clear(work)
    # The run that the horizon's end cuts off has no stop and no minimum time.
    candidates.add(work, model.steps - 1, 0.0, 0.0, 0.0)
    state.offered = 1


@inline
def _enter(model: Model, work: Work, step: int, predict: bool) -> None:
    barred = is_barred(model, step)
    if barred:
        work.state[0].barred = step
        candidates.clear(work)
    work.ahead[ix(step)] = work.ahead[ix(step + 1)] + (
        work.ahead[ix(step)] if predict and not barred else 0.0
    )
    work.staying[ix(step)] = NEVER


@inline
def _offer_stop(model: Model, work: Work, last: int, predict: bool) -> None:
    """Value the stop after `last`, and make it a candidate unless it cannot win."""
    state = work.state[0]
    value, choice = slide_windows(model, work, last + 1 + model.stop_length)
    value += work.stop_value[ix(last + 1)]
    if at(model.low, last) > model.stop_limit + SLACK_MW or at(model.must_run, last + 1):
        value = NEVER
    state.offered += value > NEVER and last < state.barred
    staying = NEVER
    if predict:
        if not is_barred(model, last + 1):
            staying = prediction.staying_value(model, work, last, state.staying)
        state.staying = max(staying, value)
    if value <= staying or last >= state.barred:
        return
    score = bound = math.inf
    if predict:
        score, bound, decisive = prediction.rank(model, work, last, value)
        if decisive:
            candidates.eliminate(work, last, score)
    work.next_start[ix(last)] = choice
    candidates.add(work, last, value, score, bound)


@inline
def _value_starts(model: Model, work: Work, step: int, predict: bool) -> None:
    """Value each type of start whose first `on` step this is."""
    state = work.state[0]
    waiting = prediction.update_waiting(model, work, step) if predict else NEVER
    best_trajectory = NEVER
    for index in range(len(model.types)):
        first = step - model.types[ix(index)].length
        if first >= 0:
            state.offered += 1
            best_trajectory = max(best_trajectory, work.start_value[ix(index), ix(first)])
    if predict and best_trajectory + candidates.best_bound(work) + work.ahead[ix(step)] <= waiting:
        for index in range(len(model.types)):
            first = step - model.types[ix(index)].length
            if first >= 0:
                work.start_value[ix(index), ix(first)] = NEVER
        return

    candidates.advance(model, work, step, predict)
    need = _try_live(model, work, step, waiting)
    predicted = work.queues[0].last
    if state.pending:
        need = need - work.ahead[ix(step)] if predict else NEVER
        if candidates.work_out_promising(model, work, step, need, predict):
            _try_live(model, work, step, waiting)
    state.predictions += 1
    state.hits += predicted == work.queues[0].last
    for index in range(len(model.types)):
        first, found = step - model.types[ix(index)].length, work.queues[ix(index)]
        if first >= 0:
            state.starts += 1
            value = work.start_value[ix(index), ix(first)] + found.value
            work.start_value[ix(index), ix(first)] = value if value > waiting else NEVER
            work.start_last[ix(index), ix(first)] = found.last


@inline
def _try_live(model: Model, work: Work, step: int, waiting: float) -> float:
    """Each start type's best live candidate. Returns what another run must be worth to improve on any."""
    need = math.inf
    for index in range(len(model.types)):
        kind, found = model.types[ix(index)], work.queues[ix(index)]
        if step >= kind.length:
            low, high = first_step_band(model, kind, step)
            found.value, found.last = candidates.best_first_step(work, low, high)
            trajectory = work.start_value[ix(index), ix(step - kind.length)]
            if trajectory > NEVER:
                need = min(need, max(found.value, waiting - trajectory))
    return need


@inline
def first_step_band(model: Model, kind: Record, step: int) -> tuple[float, float]:
    """What a start allows in the first `on` step."""
    delivered = min(kind.last_power, at(model.high, step - 1)) if kind.length else 0.0
    default = max(model.p_min, delivered + model.ramp_up)
    return delivered - model.ramp_down, default if math.isnan(kind.limit) else kind.limit


@routine
def _work_out_all(model: Model, work: Work, step: int, predict: bool) -> None:
    candidates.advance(model, work, step, predict)
    candidates.work_out_promising(model, work, step, NEVER, predict)
