"""The decisions behind the value functions, as linked lists that share their tails.

A move is one of three kinds, and then the path goes on with the move `next`:

- `edge` is `STAY`: up to `step`, hold `offer` and get as near to the load `target` as the ramps and the band
  allow. While the plant holds its course no move is added, so most steps add none.
- `edge` is one of `Model.edges`, which begins at `step`.
- `edge` is `UNKNOWN`: the value is only a bound, because `step` was not done in detail.

`is_sound` says that `refinement` has found no fault from this move on.
"""

import math

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.layout import NO_MOVES, NONE, Model, Work

UP, DOWN, HOLD = math.inf, -math.inf, -1e300  # as targets
STAY, UNKNOWN = -1, -2
TO_THE_END = 0  # the move that ends every known path
_AFTER_ALL = 2**31 - 1


@inline
def _add(work: Work, edge: int, step: int, following: int, target: float, offer: int) -> int:
    """If there is no room the sweep is given up, and until then it writes over old moves."""
    if work.moves_used == len(work.moves):
        work.halt[0], work.moves_used = NO_MOVES, 1
    move = work.moves[ix(work.moves_used)]
    move.target, move.step, move.next, move.offer = target, step, following, offer
    move.edge, move.is_sound = edge, False
    work.moves_used += 1
    return work.moves_used - 1


@inline
def clear(work: Work) -> None:
    work.moves_used = 0
    _add(work, STAY, _AFTER_ALL, TO_THE_END, math.nan, 0)
    work.moves[TO_THE_END].is_sound = True


@inline
def unknown(work: Work, step: int) -> int:
    return _add(work, UNKNOWN, step, TO_THE_END, math.nan, 0)


@inline
def extend(work: Work, path: int, step: int, target: float, offer: int) -> int:
    """The path with one more `on` step in front."""
    following = work.moves[ix(path)]
    if following.target == target and following.offer == offer:
        return path
    return _add(work, STAY, step, path, target, offer)


@inline
def take_edge(work: Work, path: int, edge: int, begin: int) -> int:
    """The path with an edge in front."""
    return _add(work, edge, begin, path, math.nan, 0)


@routine
def collect(model: Model, work: Work) -> None:
    """Between two stretches: keep only the moves that a checkpoint or an arrival leads to."""
    moves, numbers, kept = work.moves, work.renumbered, 0
    for index in range(work.moves_used):
        numbers[ix(index)] = NONE if index else 0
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
    for stretch in range(work.stretch, model.stretch_of[ix(work.end - 1)] + 2):
        work.checkpoints[ix(stretch)].moves = kept
    if kept > len(moves) // 4:
        work.halt[0] = NO_MOVES


@routine
def _visit_paths(model: Model, work: Work, renumber: bool) -> None:
    checkpoint, arrivals, row = (
        work.checkpoints[ix(work.stretch)],
        work.arrival_paths,
        work.trajectories.shape[1],
    )
    for index in range(work.first_saved, checkpoint.saved):
        work.pieces[ix(index)].move = _visit(work, work.pieces[ix(index)].move, renumber)
    for edge in model.ways_in:
        for index in range(edge * row + checkpoint.first, edge * row + work.end):
            arrivals[ix(index)] = _visit(work, int(arrivals[ix(index)]), renumber)
    for index in range(work.trajectories.size, checkpoint.arrivals):
        arrivals[ix(index)] = _visit(work, int(arrivals[ix(index)]), renumber)


@inline
def _visit(work: Work, move: int, renumber: bool) -> int:
    """Mark a move as needed, or else return its new number."""
    if move == NONE:
        return move
    if renumber:
        return int(work.renumbered[ix(move)])
    work.renumbered[ix(move)] = 0
    return move
