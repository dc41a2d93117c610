"""The backward pass, as one kernel that can be resumed.

The main pass leaves out the minimum up time: its unit is on, and free to stop. A start's value is exact
if the best path lasts that long anyway. Otherwise the value is a bound, until a forced run has replaced it.
"""

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import inline, kernel, routine
from ucbench.solvers.exact.general import downtime, paths, piecewise, runs, steps, trace
from ucbench.solvers.exact.general.layout import (
    ALLOWED,
    MAIN,
    NEVER,
    NO_CHECKPOINTS,
    NONE,
    SHARED_SLOTS,
    Model,
    Work,
)
from ucbench.solvers.exact.general.trajectories import value_trajectory

# Values count as equal within this share of their size, a few times the round-off, plus this many EUR.
_TIE_SHARE, _TIE_EUR = 4e-15, 1e-9


@kernel
def solve(model: Model, work: Work) -> bool:
    """Go on until `state.budget` function steps are done. True if the solve has ended.

    Unless `state.halt` is set, `state.value` is then the optimum, and any schedule is filled in.
    """
    unit, state, way = model.unit[0], work.state[0], work.passes[MAIN]
    if state.step == unit.steps:
        _prepare(model, work)
    while state.step > unit.entry_step and not state.halt:
        if state.function_steps >= state.budget:
            return False
        _set_checkpoint(model, work)
        step = state.step - 1
        stop_value = _value_stop(model, work, step)
        runs.step_back(model, work, way, step, stop_value, runs.open_entries(model, work, step))
        state.step = step
        _value_starts(model, work, step)
    if not state.halt:
        _begin_in_history(model, work)
    return True


@inline
def _first_saved(work: Work) -> int:
    return int((SHARED_SLOTS + 2 * len(work.passes)) * work.state[0].room + 4 * work.state[0].table_room)


@routine
def _prepare(model: Model, work: Work) -> None:
    unit, state, kinds = model.unit[0], work.state[0], len(model.types)
    for row in range(kinds + 2):
        length = (
            model.types[row].length
            if row < kinds
            else unit.stop_length
            if row == kinds
            else unit.opening_length
        )
        value_trajectory(
            model, work.gain, row, length, 0, work.values[row, : unit.steps if row <= kinds else 1]
        )
        if row < kinds:
            fill(work.follows[row, max(unit.steps - length, 0) :], paths.TO_THE_END)
    for index in range(len(work.passes)):
        way = work.passes[index]
        way.function = (SHARED_SLOTS + 2 * index) * state.room
        way.at_end, way.side = way.function + state.room, 2 * index
        way.table = (SHARED_SLOTS + 2 * len(work.passes)) * state.room + 2 * index * state.table_room
    fill(work.paid_block, NONE)
    downtime.open_queues(model, work)
    state.saved, state.saved_step, state.tie = _first_saved(work), unit.steps + unit.spacing, _TIE_EUR
    path = paths.end_path(work.moves, state, unit.steps - 1)
    piecewise.put_constant(work.pieces, unit, work.passes[MAIN].function, 0.0, unit.highest, path)


@inline
def _set_checkpoint(model: Model, work: Work) -> None:
    """Now and then, where no offer reaches across, save the main pass's function for the forced runs."""
    unit, state, offers = model.unit[0], work.state[0], model.offers
    work.checkpoints[ix(state.step)] = NONE
    if state.saved_step - state.step < unit.spacing:
        return
    if len(offers.groups) and offers.begins[ix(state.step)] != offers.begins[0]:
        return
    if state.saved + state.room > len(work.pieces):
        state.halt = NO_CHECKPOINTS
        return
    function = work.passes[MAIN].function
    work.checkpoints[ix(state.step)], state.saved_step = state.saved, state.step
    state.saved = piecewise.copy(work.pieces, function, state.saved)
    best = piecewise.extremes(work.pieces, function, unit.lowest, unit.highest)[1]
    if best > ALLOWED:
        state.tie = _TIE_EUR + _TIE_SHARE * abs(best)
    if state.moves > len(work.moves) // 2:
        paths.collect(model, work, _first_saved(work))


@inline
def _value_stop(model: Model, work: Work, last: int) -> float:
    """What the stop after `last` earns with all that follows; `NEVER` if it is barred or cannot win."""
    unit, state, row = model.unit[0], work.state[0], len(model.types)
    low, high = steps.band(model, last, 0.0, 0.0)
    high, own = min(high, unit.stop_limit + unit.slack), work.values[row, ix(last + 1)]
    value = NEVER
    if last + 1 < unit.steps and low < high and own > ALLOWED:
        state.stops_offered += 1
        staying = NEVER
        if state.predict:
            staying = piecewise.extremes(work.pieces, work.passes[MAIN].function, low, high)[0]
        enough = max(staying + state.tie, ALLOWED) - own
        rest, work.follows[row, ix(last + 1)] = _value_downtime(
            model, work, last + 1 + unit.stop_length, enough
        )
        state.stops_valued += rest > enough or not state.predict
        value = own + rest if rest > enough else NEVER
    work.values[row, ix(last + 1)] = value
    return value


@inline
def _value_downtime(model: Model, work: Work, off: int, enough: float) -> tuple[float, int]:
    """The value, which is exact if above `enough`, and the start as `first * types + type`, or NONE."""
    while True:
        value, kind, first = downtime.best_start(model, work, off)
        if kind == NONE:
            return value, NONE
        if value <= enough or work.follows[ix(kind), ix(first)] != NONE or work.state[0].halt:
            return value, first * len(model.types) + kind
        _force_starts(model, work, first + model.types[ix(kind)].length)


@inline
def _earliest_last(model: Model, step: int) -> int:
    return int(min(step + model.unit[0].min_up, model.unit[0].steps) - 1)


@inline
def _value_starts(model: Model, work: Work, step: int) -> None:
    """Add the main pass's runs to the starts whose first `on` step this is."""
    state, earliest_last, bounds = work.state[0], _earliest_last(model, step), 0
    for index in range(len(model.types)):
        entry, first = work.entries[ix(index)], step - model.types[ix(index)].length
        if first < 0:
            continue
        work.values[ix(index), ix(first)] += entry.value
        work.follows[ix(index), ix(first)] = NONE
        if entry.value < ALLOWED or work.moves[ix(entry.move)].last >= earliest_last:
            _set_path(work, index, first, step)
        else:
            bounds += 1
    state.steps_valued += bounds == 0
    if bounds and not state.predict:
        _force_starts(model, work, step)


@inline
def _set_path(work: Work, kind: int, first: int, step: int) -> None:
    entry, state = work.entries[ix(kind)], work.state[0]
    work.follows[ix(kind), ix(first)] = paths.extend(
        work.moves, state, entry.move, step, entry.target, entry.offer
    )
    state.starts_valued += 1


@routine
def _force_starts(model: Model, work: Work, step: int) -> None:
    """Replace the bounds of the starts whose first `on` step this is."""
    runs.force_run(model, work, step, _earliest_last(model, step))
    for index in range(len(model.types)):
        first = step - model.types[ix(index)].length
        if first >= 0 and work.follows[ix(index), ix(first)] == NONE:
            value = work.values[ix(index), ix(first) : ix(first + 1)]
            value_trajectory(model, work.gain, index, step - first, first, value)
            value[0] += work.entries[ix(index)].value
            _set_path(work, index, first, step)
            downtime.requeue(work, index, first)


@routine
def _begin_in_history(model: Model, work: Work) -> None:
    """Choose between the run that the history has begun and a downtime, and trace the better."""
    unit, state, kinds = model.unit[0], work.state[0], len(model.types)
    opening, running, resting, path, start = work.values[kinds + 1, 0], NEVER, NEVER, NONE, NONE
    if unit.may_rest:
        resting, start = _value_downtime(model, work, unit.off, ALLOWED)
        resting += opening
    if unit.may_run:
        runs.force_run(model, work, unit.entry_step, unit.entry_last)
        entry = work.entries[kinds]
        running = entry.value + (0.0 if unit.may_rest else opening)
        path = paths.extend(work.moves, state, entry.move, unit.entry_step, entry.target, entry.offer)
    state.value = max(running, resting)
    if state.value > ALLOWED and not state.halt:
        trace.trace(model, work, path if running >= resting else NONE, start)
