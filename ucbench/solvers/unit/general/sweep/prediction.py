"""Predicts from the prices which mode the plant is in, and where the ramps matter.

The prediction is the best schedule of a plant whose edges have a cost and nothing else, and that has neither
ramps nor clocks. Around its edges, where its best load jumps, and where another mode is nearly as good, the
sweep works in detail. Elsewhere it is `ramp_free`. A wrong prediction costs time and nothing else.

Being off counts as one more mode here.
"""

from ucbench.jit.arrays import at, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.solvers.unit.general.layout import NEVER, Model, Work

# A mode is in doubt where it leads another by less than this share of what the way there and back costs.
_DOUBT = 0.2
_SHORT_RUN_STEPS = 16  # a run that is too short gets detail for up to so many steps around it


@inline
def _earned(model: Model, work: Work, mode: int, step: int) -> float:
    if mode == len(model.modes):
        return 0.0 if at(model.due, step) > step else NEVER
    earned: float = work.best_margins[ix(mode), ix(step)] + at(model.likely_pay, step)
    return earned


@inline
def _look_forward(model: Model, work: Work) -> None:
    """For each step and mode, the best that the steps before it earn on a way into that mode."""
    best, count = work.forward, len(model.modes) + 1
    for mode in range(count):
        work.ahead[0, mode] = 0.0 if mode == work.history[0].mode else NEVER
    for step in range(work.first, work.end):
        for mode in range(count):
            best[ix(step), ix(mode)] = work.ahead[0, ix(mode)]
        for link in model.links:
            moved = work.ahead[0, ix(link.source)] - link.cost
            best[ix(step), ix(link.target)] = max(best[ix(step), ix(link.target)], moved)
        for mode in range(count):
            work.ahead[0, ix(mode)] = best[ix(step), ix(mode)] + _earned(model, work, mode, step)


@inline
def _choose(model: Model, work: Work, step: int) -> tuple[int, bool]:
    """Take `ahead` back over a step. Returns the best mode in it, and whether that is in doubt."""
    ahead, count, choice, best, is_in_doubt = work.ahead, len(model.modes) + 1, 0, NEVER, False
    for mode in range(count):
        ahead[0, ix(mode)] = ahead[1, ix(mode)] = ahead[0, ix(mode)] + _earned(model, work, mode, step)
        total = work.forward[ix(step), ix(mode)] + ahead[1, ix(mode)]
        choice, best = mode if total > best else choice, max(best, total)
    for mode in range(count):
        lead = best - (work.forward[ix(step), ix(mode)] + ahead[1, ix(mode)])
        is_in_doubt |= lead < _DOUBT * model.round_trips[ix(choice), ix(mode)]
    for link in model.links:
        ahead[0, ix(link.source)] = max(ahead[0, ix(link.source)], ahead[1, ix(link.target)] - link.cost)
    return choice, is_in_doubt


@inline
def _jumps(model: Model, work: Work, number: int, step: int) -> bool:
    """Whether the way to the best load of the next step is barred, or has a cost."""
    if number == len(model.modes) or step + 1 == work.end:
        return False
    mode, rise = (
        model.modes[ix(number)],
        work.peaks[ix(number), ix(step + 1)] - work.peaks[ix(number), ix(step)],
    )
    return bool(rise != 0 if model.ramp_cost else not -mode.ramp_down <= rise <= mode.ramp_up)


@bulk
def predict(model: Model, work: Work) -> None:
    """Set `likely_modes`, and choose the stretches to do in detail. For `dp` those are all."""
    stretch, off = int(model.stretch_of[ix(work.end - 1)]) + 1, len(model.modes)
    for index in range(model.stretch_of[ix(work.first)], stretch):
        work.detailed[ix(index)], work.likely_modes[ix(index)] = not work.predict, off
    _look_forward(model, work)
    for mode in range(off + 1):
        work.ahead[0, mode] = 0.0
    later, run_end, marked = off, work.end, work.end
    for step in range(work.end - 1, work.first - 1, -1):
        mode, is_in_doubt = _choose(model, work, step)
        if step < model.stretches[ix(stretch - 1)]:
            stretch -= 1
            work.likely_modes[ix(stretch)] = mode
        if mode != later or is_in_doubt or _jumps(model, work, mode, step) or step == work.first:
            first = step - model.crossing // 2
            mark(model, work, first, min(step + 1 + model.crossing, marked))
            marked = first + 1
        if mode != later:
            least = min(model.durations[ix(later * (off + 2))], _SHORT_RUN_STEPS) if later < off else 0
            if run_end - step <= least and run_end < work.end:  # it will be lengthened at either end
                mark(model, work, run_end - least, step + least + model.crossing)
            later, run_end = mode, step + 1


@inline
def mark(model: Model, work: Work, first: int, end: int) -> None:
    """Have these steps done in detail, as far as they lie in the window."""
    last = model.stretch_of[ix(max(min(end, work.end) - 1, work.first))]
    for stretch in range(model.stretch_of[ix(max(first, work.first))], last + 1):
        work.detailed[ix(stretch)] = True
