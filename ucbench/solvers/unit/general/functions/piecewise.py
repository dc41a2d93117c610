"""Piecewise linear functions of the load, which may jump and may have holes.

A function is a place in the array of pieces. It runs up to a piece without a move, whose `left` is its right
end. A hole is a piece whose value is `NEVER`. Whatever writes a function returns the place after it.

Every limit on the load is widened by a slack, far below what could show in a result. So each allowed load
lies inside an interval of allowed ones: no piece is a single point, and it does not matter to which side of
a jump its place belongs.
"""

from ucbench.jit.arrays import Record, Records, ix
from ucbench.jit.kernels import inline, sealed
from ucbench.solvers.unit.general.functions.paths import TO_THE_END, UP
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NO_PIECES, NONE, Work


@inline
def put(pieces: Records, index: int, left: float, slope: float, offset: float, move: int) -> None:
    piece = pieces[ix(index)]
    piece.left, piece.slope, piece.offset, piece.move = left, slope, offset, move


@inline
def put_level(pieces: Records, out: int, mode: Record, value: float, move: int) -> int:
    """A function that has one value throughout a mode's band."""
    put(pieces, out, mode.lowest, 0.0, value, move)
    put(pieces, out + 1, mode.highest, 0.0, NEVER, NONE)
    return out + 2


@inline
def put_plateau(
    pieces: Records,
    out: int,
    mode: Record,
    low: float,
    high: float,
    inside: tuple[float, int],
    outside: tuple[float, int],
) -> int:
    """A function that has one value and path from `low` up to `high`, and another elsewhere."""
    if low > mode.lowest:
        put(pieces, out, mode.lowest, 0.0, outside[0], outside[1])
        out += 1
    put(pieces, out, max(low, mode.lowest), 0.0, inside[0], inside[1])
    if high < mode.highest:
        out += 1
        put(pieces, out, high, 0.0, outside[0], outside[1])
    put(pieces, out + 1, mode.highest, 0.0, NEVER, NONE)
    return out + 2


@inline
def copy(pieces: Records, source: int, out: int) -> int:
    while True:
        piece = pieces[ix(source)]
        put(pieces, out, piece.left, piece.slope, piece.offset, piece.move)
        source, out = source + 1, out + 1
        if piece.move == NONE:
            return out


@inline
def after(pieces: Records, function: int) -> int:
    while pieces[ix(function)].move != NONE:
        function += 1
    return function + 1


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
def add_segments(
    pieces: Records, source: int, out: int, low: float, high: float, segments: Records, first: int
) -> int:
    """The function from `low` to `high`, plus the segments that begin at the place `first`."""
    index, left = find(pieces, source, low), low
    while left < high:
        segment = segments[ix(first)]
        slope, offset, end = segment.slope, segment.offset, min(segment.right, high)
        while left < end:
            piece, right = pieces[ix(index)], pieces[ix(index + 1)].left
            put(pieces, out, left, piece.slope + slope, piece.offset + offset, piece.move)
            left, out = right, out + 1
            if right > end:
                left = end
                break
            index += 1
        first += 1
    put(pieces, out, high, 0.0, NEVER, NONE)
    return out + 1


@inline
def find_best(pieces: Records, function: int, low: float, high: float) -> tuple[float, float, int]:
    """The greatest value from `low` to `high`, with the target and the path that earn it."""
    best, target, move = NEVER, UP, TO_THE_END
    while pieces[ix(function)].move != NONE and pieces[ix(function)].left < high:
        piece, right = pieces[ix(function)], min(pieces[ix(function + 1)].left, high)
        power = right if piece.slope > 0 else max(piece.left, low)
        if right > low and value_at(piece, power) > best:
            best, move = value_at(piece, power), piece.move
            target = UP if power == high else power
        function += 1
    return best, target, move


@inline
def extremes(pieces: Records, function: int, low: float, high: float) -> tuple[float, float]:
    """The least and the greatest value from `low` to `high`, which lie within the function's ends."""
    index, left, least, greatest = find(pieces, function, low), low, -NEVER, NEVER
    while left < high:
        piece, right = pieces[ix(index)], min(pieces[ix(index + 1)].left, high)
        one, other = value_at(piece, left), value_at(piece, right)
        least, greatest = min(least, min(one, other)), max(greatest, max(one, other))
        index, left = index + 1, right
    return least, greatest


@inline
def excess(pieces: Records, function: int, other: int) -> tuple[float, int, int]:
    """The most by which a function lies above another of its mode, and the places after both."""
    left, most = pieces[ix(function)].left, NEVER
    while pieces[ix(function)].move != NONE:
        piece, rival = pieces[ix(function)], pieces[ix(other)]
        own_right, other_right = pieces[ix(function + 1)].left, pieces[ix(other + 1)].left
        right = min(own_right, other_right)
        if piece.offset > ALLOWED:
            slope = piece.slope - rival.slope
            most = max(most, piece.offset - rival.offset + max(slope * left, slope * right))
        function, other, left = function + (own_right <= right), other + (other_right <= right), right
    return most, function + 1, after(pieces, other)


@sealed
def maximum(work: Work, mode: Record, first: int, second: int, lift: float, out: int) -> int:
    """The upper envelope of one function, and of another plus `lift`. In a tie the first is kept."""
    pieces, left, top, taken = work.pieces, mode.lowest, out, NONE
    while pieces[ix(first)].move != NONE:
        one, other = pieces[ix(first)], pieces[ix(second)]
        first_right, second_right = pieces[ix(first + 1)].left, pieces[ix(second + 1)].left
        right = min(first_right, second_right)
        slope, offset = other.slope - one.slope, other.offset + lift - one.offset
        at_left, at_right = offset + slope * left, offset + slope * right
        before, beyond, crossing = first, first, right
        if max(at_left, at_right) > work.tie and other.offset > ALLOWED:
            before, beyond = second, second
            if min(at_left, at_right) < -work.tie:
                crossing = min(left + (right - left) * (at_left / (at_left - at_right)), right)
                before, beyond = (first, second) if at_left < 0 else (second, first)
        for index, begin, end in ((before, left, crossing), (beyond, crossing, right)):
            if index != taken and begin < end:
                piece, raised = pieces[ix(index)], lift if index == second else 0.0
                put(pieces, top, begin, piece.slope, piece.offset + raised, piece.move)
                top, taken = top + 1, index
        first, second, left = first + (first_right <= right), second + (second_right <= right), right
    return close(work, mode, out, top)


@inline
def close(work: Work, mode: Record, out: int, end: int) -> int:
    """End a function. A slot has room for whatever one operation can make of `most_pieces`."""
    if end - out > work.most_pieces:
        work.halt[0] = NO_PIECES
        return put_level(work.pieces, out, mode, NEVER, TO_THE_END)
    put(work.pieces, end, mode.highest, 0.0, NEVER, NONE)
    return end + 1
