"""The values of the starts and stops, which are bounds until something depends on them.

The main pass leaves out the minimum up time: its unit is on, and free to stop. So it gives a start its exact
value only if the best path is known and lasts that long anyway. `Work.follows` then holds that path.
Otherwise it holds NONE, and a forced run may replace the bound. If that too ends in an unknown path, it holds
the path's `last`. For a stop it holds the next start as `first * types + type`, NONE for none, or `BOUND`.
"""

from ucbench.jit.arrays import ix
from ucbench.jit.kernels import inline, routine, sealed
from ucbench.solvers.unit.general.functions import paths, piecewise, steps
from ucbench.solvers.unit.general.layout import ALLOWED, BOUND, MAIN, NEVER, NONE, Model, Work
from ucbench.solvers.unit.general.sweep import downtime, forced


@inline
def bound_stop(model: Model, work: Work, last: int) -> float:
    """Set and return a bound on the stop after `last` and all that follows. No step may be left out.

    `work.rest` bounds the downtime one step later. This one adds only the soonest start of each type.
    """
    row, after, rest = len(model.types), ix(last + 1), work.rest
    for index in range(row):
        soonest = last + 1 + model.lengths[row] + model.types[ix(index)].shortest
        if soonest < model.steps:
            rest = max(rest, work.values[ix(index), ix(soonest)])
    low, high = _stopping_band(model, last)
    value: float = work.trajectories[row, after] + rest if last + 1 < model.steps and low < high else NEVER
    work.rest, work.values[row, after], work.follows[row, after] = rest, value, BOUND
    return value


@inline
def _stopping_band(model: Model, last: int) -> tuple[float, float]:
    low, high = steps.band(model, last, 0.0, 0.0)
    return low, min(high, model.stop_limit + model.slack)


@inline
def tighten_stop(model: Model, work: Work, last: int, enough: float) -> float:
    """Lower that bound until it is exact or not above `enough`, unless the sweep must go back for it."""
    row, after = len(model.types), ix(last + 1)
    own, off = work.trajectories[row, after], last + 1 + model.lengths[row]
    work.rest, work.follows[row, after] = value_downtime(model, work, off, enough - own)
    value: float = own + work.rest
    work.values[row, after] = value
    return value


@inline
def value_stop(model: Model, work: Work, last: int) -> None:
    """Make the stop after `last` exact, or skip it if staying on is worth as much from every power."""
    value, enough = bound_stop(model, work, last), ALLOWED
    if value > enough and work.predict:
        low, high = _stopping_band(model, last)
        staying = piecewise.extremes(work.pieces, work.passes[MAIN].function, low, high)[0]
        enough = max(staying + work.tie, enough)
    may_win = value > enough and tighten_stop(model, work, last, enough) > enough
    if may_win and work.follows[len(model.types), ix(last + 1)] != BOUND:  # a bound wins by round-off alone
        work.evaluated += 1
    else:
        work.skipped += value > ALLOWED and work.predict
        work.values[len(model.types), ix(last + 1)] = NEVER


@sealed
def value_downtime(model: Model, work: Work, off: int, enough: float) -> tuple[float, int]:
    """Its value and its start. Unless the sweep must go back, the value is exact or not above `enough`."""
    while True:
        value, kind, first = downtime.best_start(model, work, off)
        if kind == NONE:
            return value, NONE
        path, step = int(work.follows[ix(kind), ix(first)]), first + model.types[ix(kind)].length
        if path >= 0:
            return value, first * len(model.types) + kind
        if value <= enough or work.halt[0]:
            return value, BOUND
        if path != NONE:
            work.redo = paths.unknown(path)
            return value, BOUND
        _force_starts(model, work, step)


@inline
def bound_starts(model: Model, work: Work, step: int, run: float) -> None:
    """Give the starts whose first `on` step this is a bound, from one on their run."""
    for index in range(len(model.types)):
        first = step - model.types[ix(index)].length
        if first >= 0:
            work.values[ix(index), ix(first)] = work.trajectories[ix(index), ix(first)] + run
            work.follows[ix(index), ix(first)] = NONE


@inline
def value_starts(model: Model, work: Work, step: int) -> None:
    """The same from the main pass's entries. `dp` replaces any bound at once."""
    earliest_last, all_exact = forced.earliest_last(model, step), True
    for index in range(len(model.types)):
        entry, first = work.entries[ix(index)], step - model.types[ix(index)].length
        if first >= 0:
            is_exact = entry.value < ALLOWED or paths.last_step(work, entry.move) >= earliest_last
            _set_start(work, index, first, step, is_exact, NONE)
            all_exact &= is_exact
    work.predictions += all_exact
    if not (all_exact or work.predict):
        _force_starts(model, work, step)


@inline
def _set_start(work: Work, kind: int, first: int, step: int, is_exact: bool, otherwise: int) -> None:
    work.values[ix(kind), ix(first)] = work.trajectories[ix(kind), ix(first)] + work.entries[ix(kind)].value
    work.follows[ix(kind), ix(first)] = paths.enter(work, kind, step) if is_exact else otherwise
    work.evaluated += is_exact
    work.skipped += not is_exact


@routine
def _force_starts(model: Model, work: Work, step: int) -> None:
    """Replace the bounds of the starts whose first `on` step this is."""
    forced.force_run(model, work, step, forced.earliest_last(model, step), True)
    work.predictions += 1
    work.misses += 1
    for index in range(len(model.types)):
        entry, first = work.entries[ix(index)], step - model.types[ix(index)].length
        if first >= 0 and work.follows[ix(index), ix(first)] == NONE:
            last = paths.last_step(work, entry.move)
            _set_start(work, index, first, step, entry.value < ALLOWED or last >= 0, last)
            work.skipped -= 1
            downtime.requeue(work, index, first)
