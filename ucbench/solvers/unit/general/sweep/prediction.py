"""Predicts from the prices which mode the plant is in, and where the ramps matter.

The prediction is the best schedule of a plant whose edges have a cost and nothing else, and that has neither
ramps nor clocks. Around its edges, where its best load jumps, and where another mode is nearly as good, the
sweep works in detail. Elsewhere it is `ramp_free`. A wrong prediction costs time and nothing else.

Being off counts as one more mode here, and the steps are taken in periods of about an hour.
"""

from ucbench.jit.arrays import at, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.solvers.unit.general.layout import NEVER, Model, Work

# A mode is in doubt where it leads another by less than this share of what the way there and back costs.
_DOUBT = 0.2
_SHORT_RUN_STEPS = 16  # a run that is too short gets detail for up to so many steps around it


@inline
def _sum_margins(model: Model, work: Work, periods: int) -> None:
    """What each mode earns in each period."""
    width, off = model.period_steps, len(model.modes)
    for period in range(periods):
        first = work.first + period * width
        end = min(first + width, work.end)
        for mode in range(off):
            total = 0.0
            for step in range(first, end):
                total += work.best_margins[ix(mode), ix(step)] + at(model.likely_pay, step)
            work.period_margins[ix(period), ix(mode)] = total
        work.period_margins[ix(period), ix(off)] = 0.0 if at(model.due, first) >= end else NEVER


@inline
def _look_forward(model: Model, work: Work, periods: int) -> None:
    """For each period and mode, the best that the periods before it earn on a way into that mode."""
    best, count = work.forward, len(model.modes) + 1
    for mode in range(count):
        work.ahead[0, mode] = 0.0 if mode == work.history[0].mode else NEVER
    for period in range(periods):
        for mode in range(count):
            best[ix(period), ix(mode)] = work.ahead[0, ix(mode)]
        for link in model.links:
            moved = work.ahead[0, ix(link.source)] - link.cost
            best[ix(period), ix(link.target)] = max(best[ix(period), ix(link.target)], moved)
        for mode in range(count):
            work.ahead[0, ix(mode)] = best[ix(period), ix(mode)] + work.period_margins[ix(period), ix(mode)]


@inline
def _choose(model: Model, work: Work, period: int) -> tuple[int, bool]:
    """Take `ahead` back over a period. Returns the best mode in it, and whether that is in doubt."""
    ahead, count, choice, best, is_in_doubt = work.ahead, len(model.modes) + 1, 0, NEVER, False
    for mode in range(count):
        ahead[0, ix(mode)] = ahead[1, ix(mode)] = (
            ahead[0, ix(mode)] + work.period_margins[ix(period), ix(mode)]
        )
        total = work.forward[ix(period), ix(mode)] + ahead[1, ix(mode)]
        choice, best = mode if total > best else choice, max(best, total)
    for mode in range(count):
        lead = best - (work.forward[ix(period), ix(mode)] + ahead[1, ix(mode)])
        is_in_doubt |= lead < _DOUBT * model.round_trips[ix(choice), ix(mode)]
    for link in model.links:
        ahead[0, ix(link.source)] = max(ahead[0, ix(link.source)], ahead[1, ix(link.target)] - link.cost)
    return choice, is_in_doubt


@inline
def _jumps(model: Model, work: Work, number: int, first: int, end: int) -> bool:
    """Whether the way from the best load of one of these steps to the next is barred, or has a cost."""
    if number == len(model.modes):
        return False
    mode, found = model.modes[ix(number)], False
    down, up = (0.0, 0.0) if model.ramp_cost else (mode.ramp_down, mode.ramp_up)
    for step in range(first, min(end, work.end - 1)):
        rise = work.peaks[ix(number), ix(step + 1)] - work.peaks[ix(number), ix(step)]
        found |= (rise < -down) | (rise > up)
    return found


@bulk
def predict(model: Model, work: Work) -> None:
    """Set `likely_modes`, and choose the stretches to do in detail. For `dp` those are all."""
    stretch, off = int(model.stretch_of[ix(work.end - 1)]) + 1, len(model.modes)
    for index in range(model.stretch_of[ix(work.first)], stretch):
        work.detailed[ix(index)], work.likely_modes[ix(index)] = not work.predict, off
    periods = (work.end - work.first - 1) // model.period_steps + 1
    _sum_margins(model, work, periods)
    _look_forward(model, work, periods)
    for mode in range(off + 1):
        work.ahead[0, mode] = 0.0
    later, run_end, marked = off, work.end, work.end
    for period in range(periods - 1, -1, -1):
        (mode, is_in_doubt), first = _choose(model, work, period), work.first + period * model.period_steps
        end = min(first + model.period_steps, work.end)
        while first < model.stretches[ix(stretch - 1)]:
            stretch -= 1
            work.likely_modes[ix(stretch)] = mode
        needs_detail = is_in_doubt or _jumps(model, work, mode, first, end) or not period
        if mode != later or needs_detail:
            begin = min(first if needs_detail else end, end - 1 - model.crossing // 2)
            mark(model, work, begin, min(end + model.crossing, marked))
            marked = min(marked, begin + 1)
        if mode != later:
            least = min(model.durations[ix(later * (off + 2))], _SHORT_RUN_STEPS) if later < off else 0
            if run_end - end < least and run_end < work.end:  # it will be lengthened at either end
                mark(model, work, run_end - least, end + least + model.crossing)
            later, run_end = mode, end


@inline
def mark(model: Model, work: Work, first: int, end: int) -> None:
    """Have these steps done in detail, as far as they lie in the window."""
    last = model.stretch_of[ix(max(min(end, work.end) - 1, work.first))]
    for stretch in range(model.stretch_of[ix(max(first, work.first))], last + 1):
        work.detailed[ix(stretch)] = True
