"""Checks a path against the rules that the sweep relaxes, and tightens those that it leans on.

Only the check of the path from the history decides. The others come every few stretches, for the mode that is
predicted there. They find most faults while the sweep is still near, so that little has to be done again.
"""

import math

from ucbench.jit.arrays import Record, fill, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import paths, piecewise
from ucbench.solvers.unit.general.graph import clocks, nodes
from ucbench.solvers.unit.general.layout import NONE, Model, Work
from ucbench.solvers.unit.general.sweep import downtime, prediction

_MOST_REDONE = 4  # horizons; from then on the prediction is no longer trusted
_BEFORE_THE_PATH = 1 << 30  # in place of the modes in which a clock has run so far
_CHECK_STEPS = 16  # between two checks. More would mend faults of paths that the optimum never takes.
_THRESHOLDS = 3  # the fewest for one fault, if it has so many steps. More mean more nodes, and fewer faults.


@inline
def check_likely_path(model: Model, work: Work) -> None:
    mode = int(work.likely_modes[ix(work.stretch)])
    first, end = work.checkpoints[ix(work.stretch)].first, work.checkpoints[ix(work.stretch + 1)].first
    if mode < len(model.modes) and (first - 1) // _CHECK_STEPS != (end - 1) // _CHECK_STEPS:
        function = work.checkpoints[ix(work.stretch)].layer
        for _ in range(nodes.first_of(work, work.stretch, mode)):
            function = piecewise.after(work.pieces, function)
        best, _, path = piecewise.find_best(work.pieces, function, -math.inf, math.inf)
        peak = work.peaks[ix(mode), ix(first - 1)]
        piece = work.pieces[ix(piecewise.find(work.pieces, function, peak))]
        fill(work.clocks, 0)
        is_sound(model, work, piece.move if piecewise.value_at(piece, peak) >= best - work.tie else path)


@routine
def is_sound(model: Model, work: Work, path: int) -> bool:
    """Whether a plant with `Work.clocks` can follow a path. If not, the sweep is set back to mend it."""
    index, latest, binding = path, NONE, clocks.latest(work.clocks)  # `latest` must be swept again
    fill(work.visited, _BEFORE_THE_PATH)
    fill(work.inherited, 0)
    while index != paths.TO_THE_END:
        move = work.moves[ix(index)]
        if move.is_sound and move.step >= binding:
            break
        if move.edge == paths.UNKNOWN:
            latest = max(latest, _add_detail(model, work, move.step))
        elif move.edge != paths.STAY:
            edge, begin = model.edges[ix(move.edge)], move.step
            latest = max(latest, _take(model, work, edge, begin))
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


@inline
def _take(model: Model, work: Work, edge: Record, begin: int) -> int:
    """Set the clocks by an edge. If it breaks one, returns the last step that the new thresholds hold."""
    latest = NONE
    for clock in range(len(work.clocks)):
        work.inherited[ix(clock)] |= 1 << edge.source if work.visited[ix(clock)] else 0
        work.visited[ix(clock)] |= 1 << edge.source
    if not clocks.allow(work.clocks, edge, begin):
        # To follow one clock is enough to bar the path, and later faults may come of this one.
        if work.clocks[ix(edge.source)] >= work.clocks[ix(edge.target)] - edge.waits:
            latest = _watch(model, work, edge.source, begin)
        else:
            latest = _watch(model, work, edge.target, begin + edge.waits)
        fill(work.clocks, 0)
    clocks.set_by(work.clocks, edge, begin)
    for clock in edge.source, edge.target:
        work.visited[ix(clock)] = work.inherited[ix(clock)] = 0
    return latest


@routine
def _watch(model: Model, work: Work, clock: int, broken: int) -> int:
    """Add thresholds after the step at which a clock was broken, in each mode since it was set.

    They are multiples of a power of two, so that the next paths, which shift by a little, share them.
    """
    due, spacing = min(work.clocks[ix(clock)], work.end + model.longest_edge), 1
    while 2 * spacing * _THRESHOLDS <= due - broken:
        spacing *= 2
    latest = due // spacing * spacing
    for mode in range(len(model.modes)):
        if work.visited[ix(clock)] >> mode & 1:
            number = clocks.list_of(work, mode, clock)
            work.inherits[ix(number)] |= bool(work.inherited[ix(clock)] >> mode & 1)
            for step in range(latest, broken, -spacing):
                clocks.add_threshold(work, number, step)
    return int(latest - 1)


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
