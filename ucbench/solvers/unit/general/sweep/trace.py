"""The forward pass: write the schedule that a path stands for."""

import math

import numpy as np

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline, routine
from ucbench.model.schedule import State
from ucbench.solvers.unit.general.functions import margins, paths
from ucbench.solvers.unit.general.graph.steps import first_band
from ucbench.solvers.unit.general.layout import Model, Work
from ucbench.solvers.unit.general.offers import pay
from ucbench.solvers.unit.general.sweep.trajectories import is_switch, mode_of

_ON = int(State.ON)


@routine
def trace(model: Model, work: Work, path: int) -> None:
    """Fill in a schedule that is all off. The path begins with the history's edge, if one is under way."""
    step, number, power = work.first, work.history[0].mode, work.history[0].power
    lowest, highest, is_staying = 0.0, 0.0, True
    while path != paths.TO_THE_END:
        move = work.moves[ix(path)]
        path = move.next
        if move.edge != paths.STAY:
            edge = model.edges[ix(move.edge)]
            _trace_trajectory(model, work, move.edge, move.step)
            step, number, is_staying = move.step + edge.length, edge.target, False
            lowest, highest = first_band(model, work, edge, step)
            if is_switch(model, edge) and not edge.length:
                lowest, highest = power - edge.ramp_down, power + edge.ramp_up
            continue
        mode, before = model.modes[ix(number)], math.nan
        is_steady = model.low.shape[1] + model.high.shape[1] == 2 and not (model.has_chp or move.offer)
        while step <= move.step:
            if is_steady and power == before and step < move.step:  # it has reached its target
                _write(model, work, step, _ON, number, power, False)
            else:
                if is_staying:
                    lowest, highest, before = power - mode.ramp_down, power + mode.ramp_up, power
                wanted = power if move.target == paths.HOLD else min(max(move.target, lowest), highest)
                power = _trace_step(model, work, move, number, step, wanted)
            step, is_staying = step + 1, True


@inline
def _write(model: Model, work: Work, step: int, state: int, mode: int, load: float, has_chp: bool) -> None:
    place = ix(step - work.first)
    work.states[place], work.power[place] = state, load
    if len(work.modes):
        work.modes[place] = mode
    if has_chp:
        work.chp[place] = margins.best_chp(model, work, mode, step, load)
        work.power[place] = max(load - model.power_loss * work.chp[place], 0.0)


@inline
def _trace_trajectory(model: Model, work: Work, number: int, begin: int) -> None:
    edge = model.edges[ix(number)]
    for step in range(max(begin, work.first), min(begin + edge.length, work.end)):
        ceiling = math.inf if is_switch(model, edge) else at(model.ceiling, step)
        load = min(model.planned[ix(number), ix(step - begin)], ceiling)
        _write(
            model,
            work,
            step,
            edge.state,
            mode_of(model, edge),
            load,
            model.has_chp and is_switch(model, edge),
        )


@inline
def _trace_step(model: Model, work: Work, move: Record, mode: int, step: int, power: float) -> float:
    """Write an `on` step at about this load, and return the load."""
    up, down = _trace_offer(model, work, move.offer, step) if move.offer else (0.0, 0.0)
    low, high = margins.exact_band(model, mode, step, up, down)
    if step == move.step and work.moves[ix(move.next)].edge != paths.STAY:
        edge = model.edges[ix(work.moves[ix(move.next)].edge)]
        low, high = max(low, edge.last_low), min(high, edge.last_high)
    # The slack must not leave a load a hair off a limit, or off a round number.
    power = min(max(power, low), high)
    rounded = np.rint(power * 1e6) / 1e6
    power = rounded if abs(rounded - power) < 2 * model.slack else power
    power = high if power > high - 2 * model.slack else power
    power = low if power < low + 2 * model.slack else power
    _write(model, work, step, _ON, mode, power, model.has_chp)
    return power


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
