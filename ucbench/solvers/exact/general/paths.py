"""The decisions behind the value functions, as linked lists that share their tails.

A move says: up to step `until`, hold `offer` and get as near to the power `target` as the ramps and the band
allow; then go on with the move `next`. Each move knows the run's `last` step. A path ends in a move without
a target. While the unit holds its course no move is added, so most steps add none.
"""

import math

from ucbench.jit.arrays import Record, Records, fill, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.exact.general.layout import MAIN, NO_MOVES, NONE, Model, Work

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
def end_path(moves: Records, state: Record, last: int) -> int:
    index: int = state.moves
    move = moves[ix(index)]
    move.target, move.until, move.next, move.offer, move.last = math.nan, last, TO_THE_END, 0, last
    state.moves = index + 1
    return index


@inline
def extend(moves: Records, state: Record, path: int, step: int, target: float, offer: int) -> int:
    """The path with one more step in front."""
    following = moves[ix(path)]
    if following.target == target and following.offer == offer:
        return path
    index: int = state.moves
    move = moves[ix(index)]
    move.target, move.until, move.next, move.offer, move.last = target, step, path, offer, following.last
    state.moves = index + 1
    return index


@inline
def enter(work: Work, index: int, step: int) -> int:
    """The best path of an entry into this step."""
    entry = work.entries[ix(index)]
    return extend(work.moves, work.state[0], entry.move, step, entry.target, entry.offer)


@inline
def make_room(moves: Records, state: Record) -> None:
    """Before a step. If there is no room the sweep is given up, and until then it writes over old moves."""
    if state.moves + state.room > len(moves):
        state.halt, state.moves = NO_MOVES, _FIRST_FREE


@routine
def collect(model: Model, work: Work, first_saved: int) -> None:
    """At a checkpoint: keep only the moves that a saved function or a start leads to."""
    state, moves, numbers = work.state[0], work.moves, work.renumbered
    fill(numbers[: state.moves], NONE)
    numbers[TO_THE_END] = numbers[SKIPPED] = 0
    _visit_paths(model, work, first_saved, False)
    for index in range(state.moves - 1, 0, -1):  # a move's next one is older
        if numbers[index] != NONE:
            numbers[moves[index].next] = 0
    kept = 0
    for index in range(state.moves):
        if numbers[index] != NONE:
            numbers[index], moves[kept] = kept, moves[index]
            moves[kept].next = numbers[moves[kept].next]
            kept += 1
    _visit_paths(model, work, first_saved, True)
    state.moves = kept
    if kept > len(moves) // 4:
        state.halt = NO_MOVES


@inline
def _visit_paths(model: Model, work: Work, first_saved: int, renumber: bool) -> None:
    state, function = work.state[0], work.passes[MAIN].function
    for first, end in ((first_saved, state.saved), (function, function + state.room)):
        for index in range(first, end):
            piece = work.pieces[index]
            if piece.move == NONE and first == function:
                break
            piece.move = _visit(work, piece.move, renumber)
    for kind in range(len(model.types)):
        for first in range(max(model.edges[state.edge] - model.types[kind].length, 0), model.unit[0].steps):
            work.follows[kind, first] = _visit(work, work.follows[kind, first], renumber)


@inline
def _visit(work: Work, move: int, renumber: bool) -> int:
    if move >= 0 and renumber:
        return int(work.renumbered[move])
    if move >= 0:
        work.renumbered[move] = 0
    return move
