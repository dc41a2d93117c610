"""The candidates for a run's last `on` step, and how one eliminates another by its score.

A candidate joins when the sweep is a minimum up time before it, so that it serves every start still to be
valued. It is *pending* until a start needs its function, and *live* from then on; see `sharing`. Both
lists have the latest last step first.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.exact.convex.layout import NEVER, NONE, Work


@inline
def function_of(work: Work, candidate: Record) -> Record:
    return work.functions[ix(candidate.slot)]


@inline
def clear(work: Work) -> None:
    """No run leads through this step."""
    work.pending_count, work.live_count, work.live[0].last = 0, 0, NONE


@inline
def add(work: Work, last: int, value: float, restart: float, score: float, bound: float) -> None:
    candidate = work.pending[ix(work.pending_count)]
    candidate.last, candidate.offset, candidate.score, candidate.bound = last, value, score, bound
    candidate.restart, candidate.best_bound = restart, max(bound, _best_pending_bound(work))
    work.pending_count += 1


@inline
def _best_pending_bound(work: Work) -> float:
    bound: float = work.pending[ix(work.pending_count - 1)].best_bound if work.pending_count else NEVER
    return bound


@inline
def best_bound(work: Work) -> float:
    bound = _best_pending_bound(work)
    for index in range(work.live_count):
        bound = max(bound, work.live[ix(index)].bound)
    return bound


@routine
def remove(work: Work, index: int) -> None:
    """A live candidate. Its function's slot is left to the next to come."""
    freed = work.live[ix(index)].slot
    work.live_count -= 1
    for later in range(index, work.live_count):
        work.live[ix(later)] = work.live[ix(later + 1)]
    work.live[ix(work.live_count)].slot = freed


@inline
def drop(work: Work, index: int) -> None:
    """A live candidate that cannot win. The shared function goes on without one."""
    if index:
        remove(work, index)
    else:
        work.live[0].last, work.live[0].bound = NONE, NEVER


@inline
def eliminate(work: Work, last: int, score: float) -> None:
    """Drop the candidates that an earlier one outscores. All that are pending must be later than it."""
    while work.pending_count and work.pending[ix(work.pending_count - 1)].score <= score:
        work.pending_count -= 1
    for index in range(work.live_count - 1, -1, -1):
        rival = work.live[ix(index)]
        # Up to where its function has been worked back, a rival's bound is exact, and so is sharper.
        outscored = rival.score <= score or (rival.bound <= score and last < function_of(work, rival).time)
        if outscored and rival.last > last:
            drop(work, index)


@routine
def eliminate_by(work: Work, last: int) -> None:
    """As `eliminate`, for a candidate that joined some steps ago, if it is still there."""
    count = earlier = work.pending_count
    while earlier and work.pending[ix(earlier - 1)].last <= last:
        earlier -= 1
    score = NEVER
    if earlier < count and work.pending[ix(earlier)].last == last:
        score = work.pending[ix(earlier)].score
    for index in range(work.live_count):
        if work.live[ix(index)].last == last:
            score = work.live[ix(index)].score
    if score == NEVER:
        return
    work.pending_count = earlier
    eliminate(work, last, score)
    for index in range(earlier, count):
        kept = work.pending[ix(index)]
        add(work, kept.last, kept.offset, kept.restart, kept.score, kept.bound)
