"""Concave piecewise quadratic functions of power, and one step back in time.

A function's pieces are `pieces[first:end]`; `pieces[end].left` closes the last. They lie within its own
`room` pieces from `home`, with space on both sides. To spare a step from touching every piece, the pieces
live on an axis y = power + `shift`, and the function's own a, b and c are added to those of each piece:

    f(power) = level + (a + piece.a) + (b + piece.b) * y + (c + piece.c) * y^2

The maximum is `level + top`, at y = `peak`. `summit` is the first piece that does not rise to its right
end, or `end` if all do. `level` holds the millions of a year's revenue, so the rest keeps its digits.
"""

import math

from ucbench.jit.arrays import Record, Records, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.exact.convex.layout import NEVER, Model, Work, at, is_flat
from ucbench.solvers.terms import SLACK_MW

# The axis and the shared terms are folded into the pieces this often, before round-off can build up.
_SETTLE_MASK = 63
# Functions whose difference varies by less than this are parallel; it is round-off in their pieces.
_PARALLEL_EUR = 2e-8


@inline
def _value(function: Record, piece: Record, y: float) -> float:
    mean = piece.b + function.b
    if not is_flat(function):
        mean += y * (piece.c + function.c)
    value: float = (piece.a + function.a) + y * mean
    return value


@inline
def _slope(function: Record, piece: Record, y: float) -> float:
    slope: float = piece.b + function.b
    if not is_flat(function):
        slope += 2 * y * (piece.c + function.c)
    return slope


@inline
def _set(piece: Record, left: float, a: float, b: float, c: float) -> None:
    piece.left, piece.a, piece.b, piece.c = left, a, b, c


@inline
def begin(model: Model, work: Work, function: Record, last: int, level: float) -> None:
    """The function of a run's last step, where what follows is worth `level`."""
    first = function.home + work.room // 2
    high = at(model.high, last)
    if last < model.steps - 1:
        high = min(high, model.stop_limit)
    low = at(model.low, last)
    _set(work.pieces[ix(first)], low, 0.0, 0.0, 0.0)
    work.pieces[ix(first + 1)].left = max(low, high)
    function.first, function.end, function.summit, function.time = first, first + 1, first, last
    function.level, function.shift, function.a, function.b, function.c = level, 0.0, 0.0, 0.0, 0.0
    _add_margin(model, work.pieces, function, last)
    _find_peak(work.pieces, function)


@inline
def step_back(model: Model, work: Work, function: Record) -> bool:
    """Make the function that of the step before. False where no power there leads into it."""
    step, pieces = function.time - 1, work.pieces
    crowded = function.first <= function.home or function.end + growth(model) >= function.home + work.room
    if (crowded or step & _SETTLE_MASK == 0) and not _settle(pieces, function, work.room, growth(model)):
        work.state[0].overflow = 1
        return False
    function.time = step
    _widen(pieces, function, model.ramp_up, model.ramp_down)
    if not _clip(pieces, function, at(model.low, step), at(model.high, step)):
        return False
    _add_margin(model, pieces, function, step)
    _find_peak(pieces, function)
    return True


@inline
def growth(model: Model) -> int:
    """The most pieces that a step adds: a split at the peak, the plateau, and a split at each kink."""
    return len(model.slopes) + 1


@inline
def _widen(pieces: Records, function: Record, up: float, down: float) -> None:
    """Take the best over the ramps: the rising side moves left, the falling side right, a plateau between."""
    width, peak, index = up + down, function.peak, function.summit
    inside = not is_flat(function) and index < function.end and peak > pieces[ix(index)].left
    if index == function.end:
        function.shift += up
        function.end = index + 1
        pieces[ix(index + 1)].left = peak + width
    elif index == function.first and not inside:
        # There is no rising side, so moving the axis moves every piece.
        function.shift -= down
        function.first = index = index - 1
        peak -= width
    else:
        function.shift += up
        gap = 2 if inside else 1
        pieces[ix(function.end + gap)].left = pieces[ix(function.end)].left + width
        for source in range(function.end - 1, index - 1, -1):
            piece = pieces[ix(source)]
            a, b = piece.a - width * (piece.b + function.b), piece.b
            if not is_flat(function):
                turn = width * (piece.c + function.c)
                a, b = a + width * turn, b - 2 * turn
            _set(pieces[ix(source + gap)], max(piece.left, peak) + width, a, b, piece.c)
        function.end += gap
        index += gap - 1
    _set(pieces[ix(index)], peak, function.top - function.a, -function.b, -function.c)
    function.summit = index


@inline
def _clip(pieces: Records, function: Record, low: float, high: float) -> bool:
    first, end = function.first, function.end
    left = max(low + function.shift, pieces[ix(first)].left)
    right = min(high + function.shift, pieces[ix(end)].left)
    if left > right:
        if left > right + SLACK_MW:
            return False
        left = right = min(left, high + function.shift)
    while first + 1 < end and pieces[ix(first + 1)].left <= left + SLACK_MW:
        first += 1
    while first + 1 < end and pieces[ix(end - 1)].left >= right - SLACK_MW:
        end -= 1
    pieces[ix(first)].left, pieces[ix(end)].left = left, right
    function.first, function.end = first, end
    return True


@inline
def _add_margin(model: Model, pieces: Records, function: Record, step: int) -> None:
    gain, shift = model.gain[ix(step)], function.shift
    function.a -= gain * shift + at(model.fixed, step)
    function.b += gain
    if not is_flat(function):
        bend = at(model.rate, step) * model.gamma
        function.a -= bend * shift * shift
        function.b += 2 * bend * shift
        function.c -= bend
    elif len(model.slopes) > 1:
        _add_kinks(model, pieces, function, at(model.rate, step))


@inline
def _add_kinks(model: Model, pieces: Records, function: Record, rate: float) -> None:
    """Add what a piecewise curve costs beyond its first line, splitting pieces at its kinks."""
    first, end, shift = function.first, function.end, function.shift
    lowest = 0
    while model.kinks[ix(lowest + 1)] + shift <= pieces[ix(first)].left:
        lowest += 1
    line = lowest
    while model.kinks[ix(line + 1)] + shift < pieces[ix(end)].left:
        line += 1
    function.end = end + line - lowest
    pieces[ix(function.end)].left = pieces[ix(end)].left
    # From the right, so that each piece is read before its place is taken.
    source = end - 1
    for target in range(function.end - 1, first - 1, -1):
        piece, kink = pieces[ix(source)], model.kinks[ix(line)] + shift
        b = -rate * model.slopes[ix(line)]
        a = -rate * model.offsets[ix(line)] - b * shift
        splits = line > lowest and kink >= piece.left
        _set(pieces[ix(target)], kink if splits else piece.left, piece.a + a, piece.b + b, piece.c)
        line -= splits
        source -= not splits


@inline
def _find_peak(pieces: Records, function: Record) -> None:
    """Walk there from the last peak, which is seldom far."""
    first, end = function.first, function.end
    piece, peak = pieces[ix(end - 1)], pieces[ix(end)].left
    if _slope(function, piece, peak) > 0:  # the commonest case: full load pays
        function.summit, function.peak, function.top = end, peak, _value(function, piece, peak)
        return
    index = max(first, min(function.summit, end - 1))
    while index > first and _slope(function, pieces[ix(index - 1)], pieces[ix(index)].left) <= 0:
        index -= 1
    while index < end - 1 and _slope(function, pieces[ix(index)], pieces[ix(index + 1)].left) > 0:
        index += 1
    peak, piece = pieces[ix(index)].left, pieces[ix(index)]
    rise = _slope(function, piece, peak)
    if not is_flat(function) and rise > 0:
        right = pieces[ix(index + 1)].left
        peak += (right - peak) * rise / (rise - _slope(function, piece, right))
    function.summit, function.peak, function.top = index, peak, _value(function, piece, peak)


@routine
def _settle(pieces: Records, function: Record, room: int, growth: int) -> bool:
    """Fold the axis and the shared terms into the pieces, and centre them. False if space is short."""
    count, shift = function.end - function.first, function.shift
    if count + 2 * growth + 4 > room:
        return False
    move = function.home + (room - count) // 2 - function.first
    for done in range(count + 1):
        source = function.end - done if move > 0 else function.first + done
        piece = pieces[ix(source)]
        a, b = _value(function, piece, shift) - function.top, _slope(function, piece, shift)
        _set(pieces[ix(source + move)], piece.left - shift, a, b, piece.c + function.c)
    function.first += move
    function.end += move
    function.summit += move
    function.level += function.top
    function.peak -= shift
    function.shift = function.a = function.b = function.c = function.top = 0.0
    return True


@inline
def copy(pieces: Records, source: Record, target: Record) -> None:
    home = target.home
    move = home - source.home
    for index in range(source.first, source.end + 1):
        pieces[ix(index + move)] = pieces[ix(index)]
    target.level, target.shift, target.peak, target.top = source.level, source.shift, source.peak, source.top
    target.a, target.b, target.c, target.time = source.a, source.b, source.c, source.time
    target.first, target.end, target.summit = source.first + move, source.end + move, source.summit + move


@inline
def best_within(pieces: Records, function: Record, low: float, high: float) -> float:
    """The maximum over the powers from `low` to `high`."""
    left = max(low + function.shift, pieces[ix(function.first)].left)
    right = min(high + function.shift, pieces[ix(function.end)].left)
    if left > right + SLACK_MW:
        return NEVER
    y, index = min(max(function.peak, left), right), function.first
    while pieces[ix(index + 1)].left < y:  # the closing piece ends this
        index += 1
    best: float = function.level + _value(function, pieces[ix(index)], y)
    return best


@inline
def value_at_left(pieces: Records, function: Record, power: float) -> float:
    """The value at a power that lies at the function's left end, or further left."""
    piece = pieces[ix(function.first)]
    value: float = function.level + _value(function, piece, piece.left)
    return value if piece.left <= power + function.shift + SLACK_MW else NEVER


@routine
def lead(pieces: Records, one: Record, other: Record, enough: float) -> float:
    """The most by which `one` lies above `other`, leaving out their levels.

    Only two answers are of use: that this is `enough` or less, or that the two are parallel. Once neither
    can be so, the answer is inf.
    """
    left = pieces[ix(one.first)].left - one.shift
    spare_left = left - (pieces[ix(other.first)].left - other.shift)
    spare_right = (pieces[ix(other.end)].left - other.shift) - (pieces[ix(one.end)].left - one.shift)
    if min(spare_left, spare_right) < -SLACK_MW:
        return math.inf
    least, most = -math.inf if max(spare_left, spare_right) > SLACK_MW else math.inf, -math.inf
    i, j = one.first, other.first
    while i < one.end and j < other.end:
        piece, rival = pieces[ix(i)], pieces[ix(j)]
        ends = pieces[ix(i + 1)].left - one.shift, pieces[ix(j + 1)].left - other.shift
        width = min(ends[0], ends[1]) - left
        if width >= -2 * SLACK_MW:
            value = _value(one, piece, left + one.shift) - _value(other, rival, left + other.shift)
            slope = _slope(one, piece, left + one.shift) - _slope(other, rival, left + other.shift)
            far = turn = value + width * slope
            if not is_flat(one):
                bend = (piece.c + one.c) - (rival.c + other.c)
                far = turn = far + width * width * bend
                if slope * (slope + 2 * width * bend) < 0:
                    turn = value - slope * slope / (4 * bend)
            least, most = min(least, value, far, turn), max(most, value, far, turn)
            if most > enough and most - least > _PARALLEL_EUR:
                return math.inf
            left += width
        i += ends[0] <= ends[1]
        j += ends[0] >= ends[1]
    return most if most > -math.inf else math.inf
