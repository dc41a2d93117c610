"""A plant's arrays as the kernel's `Model`, and the room that the kernel needs for it."""

import math
from typing import Any, NamedTuple

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.jit.kernels import plain
from ucbench.jit.vectors import LANES
from ucbench.model.problem import Floats, Problem
from ucbench.model.series import extremes
from ucbench.solvers.unit.convex.functions.pieces import MARGIN
from ucbench.solvers.unit.convex.model import (
    CHUNK,
    EDGE,
    FREE,
    JOB,
    MAY_BE_OFF,
    MAY_BE_ON,
    MAY_FOLLOW_TRAJECTORY,
    STRIDE,
    Allowed,
    Model,
)
from ucbench.solvers.unit.convex.work_space import Kind, Sizes
from ucbench.solvers.unit.plant import OFF, Curve, Edge, History, Plant, plant_of

_SLOW_CROSSING = 16  # steps; see `decoupling`
_UNSET = plain(np.zeros(1), np.float64)  # a series that each job sets, or that the plant does not have


class Setup(NamedTuple):
    """Nothing writes to it, so threads share it."""

    model: Model
    kind: Kind
    sizes: Sizes
    edges: tuple[Edge, ...]  # as `Model.edges` has them
    jobs: Records  # one, for the first steps with the problem's own history

    def job(self, first: int, steps: int, history: History) -> tuple[Any, ...]:
        """A row of `JOB` that keeps all of its steps."""
        return _job(self.model, self.edges, first, steps, history)


def set_up(problem: Problem, longest: int) -> Setup:
    """For windows of up to `longest` steps. It is made once for a problem and its `with_prices` copies."""
    return problem.prepared((Setup, longest), lambda: _set_up(plant_of(problem), longest, bool(problem.chp)))


def _set_up(plant: Plant, longest: int, has_chp: bool) -> Setup:
    (mode,), (stop,), hours = plant.modes, plant.stops, plant.step_h
    edges, begun = (*plant.starts, stop), plant.history.under_way
    if begun and _row(edges, begun) is None:  # a type of start that no downtime leads to
        edges += (begun,)
    # No ramp need be longer than from nothing to the highest power, which a history may pass by round-off.
    reach = mode.p_max * (1 + 2**-20) + 2e-6
    # Powers this close count as equal. It lies above their round-off, and below the validator's tolerance.
    slack = max(min(reach * 2**-39, 2e-7), reach * 2**-44)
    ramp_up, ramp_down = min(mode.ramp_up, reach), min(mode.ramp_down, reach)
    stop_limit = min(stop.last_high, reach)
    highest_start = max([start.planned[-1] if start.planned else 0.0 for start in edges if start is not stop])

    kinks, offsets, slopes, gamma = mode.curve
    offset, slope, rate = offsets.item(0), slopes.item(0), plant.heat_price
    cost, fixed = plant.power_cost + rate * slope, (rate * offset + plant.om) * hours
    low, high = _lowest_load(plant, slack) if has_chp else mode.low, mode.high
    highest_low, lowest_high = extremes(low)[1], extremes(high)[0]
    allowed = _allowed(plant, low, highest_low, lowest_high, has_chp)

    has_options = bool(has_chp or plant.ramp_cost)
    fits_steady = len(fixed) == len(low) == len(high) == 1 and len(plant.starts) <= LANES and not has_options
    plan, sizes = _plan(plant, longest, highest_start, has_chp)
    model = Model(
        step_h=hours,
        cost=plain(cost, np.float64),
        fixed=plain(fixed, np.float64),
        rate=plain(rate * hours, np.float64),
        low=plain(low, np.float64),
        high=plain(high, np.float64),
        allowed=plain(allowed, np.uint8),
        **dict.fromkeys(("gain", "on_gain", "on_fixed", "reserve_pay", "chp_knee", "chp_slope"), _UNSET),
        costs_vary=len(fixed) > 1,
        band_varies=max(len(low), len(high)) > 1,
        restricted=len(allowed) > 1 or allowed.item(0) != FREE,
        clips_starts=lowest_high < highest_start and len(high) > 1,
        offsets=offsets - offset,
        slopes=slopes - slope,
        kinks=np.array([-math.inf, *kinks.tolist(), math.inf]),
        gamma=gamma,
        first_offset=offset,
        first_slope=slope,
        p_min=mode.p_min,
        p_max=mode.p_max,
        highest_low=highest_low,
        lowest_high=lowest_high,
        ramp_up=ramp_up,
        ramp_down=ramp_down,
        ramp_cost=plant.ramp_cost,
        descent_cost=plant.ramp_cost * max(mode.p_max - stop_limit, 0.0),
        has_chp=has_chp,
        **_chp(plant, has_chp),
        stop_limit=stop_limit,
        stop_length=len(stop.planned),
        longest_start=sizes.longest_start,
        unit_min_up=plant.min_up,
        types=len(plant.starts),
        stop=len(plant.starts),
        **_edges(edges, mode.curve),
        slack=slack,
        parallel=slack * max(20.0, 2 * abs(cost.item(0)) * hours),
        # `steady` moves pieces one by one, so it is not for many of them.
        is_steady=fits_steady
        and max(1000 * slack, (mode.p_max - mode.p_min) / 32) < min(ramp_up, ramp_down)
        and lowest_high - highest_low > 1000 * slack
        and highest_low <= min(stop_limit, lowest_high) <= highest_low + ramp_down,
        **plan,
    )
    kind = Kind.QUADRATIC if gamma else Kind.PIECEWISE if len(slopes) > 1 or has_options else Kind.LINEAR
    jobs = np.array([_job(model, edges, 0, longest, plant.history)], JOB)
    return Setup(model, kind, sizes, edges, jobs)


def _plan(plant: Plant, longest: int, highest_start: float, has_chp: bool) -> tuple[dict[str, int], Sizes]:
    """The fields of `Model` that say how the work is cut up, and the room that this takes."""

    def steps_for(distance: float, ramp: float) -> int:
        if distance <= 0 or distance >= longest * ramp:
            return longest * (distance > 0)
        return max(math.ceil(distance / ramp), 1)

    (mode,), (stop,), has_ramp_cost = plant.modes, plant.stops, bool(plant.ramp_cost)
    up, lines, width = min(plant.min_up, longest), len(mode.curve.slopes), mode.p_max - mode.p_min
    rising, falling = steps_for(width, mode.ramp_up), steps_for(width, mode.ramp_down)
    crossing = max(rising, falling)  # of the band
    pieces = (crossing + 4) * (lines + bool(mode.curve.gamma) + has_chp + has_ramp_cost)  # the usual most
    descent = steps_for(highest_start - stop.last_high, mode.ramp_down)
    unranked = max(descent - up, 0)  # candidates that cannot eliminate others yet
    slots = 24 + min(crossing, 160) + min(unranked, 512)
    # Rare enough that copying and comparing functions costs little, and that the copies stay few.
    checkpoint = max(8, crossing // 8, up // 32).bit_length() - 1
    plan = {
        "descent": descent,
        "chunk": _power_of_two(min(max(2**27 // (pieces * (crossing + 1)), STRIDE), CHUNK)),
        "stride": _stride(plant),
        "step_effort": 1 + pieces // 64,
        "checkpoint": checkpoint,
        "checkpoints": 1 << (((up + crossing) >> checkpoint) + 7).bit_length(),
        "uncompared": min(steps_for(mode.p_max - stop.last_high, mode.ramp_down), 1 << checkpoint >> 1),
        "look_back": min(max(rising + falling - 2, 2), up - 1),
        # A candidate joins a minimum up time ahead, and may then wait for a few crossings of the band.
        "decoupled": (up + 4 * crossing + STRIDE) * (crossing >= _SLOW_CROSSING and not has_ramp_cost),
        "room": min(pieces, 4096) + 32 + 2 * MARGIN + STRIDE * lines,
        "slots": slots,
        "most_candidates": slots + 64 + 2 * STRIDE + unranked,
    }
    functions = plan["checkpoints"] + 2 + slots
    return plan, Sizes(
        steps=longest,
        extra_steps=longest * (has_chp or has_ramp_cost),
        types=len(plant.starts),
        longest_start=max([len(start.planned) for start in plant.starts]),
        widest_downtime=min(plant.starts[-1].shortest, longest) + 1,
        staying=1 << (plan["chunk"] + up).bit_length(),
        decoupled=plan["decoupled"],
        candidates=plan["most_candidates"],
        functions=functions,
        pieces=functions * plan["room"],
    )


def _job(model: Model, edges: tuple[Edge, ...], first: int, steps: int, history: History) -> tuple[Any, ...]:
    if history.power is not None:
        entered = history.power, 0, history.may_stop - model.unit_min_up, True
    else:
        edge = model.stop if history.mode == OFF or not history.under_way else _row(edges, history.under_way)
        if edge is None:
            raise ValueError("no downtime leads to the type of start that the history has begun")
        entered = math.inf, edge, history.arrival, False
    return *entered, model.address, first, steps, steps, 0, False


def _row(edges: tuple[Edge, ...], edge: Edge) -> int | None:
    for row, each in enumerate(edges):
        if each.state == edge.state and each.number == edge.number:
            return row
    return None


def _lowest_load(plant: Plant, slack: float) -> Floats:
    """Heat that must be supplied needs some load. Round-off must not lift that above the band."""
    (mode,), needed = plant.modes, plant.chp_due * plant.load_per_chp
    return np.maximum(mode.low, np.where(needed <= mode.high + slack, np.minimum(needed, mode.high), needed))


def _allowed(plant: Plant, low: Floats, highest_low: float, lowest_high: float, has_chp: bool) -> Allowed:
    (mode,) = plant.modes
    if highest_low <= lowest_high > 0 and not has_chp and plant.may_be_off.item(plant.may_be_off.argmin()):
        return _ALL_FREE
    may_be_on = (mode.high > 0) & (mode.high >= low) & (plant.chp_due <= mode.most_chp)
    allowed = plant.may_be_off * MAY_BE_OFF + may_be_on * MAY_BE_ON
    allowed = allowed + plant.may_start_or_stop * MAY_FOLLOW_TRAJECTORY
    return _ALL_FREE if allowed.min() == FREE else allowed.astype(np.uint8)


_ALL_FREE = plain(np.array([FREE]), np.uint8)


def _chp(plant: Plant, has_chp: bool) -> dict[str, Any]:
    most, price, must_supply = _UNSET, _UNSET, has_chp and bool(plant.chp_due.any())
    if has_chp:
        (mode,) = plant.modes
        most = mode.most_chp
        if plant.load_per_chp and not must_supply:
            most = np.minimum(most, mode.high / plant.load_per_chp)
        # The power that is lost for heat also saves its markup and variable O&M.
        price = plant.chp_price + plant.power_loss * plant.power_cost
    return {
        "chp_most": plain(most, np.float64),
        "chp_price": plain(price, np.float64),
        "must_supply": must_supply,
        "power_loss": plant.power_loss,
        "load_per_chp": plant.load_per_chp,
    }


def _edges(edges: tuple[Edge, ...], curve: Curve) -> dict[str, Any]:
    costs = np.empty((len(edges), max([len(edge.cost) for edge in edges])))
    shape = len(edges), max([len(edge.planned) for edge in edges])
    planned, burnt, rows = np.zeros(shape), np.empty(shape), []
    burnt.fill(math.nan)
    for row, edge in enumerate(edges):
        costs[row], length, power = edge.cost, len(edge.planned), edge.planned or (0.0,)
        limit = edge.first_high if edge.has_limit else math.nan
        rows.append((power[-1], max(power), limit, length, edge.shortest, edge.longest))
        if length:
            planned[row, :length] = power
        if edge.burnt:
            burnt[row, :length] = edge.burnt - (curve.offsets[0] + curve.slopes[0] * planned[row, :length])
    return {"edges": np.array(rows, EDGE), "costs": costs, "planned": planned, "burnt": burnt}


def _stride(plant: Plant) -> int:
    """No longer than from one run's first step to the next's, so that no start in it depends on another."""
    between_runs = len(plant.stops[0].planned) + min(
        [len(each.planned) + each.shortest for each in plant.starts]
    )
    return _power_of_two(min(plant.min_up + between_runs, max(plant.min_up, STRIDE // 2), STRIDE))


def _power_of_two(most: int) -> int:
    return 1 << (most.bit_length() - 1)
