"""The bounds by which `dpsp` ranks transitions and proves that it may skip them.

They use what is known ahead, the prices and the ramps, and need no function of power. With ahead[t] the sum
of each step's best margin from t on, a candidate has two numbers:

    bound   a run from any step t to this stop is worth at most bound + ahead[t]
    score   the same with the whole ramp down to the stop's limit taken off

Three rules follow. Each gives up a transition only for another that is allowed and worth as much.

1. No stop where staying on is worth as much (`staying_value`).
2. No stop where an earlier one, which also serves the minimum up time, scores as high (`rank`).
3. No start whose bound is not above the value of waiting (`update_waiting`).
"""

from ucbench.solvers.exact import concave
from ucbench.solvers.exact.layout import NEVER, Model, Record, Work, at, ix
from ucbench.solvers.exact.margins import margin_at
from ucbench.solvers.jit import inline


@inline
def _landing(model: Model, step: int) -> float:
    """The power that a unit at the stop's limit can reach by this step, going down."""
    landing: float = max(at(model.low, step), min(model.stop_limit - model.ramp_down, at(model.high, step)))
    return landing


@inline
def note_staying(model: Model, work: Work, function: Record, offset: float) -> None:
    """Keep the least that a candidate is worth from the band's floor up to `_landing`."""
    step = function.time
    low, landing = at(model.low, step), _landing(model, step)
    least = concave.best_within(work.pieces, function, low, low)
    if landing > low:
        least = min(least, concave.best_within(work.pieces, function, landing, landing))
    work.staying[ix(step)] = least + offset


@inline
def staying_value(model: Model, work: Work, last: int, onward: float) -> float:
    """The least that staying on after `last` is worth, from any power that may stop there.

    The unit goes down to `_landing` or below. From there it either follows a candidate that has been
    worked out, or earns that step's margin and then `onward`, the better of stopping and staying again.
    """
    step = last + 1
    floor, low, landing = at(model.low, last), at(model.low, step), _landing(model, step)
    highest = max(floor, min(model.stop_limit, at(model.high, last)))
    if low - floor > model.ramp_up or highest - landing > model.ramp_down:
        return NEVER
    margin = margin_at(model, step, low)
    if landing > low:
        margin = min(margin, margin_at(model, step, landing))
    value: float = max(margin + onward, work.staying[ix(step)])
    return value


@inline
def rank(model: Model, work: Work, last: int, stop_value: float) -> tuple[float, float, bool]:
    """A candidate's score and bound, and whether its score may eliminate later candidates.

    Cut a later candidate's run down to this one's ramp towards the stop. The cut run loses no more than the
    difference of their scores. It is allowed if that ramp stays above the band's floor, and above what a
    start or the history forces on the run's first step; `Model.ranked_from` covers those two.
    """
    score = bound = stop_value - work.ahead[ix(last + 1)]
    ceiling, step, decisive = model.stop_limit, last, last >= model.ranked_from
    while ceiling < model.p_max and step >= 0:
        best = work.best_power[ix(step)]
        if best > ceiling:
            decisive &= ceiling >= at(model.low, step)
            score -= margin_at(model, step, best) - margin_at(model, step, max(ceiling, at(model.low, step)))
            if last - step < model.min_up:
                bound = score
        ceiling += model.ramp_down
        step -= 1
    return score, bound, decisive


@inline
def update_waiting(model: Model, work: Work, step: int) -> float:
    """The least that being off at this step is worth, whatever the downtime so far.

    The unit can stay off for good, or until any later step, and then start by whichever type is due.
    """
    state = work.state[0]
    if step + 1 < model.steps:
        worst = work.start_value[0, ix(step + 1)]
        for index in range(1, len(model.types)):
            worst = min(worst, work.start_value[ix(index), ix(step + 1)])
        state.waiting = max(state.waiting, worst)
    if at(model.must_run, step):
        state.waiting = NEVER
    waiting: float = state.waiting
    return waiting
