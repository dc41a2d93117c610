"""A pass back through the steps for a unit that is on.

A pass's function says, for each power of a step, what all later steps earn if the unit is on in the next one.
"""

import math

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline
from ucbench.solvers.exact.general import blocks, paths, piecewise, steps
from ucbench.solvers.exact.general.layout import ALLOWED, NONE, STOP, STOPPED, Model, Work, at


@inline
def open_entries(model: Model, work: Work, step: int) -> int:
    """Set the powers that each start allows if this is its first `on` step, then those of the history's run.

    Returns how many of them apply.
    """
    unit, kinds = model.unit[0], len(model.types)
    ceiling = at(model.high, step - 1) if step else 0.0
    for index in range(kinds):
        kind, entry = model.types[ix(index)], work.entries[ix(index)]
        delivered = min(kind.last_power, ceiling)
        limit = max(unit.p_min, delivered + unit.ramp_up) if math.isnan(kind.limit) else kind.limit
        entry.low, entry.high = delivered - unit.ramp_down - unit.slack, limit + unit.slack
    work.entries[kinds].low, work.entries[kinds].high = (
        unit.entry_low - unit.slack,
        unit.entry_high + unit.slack,
    )
    return kinds + int(step == unit.entry_step and unit.may_run)


@inline
def step_back(model: Model, work: Work, way: Record, step: int, may_stop: bool, entries: int) -> None:
    """Take a pass through a step, and value its entries."""
    unit, state, function = model.unit[0], work.state[0], way.function
    row, after = len(model.types), ix(step + 1)
    if may_stop and work.values[row, after] > ALLOWED:
        stop, function = STOP * state.room, STOPPED * state.room
        path = paths.end_path(
            work.moves, state, step if work.follows[row, after] >= NONE else paths.unknown(step)
        )
        piecewise.put_constant(
            work.pieces, unit, stop, work.values[row, after], unit.stop_limit + unit.slack, path
        )
        piecewise.maximum(work.pieces, unit, state, way.function, stop, 0.0, function)
    has_offers = len(model.offers.groups) > 0
    if has_offers and model.offers.begins[ix(step + 1)]:
        way.end = step + 1
        piecewise.copy(work.pieces, function, way.at_end)
    steps.step_back(model, work, function, way.function, step, 0.0, 0.0, 0, entries)
    for index in range(entries):
        entry = work.entries[ix(index)]
        entry.value = entry.unheld = entry.trial_value
        entry.target, entry.move, entry.offer = entry.trial_target, entry.trial_move, 0
    if has_offers and model.offers.begins[ix(step)]:
        blocks.hold_offers(model, work, way, step, entries, True)
