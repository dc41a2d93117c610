"""Steps back with no ramp in the way, which need one number in place of a function.

Each step takes its best power, so the number bounds the value at every power. It is the value itself for a
unit that can reach the first of those powers, if the ramps happen to allow them all and they lead to the best
power of what follows. Everywhere else the path is unknown, and the function that results is only a bound.
"""

from typing import NamedTuple

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.exact.general import paths, piecewise
from ucbench.solvers.exact.general.layout import ALLOWED, NEVER, NONE, Model, Work
from ucbench.solvers.exact.general.steps import best_margin


class Course(NamedTuple):
    """A bound on all that follows a step, and the path that earns it after a power from `low` to `high`."""

    value: float
    low: float
    high: float
    path: int


@inline
def read(model: Model, work: Work, function: int, power: float) -> Course:
    """What follows a step whose best power is given."""
    unit, piece = model.unit[0], work.pieces[ix(piecewise.find(work.pieces, function, power))]
    greatest = piecewise.extremes(work.pieces, function, unit.lowest, unit.highest)[1]
    if piecewise.value_at(piece, power) < greatest - work.state[0].tie:
        return Course(greatest, unit.highest, unit.lowest, piece.move)
    return Course(piecewise.value_at(piece, power), power, power, piece.move)


@inline
def step_back(
    model: Model, work: Work, course: Course, step: int, margin: float, power: float, offer: int
) -> Course:
    unit, state = model.unit[0], work.state[0]
    paths.make_room(work.moves, state)
    if course.low <= power <= course.high:
        path = paths.extend(work.moves, state, course.path, step, power, offer)
    else:
        path = paths.end_path(work.moves, state, paths.unknown(step))
    return Course(max(course.value + margin, NEVER), power - unit.ramp_up, power + unit.ramp_down, path)


@routine
def write(work: Work, unit: Record, course: Course, step: int, out: int) -> None:
    """As the function before `step`."""
    pieces, value = work.pieces, course.value if course.value > ALLOWED else NEVER
    elsewhere = paths.end_path(work.moves, work.state[0], paths.unknown(step))
    edges = unit.lowest, max(course.low, unit.lowest), min(course.high, unit.highest), unit.highest
    for index in range(3):
        if edges[index] < edges[index + 1]:
            piecewise.put(pieces, out, edges[index], 0.0, value, course.path if index == 1 else elsewhere)
            out += 1
    piecewise.put(pieces, out, unit.highest, 0.0, NEVER, NONE)


@inline
def cross(
    model: Model, work: Work, source: int, out: int, first: int, end: int, up: float, down: float, offer: int
) -> None:
    """Back through an interval under one offer."""
    course = read(model, work, source, best_margin(model, work, end - 1, up, down)[1])
    for step in range(end - 1, first - 1, -1):
        margin, power = best_margin(model, work, step, up, down)
        course = step_back(model, work, course, step, margin, power, offer)
    write(work, model.unit[0], course, first, out)
