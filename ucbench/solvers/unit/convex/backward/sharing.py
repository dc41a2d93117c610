"""Works the candidates' functions back in time, lets them share one, and offers their runs to the starts.

Two candidates' functions soon differ by a constant alone. So one function, the *shared* one, is copied at
checkpoints, and every other is compared with it there. Once the two run parallel, the shared function stands
for the better of their candidates with an `offset`, and the other is dropped, however long the minimum up
time. That candidate is the `sharer`. When it is done, the function goes on, for the next to share.
"""

import math

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.unit.convex.backward import decoupling
from ucbench.solvers.unit.convex.backward.candidates import free_slot, function_of, serves_from
from ucbench.solvers.unit.convex.backward.prediction import first_needing, note_staying
from ucbench.solvers.unit.convex.backward.starts import offer_runs, value_runs
from ucbench.solvers.unit.convex.functions import concave, pieces, steady
from ucbench.solvers.unit.convex.functions.queries import copy, greatest_excess, maximum
from ucbench.solvers.unit.convex.layout import BLOCK, NEVER, NONE, Model, Work, is_linear, is_piecewise

_WORTH_DECOUPLING = 3  # candidates; fewer are as quickly worked out one by one


@sealed
def work_back(model: Model, work: Work, function: Record, step: int) -> bool:
    """Take a function back to `step`, noting what is wanted of it. False if no run leads into it."""
    while function.time > step:
        if not pieces.make_room(model, work, function):
            return False
        end = max(step, (function.time - 1) & -BLOCK)
        if not is_piecewise(function) and steady.applies(model, work):
            if function.first < function.end:
                steady.work_back(model, work, function, end)
                continue
            end = function.time - 1
        for time in range(function.time - 1, end - 1, -1):
            if not concave.step_back(model, work, function):
                return False
            if time <= function.peaks_to:
                work.power[ix(time)] = function.peak - function.shift
                if not is_linear(function) and model.ramp_cost:
                    work.up_to[ix(time)], work.down_to[ix(time)] = concave.worth_ramping(
                        model, work, function
                    )
            if time <= work.staying_to:
                note_staying(model, work, function)
            if time <= work.valued_to:
                value_runs(model, work, function)
    return True


@inline
def _to_checkpoint(model: Model, work: Work, function: Record, before: int, step: int) -> bool:
    """Work a function back to the last checkpoint `before` a step, or to `step` if that comes first."""
    target = max(step, (before - 1) >> model.checkpoint << model.checkpoint)
    work.function_steps += function.time - target
    return work_back(model, work, function, target)


@inline
def _copy_at(model: Model, work: Work, step: int) -> Record:
    return work.functions[ix((step >> model.checkpoint) & (model.checkpoints - 1))]


@inline
def _is_checkpoint(model: Model, step: int) -> bool:
    return step & ((1 << model.checkpoint) - 1) == 0


@inline
def _copy_if_due(model: Model, work: Work, shared: Record) -> bool:
    """Keep a copy of the shared function if it stands at a checkpoint."""
    is_due = _is_checkpoint(model, shared.time)
    if is_due:
        copy(work, shared, _copy_at(model, work, shared.time))
    return is_due


@routine
def _tighten_bound(work: Work, candidate: Record) -> None:
    function = function_of(work, candidate)
    candidate.bound = maximum(work, function) + function.offset - work.ahead[ix(function.time)]


@inline
def _serves_to(model: Model, work: Work, candidate: Record) -> int:
    """The last of the block's steps whose starts a candidate may serve."""
    last: int = candidate.last
    return min(work.valued_to, last if last == model.steps - 1 else last + 1 - model.min_up)


@routine
def work_out(model: Model, work: Work, takes_all: bool) -> None:
    """Take the functions back to `valued_from`, and value the starts from there to `valued_to`.

    Unless it `takes_all`, a pending candidate stays so if its bound shows that no start needs it.
    """
    sharer, previous = work.sharer[0], NONE
    if work.sharer_serves:
        _advance_shared(model, work, serves_from(model, work, sharer, 0))
    for index in range(work.count):
        candidate = work.candidates[ix(index)]
        first, last = serves_from(model, work, candidate, index + 1), _serves_to(model, work, candidate)
        if candidate.is_done and first > last:
            continue
        if candidate.slot == NONE:
            if not (takes_all or first_needing(work, candidate.bound, first, last) <= last):
                continue
            if model.decoupled and _may_stay_pending(model, work, index, first, last, takes_all):
                continue
            if not work.free:
                work.overflow = True
                return
            _begin(work, candidate)
        if _has_shared_function(model, work, function_of(work, candidate).time):
            _advance_own(model, work, candidate, first, last)
        else:
            _become_sharer(model, work, candidate)
            _advance_shared(model, work, first)
        if not candidate.is_done:
            _drop_dominated(work, sharer if previous == NONE else work.candidates[ix(previous)], candidate)
            previous = previous if candidate.is_done else index
        if candidate.is_done:  # at once, as a block can take more candidates than there are slots
            free_slot(work, candidate)


@inline
def _begin(work: Work, candidate: Record) -> None:
    work.free -= 1
    candidate.slot, candidate.decision = work.free_slots[ix(work.free)], work.decided
    decision, function = work.decisions[ix(work.decided)], function_of(work, candidate)
    decision.restart, decision.last, decision.joined = candidate.restart, candidate.last, NONE
    work.decided += 1
    pieces.begin(work, function, candidate.last, candidate.value)
    function.peaks_to, function.runs = NONE, BLOCK


@inline
def _has_shared_function(model: Model, work: Work, step: int) -> bool:
    """Whether there is a shared function at `valued_from`. One that lags behind `step` is given up."""
    sharer = work.sharer[0]
    if sharer.slot != NONE and function_of(work, sharer).time > work.valued_from:
        if function_of(work, sharer).time >= step:
            return False
        _advance_shared(model, work, work.valued_to + 1)
    return bool(sharer.slot != NONE)


@routine
def _may_stay_pending(model: Model, work: Work, index: int, first: int, last: int, takes_all: bool) -> bool:
    """Whether a candidate's excess shows that the starts from `first` to `last` can do without it."""
    candidate = work.candidates[ix(index)]
    if not _has_shared_function(model, work, candidate.last + 1):
        return False
    while not _is_settled(work, candidate):
        if not (takes_all or decoupling.may_win(model, work, candidate.excess, first, last)):
            return True
        if work.count - index < _WORTH_DECOUPLING or not _decouple(model, work, candidate.last):
            break
    return False


@inline
def _decouple(model: Model, work: Work, last: int) -> bool:
    """From the first checkpoint after the block. False if that has been done, or cannot reach this stop."""
    step = (max(work.valued_from, work.valued_to) >> model.checkpoint) + 1 << model.checkpoint
    kept, furthest = _copy_at(model, work, step), min(work.shared_last, model.steps - 2)
    is_within = step <= last <= furthest and last - step < model.decoupled
    if not (is_within and work.decoupled_at != step and kept.time == step <= work.checkpoints_from):
        return False
    decoupling.decouple(model, work, kept, last)
    return True


@inline
def _to_beat(work: Work) -> float:
    """The offset from the shared function that a candidate must exceed to be of any use."""
    sharer = work.sharer[0]
    return NEVER if sharer.is_done else float(function_of(work, sharer).offset)


@inline
def _is_settled(work: Work, candidate: Record) -> bool:
    """Whether its excess shows that a candidate is parallel to the shared function, or nowhere better."""
    decoupling.note_excess(work, candidate)
    return bool(candidate.excess <= _to_beat(work) or decoupling.is_parallel(work, candidate))


@inline
def _become_sharer(model: Model, work: Work, candidate: Record) -> None:
    """From here on the copies and the peaks are those of its function. Peaks that starts rely on are kept."""
    function = function_of(work, candidate)
    free_slot(work, work.sharer[0])
    work.sharer[0] = candidate
    candidate.slot, candidate.is_done, work.checkpoints_from = NONE, True, function.time - 1
    # Without a copy of where it stands, the candidates of this block could not be decoupled.
    if function.time <= candidate.last and _copy_if_due(model, work, function):
        work.checkpoints_from = function.time
    work.shared_last = candidate.last
    decoupling.forget(work)
    function.peaks_to, function.runs = min(function.time, work.peaks_from) - 1, 0
    work.decisions[ix(candidate.decision)].joined = function.peaks_to


@routine
def _advance_shared(model: Model, work: Work, first: int) -> None:
    """Work the shared function back, and offer the sharer's runs to the starts from the step `first` on."""
    sharer, reached = work.sharer[0], True
    function = function_of(work, sharer)
    while reached and function.time > work.valued_from:
        reached = _to_checkpoint(model, work, function, function.time, work.valued_from)
        if reached:
            _copy_if_due(model, work, function)
    if function.time <= function.peaks_to:
        work.peaks_from = function.time
    offer_runs(
        model, work, function, sharer.decision, max(first, function.time), _serves_to(model, work, sharer)
    )
    if not reached:
        sharer.is_done = True
        free_slot(work, sharer)
    elif not sharer.is_done:
        _tighten_bound(work, sharer)


@inline
def _advance_own(model: Model, work: Work, candidate: Record, first: int, last: int) -> None:
    """Work a candidate back to the step `first`, unless the shared function can stand for it sooner."""
    function, sharer = function_of(work, candidate), work.sharer[0]
    shared, offset, is_open = function_of(work, sharer), math.inf, True
    if _is_settled(work, candidate):
        function.time, is_open = work.decoupled_at, False
        offset = candidate.excess if candidate.excess > _to_beat(work) else NEVER
    # Without prediction most candidates are dominated at once, so the first comparison pays.
    compared_from = candidate.last + 1 - (model.uncompared if work.predict else 0)
    while is_open and function.time > first:
        is_open = _to_checkpoint(model, work, function, min(function.time, compared_from), first)
        if is_open and _is_checkpoint(model, function.time) and function.time <= work.checkpoints_from:
            offset = _offset_from_shared(model, work, function)
            is_open = offset == math.inf
    offer_runs(model, work, function, candidate.decision, max(first, function.time), last)
    if NEVER < offset < math.inf:
        slot = sharer.slot
        work.sharer[0] = candidate
        sharer.slot, shared.offset = slot, offset
        work.decisions[ix(sharer.decision)].joined = min(function.time, shared.peaks_to)
        offer_runs(model, work, shared, sharer.decision, first, min(last, function.time - 1))
        _tighten_bound(work, sharer)
    if not is_open:
        candidate.is_done = True
    elif not candidate.is_done:
        _tighten_bound(work, candidate)


@inline
def _offset_from_shared(model: Model, work: Work, function: Record) -> float:
    """The offset if the function is parallel and better, NEVER if it is nowhere better, and else inf."""
    kept = _copy_at(model, work, function.time)
    if kept.time != function.time:
        return math.inf
    levels: float = function.level - kept.level
    enough = _to_beat(work) - levels
    most = greatest_excess(work, function, kept, enough)
    return NEVER if most <= enough else levels + most


@inline
def _is_dominated(work: Work, candidate: Record, rival: Record) -> bool:
    one, other = function_of(work, candidate), function_of(work, rival)
    enough = (other.level + other.offset) - (one.level + one.offset)
    return bool(candidate.bound <= rival.bound and greatest_excess(work, one, other, enough) <= enough)


@inline
def _drop_dominated(work: Work, later: Record, earlier: Record) -> None:
    """Comparing neighbours keeps the candidates few where slow ramps keep them from sharing a function."""
    if not later.is_done:
        if _is_dominated(work, earlier, later):
            earlier.is_done = True
        elif _is_dominated(work, later, earlier):
            later.is_done = True
