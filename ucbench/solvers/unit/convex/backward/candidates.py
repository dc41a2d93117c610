"""The candidates for a run's last `on` step, and how one eliminates another by its score.

A candidate joins when the sweep is a minimum up time before it, and serves the starts from then on. It is
*pending* until a start needs its function. Then it gets a `slot` for that, and a `decision` for the trace.
One candidate, the `incumbent`, stands apart; see `sharing`. A candidate that
`is_done` serves no start before the stride in hand, and is removed after it.
"""

import math

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.convex.backward.prediction import may_eliminate
from ucbench.solvers.unit.convex.model import NEVER, NONE, Model
from ucbench.solvers.unit.convex.work import Work


@inline
def function_of(work: Work, candidate: Record) -> Record:
    return work.pool.functions[ix(candidate.slot)]


@routine
def reset(model: Model, work: Work) -> None:
    """Drop all candidates, as at a step through which no run leads."""
    candidates = work.candidates
    candidates.count, candidates.free = 0, model.slots
    work.shared.incumbent[0].slot, work.shared.incumbent[0].is_done = NONE, True
    for index in range(candidates.free):
        candidates.free_slots[ix(index)] = model.checkpoints + 1 + model.slots - index


@inline
def set_pending(
    candidate: Record, last: int, value: float, downtime: float, score: float, bound: float
) -> None:
    candidate.last, candidate.slot, candidate.is_done, candidate.excess = last, NONE, False, math.inf
    candidate.value, candidate.downtime, candidate.score, candidate.bound = value, downtime, score, bound


@inline
def free_slot(work: Work, candidate: Record) -> None:
    if candidate.slot != NONE:
        work.candidates.free_slots[ix(work.candidates.free)], candidate.slot = candidate.slot, NONE
        work.candidates.free += 1


@inline
def remove_done(work: Work) -> None:
    candidates = work.candidates
    kept = 0
    for index in range(candidates.count):
        candidate = candidates.records[ix(index)]
        if candidate.is_done:
            free_slot(work, candidate)
        else:
            candidates.records[ix(kept)] = candidate
            kept += 1
    candidates.count = kept


@inline
def _reachable_from(model: Model, candidate: Record) -> int:
    """The latest first `on` step from which every start can get down to this stop's limit."""
    step: int = candidate.last + 1 - max(model.min_up, model.descent)
    return step


@inline
def _outscores(model: Model, work: Work, score: float, last: int, rival: Record) -> bool:
    """Whether the stop after `last`, which has this score, is as good as a later rival.

    The rival's bound may stand in for its score while its function has not been worked back as far as `last`.
    """
    if rival.score <= score:
        return True
    is_known = rival.slot != NONE and last < function_of(work, rival).step
    return bool(is_known and rival.bound + model.descent_cost <= score)


@inline
def rank(model: Model, work: Work, step: int) -> float:
    """Mark the candidates that are eliminated for the starts up to `step`. Returns the best bound."""
    incumbent, score, last = work.shared.incumbent[0], NEVER, NONE
    bound: float = NEVER if incumbent.is_done else incumbent.bound
    work.shared.serves = not incumbent.is_done
    index = work.candidates.count if work.sweep.predict else 0
    while index > 0:
        index -= 1
        candidate = work.candidates.records[ix(index)]
        bound = max(bound, candidate.bound)
        if _outscores(model, work, score, last, candidate):
            candidate.is_done = True
        elif step <= _reachable_from(model, candidate) and may_eliminate(model, work, candidate.last):
            score, last = candidate.score, candidate.last
            if (
                not incumbent.is_done
                and last < incumbent.last
                and _outscores(model, work, score, last, incumbent)
            ):
                incumbent.is_done = True
    return bound


@routine
def serves_from(model: Model, work: Work, candidate: Record, index: int) -> int:
    """The first of the stride's steps whose starts need a candidate. Its rivals are those from `index` on."""
    if candidate.is_done:
        for other in range(index, work.candidates.count):
            rival = work.candidates.records[ix(other)]
            beats = rival.last < candidate.last and _outscores(
                model, work, rival.score, rival.last, candidate
            )
            if beats and may_eliminate(model, work, rival.last):
                return max(work.sweep.valued_from, _reachable_from(model, rival) + 1)
    return work.sweep.valued_from
