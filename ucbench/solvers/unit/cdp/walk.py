"""Reads the best schedule from the values that the recursion has left."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import inline, kernel, routine
from ucbench.model.problem import Floats
from ucbench.model.schedule import State
from ucbench.solvers.unit.cdp.offer_recursion import Offers, follow_run_with_offers
from ucbench.solvers.unit.cdp.recursion import Grid, Values, best_level, step_margin

RUNNING = -1
_STARTING, _ON, _STOPPING = int(State.STARTING), int(State.ON), int(State.STOPPING)


class Opening(NamedTuple):
    """The first thing that the unit does after its history."""

    step: int
    transition: int  # a start type, their number for the stop, or `RUNNING`
    done: int = 0  # steps of that trajectory that lie in the history
    least: int = 0  # if running: the steps before it may stop, and the levels that it can reach
    low: int = 0
    high: int = 0


@kernel
def walk(
    grid: Grid,
    values: Values,
    offers: Offers | None,
    opening: Opening,
    state: NDArray[np.int8],
    power: Floats,
) -> None:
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
            # The compiler settles this test, so a unit without reserves compiles nothing for them.
            if offers is None:
                end = _follow_run(grid, values, step, least, low, high, power)
            else:
                end = follow_run_with_offers(grid, values, offers, step, least, low, high, power)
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
    steps, downtimes, kind = len(grid.may_be_off), grid.downtimes, 0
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
        chosen = best_level(row, low, high)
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
            onward = following[best_level(following, grid.reach[level, 0], grid.reach[level, 1])]
            row[level] = step_margin(grid.rates, step, grid.power[level], grid.heat[level]) + onward
