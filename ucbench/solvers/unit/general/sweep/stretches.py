"""The main pass through one stretch, in either of its two ways."""

import math

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import sealed
from ucbench.solvers.unit.general.functions import paths, piecewise, ramp_free
from ucbench.solvers.unit.general.functions.ramp_free import Course
from ucbench.solvers.unit.general.layout import MAIN, NONE, Model, Work
from ucbench.solvers.unit.general.offers import blocks
from ucbench.solvers.unit.general.sweep import runs, transitions


@sealed
def sweep_in_detail(model: Model, work: Work, first: int, end: int) -> None:
    for step in range(end - 1, first - 1, -1):
        transitions.value_stop(model, work, step)
        if work.halt[0] or work.redo != NONE:
            return
        runs.step_back(model, work, work.passes[MAIN], step, True, runs.open_entries(model, work, step))
        transitions.value_starts(model, work, step)


@sealed
def sweep_ramp_free(model: Model, work: Work, first: int, end: int) -> None:
    """The starts and stops get bounds. That of the stops is tightened once, which is nearly as good."""
    way, is_loose = work.passes[MAIN], True
    course = ramp_free.read(model, work, way.function, work.peaks[ix(end - 1)])
    for step in range(end - 1, first - 1, -1):
        stop = transitions.bound_stop(model, work, step)
        if stop > course.value and is_loose:
            stop, is_loose = transitions.tighten_stop(model, work, step, math.inf), False
        if stop > course.value:
            course = Course(stop, model.highest, model.lowest, course.path)
        if blocks.is_edge(model, step + 1):
            if course.value == stop:
                path = paths.end_path(work, paths.unknown(step))
                piecewise.put_constant(model, work, way.function, stop, model.highest, path)
            blocks.end_interval(work, way, way.function, step + 1)
        course = ramp_free.step_back(
            model, work, course, step, work.margins[ix(step)], work.peaks[ix(step)], 0
        )
        if step == first or blocks.is_edge(model, step):
            ramp_free.write(model, work, course, step, way.function)
        if blocks.is_edge(model, step):
            blocks.hold_offers(model, work, way, step, 0, False)
            course = ramp_free.read(model, work, way.function, work.peaks[ix(max(step - 1, 0))])
        transitions.bound_starts(model, work, step, course.value)
    work.skipped += (end - first) * (len(model.types) + 1)
