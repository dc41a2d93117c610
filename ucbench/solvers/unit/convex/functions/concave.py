"""One step in time for a function: widen it by the ramps, clip it to the band, add the margin."""

from ucbench.jit.arrays import Record, at, ix
from ucbench.jit.kernels import inline, routine
from ucbench.solvers.unit.convex.functions.operations import (
    add_hinge,
    add_kinks,
    clip,
    find_peak,
    set_plateau,
    tilt,
    widen,
)
from ucbench.solvers.unit.convex.functions.pieces import (
    Pool,
    begin,
    is_empty,
    left_of,
)
from ucbench.solvers.unit.convex.margins import line_at
from ucbench.solvers.unit.convex.model import Model


@inline
def step_back(model: Model, pool: Pool, function: Record) -> bool:
    """Make the function that of the step before. False where no power there leads into it."""
    step, is_last = function.step - 1, is_empty(function)
    low, high = at(model.low, step), at(model.high, step)
    if is_last:
        # At a run's last step, what follows is worth the same from each power that may stop.
        high = max(low, high if step == model.steps - 1 else min(high, model.stop_limit))
        set_plateau(pool, function, function.first, low)
        function.end += 1
        pool.lefts[ix(function.end)] = high
    else:
        if not model.is_plain and model.ramp_cost:
            _widen_at_a_cost(model, pool, function)
        else:
            widen(pool, function, model.ramp_up, model.ramp_down)
        if not clip(pool, function, low, high):
            return False
    if not model.is_plain and model.holds_reserve:
        _limit_reserve(model, pool, function, step, high)
    _enter(model, pool, function, step)
    return True


@inline
def begin_at(pool: Pool, function: Record, step: int, power: float) -> None:
    """A function that allows one power alone, to be worked forwards from `step`."""
    begin(pool, function, step, 0.0)
    set_plateau(pool, function, function.first, power)
    function.end, function.peak = function.end + 1, power
    pool.lefts[ix(function.end)] = power


@inline
def step_forward(model: Model, pool: Pool, function: Record, step: int, up: float, down: float) -> bool:
    """The mirror of `step_back`, for what is earned up to a step. False where that cannot be reached."""
    widen(pool, function, down, up)
    if not clip(pool, function, at(model.low, step), at(model.high, step)):
        return False
    _enter(model, pool, function, step)
    return True


@inline
def _enter(model: Model, pool: Pool, function: Record, step: int) -> None:
    function.step = step
    _add_margin(model, pool, function, step)
    function.peak_piece, function.peak = find_peak(pool, function, 0.0)


@inline
def _add_margin(model: Model, pool: Pool, function: Record, step: int) -> None:
    if not model.is_plain and model.has_chp and model.chp_slope[ix(step)]:
        add_hinge(pool, function, at(model.chp_knee, step), model.chp_slope[ix(step)])
    gain, lowest = model.on_gain[ix(step)], left_of(pool, function.first) - function.shift
    function.bottom += gain * lowest - at(model.on_fixed, step)
    function.slope += gain
    if pool.is_quadratic:
        cost = at(model.rate, step) * model.gamma
        function.bottom -= cost * lowest * lowest
        function.slope += 2 * cost * function.shift
        function.curvature -= 2 * cost
    elif pool.has_kinks and len(model.slopes) > 1:
        line, rate = line_at(model, lowest + pool.slack), at(model.rate, step)
        function.bottom -= rate * (model.offsets[ix(line)] + model.slopes[ix(line)] * lowest)
        add_kinks(model, pool, function, line, rate)


@routine
def _widen_at_a_cost(model: Model, pool: Pool, function: Record) -> None:
    """As `widen`, for a cost on each MW of change: one direction at a time, with that cost as a slope."""
    for up, down, slope in ((model.ramp_up, 0.0, -model.ramp_cost), (0.0, model.ramp_down, model.ramp_cost)):
        tilt(pool, function, slope)
        function.peak_piece, function.peak = find_peak(pool, function, 0.0)
        widen(pool, function, up, down)
        tilt(pool, function, -slope)


@routine
def worth_ramping(model: Model, pool: Pool, function: Record) -> tuple[float, float]:
    """The power up to which a rise into the function's step pays its cost, and the same for a fall."""
    up_to = find_peak(pool, function, model.ramp_cost)[1]
    down_to = find_peak(pool, function, -model.ramp_cost)[1]
    return up_to - function.shift, down_to - function.shift


@inline
def _limit_reserve(model: Model, pool: Pool, function: Record, step: int, ceiling: float) -> None:
    """Take off the pay for reserve that the next step loses to the ramp, and this one to a stop's limit."""
    if function.ceiling:
        add_hinge(pool, function, function.ceiling - model.ramp_up, model.reserve_pay[ix(step + 1)])
    pay = model.reserve_pay[ix(step)]
    function.bottom -= pay * (at(model.high, step) - ceiling)
    function.ceiling = ceiling if pay else 0.0


@inline
def lost_reserve(model: Model, function: Record, reach: float) -> float:
    """The pay for reserve that is lost in the function's step, if the power could only get up to `reach`."""
    if model.is_plain or not function.ceiling:
        return 0.0
    lost: float = model.reserve_pay[ix(function.step)] * max(function.ceiling - max(reach, 0.0), 0.0)
    return lost
