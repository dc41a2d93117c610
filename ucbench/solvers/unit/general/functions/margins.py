"""What one `on` step earns, as segments of the load: the power sold, the fuel, the heat and any bonus.

Heat that pays is delivered as far as the load allows. So it adds one kink, at the load that allows it all.
"""

import math

from ucbench.jit.arrays import at, fill, ix
from ucbench.jit.kernels import bulk, inline, routine
from ucbench.model.problem import Floats
from ucbench.solvers.unit.general.layout import NEVER, NONE, Model, Work

KEPT_STEPS = 32  # whose segments are kept, since each offer of a block needs them again


@inline
def in_row(series: Floats, row: int, step: int) -> float:
    """As `at`, for a table of series."""
    value: float = series[ix(row), min(ix(step), ix(series.shape[1] - 1))]
    return value


@inline
def exact_band(model: Model, mode: int, step: int, up: float, down: float) -> tuple[float, float]:
    """The loads that the limits, an offer and a duty to supply heat leave."""
    low, high = in_row(model.low, mode, step) + down, in_row(model.high, mode, step)
    if model.has_chp:
        low = max(low, in_row(model.least_load, mode, step))
    return low, high - up if high > 0 else -math.inf


@inline
def band(model: Model, mode: int, step: int, up: float, down: float) -> tuple[float, float]:
    """The same with the slack. There are none unless the first is below the second."""
    low, high = exact_band(model, mode, step, up, down)
    return low - model.slack, high + model.slack


@inline
def chp_gain(model: Model, work: Work, step: int) -> float:
    """What a MW of heat earns in a step, less the power that is lost for it."""
    gain: float = at(model.chp_price, step) - model.power_loss * work.gain[ix(step)]
    return gain


@inline
def best_chp(model: Model, work: Work, mode: int, step: int, load: float) -> float:
    due, most = float(at(model.chp_due, step)), in_row(model.most_chp, mode, step)
    if due > 0 or chp_gain(model, work, step) <= 0:
        return due
    return most if most * model.load_per_chp <= load else load / model.load_per_chp


@inline
def first_segment(model: Model, work: Work, mode: int, step: int) -> int:
    """The place of a step's segments in `Work.segments`."""
    slot = mode * KEPT_STEPS + (step & (KEPT_STEPS - 1))
    first = int(slot * (work.curves.shape[1] + 1 + work.bonus.shape[2]))
    if work.segment_steps[ix(slot)] != step:
        work.segment_steps[ix(slot)] = step
        _write_segments(model, work, mode, step, first)
    return first


@routine
def _write_segments(model: Model, work: Work, mode: int, step: int, out: int) -> None:
    gain, rate, fixed = work.gain[ix(step)], at(model.rate, step), in_row(model.fixed, mode, step)
    kink, chp_slope, chp_value = -math.inf, 0.0, 0.0
    if model.has_chp:
        heat = best_chp(model, work, mode, step, math.inf)
        chp_value = heat * chp_gain(model, work, step)
        if heat * model.load_per_chp > in_row(model.low, mode, step) and at(model.chp_due, step) == 0:
            kink, chp_slope = heat * model.load_per_chp, chp_gain(model, work, step) / model.load_per_chp
    left, index, extra = -math.inf, 0, 0
    while left < math.inf:
        fuel, segment = work.curves[ix(mode), ix(index)], work.segments[ix(out)]
        right, slope, offset = fuel.right, gain - rate * fuel.slope, -rate * fuel.offset - fixed
        if left < kink:
            right, slope = min(right, kink), slope + chp_slope
        else:
            offset += chp_value
        if work.bonus.shape[2]:
            bonus = work.bonus[ix(mode), ix(step), ix(extra)]
            right, slope, offset = min(right, bonus.right), slope + bonus.slope, offset + bonus.offset
            extra += bonus.right <= right
        segment.right, segment.slope, segment.offset = right, slope, offset
        left, index, out = max(left, right), index + (fuel.right <= right), out + 1


@routine
def best_margin(
    model: Model, work: Work, mode: int, step: int, up: float, down: float
) -> tuple[float, float]:
    """The most that a step can earn with no ramp in the way, and the load that does."""
    left, high = band(model, mode, step, up, down)
    best, peak, index = NEVER, model.modes[ix(mode)].lowest, first_segment(model, work, mode, step)
    while left < high:
        segment = work.segments[ix(index)]
        if segment.right > left:
            right = min(segment.right, high)
            power = right if segment.slope > 0 else left
            margin = segment.slope * power + segment.offset
            best, peak, left = max(best, margin), power if margin > best else peak, right
        index += 1
    return best, peak


@bulk
def find_best_margins(model: Model, work: Work, prices: Floats) -> None:
    """Set `gain`, and each step's best margins without an offer."""
    gain, cost, hours, first, end = work.gain, model.power_cost, model.hours, work.first, work.end
    for step in range(first, end):
        gain[ix(step)] = (prices[ix(step)] - (cost[ix(step)] if len(cost) > 1 else cost[0])) * hours
    fill(work.segment_steps, NONE)
    is_steady = model.low.shape[1] + model.high.shape[1] == 2 and not (model.has_chp or work.bonus.shape[2])
    for mode in range(len(model.modes)):
        if is_steady:
            _try_each_kink(model, work, mode)
            continue
        for step in range(first, end):
            margin, peak = best_margin(model, work, mode, step, 0.0, 0.0)
            work.best_margins[ix(mode), ix(step)], work.peaks[ix(mode), ix(step)] = margin, peak


@inline
def _try_each_kink(model: Model, work: Work, mode: int) -> None:
    """Where the band and the kinks stay put, this order lets the processor take several steps at once."""
    (low, high), gain, rate, fixed = band(model, mode, 0, 0.0, 0.0), work.gain, model.rate, model.fixed[mode]
    margins, peaks, curve, first, end = (
        work.best_margins[mode],
        work.peaks[mode],
        work.curves[mode],
        work.first,
        work.end,
    )
    for step in range(first, end):
        margins[ix(step)], peaks[ix(step)] = NEVER, low
    power, index = low, 0
    while low < high:
        while curve[index].right < power:
            index += 1
        fuel = curve[index].offset + curve[index].slope * power
        for step in range(first, end):
            cost = (rate[ix(step)] if len(rate) > 1 else rate[0]) * fuel
            cost += fixed[ix(step)] if len(fixed) > 1 else fixed[0]
            margin, before = gain[ix(step)] * power - cost, margins[ix(step)]
            margins[ix(step)] = max(margin, before)
            peaks[ix(step)] = power if margin > before else peaks[ix(step)]
        if power == high:
            return
        index += curve[index].right == power
        power = min(curve[index].right, high)
