"""What an `on` step earns: at some power, and at the best power."""

from ucbench.jit.arrays import at, fill, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.jit.views import section, span
from ucbench.model.problem import Floats
from ucbench.solvers.unit.convex.model import CHUNK, Model
from ucbench.solvers.unit.convex.work import Work


@inline
def line_at(model: Model, power: float) -> int:
    """The line of the fuel curve that holds just above this power."""
    line = 0
    while model.kinks[ix(line + 1)] <= power:
        line += 1
    return line


@inline
def extra_heat(model: Model, power: float) -> float:
    """The fuel curve beyond its first line."""
    line = line_at(model, power)
    heat: float = model.offsets[ix(line)] + (model.slopes[ix(line)] + model.gamma * power) * power
    return heat


@inline
def allows(model: Model, step: int, state: int) -> bool:
    """`state` is one of `MAY_BE_OFF`, `MAY_BE_ON` and `MAY_FOLLOW_TRAJECTORY`."""
    return bool(at(model.allowed, step) & state)


@bulk
def find_margins(model: Model, first: int, power: Floats, margins: Floats) -> None:
    """The margins at the given powers, from step `first` on."""
    count = len(margins)
    gain, fixed = section(model.on_gain, first, count), span(model.on_fixed, first, count)
    rate, gamma = span(model.rate, first, count), model.gamma
    for i in range(count):
        net = gain[ix(i)] - rate[ix(i)] * gamma * power[ix(i)]
        margins[ix(i)] = net * power[ix(i)] - fixed[ix(i)]
    if model.is_plain:
        return
    for line in range(1, len(model.slopes)):
        kink, steeper = model.kinks[ix(line)], model.slopes[ix(line)] - model.slopes[ix(line - 1)]
        for i in range(count):
            margins[ix(i)] -= rate[ix(i)] * steeper * max(power[ix(i)] - kink, 0.0)
    if model.has_chp:
        knee, slopes = span(model.chp_knee, first, count), section(model.chp_slope, first, count)
        for i in range(count):
            margins[ix(i)] -= slopes[ix(i)] * max(knee[ix(i)] - power[ix(i)], 0.0)


@inline
def find_best_margins(model: Model, work: Work) -> None:
    """The sum, from each step on, of the margins at the power that would be best if there were no ramps."""
    total = work.bounds.ahead[ix(model.steps)] = 0.0
    for end in range(model.steps, 0, -CHUNK):
        count = min(end, CHUNK)
        best = section(work.bounds.least_margin, 0, count)
        ahead = section(work.bounds.ahead, end - count, count)
        _find_best_powers(model, end - count, section(model.on_gain, end - count, count), best)
        if not model.is_plain and model.has_chp:
            _raise_for_heat(model, end - count, ahead, section(work.bounds.certain_loss, 0, count), best)
        find_margins(model, end - count, best, ahead)
        while count > 1:  # in pairs, so that only every other sum waits for the one before
            count -= 2
            earlier, later = ahead[ix(count)], ahead[ix(count + 1)]
            ahead[ix(count + 1)] = total + later
            total = ahead[ix(count)] = total + (earlier + later)
        if count:
            total = ahead[0] = total + ahead[0]


@bulk
def _raise_for_heat(model: Model, first: int, gain: Floats, higher: Floats, best: Floats) -> None:
    """Up to the knee a MW earns more, so the best power may be higher. `gain` and `higher` are scratch."""
    count = len(best)
    knee, slopes = span(model.chp_knee, first, count), section(model.chp_slope, first, count)
    for i in range(count):
        gain[ix(i)] = model.on_gain[ix(first + i)] + slopes[ix(i)]
    _find_best_powers(model, first, gain, higher)
    for i in range(count):
        best[ix(i)] = max(best[ix(i)], min(knee[ix(i)], higher[ix(i)]))


@bulk
def _find_best_powers(model: Model, first: int, gain: Floats, best: Floats) -> None:
    count, gamma, rate = len(best), model.gamma, span(model.rate, first, len(best))
    low, high = span(model.low, first, count), span(model.high, first, count)
    if not model.is_plain and gamma:
        for i in range(count):
            wanted = gain[ix(i)] / (2 * gamma * rate[ix(i)]) if gain[ix(i)] > 0 else 0.0
            best[ix(i)] = max(low[ix(i)], min(wanted, high[ix(i)]))
        return
    fill(best, 0.0)
    for line in range(len(model.slopes)):
        slope, right = model.slopes[ix(line)], model.kinks[ix(line + 1)]
        for i in range(count):
            wanted = right if gain[ix(i)] > rate[ix(i)] * slope else best[ix(i)]
            best[ix(i)] = max(low[ix(i)], min(wanted, high[ix(i)]))
