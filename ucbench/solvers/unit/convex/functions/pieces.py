"""Concave functions of power with linear or quadratic pieces.

A function has the pieces from `first` up to `end`; `lefts[end]` closes the last. They lie within its own
`room` pieces at `room_from`, with space on both sides. To spare a step from touching every piece, the pieces
lie on an axis y = power + `shift`, and the function's own slope and curvature are added to each piece's:

    f'(power) = (slope + slopes[piece]) + (curvature + curvatures[piece]) * y

Its value at its left end is `level + bottom`, and its maximum lies at y = `peak`. `peak_piece` is the first
piece that does not rise to its right end, or `end` if all do. `level` holds the millions of a year's
revenue, so that the rest keeps its digits. `step` is the one that it belongs to.

With a price of spinning reserve, `ceiling` is the most that power and reserve may add up to in that step, and
else 0. The function counts on all of that; what leads into it takes off what it cannot reach.
"""

from ucbench.jit.arrays import Record, Records, ix, record
from ucbench.jit.kernels import inline, routine
from ucbench.jit.structs import Constant, Struct
from ucbench.jit.vectors import LANES
from ucbench.model.problem import Floats
from ucbench.solvers.unit.convex.model import STRIDE, Model

# The axis and the common terms are folded into the pieces this often, before round-off can build up.
_NORMALISE_EVERY = 64
# The space that a `STRIDE` of steps may need left of the pieces. A step adds up to two plateaus, each
# of which may split a piece, and so may its hinge.
MARGIN = 5 * STRIDE + LANES


# Three fields are for `sharing`: what the candidate is worth above the function, the step up to which the
# peaks are noted, and the first of its rows of `Starts.runs`.
FUNCTION = record(
    "level bottom peak shift slope curvature ceiling offset",
    "step first end peak_piece room_from spare_from peaks_to runs_row",
)


class Pool(Struct):
    """All functions and their pieces. Only this folder writes to the pieces, but for `steady`."""

    is_quadratic: Constant
    has_kinks: Constant  # whether the curve may have some
    functions: Records  # the ring of checkpoints, two for `decoupling`, and then the candidates' slots
    lefts: Floats
    slopes: Floats
    curvatures: Floats
    room: int = 0  # these three as in `Model`
    slack: float = 0.0
    parallel: float = 0.0


@inline
def is_empty(function: Record) -> bool:
    """Whether it has been begun, and not yet been taken back into its run's last step."""
    return bool(function.first == function.end)


@inline
def left_of(pool: Pool, piece: int) -> float:
    left: float = pool.lefts[ix(piece)]
    return left


@inline
def slope_at(pool: Pool, function: Record, piece: int, y: float) -> float:
    slope: float = pool.slopes[ix(piece)] + function.slope
    if pool.is_quadratic:
        slope += y * (pool.curvatures[ix(piece)] + function.curvature)
    return slope


@inline
def rise(pool: Pool, function: Record, piece: int, y: float) -> float:
    """By how much the function rises from a piece's left end to `y`."""
    left = left_of(pool, piece)
    return (y - left) * slope_at(pool, function, piece, 0.5 * (left + y))


@routine
def assign_rooms(model: Model, pool: Pool) -> None:
    """A function of a piecewise curve has a spare room too; see `operations.add_kinks`."""
    for index in range(model.checkpoints + 2 + model.slots):
        function = pool.functions[ix(index)]
        function.room_from = index * pool.room * (1 + pool.has_kinks)
        function.spare_from = function.room_from + pool.room


@inline
def begin(pool: Pool, function: Record, last: int, level: float) -> None:
    """A run after whose `last` step all is worth `level`. The step back into that makes the first piece."""
    first = function.room_from + pool.room // 2
    function.first, function.end, function.peak_piece, function.step = first, first, first, last + 1
    function.level, function.offset, function.bottom = level, 0.0, 0.0
    function.shift, function.slope, function.curvature, function.ceiling = 0.0, 0.0, 0.0, 0.0


@inline
def make_room(model: Model, pool: Pool, function: Record) -> bool:
    """Prepare for up to a `STRIDE` of steps back. False if the function's room is too small."""
    after = MARGIN + STRIDE * len(model.slopes) * pool.has_kinks
    has_room = (
        function.first - function.room_from >= MARGIN
        and function.end + after <= function.room_from + pool.room
    )
    if has_room and (function.step & (_NORMALISE_EVERY - 1) or is_empty(function)):
        return True
    spare = pool.room - (function.end - function.first) - MARGIN - after
    if spare < 0:
        return False
    _normalise(pool, function, function.room_from + MARGIN + spare // 2)
    return True


@routine
def _normalise(pool: Pool, function: Record, first: int) -> None:
    """Fold the axis and the common terms into the pieces, and move them so that they begin at `first`."""
    move, shift = first - function.first, function.shift
    for done in range(function.end - function.first + 1):
        source = function.end - done if move > 0 else function.first + done
        pool.slopes[ix(source + move)] = slope_at(pool, function, source, shift)
        pool.lefts[ix(source + move)] = left_of(pool, source) - shift
        if pool.is_quadratic:
            pool.curvatures[ix(source + move)] = pool.curvatures[ix(source)] + function.curvature
    function.first, function.end, function.peak_piece = first, function.end + move, function.peak_piece + move
    function.level, function.bottom = function.level + function.bottom, 0.0
    function.peak = function.peak - shift
    function.shift = function.slope = function.curvature = 0.0
