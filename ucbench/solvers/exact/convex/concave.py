"""Concave functions of power with linear or quadratic pieces, and one step back in time.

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
from ucbench.jit.vectors import LANES, count_at_most, load, store
from ucbench.solvers.exact.convex.layout import BLOCK, Model, Work, at, is_piecewise, is_quadratic
from ucbench.solvers.exact.convex.margins import line_at
from ucbench.solvers.terms import SLACK_MW

# The axis and the common terms are folded into the pieces this often, before round-off can build up.
_NORMALISE_EVERY = 64
# The space that a `BLOCK` of steps may need left of the pieces. A step adds a plateau, and may split one.
MARGIN = 2 * BLOCK + LANES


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


@inline
def begin(work: Work, function: Record, last: int, level: float) -> None:
    """A run after whose `last` step all is worth `level`. The step back into that makes the first piece."""
    first = function.room_from + work.room // 2
    function.first, function.end, function.peak_piece, function.time = first, first, first, last + 1
    function.level, function.offset, function.bottom = level, 0.0, 0.0
    function.shift, function.slope, function.curvature = 0.0, 0.0, 0.0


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


@inline
def step_back(model: Model, work: Work, function: Record) -> bool:
    """Make the function that of the step before. False where no power there leads into it."""
    step = function.time - 1
    low, high = at(model.low, step), at(model.high, step)
    if function.first == function.end:
        # At a run's last step, what follows is worth the same from each power that may stop.
        _set_plateau(work, function, function.first, low)
        function.end += 1
        work.lefts[ix(function.end)] = max(
            low, high if step == model.steps - 1 else min(high, model.stop_limit)
        )
    else:
        _widen(work, function, model.ramp_up, model.ramp_down)
        if not _clip(work, function, low, high):
            return False
    function.time = step
    _add_margin(model, work, function, step)
    _find_peak(work, function)
    return True


@inline
def _set_plateau(work: Work, function: Record, piece: int, left: float) -> None:
    work.lefts[ix(piece)], work.slopes[ix(piece)], function.peak_piece = left, -function.slope, piece
    if is_quadratic(function):
        work.curvatures[ix(piece)] = -function.curvature


@inline
def _move(work: Work, function: Record, source: int, target: int, distance: float) -> None:
    slope = work.slopes[ix(source)]
    if is_quadratic(function):
        curvature = work.curvatures[ix(target)] = work.curvatures[ix(source)]
        slope -= distance * (curvature + function.curvature)
    work.lefts[ix(target)], work.slopes[ix(target)] = left_of(work, source) + distance, slope


@inline
def _move_lanes(work: Work, source: int, target: int, distance: float, slope: float) -> None:
    """`LANES` linear pieces at once, to which a slope is added too."""
    store(work.lefts, target, load(work.lefts, source) + distance)
    store(work.slopes, target, load(work.slopes, source) + slope)


@inline
def _widen(work: Work, function: Record, up: float, down: float) -> None:
    """Take the best over the ramps: the rising side moves left, the falling side right, a plateau between.

    The axis moves with the side that has more pieces, so only the other is touched. A piece with the peak
    inside goes to both sides.
    """
    width, peak, piece, first, end = (
        up + down,
        function.peak,
        function.peak_piece,
        function.first,
        function.end,
    )
    split = int(is_quadratic(function) and peak > left_of(work, piece))
    if piece - first > end - piece:
        function.shift, function.end, plateau = function.shift + up, end + 1 + split, piece + split
        work.lefts[ix(function.end)] = left_of(work, end) + width
        while end > piece:
            if not is_quadratic(function) and end - LANES >= piece:
                end -= LANES
                _move_lanes(work, end, end + 1, width, 0.0)
            else:
                end -= 1
                _move(work, function, end, end + 1 + split, width)
    else:
        function.shift, function.first, plateau = function.shift - down, first - 1 - split, piece - 1
        peak -= width
        while first < piece + split:
            if not is_quadratic(function) and first + LANES <= piece:
                _move_lanes(work, first, first - 1, -width, 0.0)
                first += LANES
            else:
                _move(work, function, first, first - 1 - split, -width)
                first += 1
    if split:
        work.lefts[ix(plateau + 1)] = peak + width
    _set_plateau(work, function, plateau, peak)


@inline
def _clip(work: Work, function: Record, low: float, high: float) -> bool:
    first, end, bottom = function.first, function.end, function.bottom
    left = max(low + function.shift, left_of(work, first))
    right = min(high + function.shift, left_of(work, end))
    if left > right:
        if left > right + SLACK_MW:
            return False
        left = right = min(left, high + function.shift)
    while left_of(work, first + 1) <= left + SLACK_MW and first + 1 < end:
        bottom += rise(work, function, first, left_of(work, first + 1))
        first += 1
    bottom += rise(work, function, first, left)
    while left_of(work, end - 1) >= right - SLACK_MW and first + 1 < end:
        end -= 1
    work.lefts[ix(first)], work.lefts[ix(end)] = left, right
    function.first, function.end, function.bottom = first, end, bottom
    return True


@inline
def _add_margin(model: Model, work: Work, function: Record, step: int) -> None:
    gain, lowest = model.gain[ix(step)], left_of(work, function.first) - function.shift
    function.bottom += gain * lowest - at(model.fixed, step)
    function.slope += gain
    if is_quadratic(function):
        cost = at(model.rate, step) * model.gamma
        function.bottom -= cost * lowest * lowest
        function.slope += 2 * cost * function.shift
        function.curvature -= 2 * cost
    elif is_piecewise(function):
        line, rate = line_at(model, lowest + SLACK_MW), at(model.rate, step)
        function.bottom -= rate * (model.offsets[ix(line)] + model.slopes[ix(line)] * lowest)
        _add_kinks(model, work, function, line, rate)


@inline
def _add_kinks(model: Model, work: Work, function: Record, line: int, rate: float) -> None:
    """Add the slopes of a piecewise curve from `line` on, and split the pieces at its kinks.

    The pieces go to the function's spare room, `LANES` at a time; those too many are written over.
    """
    source, target, peak_piece = function.first, function.spare_from + MARGIN, function.peak_piece
    lefts, slopes = work.lefts, work.slopes
    left, highest = left_of(work, source), left_of(work, function.end)
    function.first, function.room_from, function.spare_from = target, function.spare_from, function.room_from
    while True:
        kink = min(model.kinks[ix(line + 1)] + function.shift, highest)
        count, found, slope = 0, LANES, rate * model.slopes[ix(line)]
        while found == LANES:
            edges = load(lefts, source + count)
            store(lefts, target + count, edges)
            store(slopes, target + count, load(slopes, source + count) - slope)
            found = count_at_most(edges, kink - SLACK_MW)
            count += LANES
        count += found - LANES
        work.lefts[ix(target)], count = left, max(count, 1)
        if source <= peak_piece:
            function.peak_piece = target + peak_piece - source
        source, target, line = source + count, target + count, line + 1
        if kink + SLACK_MW >= highest:
            function.end, work.lefts[ix(target)] = target, highest
            return
        source, left = source - (left_of(work, source) > kink + SLACK_MW), kink


@inline
def _find_peak(work: Work, function: Record) -> None:
    """Walk there from the plateau, which is seldom far."""
    first, end = function.first, function.end
    piece = max(first, min(function.peak_piece, end - 1))
    if slope_at(work, function, piece, left_of(work, piece + 1)) > 0:
        piece += 1
        while piece < end and slope_at(work, function, piece, left_of(work, piece + 1)) > 0:
            piece += 1
    else:
        while piece > first and slope_at(work, function, piece - 1, left_of(work, piece)) <= 0:
            piece -= 1
    peak = left_of(work, piece)
    if is_quadratic(function) and piece < end and slope_at(work, function, piece, peak) > 0:
        slope, right = slope_at(work, function, piece, peak), left_of(work, piece + 1)
        peak = min(peak + (right - peak) * slope / (slope - slope_at(work, function, piece, right)), right)
    function.peak_piece, function.peak = piece, peak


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
