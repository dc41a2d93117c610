"""The kernel: solves windows of a problem one after the other. A whole problem is one window."""

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import bulk, kernel
from ucbench.jit.views import section, span
from ucbench.model.problem import Floats
from ucbench.solvers.unit.convex import history
from ucbench.solvers.unit.convex.backward import sweep
from ucbench.solvers.unit.convex.functions import pieces
from ucbench.solvers.unit.convex.layout import CHUNK, NEVER, Model, Series, States, Work

Windows = NDArray[np.int64]  # rows of the first step, the number of steps, and how many of them are kept
# A call returns after about this much work, in steps of the sweep, so that Python can look at the clock.
_PAUSE_AFTER = 2**16


@kernel
def advance(
    series: Series,
    model: Model,
    work: Work,
    prices: Floats,
    windows: Windows,
    states: States,
    power: Floats,
    predict: bool,
    resume: bool,
) -> bool:
    """Solve, or go on solving. True once there is no more to do: see `work.window` and `work.overflow`.

    Each window is entered in the state in which the kept steps of the one before have left the unit. They
    follow each other in `states` and `power`, which need room for the rest of each window too.
    """
    if not resume:
        work.predict, work.overflow, work.window, work.written, work.is_begun = predict, False, 0, 0, False
        work.state, work.state_steps = model.initial_state, model.initial_steps
        work.state_power, work.state_start = model.initial_power, model.initial_start
        work.stops_offered = work.stops_valued = work.steps_offered = work.steps_valued = 0
        work.misses = work.function_steps = 0
        model.gain, work.types = work.gain, len(model.types)
        pieces.assign_rooms(work)
    effort = 0
    while work.window < len(windows):
        first, steps, kept = windows[work.window, 0], windows[work.window, 1], windows[work.window, 2]
        if not work.is_begun:
            work.states, work.power = (
                section(states, work.written, steps),
                section(power, work.written, steps),
            )
            _select(series, model, prices, first, steps)
            history.find_entry(model, work)
            sweep.begin_sweep(model, work)
            work.is_begun = True
        while not (sweep.is_swept(model, work) or work.overflow):
            if effort > _PAUSE_AFTER:
                return False
            effort += work.swept_to - work.function_steps * model.step_effort
            sweep.sweep_chunk(model, work)
            effort -= work.swept_to - work.function_steps * model.step_effort
        work.value = NEVER if work.overflow else history.follow_best(model, work, kept)
        work.stops_valued += work.decided
        if work.value == NEVER:
            break
        history.carry_state(work, kept)
        work.window, work.written, work.is_begun = work.window + 1, work.written + kept, False
    return True


@bulk
def _select(series: Series, model: Model, prices: Floats, first: int, steps: int) -> None:
    """Make the model that of a window."""
    model.origin, model.steps, model.min_up = first, steps, min(model.unit_min_up, steps)
    model.fixed = span(series.fixed, first, min(steps, len(series.fixed)))
    model.rate = span(series.rate, first, min(steps, len(series.rate)))
    model.low = span(series.low, first, min(steps, len(series.low)))
    model.high = span(series.high, first, min(steps, len(series.high)))
    model.may_be_off = span(series.may_be_off, first, min(steps, len(series.may_be_off)))
    hours = model.step_h
    for done in range(0, steps, CHUNK):
        count = min(CHUNK, steps - done)
        gain, price = section(model.gain, done, count), section(prices, first + done, count)
        cost = span(series.cost, first + done, count)
        for i in range(count):
            gain[ix(i)] = (price[ix(i)] - cost[ix(i)]) * hours
