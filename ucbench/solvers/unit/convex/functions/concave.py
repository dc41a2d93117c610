"""One step in time for a function of `pieces`: widen it by the ramps, clip it, add the margin."""

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline, routine
from ucbench.jit.vectors import LANES, count_at_most, load, store
from ucbench.solvers.unit.convex.functions.pieces import (
    MARGIN,
    Pool,
    begin,
    is_empty,
    left_of,
    rise,
    slope_at,
)
from ucbench.solvers.unit.convex.margins import line_at
from ucbench.solvers.unit.convex.model import Model


@inline
def step_back(model: Model, pool: Pool, function: Record) -> bool:
    """Make the function that of the step before. False where no power there leads into it."""
    step, is_last = function.step - 1, is_empty(function)
    low, high = at(model.low, step), at(model.high, step)
    if is_last:
        # At a run's last step, what follows is worth the same from each power that may stop.
        high = max(low, high if step == model.steps - 1 else min(high, model.stop_limit))
        _set_plateau(pool, function, function.first, low)
        function.end += 1
        pool.lefts[ix(function.end)] = high
    else:
        if not model.is_plain and model.ramp_cost:
            _widen_at_a_cost(model, pool, function)
        else:
            _widen(pool, function, model.ramp_up, model.ramp_down)
        if not _clip(pool, function, low, high):
            return False
    if not model.is_plain and model.holds_reserve:
        _limit_reserve(model, pool, function, step, high)
    _enter(model, pool, function, step)
    return True


@inline
def _limit_reserve(model: Model, pool: Pool, function: Record, step: int, ceiling: float) -> None:
    """Take off the pay for the reserve that the ramp rules out in the next step, and a stop in this one."""
    if function.ceiling:
        _add_hinge(pool, function, function.ceiling - model.ramp_up, model.reserve_pay[ix(step + 1)])
    pay = model.reserve_pay[ix(step)]
    function.bottom -= pay * (at(model.high, step) - ceiling)
    function.ceiling = ceiling if pay else 0.0


@inline
def lost_reserve(model: Model, function: Record, reach: float) -> float:
    """The pay for reserve that is lost in the function's step, if the power could only get up to `reach`."""
    if model.is_plain or not function.ceiling:
        return 0.0
    lost: float = model.reserve_pay[ix(function.step)] * max(function.ceiling - max(reach, 0.0), 0.0)
    return lost


@routine
def _widen_at_a_cost(model: Model, pool: Pool, function: Record) -> None:
    """As `_widen`, for a cost on each MW of change: one direction at a time, with that cost as a slope."""
    for up, down, slope in (
        (model.ramp_up, 0.0, -model.ramp_cost),
        (0.0, model.ramp_down, model.ramp_cost),
    ):
        _tilt(pool, function, slope)
        function.peak_piece, function.peak = find_peak(pool, function, 0.0)
        _widen(pool, function, up, down)
        _tilt(pool, function, -slope)


@inline
def _tilt(pool: Pool, function: Record, slope: float) -> None:
    """Add `slope` times the power."""
    function.bottom += slope * (left_of(pool, function.first) - function.shift)
    function.slope += slope


@routine
def _add_hinge(pool: Pool, function: Record, knee: float, slope: float) -> None:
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
def begin_at(pool: Pool, function: Record, step: int, power: float) -> None:
    """A function that allows one power alone, to be worked forwards from `step`."""
    begin(pool, function, step, 0.0)
    _set_plateau(pool, function, function.first, power)
    function.end, function.peak = function.end + 1, power
    pool.lefts[ix(function.end)] = power


@inline
def step_forward(model: Model, pool: Pool, function: Record, step: int, up: float, down: float) -> bool:
    """The mirror of `step_back`, for what is earned up to a step. False where that cannot be reached."""
    _widen(pool, function, down, up)
    if not _clip(pool, function, at(model.low, step), at(model.high, step)):
        return False
    _enter(model, pool, function, step)
    return True


@inline
def _enter(model: Model, pool: Pool, function: Record, step: int) -> None:
    function.step = step
    _add_margin(model, pool, function, step)
    function.peak_piece, function.peak = find_peak(pool, function, 0.0)


@inline
def _set_plateau(pool: Pool, function: Record, piece: int, left: float) -> None:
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
def _widen(pool: Pool, function: Record, up: float, down: float) -> None:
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
    _set_plateau(pool, function, plateau, peak)


@inline
def _clip(pool: Pool, function: Record, low: float, high: float) -> bool:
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
def _add_margin(model: Model, pool: Pool, function: Record, step: int) -> None:
    if not model.is_plain and model.has_chp and model.chp_slope[ix(step)]:
        _add_hinge(pool, function, at(model.chp_knee, step), model.chp_slope[ix(step)])
    gain, lowest = model.on_gain[ix(step)], left_of(pool, function.first) - function.shift
    function.bottom += gain * lowest - at(model.on_fixed, step)
    function.slope += gain
    if pool.is_quadratic:
        cost = at(model.rate, step) * model.gamma
        function.bottom -= cost * lowest * lowest
        function.slope += 2 * cost * function.shift
        function.curvature -= 2 * cost
    elif pool.has_kinks and len(model.slopes) > 1:
        line, rate = line_at(model, lowest + pool.slack), at(model.rate, step)
        function.bottom -= rate * (model.offsets[ix(line)] + model.slopes[ix(line)] * lowest)
        _add_kinks(model, pool, function, line, rate)


@inline
def _add_kinks(model: Model, pool: Pool, function: Record, line: int, rate: float) -> None:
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


@routine
def worth_ramping(model: Model, pool: Pool, function: Record) -> tuple[float, float]:
    """The power up to which a rise into the function's step pays its cost, and the same for a fall."""
    up_to, down_to = (
        find_peak(pool, function, model.ramp_cost)[1],
        find_peak(pool, function, -model.ramp_cost)[1],
    )
    return up_to - function.shift, down_to - function.shift
