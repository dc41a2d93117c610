"""Works the live candidates' functions back in time, and lets them share one.

Two candidates' functions soon differ by a constant alone. So the function of `live[0]`, the *shared* one,
is copied at checkpoints, and every other is compared with it there. Once the two run parallel, the shared
function stands for the better of them with an `offset`, and the other is dropped, however long the minimum
up time. `live[0]` may be eliminated (`last` is NONE) while its function goes on, for the next to share.
"""

import math

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.exact.convex import concave
from ucbench.solvers.exact.convex.candidates import drop, function_of, remove
from ucbench.solvers.exact.convex.layout import NEVER, NONE, Model, Work
from ucbench.solvers.exact.convex.prediction import note_staying
from ucbench.solvers.exact.convex.queries import copy, greatest_excess


@sealed
def work_back(
    model: Model, work: Work, function: Record, step: int, peaks_to: int, staying_to: int, offset: float
) -> bool:
    """Take a function back to `step`. False if no run leads into it from there.

    Its peaks are kept in the steps up to `peaks_to`, and what staying on is worth in those to `staying_to`.
    """
    while function.time > step:
        if not concave.step_back(model, work, function):
            return False
        if function.time <= peaks_to:
            work.power[ix(function.time)] = function.peak - function.shift
        if function.time <= staying_to:
            note_staying(model, work, function, offset)
    return True


@inline
def _to_checkpoint(model: Model, work: Work, candidate: Record, step: int, peaks_to: int) -> bool:
    """Work a candidate back to the next checkpoint, or to the sweep's step if that comes first."""
    function = function_of(work, candidate)
    target = max(step, (function.time - 1) >> model.checkpoint << model.checkpoint)
    work.function_steps += function.time - target
    staying_to = step + model.min_up if work.predict else NONE  # later stops have been offered already
    return work_back(model, work, function, target, peaks_to, staying_to, candidate.offset)


@inline
def _is_checkpoint(model: Model, step: int) -> bool:
    return step & ((1 << model.checkpoint) - 1) == 0


@inline
def _copy_at(model: Model, work: Work, step: int) -> Record:
    return work.functions[ix((step >> model.checkpoint) & (work.checkpoints - 1))]


@inline
def _tighten_bound(work: Work, candidate: Record) -> None:
    function = function_of(work, candidate)
    candidate.bound = function.level + function.top + candidate.offset - work.ahead[ix(function.time)]


@inline
def advance(model: Model, work: Work, step: int) -> None:
    """Work the live candidates back to this step."""
    shared = work.live[0]
    if work.live_count == 1 and shared.last == NONE:
        # Without a candidate, the function is of use only if it is nearer than a pending one.
        work.live_count = int(work.pending_count and function_of(work, shared).time <= work.pending[0].last)
    while work.live_count and not _advance_shared(model, work, step):
        remove(work, 0)
        if work.live_count:
            _become_shared(work)
    if work.live_count > 1:
        _advance_others(model, work, step)


@inline
def _become_shared(work: Work) -> None:
    """From here on the copies and the peaks are those of `live[0]`. Peaks that starts rely on are kept."""
    shared = work.live[0]
    work.checkpoints_from = function_of(work, shared).time - 1
    work.peaks_to = min(work.checkpoints_from, work.peaks_from - 1)
    work.decisions[ix(shared.decision)].joined = work.peaks_to


@inline
def _advance_shared(model: Model, work: Work, step: int) -> bool:
    shared = work.live[0]
    function = function_of(work, shared)
    while function.time > step:
        reached = _to_checkpoint(model, work, shared, step, work.peaks_to)
        if function.time <= work.peaks_to:
            work.peaks_from = function.time
        if not reached:
            return False
        if _is_checkpoint(model, function.time):
            copy(work, function, _copy_at(model, work, function.time))
    if shared.last != NONE:
        _tighten_bound(work, shared)
    return True


@routine
def _advance_others(model: Model, work: Work, step: int) -> None:
    for index in range(work.live_count - 1, 0, -1):
        if not _advance_own(model, work, work.live[ix(index)], step):
            remove(work, index)
    if step < work.compared_at - 3:
        work.compared_at = step
        _drop_dominated(work)


@routine
def _advance_own(model: Model, work: Work, candidate: Record, step: int) -> bool:
    """Work a candidate back to this step, where the shared function is. False if it ends on the way."""
    function = function_of(work, candidate)
    while function.time > step:
        if not _to_checkpoint(model, work, candidate, step, NONE):
            return False
        if _is_checkpoint(model, function.time) and function.time <= work.checkpoints_from:
            kept = _copy_at(model, work, function.time)
            if kept.time == function.time and _shares(work, candidate, kept):
                return False
    _tighten_bound(work, candidate)
    return True


@inline
def _shares(work: Work, candidate: Record, kept: Record) -> bool:
    """Whether the shared function, which was `kept` at the candidate's step, can stand for it from now on."""
    shared, function = work.live[0], function_of(work, candidate)
    levels = function.level - kept.level
    enough = NEVER if shared.last == NONE else shared.offset - levels
    most = greatest_excess(work, function, kept, enough)
    if most <= enough or most == math.inf:
        return bool(most <= enough)
    shared.last, shared.score, shared.offset = candidate.last, candidate.score, levels + most
    shared.decision = candidate.decision
    work.decisions[ix(shared.decision)].joined = min(function.time, work.peaks_to)
    _tighten_bound(work, shared)
    return True


@inline
def _is_dominated(work: Work, candidate: Record, rival: Record) -> bool:
    one, other = function_of(work, candidate), function_of(work, rival)
    enough = (other.level + rival.offset) - (one.level + candidate.offset)
    return bool(one.top - other.top <= enough and greatest_excess(work, one, other, enough) <= enough)


@inline
def _drop_dominated(work: Work) -> None:
    """Compares neighbours, which keeps the live candidates few where slow ramps keep them from sharing."""
    for index in range(work.live_count - 1, int(work.live[0].last == NONE), -1):
        if _is_dominated(work, work.live[ix(index)], work.live[ix(index - 1)]):
            drop(work, index)
        elif _is_dominated(work, work.live[ix(index - 1)], work.live[ix(index)]):
            drop(work, index - 1)


@routine
def work_out_pending(model: Model, work: Work, step: int) -> None:
    """Give each pending candidate its function at this step, where the live ones must be."""
    for index in range(work.pending_count):
        if work.live_count == len(work.live):
            work.overflow = True
            break
        chosen, candidate = work.pending[ix(index)], work.live[ix(work.live_count)]
        candidate.last, candidate.score, candidate.offset = chosen.last, chosen.score, 0.0
        candidate.decision, decision = work.decided, work.decisions[ix(work.decided)]
        decision.restart, decision.last, decision.joined = chosen.restart, chosen.last, NONE
        work.decided += 1
        concave.begin(model, work, function_of(work, candidate), chosen.last, chosen.offset)
        if work.live_count:
            work.live_count += _advance_own(model, work, candidate, step)
        else:
            _become_shared(work)
            work.live_count = int(_advance_shared(model, work, step))
    work.pending_count = 0
