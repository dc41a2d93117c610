"""`sharing.work_back` for the plainest case, in which it takes half the time.

The curve is linear, the band and the costs are constant, a stop's limit is within a step of the band's
floor, and every start may begin at that floor. So no step can fail, the function always begins at the
floor, the plateau always stays in it, and the margin's sign says which way the peak moves.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline
from ucbench.solvers.exact.convex.layout import BLOCK, Model, Work, in_ring
from ucbench.solvers.terms import SLACK_MW


@inline
def applies(model: Model) -> bool:
    return bool(model.is_steady and model.highest_first_low <= model.low[0] <= model.lowest_first_high)


@inline
def work_back(model: Model, work: Work, function: Record, step: int) -> None:
    """The function's fields are kept in local names, and so in registers; see `concave` for them."""
    lefts, slopes, low, up, down = work.lefts, work.slopes, model.low[0], model.ramp_up, model.ramp_down
    first, end, piece, peak = function.first, function.end, function.peak_piece, function.peak
    shift, slope, bottom, width = function.shift, function.slope, function.bottom, up + down
    high = lefts[ix(end)] - shift
    for time in range(function.time - 1, step - 1, -1):
        # Widen, with the plateau at `piece`.
        if piece == first:
            shift, first, piece = shift - down, first - 1, piece - 1
            lefts[ix(piece)] = peak - width
        else:
            for source in range(end - 1, piece - 1, -1):
                lefts[ix(source + 1)], slopes[ix(source + 1)] = lefts[ix(source)] + width, slopes[ix(source)]
            shift, end = shift + up, end + 1
        slopes[ix(piece)], high = -slope, min(high + down, model.high[0])
        # Clip.
        left, right, edge = low + shift, high + shift, lefts[ix(first)]
        while lefts[ix(end - 1)] >= right - SLACK_MW:
            end -= 1
        lefts[ix(end)] = right
        while lefts[ix(first + 1)] <= left + SLACK_MW:
            bottom += (lefts[ix(first + 1)] - edge) * (slopes[ix(first)] + slope)
            first += 1
            edge = lefts[ix(first)]
        # Add the margin, and find the peak.
        lefts[ix(first)], gain = left, model.gain[ix(time)]
        bottom += (left - edge) * (slopes[ix(first)] + slope) + (gain * low - model.fixed[0])
        slope += gain
        if gain > 0:
            piece += 1
            while piece < end and slopes[ix(piece)] > -slope:
                piece += 1
        else:
            while piece > first and slopes[ix(piece - 1)] <= -slope:
                piece -= 1
        peak, value = lefts[ix(piece)], function.level + bottom
        if time <= function.peaks_to:
            work.power[ix(time)] = peak - shift
        if time <= work.staying_to:
            place = in_ring(work.staying, time)
            work.staying[place] = max(work.staying[place], value + function.offset)
        if time <= work.valued_to:
            _value_runs(model, work, function.runs + (time & (BLOCK - 1)), first, value, peak, shift, slope)
    function.first, function.end, function.peak_piece, function.time = first, end, piece, step
    function.shift, function.slope, function.bottom, function.peak = shift, slope, bottom, peak


@inline
def _value_runs(
    model: Model, work: Work, row: int, first: int, at_floor: float, peak: float, shift: float, slope: float
) -> None:
    """A colder start mostly allows a higher power, so the walk along the pieces goes on from type to type."""
    lefts, slopes, runs, piece, value = work.lefts, work.slopes, work.runs[ix(row)], first, at_floor
    for index in range(len(model.types)):
        y = min(peak, model.first_highs[ix(index)] + shift)
        if y < lefts[ix(piece)]:
            piece, value = first, at_floor
        while lefts[ix(piece + 1)] < y:
            value += (lefts[ix(piece + 1)] - lefts[ix(piece)]) * (slopes[ix(piece)] + slope)
            piece += 1
        runs[ix(index)] = value + (y - lefts[ix(piece)]) * (slopes[ix(piece)] + slope)
