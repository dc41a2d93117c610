"""Concave functions of power with linear or quadratic pieces.

A function has the pieces from `first` up to `end`; `lefts[end]` closes the last. They lie within its own
`room` pieces at `room_from`, with space on both sides. To spare a step from touching every piece, the pieces
lie on an axis y = power + `shift`, and the function's own slope and curvature are added to each piece's:

    f'(power) = (slope + slopes[piece]) + (curvature + curvatures[piece]) * y

Its value at its left end is `level + bottom`, and its maximum lies at y = `peak`. `peak_piece` is the first
piece that does not rise to its right end, or `end` if all do. `level` holds the millions of a year's
revenue, so that the rest keeps its digits. `time` is the step that it belongs to.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.jit.vectors import LANES
from ucbench.solvers.unit.convex.layout import BLOCK, Model, Work, is_piecewise, is_quadratic

# The axis and the common terms are folded into the pieces this often, before round-off can build up.
_NORMALISE_EVERY = 64
# The space that a `BLOCK` of steps may need left of the pieces. A step adds up to two plateaus, each
# of which may split a piece, and so may its hinge.
MARGIN = 5 * BLOCK + LANES


@inline
def left_of(work: Work, piece: int) -> float:
    left: float = work.lefts[ix(piece)]
    return left


@inline
def slope_at(work: Work, function: Record, piece: int, y: float) -> float:
    slope: float = work.slopes[ix(piece)] + function.slope
    if is_quadratic(function):
        slope += y * (work.curvatures[ix(piece)] + function.curvature)
    return slope


@inline
def rise(work: Work, function: Record, piece: int, y: float) -> float:
    """By how much the function rises from a piece's left end to `y`."""
    left = left_of(work, piece)
    return (y - left) * slope_at(work, function, piece, 0.5 * (left + y))


@routine
def assign_rooms(model: Model, work: Work) -> None:
    """A function of a piecewise curve has a spare room too; see `concave`."""
    for index in range(model.checkpoints + 2 + model.slots):
        function = work.functions[ix(index)]
        function.room_from = index * work.room * (1 + is_piecewise(function))
        function.spare_from = function.room_from + work.room


@inline
def begin(work: Work, function: Record, last: int, level: float) -> None:
    """A run after whose `last` step all is worth `level`. The step back into that makes the first piece."""
    first = function.room_from + work.room // 2
    function.first, function.end, function.peak_piece, function.time = first, first, first, last + 1
    function.level, function.offset, function.bottom = level, 0.0, 0.0
    function.shift, function.slope, function.curvature, function.ceiling = 0.0, 0.0, 0.0, 0.0


@inline
def make_room(model: Model, work: Work, function: Record) -> bool:
    """Prepare for up to a `BLOCK` of steps back. False if the function's room is too small."""
    after = MARGIN + BLOCK * len(model.slopes) * is_piecewise(function)
    has_room = (
        function.first - function.room_from >= MARGIN
        and function.end + after <= function.room_from + work.room
    )
    if has_room and (function.time & (_NORMALISE_EVERY - 1) or function.first == function.end):
        return True
    spare = work.room - (function.end - function.first) - MARGIN - after
    if spare < 0:
        work.overflow = True
        return False
    _normalise(work, function, function.room_from + MARGIN + spare // 2)
    return True


@routine
def _normalise(work: Work, function: Record, first: int) -> None:
    """Fold the axis and the common terms into the pieces, and move them so that they begin at `first`."""
    move, shift = first - function.first, function.shift
    for done in range(function.end - function.first + 1):
        source = function.end - done if move > 0 else function.first + done
        work.slopes[ix(source + move)] = slope_at(work, function, source, shift)
        work.lefts[ix(source + move)] = left_of(work, source) - shift
        if is_quadratic(function):
            work.curvatures[ix(source + move)] = work.curvatures[ix(source)] + function.curvature
    function.first, function.end, function.peak_piece = first, function.end + move, function.peak_piece + move
    function.level, function.bottom, function.peak = (
        function.level + function.bottom,
        0.0,
        function.peak - shift,
    )
    function.shift = function.slope = function.curvature = 0.0
