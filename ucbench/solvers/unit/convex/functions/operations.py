"""The changes to a function of `pieces` from which `concave` makes a step in time."""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.jit.vectors import LANES, count_at_most, load, store
from ucbench.solvers.unit.convex.functions.pieces import (
    MARGIN,
    Pool,
    left_of,
    rise,
    slope_at,
)
from ucbench.solvers.unit.convex.model import Model


@inline
def set_plateau(pool: Pool, function: Record, piece: int, left: float) -> None:
    pool.lefts[ix(piece)], pool.slopes[ix(piece)], function.peak_piece = left, -function.slope, piece
    if pool.is_quadratic:
        pool.curvatures[ix(piece)] = -function.curvature


@inline
def _move(pool: Pool, function: Record, source: int, target: int, distance: float) -> None:
    slope = pool.slopes[ix(source)]
    if pool.is_quadratic:
        curvature = pool.curvatures[ix(target)] = pool.curvatures[ix(source)]
        slope -= distance * (curvature + function.curvature)
    pool.lefts[ix(target)], pool.slopes[ix(target)] = left_of(pool, source) + distance, slope


@inline
def _move_lanes(pool: Pool, source: int, target: int, distance: float, slope: float) -> None:
    """`LANES` linear pieces at once, to which a slope is added too."""
    store(pool.lefts, target, load(pool.lefts, source) + distance)
    store(pool.slopes, target, load(pool.slopes, source) + slope)


@inline
def widen(pool: Pool, function: Record, up: float, down: float) -> None:
    """Take the best over the ramps: the rising side moves left, the falling side right, a plateau between.

    The axis moves with the side that has more pieces, so only the other is touched. A piece with the peak
    inside goes to both sides.
    """
    width, peak = up + down, function.peak
    piece, first = function.peak_piece, function.first
    end = function.end
    split = int(pool.is_quadratic and peak > left_of(pool, piece))
    if piece - first > end - piece:
        function.shift, function.end, plateau = function.shift + up, end + 1 + split, piece + split
        pool.lefts[ix(function.end)] = left_of(pool, end) + width
        while end > piece:
            if not pool.is_quadratic and end - LANES >= piece:
                end -= LANES
                _move_lanes(pool, end, end + 1, width, 0.0)
            else:
                end -= 1
                _move(pool, function, end, end + 1 + split, width)
    else:
        function.shift, function.first, plateau = function.shift - down, first - 1 - split, piece - 1
        peak -= width
        while first < piece + split:
            if not pool.is_quadratic and first + LANES <= piece:
                _move_lanes(pool, first, first - 1, -width, 0.0)
                first += LANES
            else:
                _move(pool, function, first, first - 1 - split, -width)
                first += 1
    if split:
        pool.lefts[ix(plateau + 1)] = peak + width
    set_plateau(pool, function, plateau, peak)


@inline
def clip(pool: Pool, function: Record, low: float, high: float) -> bool:
    """Keep only the powers from `low` to `high`. False if the function has none of them."""
    first, end, bottom = function.first, function.end, function.bottom
    left = max(low + function.shift, left_of(pool, first))
    right = min(high + function.shift, left_of(pool, end))
    if left > right:
        if left > right + pool.slack:
            return False
        left = right = min(left, high + function.shift)
    while left_of(pool, first + 1) <= left + pool.slack and first + 1 < end:
        bottom += rise(pool, function, first, left_of(pool, first + 1))
        first += 1
    bottom += rise(pool, function, first, left)
    while left_of(pool, end - 1) >= right - pool.slack and first + 1 < end:
        end -= 1
    pool.lefts[ix(first)], pool.lefts[ix(end)] = left, right
    function.first, function.end, function.bottom = first, end, bottom
    return True


@inline
def tilt(pool: Pool, function: Record, slope: float) -> None:
    """Add `slope` times the power."""
    function.bottom += slope * (left_of(pool, function.first) - function.shift)
    function.slope += slope


@routine
def add_hinge(pool: Pool, function: Record, knee: float, slope: float) -> None:
    """Take off `slope` for each MW by which the power lies below `knee`."""
    y, first = knee + function.shift, function.first
    if y <= left_of(pool, first) + pool.slack:
        return
    function.bottom -= slope * (y - left_of(pool, first))
    if y >= left_of(pool, function.end) - pool.slack:
        function.slope += slope
        return
    piece, function.first = first, first - 1
    while left_of(pool, piece) < y - pool.slack:
        _move(pool, function, piece, piece - 1, 0.0)
        pool.slopes[ix(piece - 1)] += slope
        piece += 1
    # The last piece that has moved keeps its old place too, for its part above the knee.
    pool.lefts[ix(piece - 1)] = min(y, left_of(pool, piece))


@inline
def add_kinks(model: Model, pool: Pool, function: Record, line: int, rate: float) -> None:
    """Add the slopes of a piecewise curve from `line` on, and split the pieces at its kinks.

    The pieces go to the function's spare room, `LANES` at a time; those too many are written over. A piece
    that reaches into a line from below goes on its own, so that no search waits to learn if there is one.
    """
    source, target, peak_piece = function.first + 1, function.spare_from + MARGIN, function.peak_piece
    lefts, slopes, split = pool.lefts, pool.slopes, 1
    left, highest = left_of(pool, function.first), left_of(pool, function.end)
    function.first, function.room_from, function.spare_from = target, function.spare_from, function.room_from
    while True:
        kink = min(model.kinks[ix(line + 1)] + function.shift, highest)
        count, found, slope = 0, LANES, rate * model.slopes[ix(line)]
        slopes[ix(target)] = slopes[ix(source - 1)] - slope
        while found == LANES:
            edges = load(lefts, source + count)
            store(lefts, target + split + count, edges)
            store(slopes, target + split + count, load(slopes, source + count) - slope)
            found = count_at_most(edges, kink - pool.slack)
            count += LANES
        count += found - LANES
        lefts[ix(target)] = left
        if source - split <= peak_piece:
            function.peak_piece = target + split + peak_piece - source
        source, target, line = source + count, target + split + count, line + 1
        if kink + pool.slack >= highest:
            function.end, lefts[ix(target)] = target, highest
            return
        split, left = int(left_of(pool, source) > kink + pool.slack), kink


@inline
def find_peak(pool: Pool, function: Record, slope: float) -> tuple[int, float]:
    """The piece and the place where the slope falls to `slope`, by a walk from the plateau or last peak."""
    first, end = function.first, function.end
    piece = max(first, min(function.peak_piece, end - 1))
    if slope_at(pool, function, piece, left_of(pool, piece + 1)) > slope:
        piece += 1
        while piece < end and slope_at(pool, function, piece, left_of(pool, piece + 1)) > slope:
            piece += 1
    else:
        while piece > first and slope_at(pool, function, piece - 1, left_of(pool, piece)) <= slope:
            piece -= 1
    peak = left_of(pool, piece)
    if pool.is_quadratic and piece < end and slope_at(pool, function, piece, peak) > slope:
        near, right = slope_at(pool, function, piece, peak), left_of(pool, piece + 1)
        peak = min(
            peak + (right - peak) * (near - slope) / (near - slope_at(pool, function, piece, right)), right
        )
    return piece, peak
