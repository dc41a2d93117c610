"""`sharing.work_back` for the plainest case, in which it takes half the time.

The curve has no kinks, the band and the costs are constant, a stop's limit is within a step of the band's
floor, and each of at most `LANES` types of start may begin at that floor. So no step can fail, the function
always begins at the floor, and the plateau always stays in it. The fields of `pieces` are local names here,
and so registers.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline
from ucbench.jit.vectors import higher, load, lower, repeat, store
from ucbench.solvers.unit.convex.model import STRIDE, Model
from ucbench.solvers.unit.convex.work import Work, in_ring

Common = tuple[float, float]  # the slope and the curvature that all pieces have in common


@inline
def applies(model: Model, work: Work) -> bool:
    return bool(model.is_steady and work.starts.highest_low <= model.low[0] <= work.starts.lowest_high)


@inline
def work_back(model: Model, work: Work, function: Record, target: int) -> None:
    pool = work.pool
    lefts, low, up, down = pool.lefts, model.low[0], model.ramp_up, model.ramp_down
    first, end, piece, peak = function.first, function.end, function.peak_piece, function.peak
    shift, common, bottom = function.shift, (function.slope, function.curvature), function.bottom
    high, cost = lefts[ix(end)] - shift, model.rate[0] * model.gamma
    step, slack = function.step, pool.slack
    while step > target:
        step -= 1
        split = int(pool.is_quadratic and peak > lefts[ix(piece)])
        if piece == first and not split:
            shift, first, piece, peak = shift - down, first - 1, piece - 1, peak - (up + down)
        else:
            _move_falling_side(work, function, common, piece, end, split, up + down)
            shift, end, piece = shift + up, end + 1 + split, piece + split
        lefts[ix(piece)], pool.slopes[ix(piece)], high = peak, -common[0], min(high + down, model.high[0])
        if pool.is_quadratic:
            lefts[ix(piece + 1)], pool.curvatures[ix(piece)] = peak + (up + down), -common[1]

        left, right = low + shift, high + shift
        while lefts[ix(end - 1)] >= right - slack:
            end -= 1
        lefts[ix(end)] = right
        first, bottom = _walk(work, function, common, first, bottom, left + slack)
        bottom += _rise(work, function, common, first, left)
        lefts[ix(first)], gain = left, model.gain[ix(step)]

        bottom += gain * low - model.fixed[0]
        if pool.is_quadratic:
            bottom, common = bottom - cost * low * low, (common[0] + 2 * cost * shift, common[1] - 2 * cost)
        common = common[0] + gain, common[1]
        piece, peak = _find_peak(work, function, common, first, end, piece)

        if step <= function.peaks_to:
            work.shared.peaks[ix(step)] = peak - shift
        if step <= work.sweep.staying_to:
            place = in_ring(work.bounds.staying, step)
            work.bounds.staying[place] = max(
                work.bounds.staying[place], function.level + bottom + function.offset
            )
        if step <= work.sweep.valued_to:
            _value_runs(work, function, common, step, first, function.level + bottom, peak, shift)
    function.first, function.end, function.peak_piece, function.step = first, end, piece, target
    function.shift, function.bottom, function.peak = shift, bottom, peak
    function.slope, function.curvature = common


@inline
def _slope(work: Work, function: Record, common: Common, piece: int, y: float) -> float:
    slope: float = work.pool.slopes[ix(piece)] + common[0]
    if work.pool.is_quadratic:
        slope += y * (work.pool.curvatures[ix(piece)] + common[1])
    return slope


@inline
def _rise(work: Work, function: Record, common: Common, piece: int, y: float) -> float:
    left: float = work.pool.lefts[ix(piece)]
    return (y - left) * _slope(work, function, common, piece, 0.5 * (left + y))


@inline
def _walk(
    work: Work, function: Record, common: Common, piece: int, value: float, y: float
) -> tuple[int, float]:
    """From a piece and the value at its left end, on to the same for the piece that holds `y`."""
    while work.pool.lefts[ix(piece + 1)] < y:
        value += _rise(work, function, common, piece, work.pool.lefts[ix(piece + 1)])
        piece += 1
    return piece, value


@inline
def _move_falling_side(
    work: Work, function: Record, common: Common, piece: int, end: int, split: int, width: float
) -> None:
    pool = work.pool
    source = end
    while source > piece:
        source -= 1
        slope, target = pool.slopes[ix(source)], ix(source + 1 + split)
        if pool.is_quadratic:
            curvature = pool.curvatures[target] = pool.curvatures[ix(source)]
            slope -= width * (curvature + common[1])
        pool.lefts[target], pool.slopes[target] = pool.lefts[ix(source)] + width, slope


@inline
def _find_peak(
    work: Work, function: Record, common: Common, first: int, end: int, piece: int
) -> tuple[int, float]:
    lefts = work.pool.lefts
    if _slope(work, function, common, piece, lefts[ix(piece + 1)]) > 0:
        piece += 1
        while piece < end and _slope(work, function, common, piece, lefts[ix(piece + 1)]) > 0:
            piece += 1
    else:
        while piece > first and _slope(work, function, common, piece - 1, lefts[ix(piece)]) <= 0:
            piece -= 1
    peak: float = lefts[ix(piece)]
    if work.pool.is_quadratic and piece < end and _slope(work, function, common, piece, peak) > 0:
        slope, right = _slope(work, function, common, piece, peak), lefts[ix(piece + 1)]
        peak += (right - peak) * slope / (slope - _slope(work, function, common, piece, right))
        peak = min(peak, right)
    return piece, peak


@inline
def _value_runs(
    work: Work,
    function: Record,
    common: Common,
    step: int,
    first: int,
    at_floor: float,
    peak: float,
    shift: float,
) -> None:
    """As `queries.values_at`, for all types of start at once."""
    pool = work.pool
    y, highest = lower(load(work.starts.highs, 0) + shift, peak), min(peak, work.starts.highest_high + shift)
    values, piece = repeat(at_floor), first
    while True:
        left, right = pool.lefts[ix(piece)], pool.lefts[ix(piece + 1)]
        width = higher(lower(y, right) - left, 0.0)
        values = values + width * _slope(work, function, common, piece, left)
        if pool.is_quadratic:
            values = values + width * width * (0.5 * (pool.curvatures[ix(piece)] + common[1]))
        if right >= highest:
            break
        piece += 1
    store(work.starts.runs[ix(function.runs_row + (step & (STRIDE - 1)))], 0, values)
