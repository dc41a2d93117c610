"""What each start and the stop earn by themselves, for each step in which they could begin."""

import math

from ucbench.jit.arrays import at, fill, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.model.problem import Floats
from ucbench.solvers.unit.general.layout import NEVER, Model


@bulk
def value_trajectory(model: Model, gain: Floats, row: int, values: Floats) -> None:
    """By first step, with its cost. It may run past the horizon's end."""
    costs = model.costs[row]
    fill(values, -costs[0])
    for first in range(min(len(values), len(costs))):
        values[ix(first)] = -costs[ix(first)]
    series = len(model.rate) + len(model.fixed) + len(model.high) + len(model.may_follow_trajectory)
    for position in range(min(model.lengths[row], len(gain))):
        planned, burnt = model.planned[row, position], model.burnt[row, position]
        gains, heat = gain[position:], _heat(model, planned, burnt, planned)
        count = min(len(values), len(gains))
        if series == 4 and planned <= model.high[0] and model.may_follow_trajectory[0]:  # all are constant
            cost = model.rate[0] * heat + model.fixed[0]
            for first in range(count):
                values[ix(first)] += gains[ix(first)] * planned - cost
            continue
        for first in range(count):
            step = first + position
            power = min(planned, at(model.high, step))
            burning = heat if power == planned else _heat(model, planned, burnt, power)
            value = gains[ix(first)] * power - (at(model.rate, step) * burning + at(model.fixed, step))
            values[ix(first)] += value if at(model.may_follow_trajectory, step) else NEVER


@inline
def _heat(model: Model, planned: float, burnt: float, power: float) -> float:
    if not math.isnan(burnt):
        return burnt * (power / planned) if planned > 0 else burnt
    index = 0
    while model.curve[ix(index)].right < power:
        index += 1
    segment = model.curve[ix(index)]
    heat: float = segment.offset + (segment.slope + model.gamma * power) * power
    return heat
