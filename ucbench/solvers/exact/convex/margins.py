"""What a step earns: on at some power, on at the best power, and along a trajectory."""

import math

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.model.problem import Floats
from ucbench.solvers.exact.convex.layout import CHUNK, NEVER, TAPS, Model, Work, at, span


@inline
def extra_heat(model: Model, power: float) -> float:
    """The fuel curve beyond its first line."""
    heat = 0.0
    for line in range(1, len(model.slopes)):
        heat = max(heat, model.offsets[ix(line)] + model.slopes[ix(line)] * power)
    return heat + model.gamma * power * power


@inline
def is_barred(model: Model, step: int) -> bool:
    """Whether the unit cannot be `on`."""
    high: float = at(model.high, step)
    return high <= 0 or high < at(model.low, step)


@inline
def find_margins(model: Model, first: int, power: Floats, margins: Floats) -> None:
    """The margins at the given powers, from step `first` on."""
    count = len(power)
    gain, fixed, rate = (
        span(model.gain, first, count),
        span(model.fixed, first, count),
        span(model.rate, first, count),
    )
    if not model.curved:
        for i in range(count):
            margins[ix(i)] = gain[ix(i)] * power[ix(i)] - fixed[ix(i)]
        return
    fill(margins, 0.0)
    for line in range(1, len(model.slopes)):
        offset, slope = model.offsets[line], model.slopes[line]
        for i in range(count):
            margins[ix(i)] = max(margins[ix(i)], offset + slope * power[ix(i)])
    for i in range(count):
        heat = margins[ix(i)] + model.gamma * power[ix(i)] * power[ix(i)]
        margins[ix(i)] = gain[ix(i)] * power[ix(i)] - fixed[ix(i)] - rate[ix(i)] * heat


@bulk
def find_best_margins(model: Model, work: Work) -> None:
    """The sum, from each step on, of the margins at the power that would be best if there were no ramps."""
    total = work.ahead[model.steps] = 0.0
    for end in range(model.steps, 0, -CHUNK):
        first = max(0, end - CHUNK)
        best, ahead = work.floor[: end - first], work.ahead[first:end]
        _find_best_powers(model, first, best)
        find_margins(model, first, best, ahead)
        for i in range(end - first - 1, -1, -1):
            total = ahead[ix(i)] = total + ahead[ix(i)]


@inline
def vertex(model: Model, gain: float, rate: float) -> float:
    """The power up to which a quadratic curve's margin rises."""
    return gain / (2 * model.gamma * rate) if gain > 0 else 0.0


@inline
def _find_best_powers(model: Model, first: int, best: Floats) -> None:
    count = len(best)
    gain, rate = span(model.gain, first, count), span(model.rate, first, count)
    low, high = span(model.low, first, count), span(model.high, first, count)
    if model.gamma:
        for i in range(count):
            best[ix(i)] = max(low[ix(i)], min(vertex(model, gain[ix(i)], rate[ix(i)]), high[ix(i)]))
        return
    for i in range(count):
        best[ix(i)] = max(low[ix(i)], min(model.kinks[1], high[ix(i)]) if gain[ix(i)] > 0 else 0.0)
    for line in range(1, len(model.slopes)):
        slope, right = model.slopes[line], model.kinks[line + 1]
        for i in range(count):
            wanted = right if gain[ix(i)] > rate[ix(i)] * slope else 0.0
            best[ix(i)] = max(best[ix(i)], min(wanted, high[ix(i)]))


@bulk
def value_trajectory(model: Model, row: int, length: int, first: int, values: Floats) -> None:
    """What the trajectory in a row of `model.planned` earns if it begins at `first`, `first + 1`, ..."""
    before, within = min(max(0, -first), len(values)), max(0, model.steps - first)
    fill(values[:before], NEVER)
    fill(values[within:], NEVER)
    values, first = values[before:within], first + before
    power, heat, highest = model.planned[row, :length], model.burnt[row, :length], 0.0
    for planned in power:
        highest = max(highest, planned)
    cost = model.costs[row, 0] if model.costs.shape[1] == 1 else 0.0
    steady = len(model.fixed) < model.steps and len(model.rate) < model.steps
    if steady and first + len(values) + length + TAPS <= model.steps:
        _sum_steady(model, row, length, cost, first, values)
    else:
        fill(values, -cost)
        for position in range(min(length, model.steps - first)):
            _add_position(model, values, first + position, power[position], _burnt(model, row, position))
    if model.costs.shape[1] > 1:
        for i in range(len(values)):
            values[ix(i)] -= model.costs[ix(row), ix(first + i)]
    if model.restricted or model.lowest_high < highest:
        _apply_limits(model, power, heat, highest, first, values)


@inline
def _burnt(model: Model, row: int, position: int) -> float:
    given: float = model.burnt[row, position]
    return extra_heat(model, model.planned[row, position]) if math.isnan(given) else given


@inline
def _add_position(model: Model, values: Floats, first: int, power: float, heat: float) -> None:
    count = min(len(values), model.steps - first)
    gain, fixed, rate = (
        span(model.gain, first, count),
        span(model.fixed, first, count),
        span(model.rate, first, count),
    )
    for i in range(count):
        values[ix(i)] += gain[ix(i)] * power - (fixed[ix(i)] + rate[ix(i)] * heat)


@inline
def _sum_steady(model: Model, row: int, length: int, cost: float, first: int, values: Floats) -> None:
    """The usual case, with constant costs and the horizon's end far off: several positions in one loop."""
    for position in range(length):
        cost += model.fixed[0] + model.rate[0] * _burnt(model, row, position)
    fill(values, -cost)
    for position in range(0, length, TAPS):
        gain, power = model.gain[ix(first + position) :], model.planned[row, position:]
        a, b, c, d = power[0], power[1], power[2], power[3]
        for i in range(len(values)):
            values[ix(i)] += (gain[ix(i)] * a + gain[ix(i + 1)] * b) + (
                gain[ix(i + 2)] * c + gain[ix(i + 3)] * d
            )


@inline
def _apply_limits(
    model: Model, power: Floats, heat: Floats, highest: float, first: int, values: Floats
) -> None:
    """Correct the values for the steps that clip the trajectory or forbid it."""
    for i in range(min(model.steps - first, len(values) + len(power))):
        step = first + i
        high = at(model.high, step)
        forbidden = high <= 0 or at(model.must_run, step)
        if not forbidden and high >= highest:
            continue
        for position in range(max(0, i - len(values) + 1), min(len(power), i + 1)):
            planned = power[position]
            if forbidden:
                values[i - position] = NEVER
            elif high < planned:
                saved = extra_heat(model, planned) - extra_heat(model, high)
                if not math.isnan(heat[position]):
                    # Given heat scales with the power, and so does the part of it that `fixed` holds.
                    saved = (heat[position] + model.first_offset) * (1 - high / planned)
                values[i - position] += at(model.rate, step) * saved - model.gain[step] * (planned - high)
