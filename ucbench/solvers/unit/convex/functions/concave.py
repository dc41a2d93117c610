"""One step in time for a function of `pieces`: widen it by the ramps, clip it, add the margin."""

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline, routine
from ucbench.jit.vectors import LANES, count_at_most, load, store
from ucbench.solvers.unit.convex.functions.pieces import MARGIN, begin, left_of, rise, slope_at
from ucbench.solvers.unit.convex.layout import Model, Work, is_linear, is_piecewise, is_quadratic
from ucbench.solvers.unit.convex.margins import line_at


@inline
def step_back(model: Model, work: Work, function: Record) -> bool:
    """Make the function that of the step before. False where no power there leads into it."""
    step, is_last = function.time - 1, function.first == function.end
    low, high = at(model.low, step), at(model.high, step)
    if is_last:
        # At a run's last step, what follows is worth the same from each power that may stop.
        high = max(low, high if step == model.steps - 1 else min(high, model.stop_limit))
        _set_plateau(work, function, function.first, low)
        function.end += 1
        work.lefts[ix(function.end)] = high
    else:
        if not is_linear(function) and model.ramp_cost:
            _widen_at_a_cost(model, work, function)
        else:
            _widen(work, function, model.ramp_up, model.ramp_down)
        if not _clip(work, function, low, high):
            return False
    if not is_linear(function) and model.holds_reserve:
        _limit_reserve(model, work, function, step, high)
    _enter(model, work, function, step)
    return True


@inline
def _limit_reserve(model: Model, work: Work, function: Record, step: int, ceiling: float) -> None:
    """Take off the pay for the reserve that the ramp rules out in the next step, and a stop in this one."""
    if function.ceiling:
        _add_hinge(work, function, function.ceiling - model.ramp_up, model.reserve_pay[ix(step + 1)])
    pay = model.reserve_pay[ix(step)]
    function.bottom -= pay * (at(model.high, step) - ceiling)
    function.ceiling = ceiling if pay else 0.0


@inline
def lost_reserve(model: Model, function: Record, reach: float) -> float:
    """The pay for reserve that is lost in the function's step, if the power could only get up to `reach`."""
    if is_linear(function) or not function.ceiling:
        return 0.0
    lost: float = model.reserve_pay[ix(function.time)] * max(function.ceiling - max(reach, 0.0), 0.0)
    return lost


@routine
def _widen_at_a_cost(model: Model, work: Work, function: Record) -> None:
    """As `_widen`, for a cost on each MW of change: one direction at a time, with that cost as a slope."""
    for up, down, slope in (
        (model.ramp_up, 0.0, -model.ramp_cost),
        (0.0, model.ramp_down, model.ramp_cost),
    ):
        _tilt(work, function, slope)
        function.peak_piece, function.peak = find_peak(work, function, 0.0)
        _widen(work, function, up, down)
        _tilt(work, function, -slope)


@inline
def _tilt(work: Work, function: Record, slope: float) -> None:
    """Add `slope` times the power."""
    function.bottom += slope * (left_of(work, function.first) - function.shift)
    function.slope += slope


@routine
def _add_hinge(work: Work, function: Record, knee: float, slope: float) -> None:
    """Take off `slope` for each MW by which the power lies below `knee`."""
    y, first = knee + function.shift, function.first
    if y <= left_of(work, first) + work.slack:
        return
    function.bottom -= slope * (y - left_of(work, first))
    if y >= left_of(work, function.end) - work.slack:
        function.slope += slope
        return
    piece, function.first = first, first - 1
    while left_of(work, piece) < y - work.slack:
        _move(work, function, piece, piece - 1, 0.0)
        work.slopes[ix(piece - 1)] += slope
        piece += 1
    # The last piece that has moved keeps its old place too, for its part above the knee.
    work.lefts[ix(piece - 1)] = min(y, left_of(work, piece))


@inline
def begin_at(work: Work, function: Record, step: int, power: float) -> None:
    """A function that allows one power alone, to be worked forwards from `step`."""
    begin(work, function, step, 0.0)
    _set_plateau(work, function, function.first, power)
    function.end, function.peak = function.end + 1, power
    work.lefts[ix(function.end)] = power


@inline
def step_forward(model: Model, work: Work, function: Record, step: int, up: float, down: float) -> bool:
    """The mirror of `step_back`, for what is earned up to a step. False where that cannot be reached."""
    _widen(work, function, down, up)
    if not _clip(work, function, at(model.low, step), at(model.high, step)):
        return False
    _enter(model, work, function, step)
    return True


@inline
def _enter(model: Model, work: Work, function: Record, step: int) -> None:
    function.time = step
    _add_margin(model, work, function, step)
    function.peak_piece, function.peak = find_peak(work, function, 0.0)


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
        if left > right + work.slack:
            return False
        left = right = min(left, high + function.shift)
    while left_of(work, first + 1) <= left + work.slack and first + 1 < end:
        bottom += rise(work, function, first, left_of(work, first + 1))
        first += 1
    bottom += rise(work, function, first, left)
    while left_of(work, end - 1) >= right - work.slack and first + 1 < end:
        end -= 1
    work.lefts[ix(first)], work.lefts[ix(end)] = left, right
    function.first, function.end, function.bottom = first, end, bottom
    return True


@inline
def _add_margin(model: Model, work: Work, function: Record, step: int) -> None:
    if not is_linear(function) and model.has_chp and model.chp_slope[ix(step)]:
        _add_hinge(work, function, at(model.chp_knee, step), model.chp_slope[ix(step)])
    gain, lowest = model.on_gain[ix(step)], left_of(work, function.first) - function.shift
    function.bottom += gain * lowest - at(model.on_fixed, step)
    function.slope += gain
    if is_quadratic(function):
        cost = at(model.rate, step) * model.gamma
        function.bottom -= cost * lowest * lowest
        function.slope += 2 * cost * function.shift
        function.curvature -= 2 * cost
    elif is_piecewise(function) and len(model.slopes) > 1:
        line, rate = line_at(model, lowest + work.slack), at(model.rate, step)
        function.bottom -= rate * (model.offsets[ix(line)] + model.slopes[ix(line)] * lowest)
        _add_kinks(model, work, function, line, rate)


@inline
def _add_kinks(model: Model, work: Work, function: Record, line: int, rate: float) -> None:
    """Add the slopes of a piecewise curve from `line` on, and split the pieces at its kinks.

    The pieces go to the function's spare room, `LANES` at a time; those too many are written over. A piece
    that reaches into a line from below goes on its own, so that no search waits to learn if there is one.
    """
    source, target, peak_piece = function.first + 1, function.spare_from + MARGIN, function.peak_piece
    lefts, slopes, split = work.lefts, work.slopes, 1
    left, highest = left_of(work, function.first), left_of(work, function.end)
    function.first, function.room_from, function.spare_from = target, function.spare_from, function.room_from
    while True:
        kink = min(model.kinks[ix(line + 1)] + function.shift, highest)
        count, found, slope = 0, LANES, rate * model.slopes[ix(line)]
        slopes[ix(target)] = slopes[ix(source - 1)] - slope
        while found == LANES:
            edges = load(lefts, source + count)
            store(lefts, target + split + count, edges)
            store(slopes, target + split + count, load(slopes, source + count) - slope)
            found = count_at_most(edges, kink - work.slack)
            count += LANES
        count += found - LANES
        lefts[ix(target)] = left
        if source - split <= peak_piece:
            function.peak_piece = target + split + peak_piece - source
        source, target, line = source + count, target + split + count, line + 1
        if kink + work.slack >= highest:
            function.end, lefts[ix(target)] = target, highest
            return
        split, left = int(left_of(work, source) > kink + work.slack), kink


@inline
def find_peak(work: Work, function: Record, slope: float) -> tuple[int, float]:
    """The piece and the place where the slope falls to `slope`, by a walk from the plateau or last peak."""
    first, end = function.first, function.end
    piece = max(first, min(function.peak_piece, end - 1))
    if slope_at(work, function, piece, left_of(work, piece + 1)) > slope:
        piece += 1
        while piece < end and slope_at(work, function, piece, left_of(work, piece + 1)) > slope:
            piece += 1
    else:
        while piece > first and slope_at(work, function, piece - 1, left_of(work, piece)) <= slope:
            piece -= 1
    peak = left_of(work, piece)
    if is_quadratic(function) and piece < end and slope_at(work, function, piece, peak) > slope:
        near, right = slope_at(work, function, piece, peak), left_of(work, piece + 1)
        peak = min(
            peak + (right - peak) * (near - slope) / (near - slope_at(work, function, piece, right)), right
        )
    return piece, peak


@routine
def worth_ramping(model: Model, work: Work, function: Record) -> tuple[float, float]:
    """The power up to which a rise into the function's step pays its cost, and the same for a fall."""
    up_to, down_to = (
        find_peak(work, function, model.ramp_cost)[1],
        find_peak(work, function, -model.ramp_cost)[1],
    )
    return up_to - function.shift, down_to - function.shift
