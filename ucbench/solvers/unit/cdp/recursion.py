"""The classic recursion over every state of the unit.

A state is (power level, steps on so far) or (steps off so far); both counts stop where they no longer
matter. Trajectories leave no choice, so each is a single transition. Going backward, a state's value is the
step's margin plus the best value among all states that it can reach.

Only the values of the `on` states that are free to stop are kept for each step. Those within the minimum up
time are worked out again for the few runs that are chosen, which costs less than storing their decisions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import inline, kernel
from ucbench.model.problem import Floats

Ints = NDArray[np.int64]


class Grid(NamedTuple):
    """The problem in power levels. A pair of levels is a half-open range."""

    power: Floats  # by level
    heat: Floats
    reach: Ints  # [level]: the levels within the ramps
    moves: Ints  # rows of (shift, first, end): these levels may move by `shift` levels
    may_stop: int  # levels below this may be the last of a run
    band: Ints  # [step]: the levels allowed
    entry: Ints  # [start type, step]: the levels allowed as the first of a run
    rates: Floats  # [step]: EUR a step for a MW of power, for a MW of heat, and for running at all
    may_be_off: NDArray[np.bool_]
    min_up: int
    downtimes: Ints  # start type k applies from downtimes[k] to downtimes[k + 1]
    lengths: Ints  # of the starts' trajectories, then the stop's
    planned: Floats  # [transition, position]: their powers
    ceiling: Floats  # [step]: what those are clipped to
    earnings: Floats  # [transition, step]: what those earn from this step on, less their cost


class Values(NamedTuple):
    """The most that can be earned from a step on. Past the horizon's end, at index `steps`, it is 0."""

    on: Floats  # [level, steps on before], at the step in hand
    idle: Floats  # [steps off before], at the step in hand
    free: Floats  # [step, level]: on, with the minimum up time served
    entered: Floats  # [start type, step]: in the first `on` step
    begun: Floats  # [transition, step]: in a start's or the stop's first step
    stopped: Floats  # [step]: in the first `off` step
    best: Floats  # scratch, like `on`
    held: Floats  # scratch, [steps on before, level]


@kernel
def backward(grid: Grid, values: Values, first: int, end: int) -> None:
    """Carry `values` from step `end` back to step `first`."""
    stop = len(grid.lengths) - 1
    for step in range(end - 1, first - 1, -1):
        best_reachable(grid.moves, values.on, values.best)
        band = grid.band[step, 0], grid.band[step, 1]
        on_states(grid, step, band, 0.0, values.best, values.begun[stop, step + 1], values.on)
        for level in range(len(grid.power)):
            values.free[step, level] = values.on[level, grid.min_up - 1]
        other_states(grid, values, step, values.on)


@inline
def other_states(grid: Grid, values: Values, step: int, on: Floats) -> None:
    """Value the starts, the `off` states and the stop at a step whose `on` states have their values."""
    steps, stop = len(grid.may_be_off), len(grid.lengths) - 1
    for kind in range(stop):
        entered = -np.inf
        for level in range(grid.entry[kind, step, 0], grid.entry[kind, step, 1]):
            entered = max(entered, on[level, 0])
        values.entered[kind, step] = entered
        after = values.entered[kind, min(step + grid.lengths[kind], steps)]
        values.begun[kind, step] = grid.earnings[kind, step] + after
    _off_states(grid.downtimes, grid.may_be_off[step], values.begun[:, step], values.idle)
    values.stopped[step] = values.idle[0]
    after = values.stopped[min(step + grid.lengths[stop], steps)]
    values.begun[stop, step] = grid.earnings[stop, step] + after


@inline
def best_reachable(moves: Ints, on: Floats, best: Floats) -> None:
    """Try every move within the ramps. All states take a move together, as one loop that vectorises."""
    width, source, target = on.shape[1], on.reshape(-1), best.reshape(-1)
    for index in range(len(source)):
        target[index] = source[index]
    for move in range(len(moves)):
        shift, first, end = moves[move, 0], moves[move, 1], moves[move, 2]
        raise_to(target[first * width : end * width], source[(first + shift) * width :])


@inline
def raise_to(target: Floats, source: Floats) -> None:
    for index in range(len(target)):
        target[index] = source[index] if source[index] > target[index] else target[index]


@inline
def step_margin(rates: Floats, step: int, power: float, heat: float) -> float:
    margin: float = rates[step, 0] * power - rates[step, 1] * heat - rates[step, 2]
    return margin


@inline
def on_states(
    grid: Grid, step: int, band: tuple[int, int], extra: float, best: Floats, stop_value: float, on: Floats
) -> None:
    """Value the `on` states. Only the levels in `band` are allowed, and each earns `extra` on top."""
    last, (low, high) = grid.min_up - 1, band
    for level in range(len(on)):
        margin = step_margin(grid.rates, step, grid.power[level], grid.heat[level]) + extra
        if not low <= level < high:
            margin = -np.inf
        for spent in range(last):
            on[level, spent] = margin + best[level, spent + 1]
        onward = best[level, last]
        on[level, last] = margin + (max(onward, stop_value) if level < grid.may_stop else onward)


@inline
def _off_states(downtimes: Ints, may_be_off: bool, begun: Floats, idle: Floats) -> None:
    if not may_be_off:
        idle[:] = -np.inf
    for spent in range(len(idle) - 1):
        idle[spent] = idle[spent + 1]
    for kind in range(len(downtimes) - 1):
        value, states = begun[kind], idle[downtimes[kind] : downtimes[kind + 1]]
        for spent in range(len(states)):
            states[spent] = value if value > states[spent] else states[spent]


@inline
def best_level(row: Floats, low: int, high: int) -> int:
    best = low
    for level in range(low + 1, high):
        if row[level] > row[best]:
            best = level
    return best
