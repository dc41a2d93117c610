"""Checks a path against the rules that the sweep relaxes, and tightens those that it leans on.

Only the check of the path from the history decides. The others come after each stretch, for the mode that is
predicted there. They find most faults while the sweep is still near, so that little has to be done again.
"""

import math

from ucbench.jit.arrays import fill, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import paths, piecewise
from ucbench.solvers.unit.general.graph import clocks, nodes
from ucbench.solvers.unit.general.layout import NONE, Model, Work
from ucbench.solvers.unit.general.sweep import downtime, prediction

_MOST_REDONE = 4  # horizons; from then on the prediction is no longer trusted
_PARTS = 2  # into which thresholds cut the steps by which a clock was missed


@inline
def check_likely_path(model: Model, work: Work) -> None:
    mode = int(work.likely_modes[ix(work.stretch)])
    if mode < len(model.modes):
        function = work.checkpoints[ix(work.stretch)].layer
        for _ in range(nodes.first_of(work, work.stretch, mode)):
            function = piecewise.after(work.pieces, function)
        fill(work.clocks, 0)
        is_sound(model, work, piecewise.find_best(work.pieces, function, -math.inf, math.inf)[2])


@routine
def is_sound(model: Model, work: Work, path: int) -> bool:
    """Whether a plant with `Work.clocks` can follow a path. If not, the sweep is set back to mend it."""
    index, latest, binding = path, NONE, clocks.latest(work.clocks)  # `latest` must be swept again
    while index != paths.TO_THE_END:
        move = work.moves[ix(index)]
        if move.is_sound and move.step >= binding:
            break
        if move.edge == paths.UNKNOWN:
            latest = max(latest, _add_detail(model, work, move.step))
        elif move.edge != paths.STAY:
            edge, begin = model.edges[ix(move.edge)], move.step
            latest = max(latest, _watch(model, work, edge.source, edge.source, begin))
            latest = max(latest, _watch(model, work, edge.target, edge.source, begin + edge.waits))
            clocks.set_by(work.clocks, edge, begin)
            if not move.is_sound:
                binding = max(binding, begin + max(edge.bars_return, edge.bars_leaving))
        index = move.next
    work.predictions += 1
    if latest != NONE:
        work.misses += 1
        work.stretch = max(work.stretch, model.stretch_of[ix(min(latest, work.end - 1))] + 1)
        downtime.forget_rests(work)
        return False
    while not work.moves[ix(path)].is_sound:
        work.moves[ix(path)].is_sound, path = True, work.moves[ix(path)].next
    return True


@routine
def _watch(model: Model, work: Work, clock: int, mode: int, step: int) -> int:
    """If a clock is broken at a step, add thresholds that bar this. Returns the last step that they hold."""
    due = min(work.clocks[ix(clock)], work.end + model.longest_edge)
    if step >= due:
        return NONE
    for part in range(_PARTS, -1, -1):
        clocks.add_threshold(
            work, clocks.list_of(work, clock, mode), step + 1 + (due - step - 1) * part // _PARTS
        )
    return int(due - 1)


@inline
def _add_detail(model: Model, work: Work, step: int) -> int:
    """Have a step done in detail. Returns the last step of the stretches that change."""
    before = stretch = int(model.stretch_of[ix(step)])
    while before > work.stretch and work.detailed[ix(before - 1)]:
        before -= 1
    # Where detail has to be extended again and again, it grows by a share of its length.
    reach = max(model.crossing, (model.stretches[ix(stretch)] - model.stretches[ix(before)]) // 2)
    work.redone += step + reach - work.checkpoints[ix(work.stretch)].first
    if work.redone > _MOST_REDONE * (work.end - work.first):
        reach = 2 * (work.end - work.first)
    prediction.mark(model, work, step - reach // 2, step + reach + 1)
    return step + reach
