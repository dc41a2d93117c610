"""Bounds many candidates at once, where slow ramps would make each take a long way to the shared function.

From a checkpoint, two functions are worked forwards: what can be earned up to each power of a later step,
from the band's floor and from its top. They give every stop's value at those two powers of the checkpoint.
An earlier stop gains most over the shared function at the floor, and that gain is its `excess`. If it gains
as much at the top, the two are parallel and the excess is its offset.
docs/internals/convex-dp.md has the proofs.
"""

import math

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.unit.convex.backward.prediction import waiting_at
from ucbench.solvers.unit.convex.functions import concave, pieces
from ucbench.solvers.unit.convex.functions.queries import best_within, greatest_excess, total_rise
from ucbench.solvers.unit.convex.model import NEVER, NONE, STRIDE, Model
from ucbench.solvers.unit.convex.work import Work

_COMPARE_EVERY = 8


@inline
def forget(work: Work) -> None:
    """The shared function is a new one."""
    work.decoupling.first = work.decoupling.last = NONE
    for index in range(work.candidates.count):
        work.candidates.records[ix(index)].excess = math.inf


@inline
def _covers(work: Work, last: int) -> bool:
    return work.decoupling.first <= last <= work.decoupling.last


@inline
def is_parallel(work: Work, candidate: Record) -> bool:
    return (
        _covers(work, candidate.last)
        and work.decoupling.is_parallel[ix(candidate.last - work.decoupling.first)]
    )


@inline
def note_excess(work: Work, candidate: Record) -> None:
    """A candidate keeps it, since the next comparison may end before its stop."""
    if _covers(work, candidate.last):
        candidate.excess = (
            work.decoupling.excess[ix(candidate.last - work.decoupling.first)] + candidate.value
        )


@inline
def may_win(model: Model, work: Work, excess: float, first: int, last: int) -> bool:
    """Whether runs that beat the shared function's by `excess` could be of use to one of these starts."""
    if excess == math.inf:
        return True
    for index in range(model.types):
        waiting = waiting_at(work, index, first)
        trajectory, known = work.starts.trajectory[ix(index)], work.starts.value[ix(index)]
        for step in range(first, last + 1):
            run = work.starts.runs[ix(step & (STRIDE - 1)), ix(index)] + excess
            if run + trajectory[ix(step - work.sweep.chunk_from)] > max(waiting, known[ix(step)]):
                return True
    return False


@routine
def decouple(model: Model, work: Work, shared: Record, last: int) -> None:
    """Compare as many stops up to `last` as can be with a checkpoint's copy."""
    pool = work.pool
    begin, low, high = shared.step, at(model.low, shared.step), at(model.high, shared.step)
    work.decoupling.first, work.decoupling.last = begin, NONE
    if pieces.left_of(pool, shared.first) > low + shared.shift + model.slack:
        return
    floor, top = pool.functions[ix(model.checkpoints)], pool.functions[ix(model.checkpoints + 1)]
    concave.begin_at(pool, floor, begin, low)
    concave.begin_at(pool, top, begin, high)
    at_floor, rise = shared.level + shared.bottom, total_rise(pool, shared)
    has_top, all_parallel = high - model.stop_limit <= (last - begin) * model.ramp_down, False
    for step in range(begin, last + 1):
        reach = 1.0 if step > begin else 0.0  # no ramp leads into the first step
        if not _step(model, work, floor, step, reach):
            return
        has_top = has_top and _step(model, work, top, step, reach)
        if has_top and (step - begin) % _COMPARE_EVERY == 0:
            all_parallel = greatest_excess(pool, floor, top, NEVER) < math.inf
            has_top = not all_parallel
        from_floor, parallel = math.inf, all_parallel
        # Where a stop's limit lies further above the floor, an earlier stop can gain most at a high power.
        if all_parallel or model.stop_limit - model.ramp_down <= at(model.low, step + 1):
            from_floor = best_within(pool, floor, NEVER, model.stop_limit)
            if has_top:
                parallel = (
                    from_floor + rise - best_within(pool, top, NEVER, model.stop_limit) <= model.parallel
                )
        place, work.decoupling.last = ix(step - begin), step
        work.decoupling.excess[place], work.decoupling.is_parallel[place] = from_floor - at_floor, parallel


@sealed
def _step(model: Model, work: Work, function: Record, step: int, reach: float) -> bool:
    work.counts.function_steps += 1
    up, down = reach * model.ramp_up, reach * model.ramp_down
    if not pieces.make_room(model, work.pool, function):
        work.overflow = True
        return False
    return concave.step_forward(model, work.pool, function, step, up, down)
