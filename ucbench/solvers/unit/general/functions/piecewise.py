"""Piecewise linear functions of the power, which may jump and may have holes.

A function is a place in the array of pieces. It runs up to a piece without a move, whose `left` is its right
end. A hole is a piece whose value is `NEVER`.

Every limit on the power is widened by a slack, far below what could show in a result. So each allowed power
lies inside an interval of allowed ones: no piece is a single point, and it does not matter to which side of
a jump its place belongs.
"""

from ucbench.jit.arrays import Record, Records, ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.unit.general.functions.paths import TO_THE_END, UP
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NO_PIECES, NONE, Model, Work


@inline
def put(pieces: Records, index: int, left: float, slope: float, offset: float, move: int) -> None:
    piece = pieces[ix(index)]
    piece.left, piece.slope, piece.offset, piece.move = left, slope, offset, move


@inline
def put_constant(model: Model, work: Work, out: int, value: float, up_to: float, move: int) -> None:
    """A function that has this value up to a power, and a hole above."""
    pieces = work.pieces
    put(pieces, out, model.lowest, 0.0, value, move)
    if up_to < model.highest:
        out += 1
        put(pieces, out, up_to, 0.0, NEVER, TO_THE_END)
    put(pieces, out + 1, model.highest, 0.0, NEVER, NONE)


@inline
def put_hole(model: Model, work: Work, out: int) -> None:
    put_constant(model, work, out, NEVER, model.highest, TO_THE_END)


@inline
def copy(pieces: Records, source: int, out: int) -> int:
    """Returns the place after the copy."""
    while True:
        piece = pieces[ix(source)]
        put(pieces, out, piece.left, piece.slope, piece.offset, piece.move)
        source, out = source + 1, out + 1
        if piece.move == NONE:
            return out


@inline
def value_at(piece: Record, power: float) -> float:
    value: float = piece.offset + piece.slope * power
    return value


@inline
def find(pieces: Records, function: int, power: float) -> int:
    while pieces[ix(function + 1)].left <= power and pieces[ix(function + 1)].move != NONE:
        function += 1
    return function


@inline
def add_margin(
    pieces: Records,
    source: int,
    out: int,
    low: float,
    high: float,
    curve: Records,
    gain: float,
    rate: float,
    fixed: float,
) -> None:
    """The function from `low` to `high`, plus `gain * p - rate * heat(p) - fixed`."""
    index, kink, left = find(pieces, source, low), 0, low
    while left < high:
        segment = curve[ix(kink)]
        slope, offset = gain - rate * segment.slope, rate * segment.offset + fixed
        end = min(segment.right, high)
        while left < end:
            piece, right = pieces[ix(index)], pieces[ix(index + 1)].left
            put(pieces, out, left, piece.slope + slope, piece.offset - offset, piece.move)
            left, out = right, out + 1
            if right > end:
                left = end
                break
            index += 1
        kink += 1
    put(pieces, out, high, 0.0, NEVER, NONE)


@inline
def find_best(pieces: Records, function: int, entry: Record) -> None:
    """Put the best path from the powers that an entry allows on trial."""
    best, target, move = NEVER, UP, TO_THE_END
    while pieces[ix(function)].move != NONE and pieces[ix(function)].left < entry.high:
        piece, right = pieces[ix(function)], pieces[ix(function + 1)].left
        power = min(right, entry.high) if piece.slope > 0 else max(piece.left, entry.low)
        if min(right, entry.high) > entry.low and value_at(piece, power) > best:
            best, move = value_at(piece, power), piece.move
            target = UP if power == entry.high else power
        function += 1
    entry.trial_value, entry.trial_target, entry.trial_move = best, target, move


@inline
def extremes(pieces: Records, function: int, low: float, high: float) -> tuple[float, float]:
    """The least and the greatest value from `low` to `high`."""
    index, left, least, greatest = find(pieces, function, low), low, -NEVER, NEVER
    while left < high:
        piece, right = pieces[ix(index)], min(pieces[ix(index + 1)].left, high)
        one, other = value_at(piece, left), value_at(piece, right)
        least, greatest = min(least, min(one, other)), max(greatest, max(one, other))
        index, left = index + 1, right
    return least, greatest


@routine
def excess(pieces: Records, function: int, other: int) -> float:
    """The most by which a function lies above another."""
    left, most = pieces[ix(function)].left, NEVER
    while pieces[ix(function)].move != NONE:
        piece, rival = pieces[ix(function)], pieces[ix(other)]
        own_right, other_right = pieces[ix(function + 1)].left, pieces[ix(other + 1)].left
        right = min(own_right, other_right)
        if piece.offset > ALLOWED:
            slope = piece.slope - rival.slope
            most = max(most, piece.offset - rival.offset + max(slope * left, slope * right))
        function, other, left = function + (own_right <= right), other + (other_right <= right), right
    return most


@sealed
def maximum(model: Model, work: Work, first: int, second: int, lift: float, out: int) -> None:
    """The upper envelope of one function, and of another plus `lift`. In a tie the first is kept."""
    pieces, left, top, taken = work.pieces, model.lowest, out, NONE
    while pieces[ix(first)].move != NONE:
        one, other = pieces[ix(first)], pieces[ix(second)]
        first_right, second_right = pieces[ix(first + 1)].left, pieces[ix(second + 1)].left
        right = min(first_right, second_right)
        slope, offset = other.slope - one.slope, other.offset + lift - one.offset
        at_left, at_right = offset + slope * left, offset + slope * right
        before, after, crossing = first, first, right
        if max(at_left, at_right) > work.tie and other.offset > ALLOWED:
            before, after = second, second
            if min(at_left, at_right) < -work.tie:
                crossing = left + (right - left) * (at_left / (at_left - at_right))
                before, after = (first, second) if at_left < 0 else (second, first)
        for index, begin, end in ((before, left, crossing), (after, crossing, right)):
            if index != taken and begin < end:
                piece, raised = pieces[ix(index)], lift if index == second else 0.0
                put(pieces, top, begin, piece.slope, piece.offset + raised, piece.move)
                top, taken = top + 1, index
        first, second, left = first + (first_right <= right), second + (second_right <= right), right
    close(model, work, out, top)


@inline
def close(model: Model, work: Work, out: int, end: int) -> None:
    """End a function. A slot has room for whatever one step can make of `most_pieces`."""
    put(work.pieces, end, model.highest, 0.0, NEVER, NONE)
    if end - out > work.most_pieces:
        work.halt[0] = NO_PIECES
        put_hole(model, work, out)
