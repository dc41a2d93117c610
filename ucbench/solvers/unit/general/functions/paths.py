"""The decisions behind the value functions, as linked lists that share their tails.

A move says: up to step `until`, hold `offer` and get as near to the power `target` as the ramps and the band
allow; then go on with the move `next`. Each move knows the run's `last` step. A path ends in a move without
a target. While the unit holds its course no move is added, so most steps add none.
"""

import math

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.layout import NO_MOVES, NONE, Model, Work

UP, DOWN = math.inf, -math.inf
# The first two moves: one ends a run that the horizon cuts off, and one stands for a path that `forced` lost.
TO_THE_END, SKIPPED, _FIRST_FREE = range(3)


@inline
def unknown(step: int) -> int:
    """In place of a last step, for a value that is only a bound because `step` was not done in detail.

    It is below NONE, and this function turns it back into the step.
    """
    return NONE - 1 - step


@inline
def _add(work: Work, target: float, until: int, following: int, offer: int, last: int) -> int:
    move = work.moves[ix(work.moves_used)]
    move.target, move.until, move.next, move.offer, move.last = target, until, following, offer, last
    work.moves_used += 1
    return work.moves_used - 1


@inline
def end_path(work: Work, last: int) -> int:
    return _add(work, math.nan, last, TO_THE_END, 0, last)


@inline
def clear(model: Model, work: Work) -> None:
    work.moves_used = 0
    end_path(work, model.steps - 1)
    end_path(work, model.steps)


@inline
def extend(work: Work, path: int, step: int, target: float, offer: int) -> int:
    """The path with one more step in front."""
    following = work.moves[ix(path)]
    if following.target == target and following.offer == offer:
        return path
    return _add(work, target, step, path, offer, following.last)


@inline
def enter(work: Work, index: int, step: int) -> int:
    """The best path of an entry into this step."""
    entry = work.entries[ix(index)]
    return extend(work, entry.move, step, entry.target, entry.offer)


@inline
def last_step(work: Work, path: int) -> int:
    return int(work.moves[ix(path)].last)


@inline
def make_room(work: Work) -> None:
    """Before a step. If there is no room the sweep is given up, and until then it writes over old moves."""
    if work.moves_used + 2 * work.room > len(work.moves):
        work.halt[0], work.moves_used = NO_MOVES, _FIRST_FREE


@routine
def collect(model: Model, work: Work) -> None:
    """At a checkpoint: keep only the moves that a checkpoint or a start leads to."""
    moves, numbers, kept = work.moves, work.renumbered, 0
    for index in range(work.moves_used):
        numbers[ix(index)] = index if index < _FIRST_FREE else NONE
    _visit_paths(model, work, False)
    for index in range(work.moves_used - 1, 0, -1):  # a move's next one is older
        if numbers[ix(index)] != NONE:
            numbers[ix(moves[ix(index)].next)] = 0
    for index in range(work.moves_used):
        if numbers[ix(index)] != NONE:
            numbers[ix(index)], moves[ix(kept)] = kept, moves[ix(index)]
            moves[ix(kept)].next = numbers[ix(moves[ix(kept)].next)]
            kept += 1
    _visit_paths(model, work, True)
    work.moves_used = kept
    if kept > len(moves) // 4:
        work.halt[0] = NO_MOVES


@routine
def _visit_paths(model: Model, work: Work, renumber: bool) -> None:
    for index in range(work.first_saved, work.saved):
        work.pieces[ix(index)].move = _visit(work, work.pieces[ix(index)].move, renumber)
    for kind in range(len(model.types)):
        for first in range(max(model.edges[ix(work.edge)] - model.types[ix(kind)].length, 0), model.steps):
            work.follows[ix(kind), ix(first)] = _visit(work, int(work.follows[ix(kind), ix(first)]), renumber)


@inline
def _visit(work: Work, move: int, renumber: bool) -> int:
    """Mark a move as needed, or else return its new number."""
    if move < 0:
        return move
    if renumber:
        return int(work.renumbered[ix(move)])
    work.renumbered[ix(move)] = 0
    return move
