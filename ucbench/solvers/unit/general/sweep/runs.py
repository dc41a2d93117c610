"""A pass back through the steps for a unit that is on.

A pass's function says, for each power of a step, what all later steps earn if the unit is on in the next one.
"""

import math

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline
from ucbench.solvers.unit.general.functions import paths, piecewise, steps
from ucbench.solvers.unit.general.layout import ALLOWED, BOUND, STOP, STOPPED, Model, Work
from ucbench.solvers.unit.general.offers import blocks


@inline
def open_entries(model: Model, work: Work, step: int) -> int:
    """Set the powers that each start allows if this is its first `on` step, then those of the history's run.

    Returns how many of them apply.
    """
    kinds = len(model.types)
    ceiling = at(model.high, step - 1) if step else 0.0
    for index in range(kinds):
        kind, entry = model.types[ix(index)], work.entries[ix(index)]
        delivered = min(kind.last_power, ceiling)
        limit = max(model.p_min, delivered + model.ramp_up) if math.isnan(kind.limit) else kind.limit
        entry.low, entry.high = delivered - model.ramp_down - model.slack, limit + model.slack
    entry = work.entries[kinds]
    entry.low, entry.high = model.entry_low - model.slack, model.entry_high + model.slack
    return kinds + int(step == model.entry_step and model.may_run)


@inline
def step_back(model: Model, work: Work, way: Record, step: int, may_stop: bool, entries: int) -> None:
    """Take a pass through a step, and value its entries."""
    function, stop_value = way.function, work.values[len(model.types), ix(step + 1)]
    if may_stop and stop_value > ALLOWED:
        stop, function = STOP * work.room, STOPPED * work.room
        is_exact = work.follows[len(model.types), ix(step + 1)] != BOUND
        path = paths.end_path(work, step if is_exact else paths.unknown(step))
        piecewise.put_constant(model, work, stop, stop_value, model.stop_limit + model.slack, path)
        piecewise.maximum(model, work, way.function, stop, 0.0, function)
    if blocks.is_edge(model, step + 1):
        blocks.end_interval(work, way, function, step + 1)
    steps.step_back(model, work, function, way.function, step, 0.0, 0.0, 0, entries)
    for index in range(entries):
        entry = work.entries[ix(index)]
        entry.value = entry.unheld = entry.trial_value
        entry.target, entry.move, entry.offer = entry.trial_target, entry.trial_move, 0
    if blocks.is_edge(model, step):
        blocks.hold_offers(model, work, way, step, entries, True)
