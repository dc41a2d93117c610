"""Values many candidates at once, where slow ramps would make each take a long way to the shared function.

From a checkpoint, two functions are worked forwards: what can be earned up to each power of a later step,
from the band's floor and from its top. Once they run parallel, the power at the checkpoint no longer matters
to what follows. Every candidate from there on is then parallel to the shared function at the checkpoint, and
its value from the floor gives its offset. docs/exact-dp.md has the proof.
"""

import math

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.exact.convex.functions import concave, pieces
from ucbench.solvers.exact.convex.functions.queries import best_within, greatest_excess
from ucbench.solvers.exact.convex.layout import NEVER, NONE, Model, Work
from ucbench.solvers.terms import SLACK_MW

_COMPARE_EVERY = 8


@inline
def forget(work: Work) -> None:
    work.decoupled_at, work.decoupled_from, work.decoupled_to = NONE, 0, NONE


@inline
def covers(work: Work, last: int) -> bool:
    return work.decoupled_from <= last <= work.decoupled_to


@inline
def offset_of(work: Work, candidate: Record) -> float:
    offset: float = work.stop_offsets[ix(candidate.last - work.decoupled_at)] + candidate.value
    return offset


@routine
def decouple(model: Model, work: Work, shared: Record, last: int) -> None:
    """Find the offsets of as many stops up to `last` as can be, against a checkpoint's copy."""
    begin, low = shared.time, at(model.low, shared.time)
    forget(work)
    work.decoupled_at = begin
    if (
        last - begin >= len(work.stop_offsets)
        or pieces.left_of(work, shared.first) > low + shared.shift + SLACK_MW
    ):
        return
    floor, top = work.functions[ix(work.checkpoints)], work.functions[ix(work.checkpoints + 1)]
    concave.begin_at(work, floor, begin, low)
    concave.begin_at(work, top, begin, at(model.high, begin))
    is_parallel, base = False, shared.level + shared.bottom
    for step in range(begin, last + 1):
        reach = 1.0 if step > begin else 0.0  # no ramp leads into the first step
        if not (
            _step(model, work, floor, step, reach) and (is_parallel or _step(model, work, top, step, reach))
        ):
            return
        if not is_parallel and (step - begin) % _COMPARE_EVERY == 0:
            is_parallel, work.decoupled_from = greatest_excess(work, floor, top, NEVER) < math.inf, step
        if is_parallel:
            work.stop_offsets[ix(step - begin)] = best_within(work, floor, NEVER, model.stop_limit) - base
            work.decoupled_to = step


@sealed
def _step(model: Model, work: Work, function: Record, step: int, reach: float) -> bool:
    work.function_steps += 1
    up, down = reach * model.ramp_up, reach * model.ramp_down
    return pieces.make_room(model, work, function) and concave.step_forward(
        model, work, function, step, up, down
    )
