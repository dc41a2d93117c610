"""Runs that the minimum up time forces, and a shortcut through long ones.

A few ramp lengths before its earliest stop, a run's function depends on where that stop is by no more than a
constant. So each forced run leaves its functions at the edges in a cache. A later one that finds its own
there, but for a constant, skips all the stretches that have been crossed from that function before. Its value
is exact all the same, but its path is lost, and is worked out again if the schedule needs it.
"""

from ucbench.jit.arrays import Record, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.general.functions import paths, piecewise
from ucbench.solvers.unit.general.layout import ALLOWED, FORCED, NEVER, NONE, Model, Work
from ucbench.solvers.unit.general.sweep import runs


@inline
def earliest_last(model: Model, first: int) -> int:
    return int(min(first + model.min_up, model.steps) - 1)


@routine
def force_run(model: Model, work: Work, first: int, last: int, may_skip: bool) -> None:
    """Value the entries into the step `first` for a run that may not end before the step `last`.

    From there on it has the same choices as any other run, so it begins at a checkpoint of the main pass.
    """
    way, edge, level = work.passes[FORCED], model.stretch_of[ix(last)] + 1, NEVER
    piecewise.copy(work.pieces, int(work.checkpoints[ix(edge), 0]), way.function)
    entries, tie = runs.open_entries(model, work, first), work.tie
    while model.edges[ix(edge)] > first and not work.halt[0]:
        work.tie = work.ties[ix(edge)]
        for step in range(model.edges[ix(edge)] - 1, max(model.edges[ix(edge - 1)], first) - 1, -1):
            runs.step_back(model, work, way, step, step >= last, entries if step == first else 0)
        edge -= 1
        if may_skip and len(work.cache) and model.edges[ix(edge)] > first:
            edge, level = _skip(model, work, way, edge, first, level)
    work.tie = tie


@inline
def _skip(model: Model, work: Work, way: Record, edge: int, first: int, level: float) -> tuple[int, float]:
    """Go as far back as the cache knows. Returns the edge, and the function's level above the cached one.

    `level` is the same for the edge after this one.
    """
    here, after = _cached(work, edge), _cached(work, edge + 1)
    above = _distance(work, way.function, here.function) if here.edge == edge else NEVER
    if above < ALLOWED:
        piecewise.copy(work.pieces, way.function, here.function)
        here.edge, here.leads_on, after.leads_on, above = edge, False, False, 0.0
    if level > ALLOWED:
        after.leads_on, after.rise = True, above - level
    reached = edge
    while here.leads_on and model.edges[ix(reached - 1)] > first:
        above, reached = above + here.rise, reached - 1
        here = _cached(work, reached)
    if reached < edge:
        path = _skipped_path(work, way.function)
        for index in range(way.function, piecewise.copy(work.pieces, here.function, way.function) - 1):
            work.pieces[ix(index)].offset += above
            work.pieces[ix(index)].move = path
    return reached, above


@inline
def _cached(work: Work, edge: int) -> Record:
    return work.cache[ix(edge % len(work.cache))]


@inline
def _distance(work: Work, function: int, other: int) -> float:
    """How far a function lies above another, if that is the same everywhere; else `NEVER`."""
    most, least = (
        piecewise.excess(work.pieces, function, other),
        -piecewise.excess(work.pieces, other, function),
    )
    return most if most < -ALLOWED and abs(most - least) <= work.tie else NEVER


@inline
def _skipped_path(work: Work, function: int) -> int:
    """If any of a function is only a bound, so is all that comes of it."""
    while work.pieces[ix(function)].move != NONE:
        piece = work.pieces[ix(function)]
        if piece.offset > ALLOWED and paths.last_step(work, piece.move) < 0:
            return int(piece.move)
        function += 1
    return paths.SKIPPED
