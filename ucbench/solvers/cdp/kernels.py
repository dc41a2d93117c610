"""The classic recursion over every state of the unit, and the walk that reads a schedule from it.

A state is (power level, steps on so far) or (steps off so far); both counts stop where they no longer
matter. Trajectories leave no choice, so each is a single transition. Going backward, a state's value is the
step's margin plus the best value among all states that it can reach.

Only the values of the `on` states that are free to stop are kept for each step. Those within the minimum up
time are worked out again for the few runs that are chosen, which costs less than storing their decisions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import inline, kernel, routine
from ucbench.model.problem import Floats
from ucbench.model.schedule import State

Ints = NDArray[np.int64]
RUNNING = -1
_STARTING, _ON, _STOPPING = int(State.STARTING), int(State.ON), int(State.STOPPING)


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
    must_run: NDArray[np.bool_]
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


class Opening(NamedTuple):
    """The first thing that the unit does after its history."""

    step: int
    transition: int  # a start type, their number for the stop, or `RUNNING`
    done: int = 0  # steps of that trajectory that lie in the history
    least: int = 0  # if running: the steps before it may stop, and the levels that it can reach
    low: int = 0
    high: int = 0


@kernel
def backward(grid: Grid, values: Values, first: int, end: int) -> None:
    """Carry `values` from step `end` back to step `first`."""
    steps, stop = len(grid.must_run), len(grid.lengths) - 1
    for step in range(end - 1, first - 1, -1):
        _best_reachable(grid.moves, values.on, values.best)
        _on_states(grid, step, values.best, values.begun[stop, step + 1], values.on)
        for level in range(len(grid.power)):
            values.free[step, level] = values.on[level, grid.min_up - 1]
        for kind in range(stop):
            entered = -np.inf
            for level in range(grid.entry[kind, step, 0], grid.entry[kind, step, 1]):
                entered = max(entered, values.on[level, 0])
            values.entered[kind, step] = entered
            after = values.entered[kind, min(step + grid.lengths[kind], steps)]
            values.begun[kind, step] = grid.earnings[kind, step] + after
        _off_states(grid.downtimes, grid.must_run[step], values.begun[:, step], values.idle)
        values.stopped[step] = values.idle[0]
        after = values.stopped[min(step + grid.lengths[stop], steps)]
        values.begun[stop, step] = grid.earnings[stop, step] + after


@inline
def _best_reachable(moves: Ints, on: Floats, best: Floats) -> None:
    """Try every move within the ramps. All states take a move together, as one loop that vectorises."""
    width, source, target = on.shape[1], on.reshape(-1), best.reshape(-1)
    for index in range(len(source)):
        target[index] = source[index]
    for move in range(len(moves)):
        shift, first, end = moves[move, 0], moves[move, 1], moves[move, 2]
        _raise_to(target[first * width : end * width], source[(first + shift) * width :])


@inline
def _raise_to(target: Floats, source: Floats) -> None:
    for index in range(len(target)):
        target[index] = source[index] if source[index] > target[index] else target[index]


@inline
def _margin(rates: Floats, step: int, power: float, heat: float) -> float:
    margin: float = rates[step, 0] * power - rates[step, 1] * heat - rates[step, 2]
    return margin


@inline
def _on_states(grid: Grid, step: int, best: Floats, stop_value: float, on: Floats) -> None:
    last, low, high = grid.min_up - 1, grid.band[step, 0], grid.band[step, 1]
    for level in range(len(on)):
        margin = _margin(grid.rates, step, grid.power[level], grid.heat[level])
        if not low <= level < high:
            margin = -np.inf
        for spent in range(last):
            on[level, spent] = margin + best[level, spent + 1]
        onward = best[level, last]
        on[level, last] = margin + (max(onward, stop_value) if level < grid.may_stop else onward)


@inline
def _off_states(downtimes: Ints, must_run: bool, begun: Floats, idle: Floats) -> None:
    if must_run:
        idle[:] = -np.inf
    for spent in range(len(idle) - 1):
        idle[spent] = idle[spent + 1]
    for kind in range(len(downtimes) - 1):
        value, states = begun[kind], idle[downtimes[kind] : downtimes[kind + 1]]
        for spent in range(len(states)):
            states[spent] = value if value > states[spent] else states[spent]


@kernel
def walk(grid: Grid, values: Values, opening: Opening, state: NDArray[np.int8], power: Floats) -> None:
    """Follow the best decisions forward, a cycle at a time. `state` and `power` come in as `off`."""
    steps, stop = len(power), len(grid.lengths) - 1
    step, transition, done, least, low, high = opening
    while step < steps:
        if RUNNING < transition < stop:
            step = _follow_trajectory(grid, transition, done, step, state, power)
            if step == steps:
                break
            done, least = 0, grid.min_up
            low, high = grid.entry[transition, step, 0], grid.entry[transition, step, 1]
        if transition < stop:
            end = _follow_run(grid, values, step, least, low, high, power)
            state[step:end] = _ON
            step = end
        step, transition = _next_start(grid, values, _follow_trajectory(grid, stop, done, step, state, power))
        done = 0


@routine
def _follow_trajectory(
    grid: Grid, transition: int, done: int, first: int, state: NDArray[np.int8], power: Floats
) -> int:
    end: int = min(first + grid.lengths[transition] - done, len(power))
    for step in range(first, end):
        state[step] = _STOPPING if transition == len(grid.lengths) - 1 else _STARTING
        power[step] = min(grid.planned[transition, done + step - first], grid.ceiling[step])
    return end


@routine
def _next_start(grid: Grid, values: Values, stopped_at: int) -> tuple[int, int]:
    """The step and type of the best start after a stop. The step is `steps` if there is none."""
    steps, downtimes, kind = len(grid.must_run), grid.downtimes, 0
    for step in range(stopped_at + downtimes[0], steps):
        while kind < len(downtimes) - 2 and step - stopped_at >= downtimes[kind + 1]:
            kind += 1
        # Being off earns nothing, so the best start's value has come down unchanged.
        if values.begun[kind, step] == values.stopped[stopped_at]:
            return step, kind
    return steps, 0


@routine
def _follow_run(
    grid: Grid, values: Values, first: int, least: int, low: int, high: int, power: Floats
) -> int:
    """Write the best run of `least` steps or more, begun on a level from `low` to `high`. Returns its end."""
    steps, stop, level = len(power), len(grid.lengths) - 1, 0
    _held_values(grid, values, first, min(first + least - 1, steps))
    for step in range(first, steps):
        row = values.held[step - first] if step - first < least else values.free[step]
        chosen = _best_level(row, low, high)
        if step - first >= least and level < grid.may_stop and values.begun[stop, step] > row[chosen]:
            return step
        level = chosen
        power[step] = grid.power[level]
        low, high = grid.reach[level, 0], grid.reach[level, 1]
    return steps


@inline
def _held_values(grid: Grid, values: Values, first: int, last: int) -> None:
    """The values of a run from its first step to the one after which it is free to stop."""
    for level in range(len(grid.power)):
        values.held[last - first, level] = values.free[last, level]
    for step in range(last - 1, first - 1, -1):
        row, following = values.held[step - first], values.held[step - first + 1]
        row[:] = -np.inf
        for level in range(grid.band[step, 0], grid.band[step, 1]):
            onward = following[_best_level(following, grid.reach[level, 0], grid.reach[level, 1])]
            row[level] = _margin(grid.rates, step, grid.power[level], grid.heat[level]) + onward


@inline
def _best_level(row: Floats, low: int, high: int) -> int:
    best = low
    for level in range(low + 1, high):
        if row[level] > row[best]:
            best = level
    return best
