"""Steps back with no ramp in the way, which need one number for a node in place of a function.

Each step takes its best load, so the number bounds the value at every load. It is the value itself for a
plant that can reach the first of those loads, if the ramps allow them all at no cost, and they lead to the
best load of what follows. Everywhere else the path is unknown, and the function that results is only a bound.

A node's *course* holds that `value`, and the `path` that earns it after a load from `low` to `high`. Where
that is NONE, the step `unknown` is to blame. `staying` is the value without a direct switch into the step.
"""

import math

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import margins, paths, piecewise
from ucbench.solvers.unit.general.graph import nodes, steps
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, Model, Work


@inline
def best_step(model: Model, work: Work, mode: int, step: int, up: float, down: float) -> tuple[float, float]:
    if up + down:
        return margins.best_margin(model, work, mode, step, up, down)
    return work.best_margins[ix(mode), ix(step)], work.peaks[ix(mode), ix(step)]


@inline
def raise_to(course: Record, value: float, step: int) -> None:
    """By an edge, whose way there and on is not worked out."""
    course.value, course.path, course.unknown = value, NONE, step


@routine
def read(model: Model, work: Work, layer: int, step: int, up: float, down: float) -> None:
    """Set the courses from what follows a step."""
    for index in range(work.node_count):
        course, number = work.courses[ix(index)], work.nodes[ix(index)].mode
        mode, power = model.modes[ix(number)], best_step(model, work, number, step, up, down)[1]
        piece = work.pieces[ix(piecewise.find(work.pieces, layer, power))]
        greatest = piecewise.extremes(work.pieces, layer, mode.lowest, mode.highest)[1]
        course.value, course.path = piecewise.value_at(piece, power), piece.move
        course.low, course.high = -math.inf, math.inf
        if course.value < greatest - work.tie:
            raise_to(course, greatest, step)
        layer = piecewise.after(work.pieces, layer)


@inline
def step_back(model: Model, work: Work, step: int, up: float, down: float, offer: int) -> None:
    number, margin, power, directs = NONE, 0.0, 0.0, 0
    if work.has_clocks:
        nodes.set_shifts(model, work, step)
    for index in range(work.node_count):
        course = work.courses[ix(index)]
        if work.nodes[ix(index)].mode != number:
            number = work.nodes[ix(index)].mode
            margin, power = best_step(model, work, number, step, up, down)
        mode = model.modes[ix(number)]
        if course.path != NONE:
            if course.low <= power <= course.high:
                course.path = paths.extend(work, course.path, step, power, offer)
            else:
                course.path, course.unknown = NONE, step
        course.value = course.staying = max(course.value + margin, NEVER)
        course.low = power - (2 * model.slack if model.ramp_cost else mode.ramp_up)
        course.high = power + (2 * model.slack if model.ramp_cost else mode.ramp_down)
        directs += mode.end_exit - mode.first_direct
    if directs:
        _switch_directly(model, work, step)


@routine
def _switch_directly(model: Model, work: Work, step: int) -> None:
    for index in range(work.node_count):
        course, mode = work.courses[ix(index)], model.modes[ix(work.nodes[ix(index)].mode)]
        for number in range(mode.first_direct, mode.end_exit):
            reached = steps.node_after(model, work, index, number, step)
            if reached != NONE:
                value = work.courses[ix(reached)].staying + work.trajectories[ix(number), ix(step)]
                if value > course.value + work.tie:
                    raise_to(course, value, step)


@routine
def write(model: Model, work: Work, step: int, out: int) -> None:
    """The courses as the layer before a step, with the entries' bounds on trial."""
    pieces, elsewhere = work.pieces, paths.unknown(work, step)
    for index in range(work.node_count):
        course, mode = work.courses[ix(index)], model.modes[ix(work.nodes[ix(index)].mode)]
        value = course.value if course.value > ALLOWED else NEVER
        if course.path == NONE:
            out = piecewise.put_level(pieces, out, mode, value, paths.unknown(work, course.unknown))
        elif course.low < course.high:
            known = value, course.path
            out = piecewise.put_plateau(pieces, out, mode, course.low, course.high, known, (value, elsewhere))
        else:
            out = piecewise.put_level(pieces, out, mode, value, elsewhere)
    for index in range(work.entry_count):
        entry = work.entries[ix(index)]
        entry.trial_value = work.courses[ix(nodes.entered(work, entry))].staying


@routine
def cross(
    model: Model, work: Work, source: int, out: int, first: int, end: int, up: float, down: float, offer: int
) -> None:
    """Back through an interval under one offer."""
    read(model, work, source, end - 1, up, down)
    for step in range(end - 1, first - 1, -1):
        step_back(model, work, step, up, down, offer)
    write(model, work, first, out)
    steps.spend(work, (end - first) * work.node_count)
