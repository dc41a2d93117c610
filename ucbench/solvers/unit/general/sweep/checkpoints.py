"""What is saved at each edge, so that a forced run can begin there, and the sweep can go back to it."""

import math

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import paths, piecewise
from ucbench.solvers.unit.general.layout import ALLOWED, MAIN, NO_CHECKPOINTS, NONE, Model, Work
from ucbench.solvers.unit.general.sweep import downtime, prediction

# Values count as equal within this share of their size, a few times the round-off, plus this many EUR.
_TIE_SHARE, _TIE_EUR = 4e-15, 1e-9
_MOST_REDONE = 4  # horizons; from then on the prediction is no longer trusted


@inline
def save(model: Model, work: Work) -> None:
    function, place = work.passes[MAIN].function, work.saved
    if place + work.room > len(work.pieces):
        work.halt[0] = NO_CHECKPOINTS
        return
    work.checkpoints[ix(work.edge), 0] = place
    for index in range(len(model.types)):
        work.checkpoints[ix(work.edge), ix(1 + index)] = work.queues[ix(index)].latest
    work.saved = piecewise.copy(work.pieces, function, place)
    best = piecewise.extremes(work.pieces, function, model.lowest, model.highest)[1]
    work.tie = work.ties[ix(work.edge)] = _TIE_EUR + (_TIE_SHARE * abs(best) if best > ALLOWED else 0.0)
    if work.moves_used > len(work.moves) // 2:
        paths.collect(model, work)
        piecewise.copy(work.pieces, place, function)


@routine
def go_back(model: Model, work: Work) -> None:
    """Have the step `work.redo` done in detail, and take the sweep up again at an edge after it."""
    before = stretch = int(model.stretch_of[ix(work.redo)])
    while before > work.edge and work.detailed[ix(before - 1)]:
        before -= 1
    # Where detail has to be extended again and again, it grows by a share of its length.
    reach = max(model.crossing, (model.edges[ix(stretch)] - model.edges[ix(before)]) // 2)
    work.redone += work.redo + reach - model.edges[ix(work.edge)]
    if work.redone > _MOST_REDONE * model.steps:
        reach = 2 * model.steps
    work.edge, work.redo = prediction.mark(model, work, work.redo - reach // 2, work.redo + reach + 1), NONE
    work.saved, work.rest = work.checkpoints[ix(work.edge), 0], math.inf
    piecewise.copy(work.pieces, work.saved, work.passes[MAIN].function)
    for index in range(len(model.types)):
        downtime.reopen(work.queues[ix(index)], int(work.checkpoints[ix(work.edge), ix(1 + index)]))
    work.misses += 1
    work.predictions += 1
