"""Makes a problem's `Model` that of a job: of its window of steps, at its prices."""

from ucbench.jit.arrays import Record, at, fill, ix
from ucbench.jit.kernels import bulk, routine
from ucbench.jit.views import section, span
from ucbench.model.problem import Floats
from ucbench.solvers.unit.convex.functions import pieces
from ucbench.solvers.unit.convex.model import CHUNK, FREE, ON, Allowed, Model
from ucbench.solvers.unit.convex.work import Work


@bulk
def enter(model: Model, work: Work, job: Record, scale: int) -> None:
    """Cut the series to the window. A constant one is spelt out for a chunk, so that loops are vectorised."""
    first, steps, count = job.first, job.steps, min(job.steps, CHUNK)
    model.origin, model.steps, model.min_up = first, steps, min(model.unit_min_up, steps)
    room = work.series.constants
    for row, series in enumerate((model.cost, model.fixed, model.rate, model.low, model.high)):
        fill(section(room[ix(row)], 0, count), series[0])
    fill(section(work.series.allowed, 0, count), model.allowed[0])
    model.cost = section(model.cost, first, steps) if len(model.cost) > 1 else section(room[0], 0, count)
    model.fixed = section(model.fixed, first, steps) if len(model.fixed) > 1 else section(room[1], 0, count)
    model.rate = section(model.rate, first, steps) if len(model.rate) > 1 else section(room[2], 0, count)
    model.low = section(model.low, first, steps) if len(model.low) > 1 else section(room[3], 0, count)
    model.high = section(model.high, first, steps) if len(model.high) > 1 else section(room[4], 0, count)
    varies = len(model.allowed) > 1
    model.allowed = section(model.allowed, first, steps) if varies else section(work.series.allowed, 0, count)

    model.slots, model.most_candidates = scale * model.slots, scale * model.most_candidates
    work.pool.room, work.pool.slack, work.pool.parallel = scale * model.room, model.slack, model.parallel
    pieces.assign_rooms(model, work.pool)


@bulk
def set_prices(model: Model, work: Work, prices: Floats) -> None:
    hours, prices = model.step_h, section(prices, model.origin, model.steps)
    for first in range(0, model.steps, CHUNK):
        count = min(CHUNK, model.steps - first)
        gain, price = section(work.series.gain, first, count), section(prices, first, count)
        cost = span(model.cost, first, count)
        for i in range(count):
            gain[ix(i)] = (price[ix(i)] - cost[ix(i)]) * hours
    model.gain, model.on_gain, model.on_fixed = work.series.gain, work.series.gain, model.fixed
    if not model.is_plain and model.has_chp:
        _pay_for_heat(model, work, prices)


@routine
def _pay_for_heat(model: Model, work: Work, prices: Floats) -> None:
    """Where heat pays, the plant delivers the most that it may, and less below the load that this needs."""
    series = work.series
    for step in range(model.steps):
        most, price = at(model.chp_most, model.origin + step), at(model.chp_price, model.origin + step)
        pay = (price - model.power_loss * prices[ix(step)]) * model.step_h
        pay = pay if model.must_supply else max(pay, 0.0)
        series.on_fixed[ix(step)], series.chp_pay[ix(step)] = at(model.fixed, step) - pay * most, pay
        series.chp_knee[ix(step)] = 0.0 if model.must_supply else most * model.load_per_chp
        series.chp_slope[ix(step)] = pay / model.load_per_chp if series.chp_knee[ix(step)] else 0.0
    model.on_fixed, model.chp_knee, model.chp_slope = series.on_fixed, series.chp_knee, series.chp_slope


@routine
def deliver_heat(model: Model, work: Work, chp: Floats) -> None:
    """Find the heat of the schedule's first steps, and turn their loads into the power sold."""
    for step in range(len(chp)):
        heat, load = at(model.chp_most, model.origin + step), work.result.power[ix(step)]
        if work.result.states[ix(step)] != ON or not (model.must_supply or work.series.chp_pay[ix(step)] > 0):
            heat = 0.0
        elif load < work.series.chp_knee[ix(step)]:
            heat = load / model.load_per_chp
        chp[ix(step)], work.result.power[ix(step)] = heat, max(load - model.power_loss * heat, 0.0)


@routine
def pay_for_reserve(model: Model, work: Work, prices: Floats) -> None:
    """An `on` step is paid for all up to its maximum; `concave` takes off what is too much."""
    series = work.series
    for step in range(model.steps):
        pay = series.reserve_pay[ix(step)] = prices[ix(model.origin + step)] * model.step_h
        series.on_gain[ix(step)] = model.gain[ix(step)] - pay
        series.on_fixed[ix(step)] = at(model.fixed, step) - pay * at(model.high, step)
        model.holds_reserve |= pay > 0
    if model.holds_reserve:
        model.on_gain, model.on_fixed = series.on_gain, series.on_fixed
        model.reserve_pay = series.reserve_pay
        model.is_steady, model.decoupled = False, 0


@routine
def restrict(model: Model, work: Work, allowed: Allowed) -> None:
    for step in range(model.steps - 1, -1, -1):  # backwards, as `model.allowed` may be the first of these
        both = work.series.allowed[ix(step)] = at(model.allowed, step) & allowed[ix(model.origin + step)]
        model.restricted |= both != FREE
    model.allowed = section(work.series.allowed, 0, model.steps)
