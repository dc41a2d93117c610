"""Reads, copies and compares the functions of `pieces`."""

import math

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.jit.vectors import LANES, Lanes, higher, load, lower, repeat, store
from ucbench.solvers.unit.convex.functions.pieces import Pool, left_of, rise, slope_at
from ucbench.solvers.unit.convex.model import NEVER


@inline
def _locate(pool: Pool, function: Record, y: float) -> tuple[int, float]:
    """The piece that holds `y`, which must not lie beyond the right end, and the value there less `level`."""
    piece, value = function.first, function.bottom
    while left_of(pool, piece + 1) < y:
        value += rise(pool, function, piece, left_of(pool, piece + 1))
        piece += 1
    return piece, value + rise(pool, function, piece, y)


@routine
def best_within(pool: Pool, function: Record, low: float, high: float) -> float:
    """The maximum over the powers from `low` to `high`. A `high` of -inf stands for none."""
    y = min(max(function.peak, low + function.shift), high + function.shift)
    right = left_of(pool, function.end)
    if not left_of(pool, function.first) - pool.slack <= y <= right + pool.slack:
        return NEVER
    best: float = function.level + _locate(pool, function, min(y, right))[1]
    return best


@inline
def values_at(pool: Pool, function: Record, y: Lanes, highest: float) -> Lanes:
    """The values at several places, of which `highest` is the last. The function must cover them."""
    piece, level = function.first, float(function.level)
    values = repeat(function.bottom)
    while True:
        left, right = left_of(pool, piece), left_of(pool, piece + 1)
        width = higher(lower(y, right) - left, 0.0)
        values = values + width * slope_at(pool, function, piece, left)
        if pool.is_quadratic:
            values = values + width * width * (0.5 * (pool.curvatures[ix(piece)] + function.curvature))
        if right >= highest:
            return values + level
        piece += 1


@inline
def maximum(pool: Pool, function: Record) -> float:
    best: float = function.level + _locate(pool, function, function.peak)[1]
    return best


@inline
def total_rise(pool: Pool, function: Record) -> float:
    """From the function's left end to its right end."""
    total: float = _locate(pool, function, left_of(pool, function.end))[1] - function.bottom
    return total


@inline
def copy(pool: Pool, source: Record, target: Record) -> None:
    move = target.room_from - source.room_from
    for piece in range(source.first, source.end + 1, LANES):
        store(pool.lefts, piece + move, load(pool.lefts, piece))
        store(pool.slopes, piece + move, load(pool.slopes, piece))
        if pool.is_quadratic:
            store(pool.curvatures, piece + move, load(pool.curvatures, piece))
    target.level, target.bottom, target.step = source.level, source.bottom, source.step
    target.shift, target.slope, target.curvature = source.shift, source.slope, source.curvature
    target.first, target.end, target.ceiling = source.first + move, source.end + move, source.ceiling


@inline
def _differ_at_top(pool: Pool, one: Record, other: Record) -> bool:
    """Whether the last pieces show that two functions with one right end are not parallel."""
    right, other_right = left_of(pool, one.end), left_of(pool, other.end)
    width = min(right - left_of(pool, one.end - 1), other_right - left_of(pool, other.end - 1))
    slope = slope_at(pool, one, one.end - 1, right) - slope_at(pool, other, other.end - 1, other_right)
    return abs(slope) * width > 4 * pool.parallel


@routine
def greatest_excess(pool: Pool, one: Record, other: Record, enough: float) -> float:
    """The most by which `one` lies above `other`, leaving out their levels.

    Only two answers are of use: that this is `enough` or less, or that the two are parallel. Once neither
    can be so, the answer is inf.
    """
    left, right = left_of(pool, one.first) - one.shift, left_of(pool, one.end) - one.shift
    spare_left = left - (left_of(pool, other.first) - other.shift)
    spare_right = (left_of(pool, other.end) - other.shift) - right
    if min(spare_left, spare_right) < -pool.slack or one.ceiling != other.ceiling:
        return math.inf
    j, below = _locate(pool, other, min(left + other.shift, left_of(pool, other.end)))
    excess = most = one.bottom - below
    least, i = -math.inf if max(spare_left, spare_right) > pool.slack else excess, one.first
    if most > enough and _differ_at_top(pool, one, other):
        return math.inf
    # Most pairs have the same pieces. While they do, no index waits for a comparison, which is faster.
    while i < one.end and j < other.end and most <= max(enough, least + pool.parallel):
        right = left_of(pool, i + 1) - one.shift
        if right != left_of(pool, j + 1) - other.shift:
            break
        excess, turn = _excess_across(pool, one, i, other, j, left, right, excess)
        least, most, left = min(least, min(excess, turn)), max(most, max(excess, turn)), right
        i, j = i + 1, j + 1
    while i < one.end and j < other.end and most <= max(enough, least + pool.parallel):
        ends = left_of(pool, i + 1) - one.shift, left_of(pool, j + 1) - other.shift
        right = min(ends[0], ends[1])
        excess, turn = _excess_across(pool, one, i, other, j, left, right, excess)
        least, most, left = min(least, min(excess, turn)), max(most, max(excess, turn)), right
        i += ends[0] <= ends[1]
        j += ends[0] >= ends[1]
    return most if most <= max(enough, least + pool.parallel) else math.inf


@inline
def _excess_across(
    pool: Pool, one: Record, i: int, other: Record, j: int, left: float, right: float, excess: float
) -> tuple[float, float]:
    """From the excess of piece `i` over piece `j` at `left`: that at `right`, and that where it turns.

    The two are the same if it does not turn on the way.
    """
    slope = slope_at(pool, one, i, left + one.shift) - slope_at(pool, other, j, left + other.shift)
    if not pool.is_quadratic:
        end = excess + slope * (right - left)
        return end, end
    far = slope_at(pool, one, i, right + one.shift) - slope_at(pool, other, j, right + other.shift)
    end = excess + 0.5 * (slope + far) * (right - left)
    return end, excess + 0.5 * slope * (right - left) * slope / (slope - far) if slope * far < 0 else end
