"""Steps back with no ramp in the way, which need one number in place of a function.

Each step takes its best power, so the number bounds the value at every power. It is the value itself for a
unit that can reach the first of those powers, if the ramps happen to allow them all and they lead to the best
power of what follows. Everywhere else the path is unknown, and the function that results is only a bound.
"""

from typing import NamedTuple

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import paths, piecewise
from ucbench.solvers.unit.general.functions.steps import best_margin
from ucbench.solvers.unit.general.layout import ALLOWED, NEVER, NONE, Model, Work


class Course(NamedTuple):
    """A bound on all that follows a step, and the path that earns it after a power from `low` to `high`."""

    value: float
    low: float
    high: float
    path: int


@inline
def read(model: Model, work: Work, function: int, power: float) -> Course:
    """What follows a step whose best power is given."""
    piece = work.pieces[ix(piecewise.find(work.pieces, function, power))]
    greatest = piecewise.extremes(work.pieces, function, model.lowest, model.highest)[1]
    if piecewise.value_at(piece, power) < greatest - work.tie:
        return Course(greatest, model.highest, model.lowest, piece.move)
    return Course(piecewise.value_at(piece, power), power, power, piece.move)


@inline
def step_back(
    model: Model, work: Work, course: Course, step: int, margin: float, power: float, offer: int
) -> Course:
    paths.make_room(work)
    if course.low <= power <= course.high:
        path = paths.extend(work, course.path, step, power, offer)
    else:
        path = paths.end_path(work, paths.unknown(step))
    return Course(max(course.value + margin, NEVER), power - model.ramp_up, power + model.ramp_down, path)


@routine
def write(model: Model, work: Work, course: Course, step: int, out: int) -> None:
    """As the function before `step`."""
    pieces, value = work.pieces, course.value if course.value > ALLOWED else NEVER
    elsewhere = paths.end_path(work, paths.unknown(step))
    edges = model.lowest, max(course.low, model.lowest), min(course.high, model.highest), model.highest
    for index in range(3):
        if edges[index] < edges[index + 1]:
            piecewise.put(pieces, out, edges[index], 0.0, value, course.path if index == 1 else elsewhere)
            out += 1
    piecewise.put(pieces, out, model.highest, 0.0, NEVER, NONE)


@inline
def cross(
    model: Model, work: Work, source: int, out: int, first: int, end: int, up: float, down: float, offer: int
) -> None:
    """Back through an interval under one offer."""
    course = read(model, work, source, best_margin(model, work, end - 1, up, down)[1])
    for step in range(end - 1, first - 1, -1):
        margin, power = best_margin(model, work, step, up, down)
        course = step_back(model, work, course, step, margin, power, offer)
    write(model, work, course, first, out)
