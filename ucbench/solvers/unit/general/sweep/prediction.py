"""Predicts from the prices where the ramps and the minimum up time matter.

That is around the starts and stops, and where the best power jumps. There the sweep works in detail, with
functions. Elsewhere it is `ramp_free`. A wrong prediction costs time and nothing else: when a value is needed
that is only a bound, the sweep goes back, and does that stretch in detail.
"""

from ucbench.jit.arrays import at, fill, ix
from ucbench.jit.kernels import bulk, inline
from ucbench.solvers.unit.general.functions.steps import band, best_margin
from ucbench.solvers.unit.general.layout import NEVER, Model, Work

# On or off is in doubt where either leads by less than this share of a start's and a stop's cost.
_DOUBT = 0.3


@bulk
def find_best_margins(model: Model, work: Work) -> None:
    """For each step, without an offer."""
    if len(model.rate) + len(model.fixed) + len(model.low) + len(model.high) > 4:
        for step in range(len(work.gain)):
            work.margins[ix(step)], work.peaks[ix(step)] = best_margin(model, work, step, 0.0, 0.0)
        return
    # The same, in an order that lets the processor take several steps at once.
    (low, high), gain, margins, peaks = band(model, 0, 0.0, 0.0), work.gain, work.margins, work.peaks
    fill(margins, NEVER)
    fill(peaks, model.lowest)
    power, index = low, 0
    while low < high:
        while work.curve[index].right < power:
            index += 1
        segment = work.curve[index]
        cost = model.rate[0] * (segment.offset + segment.slope * power) + model.fixed[0]
        for step in range(len(gain)):
            margin, before = gain[ix(step)] * power - cost, margins[ix(step)]
            margins[ix(step)] = max(margin, before)
            peaks[ix(step)] = power if margin > before else peaks[ix(step)]
        if power == high:
            return
        index += segment.right == power
        power = min(work.curve[index].right, high)


@inline
def _earned(model: Model, work: Work, step: int, cost: float) -> float:
    """A guess at what a step on earns. One in which the unit cannot be off outweighs any cost."""
    earned: float = work.margins[ix(step)] + at(model.likely_pay, step)
    return earned if at(model.due, step) > step else max(earned, 0.0) + 4 * cost + 1


@bulk
def predict(model: Model, work: Work) -> None:
    """Choose the stretches to do in detail, by the best schedule of a unit with only a start cost."""
    advantage = work.values[0]  # which the sweep has not yet begun to fill
    cost, lead = model.cycle_cost, 0.0
    for step in range(model.steps):
        # By how much the best way to be on in this step leads the best way to be off.
        advantage[ix(step)] = lead = min(max(lead, -cost), 0.0) + _earned(model, work, step, cost)
    ahead, was_on, run_end, marked = 0.0, False, model.steps, model.steps
    for step in range(model.steps - 1, model.entry_step - 1, -1):
        lead = advantage[ix(step)] + ahead
        ahead = min(max(ahead + _earned(model, work, step, cost), 0.0), cost)
        is_on = lead > 0
        rise = at(work.peaks, step + 1) - work.peaks[ix(step)]
        jumps = is_on and not -model.ramp_down <= rise <= model.ramp_up
        if is_on != was_on or jumps or abs(lead) < _DOUBT * cost or step == model.entry_step:
            first = step - model.crossing // 2
            mark(model, work, first, min(step + 1 + model.crossing, marked))
            marked = first + 1
        if is_on and not was_on:
            run_end = step + 1
        elif was_on and not is_on and run_end - step <= model.min_up:  # it will be lengthened at either end
            mark(model, work, run_end - model.min_up, step + model.min_up + model.crossing)
        was_on = is_on


@inline
def mark(model: Model, work: Work, first: int, end: int) -> int:
    """Have these steps done in detail, as far as they lie in the horizon. Returns the edge after them."""
    edge = int(at(model.stretch_of, max(end - 1, 0))) + 1
    for stretch in range(model.stretch_of[ix(max(first, 0))], edge):
        work.detailed[ix(stretch)] = True
    return edge
