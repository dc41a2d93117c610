"""What each edge earns by itself, with its cost and its trajectory, by the step of its arrival.

One that has begun before the window earns only the rest, and its cost is sunk. It may run past the end.
"""

import math

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.solvers.terms import SLACK_MW
from ucbench.solvers.unit.general.functions import margins
from ucbench.solvers.unit.general.layout import NEVER, Model, Work

_CHUNK_STEPS = 1024  # which stay in the fastest cache


@inline
def mode_of(model: Model, edge: Record) -> int:
    """What a schedule says in an edge's trajectory."""
    return int(edge.source if edge.target == len(model.modes) else edge.target)


@inline
def is_switch(model: Model, edge: Record) -> bool:
    return bool(max(edge.source, edge.target) < len(model.modes))


@bulk
def value_edge(model: Model, work: Work, number: int) -> None:
    edge, costs, values, gain = model.edges[number], model.costs[number], work.trajectories[number], work.gain
    first, end, length = work.first, work.end, edge.length
    for arrival in range(first, first + length):
        values[ix(arrival)] = 0.0
    for begin in range(first, end):
        values[ix(begin + length)] = -(costs[ix(begin)] if len(costs) > 1 else costs[0])
    values[end + length] = NEVER
    series = len(model.om) + len(model.ceiling) + len(model.may_start_or_stop)
    series += len(model.switching_low) + len(model.switching_high)
    is_steady = series == 5 and not (model.has_chp and is_switch(model, edge))
    if not is_steady:
        for position in range(length):
            for step in range(first, end):
                power, fuel, fixed = step_terms(model, work, number, position, step)
                earned = gain[ix(step)] * power - (at(model.rate, step) * fuel + fixed)
                values[ix(step + length - position)] += earned
        return
    for chunk in range(first, end, _CHUNK_STEPS):
        for position in range(length):
            (power, fuel, fixed), rate = step_terms(model, work, number, position, first), model.rate
            for step in range(chunk, min(chunk + _CHUNK_STEPS, end)):
                cost = (rate[ix(step)] if len(rate) > 1 else rate[0]) * fuel + fixed
                values[ix(step + length - position)] += gain[ix(step)] * power - cost


@inline
def step_terms(model: Model, work: Work, number: int, position: int, step: int) -> tuple[float, float, float]:
    """A step's load, its fuel, and all its other costs."""
    edge, planned, fixed = (
        model.edges[ix(number)],
        model.planned[ix(number), ix(position)],
        at(model.om, step),
    )
    if is_switch(model, edge):
        power, low, high = planned, at(model.switching_low, step), at(model.switching_high, step)
        if model.has_chp:
            low = max(low, margins.in_row(model.least_load, edge.target, step))
            fixed -= margins.best_chp(model, work, edge.target, step, power) * margins.chp_gain(
                model, work, step
            )
        is_allowed = high > 0 and low - SLACK_MW <= power <= high + SLACK_MW
    else:
        power, is_allowed = min(planned, at(model.ceiling, step)), at(model.may_start_or_stop, step)
    burnt = model.burnt[ix(number), ix(position)]
    if math.isnan(burnt):
        burnt = _fuel(model, mode_of(model, edge), power)
    elif power < planned:
        burnt *= power / planned
    return power, burnt, fixed if is_allowed else -NEVER


@inline
def _fuel(model: Model, mode: int, power: float) -> float:
    index = 0
    while model.curves[ix(mode), ix(index)].right < power:
        index += 1
    segment = model.curves[ix(mode), ix(index)]
    return max(float(segment.offset + (segment.slope + model.modes[ix(mode)].gamma * power) * power), 0.0)
