"""The backward pass, stretch by stretch, as one kernel that can be resumed."""

import math

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import inline, kernel, routine, sealed
from ucbench.solvers.exact.general import (
    blocks,
    downtime,
    forced,
    paths,
    piecewise,
    prediction,
    ramp_free,
    runs,
    trace,
    transitions,
)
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
from ucbench.solvers.exact.general.ramp_free import Course
from ucbench.solvers.exact.general.trajectories import value_trajectory

# Values count as equal within this share of their size, a few times the round-off, plus this many EUR.
_TIE_SHARE, _TIE_EUR = 4e-15, 1e-9


@kernel
def solve(model: Model, work: Work) -> bool:
    """Go on until `state.budget` function steps are done. True if the solve has ended.

    Unless `state.halt` is set, `state.value` is then the optimum, and any schedule is filled in.
    """
    unit, state = model.unit[0], work.state[0]
    if not state.moves:
        _prepare(model, work)
    while not state.halt:
        if state.function_steps >= state.budget:
            return False
        if state.redo != NONE:
            _go_back(model, work)
        end = int(model.edges[ix(state.edge)])
        if end <= unit.entry_step:
            _begin_in_history(model, work)
            if state.redo == NONE:
                break
            continue
        _set_checkpoint(model, work)
        if state.halt:
            break
        state.edge -= 1
        first = max(int(model.edges[ix(state.edge)]), unit.entry_step)
        if work.detailed[ix(state.edge)]:
            _sweep_in_detail(model, work, first, end)
        else:
            _sweep_ramp_free(model, work, first, end)
    return True


@inline
def _first_saved(work: Work) -> int:
    state = work.state[0]
    slots = (SHARED_SLOTS + 2 * len(work.passes)) * state.room
    return int(slots + 4 * state.table_room + len(work.cache) * (state.most_pieces + 1))


@routine
def _prepare(model: Model, work: Work) -> None:
    unit, state, kinds = model.unit[0], work.state[0], len(model.types)
    fill(work.detailed, True)
    if state.predict:
        prediction.find_best_margins(model, work)
        prediction.predict(model, work)
    for row in range(kinds + 2):
        length = (
            model.types[row].length
            if row < kinds
            else unit.stop_length
            if row == kinds
            else unit.opening_length
        )
        value_trajectory(
            model, work.gain, row, length, work.trajectories[row, : unit.steps if row <= kinds else 1]
        )
    for row in range(kinds):
        downtime.reopen(work.queues[row], unit.steps - 1)
        for first in range(max(unit.steps - model.types[row].length, 0), unit.steps):  # cut off by the end
            work.values[row, first], work.follows[row, first] = (
                work.trajectories[row, first],
                paths.TO_THE_END,
            )
    for index in range(len(work.passes)):
        way = work.passes[index]
        way.function = (SHARED_SLOTS + 2 * index) * state.room
        way.at_end, way.side = way.function + state.room, 2 * index
        way.table = (SHARED_SLOTS + 2 * len(work.passes)) * state.room + 2 * index * state.table_room
    fill(work.paid_block, NONE)
    state.saved, state.edge, state.redo = _first_saved(work), len(model.edges) - 1, NONE
    for index in range(len(work.cache)):
        cached = work.cache[index]
        cached.edge, cached.leads_on = NONE, False
        cached.function = _first_saved(work) - (index + 1) * (state.most_pieces + 1)
    path = paths.end_path(work.moves, state, unit.steps - 1)
    paths.end_path(work.moves, state, unit.steps)
    piecewise.put_constant(work.pieces, unit, work.passes[MAIN].function, 0.0, unit.highest, path)


@inline
def _set_checkpoint(model: Model, work: Work) -> None:
    """Save what a forced run needs to begin at this edge, and the sweep to go back to it."""
    unit, state, function = model.unit[0], work.state[0], work.passes[MAIN].function
    if state.saved + state.room > len(work.pieces):
        state.halt = NO_CHECKPOINTS
        return
    work.checkpoints[ix(state.edge), 0] = state.saved
    for index in range(len(model.types)):
        work.checkpoints[ix(state.edge), ix(1 + index)] = work.queues[ix(index)].latest
    state.saved = piecewise.copy(work.pieces, function, state.saved)
    best = piecewise.extremes(work.pieces, function, unit.lowest, unit.highest)[1]
    state.tie = _TIE_EUR + (_TIE_SHARE * abs(best) if best > ALLOWED else 0.0)
    if state.moves > len(work.moves) // 2:
        paths.collect(model, work, _first_saved(work))


@routine
def _go_back(model: Model, work: Work) -> None:
    """Have the step `state.redo` done in detail, and take the sweep up again from a checkpoint after it."""
    unit, state = model.unit[0], work.state[0]
    before = stretch = int(model.stretch_of[state.redo])
    while before > state.edge and work.detailed[before - 1]:
        before -= 1
    # Detail that had to be extended is extended further each time, and if that goes on it is used everywhere.
    end = min(
        state.redo + max(unit.crossing, (model.edges[stretch] - model.edges[before]) // 2) + 1, unit.steps
    )
    state.redone += end - model.edges[state.edge]
    state.rewinds += 1
    first = 0 if state.redone > 4 * unit.steps else max(state.redo - unit.crossing // 2, 0)
    end = unit.steps if state.redone > 4 * unit.steps else end
    prediction.mark(model, work, first, end)
    state.edge, state.redo = model.stretch_of[end - 1] + 1, NONE
    state.saved, state.rest = work.checkpoints[state.edge, 0], -NEVER
    piecewise.copy(work.pieces, state.saved, work.passes[MAIN].function)
    for index in range(len(model.types)):
        downtime.reopen(work.queues[index], int(work.checkpoints[state.edge, 1 + index]))


@sealed
def _sweep_in_detail(model: Model, work: Work, first: int, end: int) -> None:
    state = work.state[0]
    for step in range(end - 1, first - 1, -1):
        transitions.value_stop(model, work, step)
        if state.halt or state.redo != NONE:
            return
        runs.step_back(model, work, work.passes[MAIN], step, True, runs.open_entries(model, work, step))
        transitions.value_starts(model, work, step)


@sealed
def _sweep_ramp_free(model: Model, work: Work, first: int, end: int) -> None:
    unit, way, begins = model.unit[0], work.passes[MAIN], model.offers.begins
    course, is_loose = ramp_free.read(model, work, way.function, work.peaks[ix(end - 1)]), True
    for step in range(end - 1, first - 1, -1):
        stop = transitions.bound_stop(model, work, step)
        if stop > course.value and is_loose:
            stop, is_loose = transitions.tighten_stop(model, work, step, math.inf), False
        ends_interval = len(begins) > 0 and begins[ix(step + 1)] != 0
        if stop > course.value:
            course = Course(stop, unit.highest, unit.lowest, course.path)
            if ends_interval:
                path = paths.end_path(work.moves, work.state[0], paths.unknown(step))
                piecewise.put_constant(work.pieces, unit, way.function, stop, unit.highest, path)
        if ends_interval:
            way.end = step + 1
            piecewise.copy(work.pieces, way.function, way.at_end)
        course = ramp_free.step_back(
            model, work, course, step, work.margins[ix(step)], work.peaks[ix(step)], 0
        )
        begins_interval = len(begins) > 0 and begins[ix(step)] != 0
        if begins_interval or step == first:
            ramp_free.write(work, unit, course, step, way.function)
        if begins_interval:
            blocks.hold_offers(model, work, way, step, 0, False)
            course = ramp_free.read(model, work, way.function, work.peaks[ix(max(step - 1, 0))])
        transitions.bound_starts(model, work, step, course.value)


@routine
def _begin_in_history(model: Model, work: Work) -> None:
    """Choose between the run that the history has begun and a downtime, and trace the better."""
    unit, state, kinds = model.unit[0], work.state[0], len(model.types)
    opening, running, resting, path, start = work.trajectories[kinds + 1, 0], NEVER, NEVER, NONE, NONE
    if unit.may_rest:
        resting, start = transitions.value_downtime(model, work, unit.off, ALLOWED)
        resting += opening
    if unit.may_run:
        forced.force_run(model, work, unit.entry_step, unit.entry_last, False)
        running = work.entries[kinds].value + (0.0 if unit.may_rest else opening)
        path = paths.enter(work, kinds, unit.entry_step)
        if running > ALLOWED and running >= resting and work.moves[path].last < 0:
            state.redo = paths.unknown(int(work.moves[path].last))
    state.value = max(running, resting)
    if state.value > ALLOWED and not state.halt and state.redo == NONE:
        trace.trace(model, work, path if running >= resting else NONE, start)
