"""Works the candidates' functions back in time, lets them share one, and tries their runs for the starts.

Two candidates' functions soon differ by a constant alone. So one function, the *shared* one, is copied at
checkpoints, and every other is compared with it there. Once the two run parallel, the shared function stands
for the better of their candidates with an `offset`, and the other is dropped, however long the minimum up
time. That candidate is the `incumbent`. When it is done, the function goes on, for the next to share.
"""

import math

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.unit.convex.backward import decoupling, steady
from ucbench.solvers.unit.convex.backward.candidates import free_slot, function_of, serves_from
from ucbench.solvers.unit.convex.backward.prediction import first_needing, is_outrun, note_staying
from ucbench.solvers.unit.convex.backward.starts import try_runs, value_runs
from ucbench.solvers.unit.convex.functions import concave, pieces
from ucbench.solvers.unit.convex.functions.queries import copy, greatest_excess, maximum
from ucbench.solvers.unit.convex.model import NEVER, NONE, STRIDE, Model
from ucbench.solvers.unit.convex.work import Work

# In place of an offset from the shared function.
_NO_BETTER, _NOT_PARALLEL = NEVER, math.inf
_WORTH_DECOUPLING = 3  # candidates; fewer are as quickly worked out one by one


@sealed
def work_back(model: Model, work: Work, function: Record, step: int) -> bool:
    """Take a function back to `step`, noting what is wanted of it. False if no run leads into it."""
    while function.step > step:
        if not pieces.make_room(model, work.pool, function):
            work.overflow = True
            return False
        end = max(step, (function.step - 1) & -STRIDE)
        if not work.pool.has_kinks and steady.applies(model, work):
            if not pieces.is_empty(function):
                steady.work_back(model, work, function, end)
                continue
            end = function.step - 1
        for earlier in range(function.step - 1, end - 1, -1):
            if not concave.step_back(model, work.pool, function):
                return False
            if earlier <= function.peaks_to:
                work.shared.peaks[ix(earlier)] = function.peak - function.shift
                if not model.is_plain and model.ramp_cost:
                    work.shared.rises_to[ix(earlier)], work.shared.falls_to[ix(earlier)] = (
                        concave.worth_ramping(model, work.pool, function)
                    )
            if earlier <= work.sweep.staying_to:
                note_staying(model, work, function)
            if earlier <= work.sweep.valued_to:
                value_runs(model, work, function)
    return True


@inline
def _to_checkpoint(model: Model, work: Work, function: Record, before: int, step: int) -> bool:
    """Work a function back to the last checkpoint `before` a step, or to `step` if that comes first."""
    target = max(step, (before - 1) >> model.checkpoint << model.checkpoint)
    work.counts.function_steps += function.step - target
    return work_back(model, work, function, target)


@inline
def _copy_at(model: Model, work: Work, step: int) -> Record:
    return work.pool.functions[ix((step >> model.checkpoint) & (model.checkpoints - 1))]


@inline
def _is_checkpoint(model: Model, step: int) -> bool:
    return step & ((1 << model.checkpoint) - 1) == 0


@inline
def _copy_if_due(model: Model, work: Work, shared: Record) -> bool:
    """Keep a copy of the shared function if it stands at a checkpoint."""
    is_due = _is_checkpoint(model, shared.step)
    if is_due:
        copy(work.pool, shared, _copy_at(model, work, shared.step))
    return is_due


@routine
def _tighten_bound(work: Work, candidate: Record) -> None:
    function = function_of(work, candidate)
    candidate.bound = maximum(work.pool, function) + function.offset - work.bounds.ahead[ix(function.step)]


@inline
def _serves_to(model: Model, work: Work, candidate: Record) -> int:
    """The last of the stride's steps whose starts a candidate may serve."""
    last: int = candidate.last
    return min(work.sweep.valued_to, last if last == model.steps - 1 else last + 1 - model.min_up)


@routine
def work_out(model: Model, work: Work, takes_all: bool) -> None:
    """Take the functions back to `valued_from`, and value the starts from there to `valued_to`.

    Unless it `takes_all`, a pending candidate stays so if its bound shows that no start needs it.
    """
    incumbent, previous = work.shared.incumbent[0], NONE
    if work.shared.serves:
        _advance_shared(model, work, serves_from(model, work, incumbent, 0))
    for index in range(work.candidates.count):
        candidate = work.candidates.records[ix(index)]
        first, last = serves_from(model, work, candidate, index + 1), _serves_to(model, work, candidate)
        if candidate.is_done and first > last:
            continue
        if candidate.slot == NONE:
            if not (takes_all or first_needing(work, candidate.bound, first, last) <= last):
                continue
            if not work.pool.has_kinks and model.is_steady and is_outrun(model, work, candidate):
                candidate.is_done = True
                continue
            if model.decoupled and _may_stay_pending(model, work, index, first, last, takes_all):
                continue
            if not work.candidates.free:
                work.overflow = True
                return
            _begin(work, candidate)
        if _has_shared_function(model, work, function_of(work, candidate).step):
            _advance_own(model, work, candidate, first, last)
        else:
            _become_incumbent(model, work, candidate)
            _advance_shared(model, work, first)
        if not candidate.is_done:
            _drop_dominated(
                work, incumbent if previous == NONE else work.candidates.records[ix(previous)], candidate
            )
            previous = previous if candidate.is_done else index
        if candidate.is_done:  # at once, as a stride can take more candidates than there are slots
            free_slot(work, candidate)


@inline
def _begin(work: Work, candidate: Record) -> None:
    candidates = work.candidates
    candidates.free -= 1
    candidate.slot, candidate.decision = (candidates.free_slots[ix(candidates.free)], candidates.decided)
    decision, function = candidates.decisions[ix(candidates.decided)], function_of(work, candidate)
    decision.downtime, decision.last, decision.joined = candidate.downtime, candidate.last, NONE
    candidates.decided += 1
    candidates.earliest_begun = min(candidates.earliest_begun, candidate.last)
    pieces.begin(work.pool, function, candidate.last, candidate.value)
    function.peaks_to, function.runs_row = NONE, STRIDE


@inline
def _has_shared_function(model: Model, work: Work, step: int) -> bool:
    """Whether there is a shared function at `valued_from`. One that lags behind `step` is given up."""
    incumbent = work.shared.incumbent[0]
    if incumbent.slot != NONE and function_of(work, incumbent).step > work.sweep.valued_from:
        if function_of(work, incumbent).step >= step:
            return False
        _advance_shared(model, work, work.sweep.valued_to + 1)
    return bool(incumbent.slot != NONE)


@routine
def _may_stay_pending(model: Model, work: Work, index: int, first: int, last: int, takes_all: bool) -> bool:
    """Whether a candidate's excess shows that the starts from `first` to `last` can do without it."""
    candidate = work.candidates.records[ix(index)]
    if not _has_shared_function(model, work, candidate.last + 1):
        return False
    while not _is_settled(work, candidate):
        if not (takes_all or decoupling.may_win(model, work, candidate.excess, first, last)):
            return True
        if work.candidates.count - index < _WORTH_DECOUPLING or not _decouple(model, work, candidate.last):
            break
    return False


@inline
def _decouple(model: Model, work: Work, last: int) -> bool:
    """From the first checkpoint after the stride. False if that has been done, or cannot reach this stop."""
    step = (max(work.sweep.valued_from, work.sweep.valued_to) >> model.checkpoint) + 1 << model.checkpoint
    kept, furthest = _copy_at(model, work, step), min(work.shared.last, model.steps - 2)
    is_within = step <= last <= furthest and last - step < model.decoupled
    if not (
        is_within and work.decoupling.first != step and kept.step == step <= work.shared.checkpoints_from
    ):
        return False
    decoupling.decouple(model, work, kept, last)
    return True


@inline
def _to_beat(work: Work) -> float:
    """The offset from the shared function that a candidate must exceed to be of any use."""
    incumbent = work.shared.incumbent[0]
    return NEVER if incumbent.is_done else float(function_of(work, incumbent).offset)


@inline
def _is_settled(work: Work, candidate: Record) -> bool:
    """Whether its excess shows that a candidate is parallel to the shared function, or nowhere better."""
    decoupling.note_excess(work, candidate)
    return bool(candidate.excess <= _to_beat(work) or decoupling.is_parallel(work, candidate))


@inline
def _become_incumbent(model: Model, work: Work, candidate: Record) -> None:
    """From here on the copies and the peaks are those of its function. Peaks that starts rely on are kept."""
    function = function_of(work, candidate)
    free_slot(work, work.shared.incumbent[0])
    work.shared.incumbent[0] = candidate
    candidate.slot, candidate.is_done, work.shared.checkpoints_from = NONE, True, function.step - 1
    # Without a copy of where it stands, the candidates of this stride could not be decoupled.
    if function.step <= candidate.last and _copy_if_due(model, work, function):
        work.shared.checkpoints_from = function.step
    work.shared.last = work.shared.joined = candidate.last
    decoupling.forget(work)
    function.peaks_to, function.runs_row = min(function.step, work.shared.peaks_from) - 1, 0
    work.candidates.decisions[ix(candidate.decision)].joined = function.peaks_to


@routine
def _advance_shared(model: Model, work: Work, first: int) -> None:
    """Work the shared function back, and try the incumbent's runs for the starts from `first` on."""
    incumbent, reached = work.shared.incumbent[0], True
    function = function_of(work, incumbent)
    while reached and function.step > work.sweep.valued_from:
        reached = _to_checkpoint(model, work, function, function.step, work.sweep.valued_from)
        if reached:
            _copy_if_due(model, work, function)
    if function.step <= function.peaks_to:
        work.shared.peaks_from = function.step
    try_runs(
        model,
        work,
        function,
        incumbent.decision,
        max(first, function.step),
        _serves_to(model, work, incumbent),
    )
    if not reached:
        incumbent.is_done = True
        free_slot(work, incumbent)
    elif not incumbent.is_done:
        _tighten_bound(work, incumbent)


@inline
def _advance_own(model: Model, work: Work, candidate: Record, first: int, last: int) -> None:
    """Work a candidate back to the step `first`, unless the shared function can stand for it sooner."""
    function, incumbent = function_of(work, candidate), work.shared.incumbent[0]
    shared, offset, is_open = function_of(work, incumbent), _NOT_PARALLEL, True
    if _is_settled(work, candidate):
        function.step, is_open = work.decoupling.first, False
        offset = candidate.excess if candidate.excess > _to_beat(work) else _NO_BETTER
    # Without prediction most candidates are dominated at once, so the first comparison pays.
    compared_from = candidate.last + 1 - (model.uncompared if work.sweep.predict else 0)
    while is_open and function.step > first:
        is_open = _to_checkpoint(model, work, function, min(function.step, compared_from), first)
        if is_open and _is_checkpoint(model, function.step) and function.step <= work.shared.checkpoints_from:
            offset = _offset_from_shared(model, work, function)
            # Only from where it joined is the incumbent worth its offset, and later starts may need this one.
            if offset == _NO_BETTER and work.shared.joined < min(function.step, last):
                offset = _NOT_PARALLEL
            is_open = offset == _NOT_PARALLEL
    try_runs(model, work, function, candidate.decision, max(first, function.step), last)
    if _NO_BETTER < offset < _NOT_PARALLEL:
        slot = incumbent.slot
        work.shared.incumbent[0] = candidate
        incumbent.slot, shared.offset, work.shared.joined = slot, offset, function.step
        work.candidates.decisions[ix(incumbent.decision)].joined = min(function.step, shared.peaks_to)
        try_runs(model, work, shared, incumbent.decision, first, min(last, function.step - 1))
        _tighten_bound(work, incumbent)
    if not is_open:
        candidate.is_done = True
    elif not candidate.is_done:
        _tighten_bound(work, candidate)


@inline
def _offset_from_shared(model: Model, work: Work, function: Record) -> float:
    """Only a function that runs parallel to the shared one, and is better, has one."""
    kept = _copy_at(model, work, function.step)
    if kept.step != function.step:
        return _NOT_PARALLEL
    levels: float = function.level - kept.level
    enough = _to_beat(work) - levels
    most = greatest_excess(work.pool, function, kept, enough)
    return _NO_BETTER if most <= enough else levels + most


@inline
def _is_dominated(work: Work, candidate: Record, rival: Record) -> bool:
    one, other = function_of(work, candidate), function_of(work, rival)
    enough = (other.level + other.offset) - (one.level + one.offset)
    return bool(candidate.bound <= rival.bound and greatest_excess(work.pool, one, other, enough) <= enough)


@inline
def _drop_dominated(work: Work, later: Record, earlier: Record) -> None:
    """Comparing neighbours keeps the candidates few where slow ramps keep them from sharing a function."""
    if not later.is_done:
        if _is_dominated(work, earlier, later):
            earlier.is_done = True
        elif _is_dominated(work, later, earlier):
            later.is_done = True
