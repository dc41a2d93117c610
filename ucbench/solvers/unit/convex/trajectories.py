"""What a start or a stop earns, by the step in which it begins. A `row` is one of `Model.edges`."""

import math

from ucbench.jit.arrays import at, fill, ix
from ucbench.jit.kernels import bulk, inline, routine
from ucbench.jit.vectors import LANES, load, repeat, store
from ucbench.jit.views import section, span
from ucbench.model.problem import Floats
from ucbench.solvers.unit.convex.margins import allows, extra_heat
from ucbench.solvers.unit.convex.model import MAY_FOLLOW_TRAJECTORY, NEVER, Model

_SUMS = 4 * LANES  # that stay in registers together


@bulk
def value_transitions(model: Model, row: int, first: int, values: Floats) -> None:
    """The trajectory less the transition's cost, if it begins at `first`, `first + 1`, ..."""
    before = min(max(0, -first), len(values))
    count = max(0, min(len(values), model.steps - first) - before)
    if count < len(values):
        fill(values, NEVER)
    if not count:
        return
    values, first = section(values, before, count), first + before
    length, constant = model.edges[ix(row)].length, model.costs.shape[1] == 1
    cost = model.costs[ix(row), 0] if constant else 0.0
    usual = 0 if model.costs_vary else max(min(count, model.steps - first - length), 0) & -_SUMS
    if usual:
        _sum_gains(model, row, cost, first, section(values, 0, usual))
    if usual < count:
        _sum_by_position(model, row, cost, first + usual, section(values, usual, count - usual))
    if not constant:
        for i in range(count):
            values[ix(i)] -= model.costs[ix(row), ix(model.origin + first + i)]
    if model.restricted or model.lowest_high < model.edges[ix(row)].highest_power:
        _apply_limits(model, row, first, values)


@inline
def _curve_heat(model: Model, power: float) -> float:
    """Beyond the first line, as all heat here. The curve is extended below the band, but never below 0."""
    return max(extra_heat(model, power), -(model.first_offset + model.first_slope * power))


@inline
def _heat(model: Model, row: int, position: int) -> float:
    given: float = model.burnt[ix(row), ix(position)]
    return _curve_heat(model, model.planned[ix(row), ix(position)]) if math.isnan(given) else given


@inline
def _sum_by_position(model: Model, row: int, cost: float, first: int, values: Floats) -> None:
    fill(values, -cost)
    for position in range(min(model.edges[ix(row)].length, model.steps - first)):
        power, heat = model.planned[ix(row), ix(position)], _heat(model, row, position)
        step = first + position
        count = min(len(values), model.steps - step)
        gain, fixed = section(model.gain, step, count), span(model.fixed, step, count)
        rate = span(model.rate, step, count)
        for i in range(count):
            values[ix(i)] += gain[ix(i)] * power - (fixed[ix(i)] + rate[ix(i)] * heat)


@inline
def _sum_gains(model: Model, row: int, cost: float, first: int, values: Floats) -> None:
    """The usual case, with constant costs and the horizon's end far off.

    The values' number must be a multiple of `_SUMS`, as that many sums at a time stay in registers.
    """
    length, gain, planned = model.edges[ix(row)].length, model.gain, model.planned[ix(row)]
    for position in range(length):
        cost += model.fixed[0] + model.rate[0] * _heat(model, row, position)
    for i in range(0, len(values), _SUMS):
        a = b = c = d = repeat(-cost)
        for position in range(length):
            step, power = first + i + position, planned[ix(position)]
            a, b = a + load(gain, step) * power, b + load(gain, step + LANES) * power
            c, d = c + load(gain, step + 2 * LANES) * power, d + load(gain, step + 3 * LANES) * power
        store(values, i, a)
        store(values, i + LANES, b)
        store(values, i + 2 * LANES, c)
        store(values, i + 3 * LANES, d)


@routine
def _correction(model: Model, row: int, position: int, step: int) -> float:
    """What the step's limits change in the value of a trajectory's position."""
    planned, high = model.planned[ix(row), ix(position)], at(model.high, step)
    if not allows(model, step, MAY_FOLLOW_TRAJECTORY):
        return NEVER
    if high >= planned:
        return 0.0
    saved, given = _curve_heat(model, planned) - _curve_heat(model, high), model.burnt[ix(row), ix(position)]
    if not math.isnan(given):
        # Given heat scales with the power, and so does the part of it that `fixed` holds.
        saved = (given + model.first_offset) * (1 - high / planned)
    correction: float = at(model.rate, step) * saved - model.gain[ix(step)] * (planned - high)
    return correction


@routine
def _apply_limits(model: Model, row: int, first: int, values: Floats) -> None:
    transition = model.edges[ix(row)]
    for i in range(min(model.steps - first, len(values) + transition.length)):
        is_allowed = allows(model, first + i, MAY_FOLLOW_TRAJECTORY)
        if not is_allowed or at(model.high, first + i) < transition.highest_power:
            for position in range(max(0, i - len(values) + 1), min(transition.length, i + 1)):
                values[ix(i - position)] += _correction(model, row, position, first + i)


@inline
def value_remainder(model: Model, row: int, done: int, first: int) -> float:
    """What is left at the step `first` of a trajectory that has taken `done` steps."""
    value = 0.0
    for position in range(done, min(model.edges[ix(row)].length, done + model.steps - first)):
        step = first + position - done
        sales = model.gain[ix(step)] * model.planned[ix(row), ix(position)]
        costs = at(model.fixed, step) + at(model.rate, step) * _heat(model, row, position)
        value += sales - costs + _correction(model, row, position, step)
    return value
