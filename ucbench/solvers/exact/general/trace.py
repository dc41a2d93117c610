"""The forward pass: follow the paths and the starts that the sweep has chosen."""

import numpy as np

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.model.schedule import State
from ucbench.solvers.exact.general import forced, paths, pay, runs
from ucbench.solvers.exact.general.layout import NONE, Model, Work, at

STARTING, ON, STOPPING = int(State.STARTING), int(State.ON), int(State.STOPPING)


@routine
def trace(model: Model, work: Work, path: int, start: int) -> None:
    """Fill in a schedule that is all off, from the history's run or, if `path` is NONE, the first start."""
    unit, kinds = model.unit[0], len(model.types)
    if path == NONE or not unit.may_rest:
        _trace_trajectory(model, work, kinds + 1, unit.opening_length, 0, unit.opening_state)
    kind, step = kinds, unit.entry_step
    while path != NONE or start != NONE:
        if path == NONE:
            kind, first = start % kinds, start // kinds
            path, step = int(work.follows[kind, first]), first + model.types[kind].length
            _trace_trajectory(model, work, kind, step - first, first, STARTING)
        if step >= unit.steps:
            return
        moves = work.state[0].moves
        if work.moves[path].last == work.moves[paths.SKIPPED].last:
            forced.force_run(model, work, step, forced.earliest_last(model, step), False)
            path = paths.enter(work, kind, step)
            if work.state[0].halt:
                return
        end, work.state[0].moves = _trace_run(model, work, kind, step, path), moves
        if end == unit.steps:
            return
        _trace_trajectory(model, work, kinds, unit.stop_length, end, STOPPING)
        path, start = NONE, int(work.follows[kinds, end])


@inline
def _trace_trajectory(model: Model, work: Work, row: int, length: int, first: int, state: int) -> None:
    for step in range(first, min(first + length, model.unit[0].steps)):
        work.states[step], work.power[step] = (
            state,
            min(model.planned[row, step - first], at(model.high, step)),
        )


@inline
def _trace_run(model: Model, work: Work, entry: int, first: int, path: int) -> int:
    """Returns the step after the run."""
    unit, move = model.unit[0], work.moves[path]
    runs.open_entries(model, work, first)
    lowest, highest = work.entries[entry].low + unit.slack, work.entries[entry].high - unit.slack
    end = int(move.last) + 1
    for step in range(first, end):
        while move.until < step:
            move = work.moves[ix(move.next)]
        up, down = _trace_offer(model, work, move.offer, step) if move.offer else (0.0, 0.0)
        low, high = at(model.low, step) + down, at(model.high, step) - up
        power = min(max(move.target, lowest), highest)
        # The slack must not leave a power a hair off a limit, or off a round number.
        rounded = np.rint(power * 1e6) / 1e6
        power = rounded if abs(rounded - power) < 2 * unit.slack else power
        if step == end - 1 and end < unit.steps:
            high = min(high, unit.stop_limit)
        power = high if power > high - 2 * unit.slack else power
        power = low if power < low + 2 * unit.slack else power
        work.states[ix(step)], work.power[ix(step)] = ON, power
        lowest, highest = power - unit.ramp_down, power + unit.ramp_up
    return end


@inline
def _trace_offer(model: Model, work: Work, offer: int, step: int) -> tuple[float, float]:
    """Write the blocks that begin at this step. Returns the headroom that a joint offer needs."""
    offers, up, down = model.offers, 0.0, 0.0
    for index in range(len(offers.groups)):
        group = offers.groups[ix(index)]
        pair = offer // group.stride % group.pairs
        up, down = (
            up + offers.pairs[ix(group.first_pair + pair)].up,
            down + offers.pairs[ix(group.first_pair + pair)].down,
        )
        if pair and offers.begins[ix(step)] >> index & 1:
            pay.write_offer(offers, work, index, pair, step, pay.block_around(offers, index, step)[1])
    return up, down
