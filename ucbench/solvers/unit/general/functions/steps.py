"""One step on, under a given offer."""

import math

from ucbench.jit.arrays import at, ix
from ucbench.jit.kernels import inline, sealed
from ucbench.solvers.unit.general.functions import paths, piecewise
from ucbench.solvers.unit.general.functions.sliding import slide
from ucbench.solvers.unit.general.layout import EARNED, NEVER, Model, Work


@inline
def band(model: Model, step: int, up: float, down: float) -> tuple[float, float]:
    """The powers that an offer leaves. There are none unless the first is below the second."""
    slack, high = model.slack, at(model.high, step)
    return at(model.low, step) + down - slack, high - up + slack if high > 0 else -math.inf


@sealed
def step_back(
    model: Model,
    work: Work,
    source: int,
    out: int,
    step: int,
    up: float,
    down: float,
    offer: int,
    entries: int,
) -> None:
    """From what follows a step, by its power, to what follows the step before if the unit stays on.

    The best paths from the first `entries` ways into a run are put on trial.
    """
    pieces = work.pieces
    work.function_steps += 1
    paths.make_room(work)
    earned, (low, high) = EARNED * work.room, band(model, step, up, down)
    if low < high:
        gain, rate, fixed = work.gain[ix(step)], at(model.rate, step), at(model.fixed, step)
        piecewise.add_margin(pieces, source, earned, low, high, work.curve, gain, rate, fixed)
    else:
        piecewise.put_hole(model, work, earned)
    for index in range(entries):
        piecewise.find_best(pieces, earned, work.entries[ix(index)])
    slide(model, work, earned, out, step, offer)


@inline
def best_margin(model: Model, work: Work, step: int, up: float, down: float) -> tuple[float, float]:
    """The most that a step on can earn with no ramp in the way, and the power that does."""
    left, high = band(model, step, up, down)
    gain, rate, best, peak, index = work.gain[ix(step)], at(model.rate, step), NEVER, model.lowest, 0
    while left < high:
        segment = work.curve[ix(index)]
        if segment.right > left:
            slope, right = gain - rate * segment.slope, min(segment.right, high)
            power = right if slope > 0 else left
            margin = slope * power - rate * segment.offset
            best, peak, left = max(best, margin), power if margin > best else peak, right
        index += 1
    return best - at(model.fixed, step), peak
