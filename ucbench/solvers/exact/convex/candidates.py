"""The candidates for a run's last `on` step, and the functions that they share.

A candidate joins when the sweep is a minimum up time before it. So all of them serve every start still to
be valued, and any one may eliminate another. It is *pending* until a start needs its function, and then it
is worked back from its last step to the sweep's.

Two candidates' functions soon differ by a constant alone. So one function, the *trunk*, is memoised at
checkpoints, and every other is compared with it there. Once the two run parallel, the trunk stands for
the better of them with an `offset`, and the other is dropped, however long the minimum up time. Until
then a candidate is *live* and has a function of its own. `live[0]` is the trunk's candidate. It may be
eliminated (`last` is NONE) while the trunk goes on, for the next to merge into.
"""

import math

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.exact.convex import concave
from ucbench.solvers.exact.convex.layout import NEVER, NONE, Model, Work
from ucbench.solvers.exact.convex.prediction import note_staying


@inline
def function_of(work: Work, candidate: Record) -> Record:
    return work.functions[ix(candidate.slot)]


@inline
def clear(work: Work) -> None:
    """No run leads through this step."""
    state = work.state[0]
    state.pending, state.live, work.live[0].last = 0, 0, NONE


@inline
def add(work: Work, last: int, value: float, restart: float, score: float, bound: float) -> None:
    state = work.state[0]
    candidate = work.pending[ix(state.pending)]
    candidate.last, candidate.offset, candidate.score, candidate.bound = last, value, score, bound
    candidate.restart, candidate.best_bound = restart, max(bound, _best_pending_bound(work))
    state.pending += 1


@inline
def _best_pending_bound(work: Work) -> float:
    count = work.state[0].pending
    bound: float = work.pending[ix(count - 1)].best_bound if count else NEVER
    return bound


@inline
def eliminate(work: Work, last: int, score: float) -> None:
    """Drop the candidates that a new and earlier one outscores."""
    state = work.state[0]
    while state.pending and work.pending[ix(state.pending - 1)].score <= score:
        state.pending -= 1
    for index in range(state.live - 1, -1, -1):
        rival = work.live[ix(index)]
        # Up to where its function has been worked back, a rival's bound is exact, and so is sharper.
        if rival.score <= score or (rival.bound <= score and last < function_of(work, rival).time):
            if index:
                _remove(work, index)
            else:
                rival.last, rival.bound = NONE, NEVER


@inline
def best_bound(work: Work) -> float:
    bound = _best_pending_bound(work)
    for index in range(work.state[0].live):
        bound = max(bound, work.live[ix(index)].bound)
    return bound


@inline
def _remove(work: Work, index: int) -> None:
    """The last live candidate takes its place, and its function's slot is left to the next to come."""
    state = work.state[0]
    state.live -= 1
    freed = work.live[ix(index)].slot
    work.live[ix(index)] = work.live[ix(state.live)]
    work.live[ix(state.live)].slot = freed


@inline
def _memo(model: Model, work: Work, step: int) -> Record:
    return work.functions[ix((step >> model.checkpoint) & (work.memo_size - 1))]


@inline
def _is_checkpoint(model: Model, step: int) -> bool:
    return step & ((1 << model.checkpoint) - 1) == 0


@inline
def _tighten(work: Work, candidate: Record) -> None:
    function = function_of(work, candidate)
    candidate.bound = function.level + function.top + candidate.offset - work.ahead[ix(function.time)]


@inline
def advance(model: Model, work: Work, step: int, predict: bool) -> None:
    """Work the trunk and the live candidates back to this step."""
    state, trunk = work.state[0], work.live[0]
    if state.live == 1 and trunk.last == NONE and not _worth_keeping(work, function_of(work, trunk).time):
        state.live = 0
    while state.live and not _advance_trunk(model, work, step, predict):
        _remove(work, 0)
        if state.live:
            _become_trunk(work)
    if state.live > 1:
        _advance_others(model, work, step)


@inline
def _become_trunk(work: Work) -> None:
    """From here on the memo and the peaks are those of `live[0]`. Peaks that starts rely on are kept."""
    state, trunk = work.state[0], work.live[0]
    state.memo_from = function_of(work, trunk).time - 1
    state.peaks_to = work.decisions[ix(trunk.decision)].joined = min(state.memo_from, state.peaks_from - 1)


@inline
def _worth_keeping(work: Work, time: int) -> bool:
    """Whether a trunk without a candidate is nearer to the sweep than a pending one that could replace it."""
    return bool(work.state[0].pending and time <= work.pending[0].last)


@inline
def _advance_trunk(model: Model, work: Work, step: int, predict: bool) -> bool:
    trunk = work.live[0]
    function = function_of(work, trunk)
    state = work.state[0]
    state.function_steps += function.time - step
    while function.time > step:
        if not concave.step_back(model, work, function):
            return False
        if function.time <= state.peaks_to:
            state.peaks_from = function.time
            work.power[ix(function.time)] = function.peak - function.shift
        if predict and function.time <= step + model.min_up:  # later stops have been offered already
            note_staying(model, work, function, trunk.offset)
        if _is_checkpoint(model, function.time):
            concave.copy(work.pieces, function, _memo(model, work, function.time))
    if trunk.last != NONE:
        _tighten(work, trunk)
    return True


@routine
def _advance_others(model: Model, work: Work, step: int) -> None:
    state = work.state[0]
    for index in range(state.live - 1, 0, -1):
        if not _follow(model, work, index, step):
            _remove(work, index)
    if state.live > 2 and _is_checkpoint(model, step):
        _drop_dominated(work)


@sealed
def _follow(model: Model, work: Work, index: int, step: int) -> bool:
    """Work a live candidate back to this step, where the trunk is. False if it is done with on the way."""
    state, candidate = work.state[0], work.live[ix(index)]
    function = function_of(work, candidate)
    while function.time > step:
        state.function_steps += 1
        if not concave.step_back(model, work, function):
            return False
        if _is_checkpoint(model, function.time) and function.time <= state.memo_from:
            memo = _memo(model, work, function.time)
            if memo.time == function.time and _meets_trunk(work, candidate, memo):
                return False
    _tighten(work, candidate)
    return True


@inline
def _meets_trunk(work: Work, candidate: Record, memo: Record) -> bool:
    """Whether the trunk, which was `memo` at the candidate's step, can stand for it from now on."""
    trunk, function = work.live[0], function_of(work, candidate)
    levels = function.level - memo.level
    enough = NEVER if trunk.last == NONE else trunk.offset - levels
    most = concave.lead(work.pieces, function, memo, enough)
    if most <= enough or most == math.inf:
        return bool(most <= enough)
    trunk.last, trunk.score, trunk.offset = candidate.last, candidate.score, levels + most
    trunk.decision = candidate.decision
    work.decisions[ix(trunk.decision)].joined = min(function.time, work.state[0].peaks_to)
    _tighten(work, trunk)
    return True


@inline
def _drop_dominated(work: Work) -> None:
    """Keeps the live candidates few where slow ramps or periodic prices keep them from merging."""
    for index in range(work.state[0].live - 1, 1, -1):
        one, other = function_of(work, work.live[ix(index)]), function_of(work, work.live[ix(index - 1)])
        levels = one.level - other.level
        if concave.lead(work.pieces, one, other, -levels) <= -levels:
            _remove(work, index)
        elif concave.lead(work.pieces, other, one, levels) <= levels:
            _remove(work, index - 1)


@inline
def _work_out(model: Model, work: Work, index: int, step: int, predict: bool) -> None:
    """Give a pending candidate its function at this step."""
    state, chosen = work.state[0], work.pending[ix(index)]
    if state.live == len(work.live):
        state.overflow = 1
        return
    candidate = work.live[ix(state.live)]
    candidate.last, candidate.score, candidate.offset = chosen.last, chosen.score, 0.0
    candidate.decision, decision = state.stops_valued, work.decisions[ix(state.stops_valued)]
    decision.restart, decision.last, decision.joined = chosen.restart, chosen.last, NONE
    state.stops_valued += 1
    concave.begin(model, work, function_of(work, candidate), chosen.last, chosen.offset)
    if state.live:
        state.live += _follow(model, work, state.live, step)
    else:
        _become_trunk(work)
        state.live = int(_advance_trunk(model, work, step, predict))


@routine
def work_out_pending(model: Model, work: Work, step: int, predict: bool) -> None:
    """Work out the pending candidates, the best score first. The live ones must be at this step."""
    state = work.state[0]
    for index in range(state.pending):
        _work_out(model, work, index, step, predict)
    state.pending = 0
