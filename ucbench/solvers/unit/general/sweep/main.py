"""The whole solve as one kernel that can be resumed: the sweep, the history, and the schedule."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, fill, ix
from ucbench.jit.kernels import inline, kernel, routine
from ucbench.model.problem import Floats
from ucbench.solvers.unit.general.functions import layers, margins, paths, piecewise
from ucbench.solvers.unit.general.graph import clocks, nodes
from ucbench.solvers.unit.general.layout import ALLOWED, AT_END, CURRENT, NONE, Model, Work
from ucbench.solvers.unit.general.sweep import arrivals, downtime, exits, prediction, refinement, stretches
from ucbench.solvers.unit.general.sweep.trace import trace
from ucbench.solvers.unit.general.sweep.trajectories import value_edge

_HEAD_START = 0.1  # of the horizon, whose effort may be spent before any is swept


class Task(NamedTuple):
    """One solve. The fields but the last two are those of `Work`, and the schedule is given as all off."""

    first: int
    end: int
    predict: bool
    curves: Records
    bonus: Records
    states: NDArray[np.int8]
    modes: NDArray[np.int8]
    power: Floats
    chp: Floats
    reserve: Floats
    prices: Floats
    effort: float  # what the whole window may take


@kernel
def advance(model: Model, work: Work, task: Task, resume: bool, pause: float) -> None:
    """Begin a solve or go on with it, until the effort reaches `pause`.

    Unless `work.halt` is set, `work.value` is then the optimum.
    """
    if not resume:
        _prepare(model, work, task)
    downtime.forget_rests(work)
    while not work.halt[0]:
        swept = (work.end - work.checkpoints[ix(work.stretch)].first) / (work.end - work.first)
        work.most_effort = min(pause, task.effort * (_HEAD_START + swept))
        if work.checkpoints[ix(work.stretch)].first > work.first:
            stretches.sweep(model, work)
            if not work.halt[0]:
                refinement.check_likely_path(model, work)
        elif _begin_in_history(model, work):
            return


@inline
def _prepare(model: Model, work: Work, task: Task) -> None:
    work.first, work.end, work.predict = task.first, task.end, task.predict
    work.curves, work.bonus, work.states, work.modes = task.curves, task.bonus, task.states, task.modes
    work.power, work.chp, work.reserve = task.power, task.chp, task.reserve
    work.evaluated = work.skipped = work.predictions = work.misses = work.function_steps = 0
    work.effort = work.redone = 0
    margins.find_best_margins(model, work, task.prices)
    for number in range(len(model.edges)):
        value_edge(model, work, number)
    prediction.predict(model, work)
    fill(work.paid_block, NONE)
    paths.clear(work)
    arrivals.clear(model, work)
    # The stretch after the window has nothing to earn.
    beyond = model.stretch_of[ix(work.end - 1)] + 1
    work.checkpoints[ix(beyond)].first, work.checkpoints[ix(beyond)].arrivals = (
        work.end,
        work.trajectories.size,
    )
    nodes.clear(model, work, beyond)
    layers.put_level(model, work, CURRENT * work.room, 0.0)
    stretches.save(model, work, beyond, work.first_saved)


@routine
def _begin_in_history(model: Model, work: Work) -> bool:
    """Trace the best path from the history. False if the sweep must go back first."""
    history, kept = work.history[0], work.checkpoints[ix(work.stretch)]
    work.moves_used = kept.moves
    clocks.load(work, work.history_clocks)
    if history.mode == len(model.modes):
        rest = work.rests[len(model.edges)]
        downtime.find_best_start(model, work, history.arrival, clocks.latest(work.clocks), rest)
        work.value, path = rest.value, downtime.path_of(model, work, rest)
        if history.edge != NONE:
            work.value += work.trajectories[ix(history.edge), ix(history.arrival)]
    elif history.edge != NONE:
        place = arrivals.place_of(model, work, history.edge, history.arrival, work.clocks)
        work.value, path = work.arrival_values[ix(place)], int(work.arrival_paths[ix(place)])
        path = paths.unknown(work, history.arrival) if path == NONE else path
    else:
        function, node = AT_END * work.room, nodes.locate(work, work.stretch, history.mode, work.clocks)
        exits.leave(model, work, kept.layer, function, work.first)
        for _ in range(node):
            function = piecewise.after(work.pieces, function)
        # The window before may have used up the slack.
        low, high = history.power - 2 * model.slack, history.power + 2 * model.slack
        work.value, _, path = piecewise.find_best(work.pieces, function, low, high)
    if work.value < ALLOWED or work.halt[0]:
        return True
    clocks.load(work, work.history_clocks)
    if not refinement.is_sound(model, work, path):
        return False
    if history.edge != NONE:
        begin = history.arrival - model.edges[ix(history.edge)].length
        path = paths.take_edge(work, path, history.edge, begin)
        if begin == work.first:  # its cost is sunk all the same
            work.value += margins.in_row(model.costs, history.edge, begin)
    if not work.halt[0]:
        trace(model, work, path)
    return True
