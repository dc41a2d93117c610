"""The whole solve as one kernel that can be resumed: the sweep, the history, and the schedule."""

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, fill, ix
from ucbench.jit.kernels import bulk, kernel, routine
from ucbench.jit.views import section
from ucbench.model.problem import Floats
from ucbench.solvers.unit.general.functions import paths, piecewise
from ucbench.solvers.unit.general.layout import ALLOWED, MAIN, NEVER, NONE, Model, Work
from ucbench.solvers.unit.general.sweep import (
    checkpoints,
    downtime,
    forced,
    prediction,
    stretches,
    trace,
    transitions,
)
from ucbench.solvers.unit.general.sweep.trajectories import value_trajectory

_STEPS_A_CALL = 200_000  # function steps, after which Python gets to see a Ctrl-C


@kernel
def advance(
    model: Model,
    work: Work,
    prices: Floats,
    curve: Records,
    states: NDArray[np.int8],
    power: Floats,
    reserve: Floats,
    predict: bool,
    resume: bool,
) -> bool:
    """Begin a solve or go on with it. True once it has ended.

    Unless `work.halt` is set, `work.value` is then the optimum. The schedule is given as all off.
    """
    if not resume:
        work.curve, work.states, work.power, work.reserve, work.predict = (
            curve,
            states,
            power,
            reserve,
            predict,
        )
        _prepare(model, work, prices)
    pause = work.function_steps + _STEPS_A_CALL
    while not work.halt[0] and work.function_steps < pause:
        end = int(model.edges[ix(work.edge)])
        if work.redo != NONE:
            checkpoints.go_back(model, work)
        elif end > model.entry_step:
            checkpoints.save(model, work)
            work.edge -= 1
            first = max(int(model.edges[ix(work.edge)]), model.entry_step)
            if work.detailed[ix(work.edge)]:
                stretches.sweep_in_detail(model, work, first, end)
            elif not work.halt[0]:
                stretches.sweep_ramp_free(model, work, first, end)
        elif _begin_in_history(model, work):
            return True
    return bool(work.halt[0])


@bulk
def _prepare(model: Model, work: Work, prices: Floats) -> None:
    gain, cost, hours, kinds = work.gain, model.power_cost, model.hours, len(model.types)
    for step in range(len(gain)):
        gain[ix(step)] = (prices[ix(step)] - (cost[ix(step)] if len(cost) > 1 else cost[0])) * hours
    for row in range(kinds + 2):
        value_trajectory(
            model, gain, row, section(work.trajectories[row], 0, model.steps if row <= kinds else 1)
        )
    fill(work.detailed, not work.predict)
    if work.predict:
        prediction.find_best_margins(model, work)
        prediction.predict(model, work)
    for kind in range(kinds):
        downtime.reopen(work.queues[kind], model.steps - 1)
        for first in range(max(model.steps - model.lengths[kind], 0), model.steps):  # cut off by the end
            work.values[kind, first] = work.trajectories[kind, first]
            work.follows[kind, first] = paths.TO_THE_END
    for cached in work.cache:
        cached.edge, cached.leads_on = NONE, False
    fill(work.paid_block, NONE)
    work.saved, work.edge, work.rest = work.first_saved, len(model.edges) - 1, 0.0
    work.redo, work.redone = NONE, 0
    work.evaluated = work.skipped = work.predictions = work.misses = work.function_steps = 0
    paths.clear(model, work)
    piecewise.put_constant(model, work, work.passes[MAIN].function, 0.0, model.highest, paths.TO_THE_END)


@routine
def _begin_in_history(model: Model, work: Work) -> bool:
    """Trace the better of the history's run and its downtime. False if the sweep must go back first."""
    kinds = len(model.types)
    opening, running, resting, path, start = work.trajectories[kinds + 1, 0], NEVER, NEVER, NONE, NONE
    if model.may_rest:
        resting, start = transitions.value_downtime(model, work, model.off, ALLOWED)
        resting += opening
    if model.may_run and work.redo == NONE:
        forced.force_run(model, work, model.entry_step, model.entry_last, False)
        running = work.entries[kinds].value + (0.0 if model.may_rest else opening)
    if running >= max(resting, ALLOWED) and not work.halt[0]:
        path = paths.enter(work, kinds, model.entry_step)
        if paths.last_step(work, path) < 0:
            work.redo = paths.unknown(paths.last_step(work, path))
    work.value = max(running, resting)
    if work.value > ALLOWED and work.redo == NONE and not work.halt[0]:
        trace.trace(model, work, path, start)
    return work.redo == NONE
