"""Concave functions of power with linear or quadratic pieces, and one step back in time.

A function's pieces are `pieces[first:end]`; `pieces[end].left` closes the last. They lie within its own
`room` pieces at `room_from`, with space on both sides. To spare a step from touching every piece, the pieces
lie on an axis y = power + `shift`, and the function's own slope and curvature are added to each piece's:

    f'(power) = (slope + piece.slope) + (curvature + curvatures[piece]) * y

Its value is `level + bottom` at its left end, and `level + top` at its maximum, y = `peak`. `peak_piece` is
the first piece that does not rise to its right end, or `end` if all do. `level` holds the millions of a
year's revenue, so that the rest keeps its digits.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.exact.convex.layout import Model, Work, at, is_quadratic
from ucbench.solvers.terms import SLACK_MW

# The axis and the common terms are folded into the pieces this often, before round-off can build up.
_NORMALISE_MASK = 63


@inline
def left_of(work: Work, piece: int) -> float:
    left: float = work.pieces[ix(piece)].left
    return left


@inline
def slope_at(work: Work, function: Record, piece: int, y: float) -> float:
    slope: float = work.pieces[ix(piece)].slope + function.slope
    if is_quadratic(function):
        slope += y * (work.curvatures[ix(piece)] + function.curvature)
    return slope


@inline
def rise(work: Work, function: Record, piece: int, y: float) -> float:
    """By how much the function rises from a piece's left end to `y`."""
    left = left_of(work, piece)
    return (y - left) * slope_at(work, function, piece, 0.5 * (left + y))


@inline
def begin(model: Model, work: Work, function: Record, last: int, level: float) -> None:
    """The function after a run's last step, before `step_back` takes that step."""
    first = function.room_from + work.room // 2
    function.first, function.end, function.peak_piece, function.time = first, first, first, last + 1
    function.level, function.bottom, function.top = level, 0.0, 0.0
    function.shift, function.slope, function.curvature = 0.0, 0.0, 0.0


@inline
def step_back(model: Model, work: Work, function: Record) -> bool:
    """Make the function that of the step before. False where no power there leads into it."""
    step, growth = function.time - 1, len(model.slopes) + 1
    low, high = at(model.low, step), at(model.high, step)
    if function.first == function.end:
        _open(work, function, low, high if step == model.steps - 1 else min(high, model.stop_limit))
    else:
        crowded = (
            function.first <= function.room_from + 1
            or function.end + growth >= function.room_from + work.room
        )
        if (crowded or step & _NORMALISE_MASK == 0) and not _normalise(work, function, growth):
            work.overflow = True
            return False
        _widen(work, function, model.ramp_up, model.ramp_down)
        if not _clip(work, function, low, high):
            return False
    function.time = step
    _add_margin(model, work, function, step)
    _find_peak(work, function)
    return True


@inline
def _open(work: Work, function: Record, low: float, high: float) -> None:
    """At a run's last step, what follows is worth the same from each power that may stop."""
    _set_plateau(work, function, function.first, low)
    function.end += 1
    work.pieces[ix(function.end)].left = max(low, high)


@inline
def _set_plateau(work: Work, function: Record, piece: int, left: float) -> None:
    work.pieces[ix(piece)].left, work.pieces[ix(piece)].slope = left, -function.slope
    if is_quadratic(function):
        work.curvatures[ix(piece)] = -function.curvature
    function.peak_piece, function.peak = piece, left


@inline
def _move(work: Work, function: Record, source: int, target: int, distance: float) -> None:
    left, slope = left_of(work, source), work.pieces[ix(source)].slope
    if is_quadratic(function):
        curvature = work.curvatures[ix(target)] = work.curvatures[ix(source)]
        slope -= distance * (curvature + function.curvature)
    work.pieces[ix(target)].left, work.pieces[ix(target)].slope = left + distance, slope


@inline
def _widen(work: Work, function: Record, up: float, down: float) -> None:
    """Take the best over the ramps: the rising side moves left, the falling side right, a plateau between.

    The axis moves with the side that has more pieces, so only the other is touched. A piece with the peak
    inside goes to both sides.
    """
    width, peak, piece = up + down, function.peak, function.peak_piece
    split = int(is_quadratic(function) and peak > left_of(work, piece))
    if piece - function.first > function.end - piece:
        work.pieces[ix(function.end + 1 + split)].left = left_of(work, function.end) + width
        for source in range(function.end - 1, piece - 1, -1):
            _move(work, function, source, source + 1 + split, width)
        function.shift, function.end = function.shift + up, function.end + 1 + split
        plateau = piece + split
    else:
        for source in range(function.first, piece + split):
            _move(work, function, source, source - 1 - split, -width)
        function.shift, function.first = function.shift - down, function.first - 1 - split
        plateau, peak = piece - 1, peak - width
    if split:
        work.pieces[ix(plateau + 1)].left = peak + width
    _set_plateau(work, function, plateau, peak)


@inline
def _clip(work: Work, function: Record, low: float, high: float) -> bool:
    """Cut the widened function to the band. `peak` stays the left end of some piece, and `top` its value."""
    first, end, bottom = function.first, function.end, function.bottom
    left = max(low + function.shift, left_of(work, first))
    right = min(high + function.shift, left_of(work, end))
    if left > right:
        if left > right + SLACK_MW:
            return False
        left = right = min(left, high + function.shift)
    while first + 1 < end and left_of(work, first + 1) <= left + SLACK_MW:
        bottom += rise(work, function, first, left_of(work, first + 1))
        first += 1
    bottom += rise(work, function, first, left)
    while first + 1 < end and left_of(work, end - 1) >= right - SLACK_MW:
        end -= 1
    work.pieces[ix(first)].left, work.pieces[ix(end)].left = left, right
    function.first, function.end, function.bottom = first, end, bottom
    if not first <= function.peak_piece < end:
        function.peak_piece, function.top = first, bottom
    function.peak = left_of(work, function.peak_piece)
    return True


@inline
def _add_margin(model: Model, work: Work, function: Record, step: int) -> None:
    gain, fixed = model.gain[ix(step)], at(model.fixed, step)
    lowest, peak = left_of(work, function.first) - function.shift, function.peak - function.shift
    function.bottom += gain * lowest - fixed
    function.top += gain * peak - fixed
    function.slope += gain
    if is_quadratic(function):
        cost = at(model.rate, step) * model.gamma
        function.bottom -= cost * lowest * lowest
        function.top -= cost * peak * peak
        function.slope += 2 * cost * function.shift
        function.curvature -= 2 * cost
    elif len(model.slopes) > 1:
        _add_kinks(model, work, function, at(model.rate, step))


@sealed
def _add_kinks(model: Model, work: Work, function: Record, rate: float) -> None:
    """Add what a piecewise curve costs beyond its first line, splitting pieces at its kinks.

    The pieces move to the right to make room, the last first, so each is read before its place is taken.
    """
    pieces, shift, peak_piece = work.pieces, function.shift, function.peak_piece
    lowest, highest, line = left_of(work, function.first), left_of(work, function.end), 0
    while model.kinks[ix(line + 1)] + shift < highest - SLACK_MW:
        line += 1
    source, gap = function.end - 1, line
    function.end += gap
    pieces[ix(function.end)].left = highest
    while True:
        kink, slope = model.kinks[ix(line)] + shift, rate * model.slopes[ix(line)]
        edge, rightmost = max(kink, lowest) + SLACK_MW, source
        while pieces[ix(source)].left > edge:
            pieces[ix(source + gap)].left = pieces[ix(source)].left
            pieces[ix(source + gap)].slope = pieces[ix(source)].slope - slope
            source -= 1
        left = pieces[ix(source)].left
        splits = left < kink - SLACK_MW
        pieces[ix(source + gap)].slope = pieces[ix(source)].slope - slope
        pieces[ix(source + gap)].left = kink if splits else left
        if source + splits <= peak_piece <= rightmost:
            function.peak_piece = peak_piece + gap
            function.top -= rate * model.offsets[ix(line)] + slope * (function.peak - shift)
        if source == function.first and not splits:
            function.bottom -= rate * model.offsets[ix(line)] + slope * (lowest - shift)
            function.first = source + gap
            return
        source, gap, line = source - 1 + splits, gap - splits, max(line - 1, 0)


@inline
def _find_peak(work: Work, function: Record) -> None:
    """Walk there from the last peak, which is seldom far."""
    piece, top = function.peak_piece, function.top
    while piece > function.first and slope_at(work, function, piece - 1, left_of(work, piece)) <= 0:
        piece -= 1
        top -= rise(work, function, piece, left_of(work, piece + 1))
    while piece < function.end and slope_at(work, function, piece, left_of(work, piece + 1)) > 0:
        top += rise(work, function, piece, left_of(work, piece + 1))
        piece += 1
    peak = left_of(work, piece)
    if is_quadratic(function) and piece < function.end and slope_at(work, function, piece, peak) > 0:
        slope, right = slope_at(work, function, piece, peak), left_of(work, piece + 1)
        distance = (right - peak) * slope / (slope - slope_at(work, function, piece, right))
        peak, top = peak + distance, top + 0.5 * slope * distance
    function.peak_piece, function.peak, function.top = piece, peak, top


@routine
def _normalise(work: Work, function: Record, growth: int) -> bool:
    """Fold the axis and the common terms into the pieces, and centre them. False if space is short."""
    count, shift = function.end - function.first, function.shift
    if count + 2 * growth + 6 > work.room:
        return False
    top = 0.0
    for piece in range(function.first, min(function.peak_piece + 1, function.end)):
        top += rise(work, function, piece, min(left_of(work, piece + 1), function.peak))
    move = function.room_from + (work.room - count) // 2 - function.first
    for done in range(count + 1):
        source = function.end - done if move > 0 else function.first + done
        target, left = work.pieces[ix(source + move)], left_of(work, source)
        target.slope = slope_at(work, function, source, shift)
        target.left = left - shift
        if is_quadratic(function):
            work.curvatures[ix(source + move)] = work.curvatures[ix(source)] + function.curvature
    function.first += move
    function.end += move
    function.peak_piece += move
    function.level, function.bottom, function.top = function.level + function.bottom, 0.0, top
    function.peak -= shift
    function.shift = function.slope = function.curvature = 0.0
    return True
