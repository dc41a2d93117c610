"""What a step earns: on at some power, on at the best power, and along a trajectory."""

import math

from ucbench.model.problem import Floats
from ucbench.solvers.exact.layout import NEVER, Model, Work, at, ix
from ucbench.solvers.jit import inline, routine

# Trajectories are summed in blocks that stay in the first-level cache.
_BLOCK = 1024


@inline
def heat_at(model: Model, power: float) -> float:
    heat: float = model.offsets[0] + model.slopes[0] * power
    for line in range(1, len(model.slopes)):
        heat = max(heat, model.offsets[ix(line)] + model.slopes[ix(line)] * power)
    return heat + model.gamma * power * power


@inline
def margin_at(model: Model, step: int, power: float) -> float:
    costs = at(model.heat_price, step) * heat_at(model, power) + at(model.upkeep, step)
    margin: float = model.price[ix(step)] * power - costs
    return margin


@inline
def is_barred(model: Model, step: int) -> bool:
    """Whether the unit cannot be `on`."""
    high: float = at(model.high, step)
    return high <= 0 or high < at(model.low, step)


@routine
def find_best_margins(model: Model, work: Work) -> None:
    """Each step's best power without ramps, into `best_power`, and its margin, into `ahead`."""
    best = work.best_power
    for step in range(model.steps):
        best[ix(step)] = at(model.low, step)
    for line in range(len(model.slopes)):
        slope, right = model.slopes[line], model.kinks[line + 1]
        for step in range(model.steps):
            rate, high = at(model.heat_price, step), at(model.high, step)
            gain, bend = model.price[ix(step)] - rate * slope, 2 * rate * model.gamma
            power = gain / bend if bend > 0 else right
            best[ix(step)] = max(best[ix(step)], min(power, high)) if gain > 0 else best[ix(step)]
    for step in range(model.steps):
        work.ahead[ix(step)] = margin_at(model, step, best[ix(step)])


@routine
def value_trajectory(model: Model, row: int, length: int, cost: float, values: Floats) -> None:
    """What the trajectory in a row of `model.planned` earns from each first step."""
    power, heat = model.planned[row, :length], model.burnt[row, :length]
    for begin in range(0, len(values), _BLOCK):
        block = values[begin : begin + _BLOCK]
        for step in range(len(block)):
            block[ix(step)] = -cost
        for position in range(len(power)):
            burnt = heat_at(model, power[position]) if math.isnan(heat[position]) else heat[position]
            _add_position(model, block, begin + position, power[position], burnt)
    if len(power):
        _apply_limits(model, power, heat, values)


@inline
def _add_position(model: Model, block: Floats, first: int, power: float, heat: float) -> None:
    for index in range(min(len(block), model.steps - first)):
        step = first + index
        costs = at(model.heat_price, step) * heat + at(model.upkeep, step)
        block[ix(index)] += model.price[ix(step)] * power - costs


@inline
def _apply_limits(model: Model, power: Floats, heat: Floats, values: Floats) -> None:
    """Correct the values for the steps that clip the trajectory or forbid it."""
    highest = 0.0
    for planned in power:
        highest = max(highest, planned)
    if len(model.high) == len(model.must_run) == 1 and model.high[0] > highest and not model.must_run[0]:
        return
    for step in range(min(model.steps, len(values) + len(power))):
        high = at(model.high, step)
        forbidden = high <= 0 or at(model.must_run, step)
        if not forbidden and high >= highest:
            continue
        for position in range(max(0, step - len(values) + 1), min(len(power), step + 1)):
            planned = power[position]
            if forbidden:
                values[step - position] = NEVER
            elif high < planned:
                saved = heat_at(model, planned) - heat_at(model, high)
                if not math.isnan(heat[position]):
                    saved = heat[position] * (1 - high / planned)
                lost = model.price[step] * (planned - high)
                values[step - position] += at(model.heat_price, step) * saved - lost
