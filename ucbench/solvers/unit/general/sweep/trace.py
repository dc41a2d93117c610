"""The forward pass: follow the paths and the starts that the sweep has chosen."""

import numpy as np

from ucbench.jit.arrays import at, ix
from ucbench.jit.kernels import inline, routine
from ucbench.model.schedule import State
from ucbench.solvers.unit.general.functions import paths
from ucbench.solvers.unit.general.layout import NONE, Model, Work
from ucbench.solvers.unit.general.offers import pay
from ucbench.solvers.unit.general.sweep import forced, runs

STARTING, ON, STOPPING = int(State.STARTING), int(State.ON), int(State.STOPPING)


@routine
def trace(model: Model, work: Work, path: int, start: int) -> None:
    """Fill in a schedule that is all off, from the history's run or, if `path` is NONE, the first start."""
    kinds = len(model.types)
    if path == NONE or not model.may_rest:
        _trace_trajectory(model, work, kinds + 1, 0, model.opening_state)
    kind, step = kinds, model.entry_step
    while path != NONE or start != NONE:
        if path == NONE:
            kind, first = start % kinds, start // kinds
            path, step = int(work.follows[kind, first]), first + model.types[kind].length
            _trace_trajectory(model, work, kind, first, STARTING)
        if step >= model.steps:
            return
        moves = work.moves_used
        if paths.last_step(work, path) == paths.last_step(work, paths.SKIPPED):
            forced.force_run(model, work, step, forced.earliest_last(model, step), False)
            path = paths.enter(work, kind, step)
            if work.halt[0]:
                return
        end, work.moves_used = _trace_run(model, work, kind, step, path), moves
        if end == model.steps:
            return
        _trace_trajectory(model, work, kinds, end, STOPPING)
        path, start = NONE, int(work.follows[kinds, end])


@inline
def _trace_trajectory(model: Model, work: Work, row: int, first: int, state: int) -> None:
    for step in range(first, min(first + model.lengths[row], model.steps)):
        work.states[step] = state
        work.power[step] = min(model.planned[row, step - first], at(model.high, step))


@inline
def _trace_run(model: Model, work: Work, entry: int, first: int, path: int) -> int:
    """Returns the step after the run."""
    move = work.moves[path]
    runs.open_entries(model, work, first)
    lowest, highest = work.entries[entry].low + model.slack, work.entries[entry].high - model.slack
    end = int(move.last) + 1
    for step in range(first, end):
        while move.until < step:
            move = work.moves[ix(move.next)]
        up, down = _trace_offer(model, work, move.offer, step) if move.offer else (0.0, 0.0)
        low, high = at(model.low, step) + down, at(model.high, step) - up
        power = min(max(move.target, lowest), highest)
        # The slack must not leave a power a hair off a limit, or off a round number.
        rounded = np.rint(power * 1e6) / 1e6
        power = rounded if abs(rounded - power) < 2 * model.slack else power
        if step == end - 1 and end < model.steps:
            high = min(high, model.stop_limit)
        power = high if power > high - 2 * model.slack else power
        power = low if power < low + 2 * model.slack else power
        work.states[ix(step)], work.power[ix(step)] = ON, power
        lowest, highest = power - model.ramp_down, power + model.ramp_up
    return end


@inline
def _trace_offer(model: Model, work: Work, offer: int, step: int) -> tuple[float, float]:
    """Write the blocks that begin at this step. Returns the headroom that a joint offer needs."""
    up, down = 0.0, 0.0
    for index in range(len(model.groups)):
        group = model.groups[ix(index)]
        pair = offer // group.stride % group.pairs
        needs = model.pairs[ix(group.first_pair + pair)]
        up, down = up + needs.up, down + needs.down
        if pair and model.begins[ix(step)] >> index & 1:
            pay.write_offer(model, work, index, pair, step, pay.block_around(model, index, step)[1])
    return up, down
