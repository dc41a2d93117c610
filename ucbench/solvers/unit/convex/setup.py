"""A `Problem`, all but its prices of power, as the structs of `layout`."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records
from ucbench.jit.kernels import plain
from ucbench.jit.structs import Shapes
from ucbench.jit.vectors import LANES
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import State
from ucbench.model.series import extremes
from ucbench.model.unit import Unit
from ucbench.solvers import terms
from ucbench.solvers.unit.convex import layout
from ucbench.solvers.unit.convex.functions.pieces import MARGIN
from ucbench.solvers.unit.convex.layout import BLOCK, CHUNK, Model, Series, Work

_StartType = tuple[float, int, int, int, int, int]  # a row of `layout.START_TYPE`
_ENDLESS = 2**40
_SLOW_CROSSING = 16
_NO_STATES, _NO_VALUES = np.empty(0, np.int8), np.empty(0)


class Setup(NamedTuple):
    """The kernel writes to all three, so they serve one thread."""

    series: Series
    model: Model
    work: Work


class _Sizes(NamedTuple):
    """How much work and room the unit's ramps make for."""

    crossing: int  # the steps that the slower ramp needs to cross the band
    pieces: int  # about the most that a function has
    descent: int  # this and the next three as in `Model`
    checkpoint: int
    uncompared: int
    chunk: int
    slots: int  # functions of candidates at one time
    checkpoints: int  # copies of the shared function that a candidate may need


def set_up(problem: Problem, longest: int, scale: int) -> Setup:
    """For windows of up to `longest` steps. `scale` enlarges the buffers whose need is a guess."""
    unit, initial, hours = problem.unit, problem.initial, problem.step_h
    kinks, offsets, slopes, gamma = terms.curve_segments(unit.curve)
    offset, slope = offsets.item(0), slopes.item(0)
    rate, low, high = terms.heat_price(problem), compact(problem.p_min_mw), compact(problem.p_max_mw)
    fixed, may_be_off = (rate * offset + compact(problem.om_eur_per_h)) * hours, terms.may_be_off(problem)
    by_step = {"fixed": fixed, "rate": rate * hours, "low": low, "high": high, "may_be_off": may_be_off}
    by_step = {name: _spread(values, longest) for name, values in by_step.items()}
    highest_low, lowest_high = extremes(low)[1], extremes(high)[0]
    barred = lowest_high <= 0 or (lowest_high < highest_low and (high < low).any())
    # No ramp need be longer than from nothing to the highest power.
    reach = max(unit.p_max_mw, initial.power_mw, 1.0)
    types, sizes = _start_types(unit), _sizes(unit, len(slopes) + bool(gamma), longest)
    planned, burnt = _trajectories(unit, offset, slope)
    work = _allocate_work(unit, len(types), len(slopes), bool(gamma), sizes, longest, scale)
    model = Model(
        dict.fromkeys(("first_lows", "first_highs"), (np.float64, (max(len(types), LANES),))),
        **by_step,
        step_h=hours,
        gain=_NO_VALUES,
        costs_vary=len(fixed) > 1,
        band_varies=max(len(low), len(high)) > 1,
        restricted=bool(barred or not may_be_off[may_be_off.argmin()]),
        clips_starts=len(high) > 1 and lowest_high < _highest_start(unit),
        offsets=offsets - offset,
        slopes=slopes - slope,
        kinks=np.array([-math.inf, *kinks.tolist(), math.inf]),
        gamma=gamma,
        first_offset=offset,
        p_min=unit.p_min_mw,
        p_max=reach,
        highest_low=highest_low,
        lowest_high=lowest_high,
        ramp_up=min(unit.ramp_up_mw, reach),
        ramp_down=min(unit.ramp_down_mw, reach),
        stop_limit=min(terms.stop_limit(unit), reach),
        stop_length=len(unit.stop.power_mw),
        longest_start=max(len(start.power_mw) for start in unit.starts),
        unit_min_up=unit.min_up_steps,
        descent=sizes.descent,
        block=_block(unit, types),
        types=np.array(types, layout.START_TYPE),
        transitions=_transitions(unit),
        costs=_costs(problem),
        planned=planned,
        burnt=burnt,
        is_steady=len(fixed) == len(low) == len(high) == 1
        and len(types) <= LANES
        and _suits_steady(unit, highest_low, lowest_high, sizes),
        checkpoint=sizes.checkpoint,
        uncompared=sizes.uncompared,
        chunk=sizes.chunk,
        step_effort=1 + sizes.pieces // 64,
        initial_state=int(initial.state),
        initial_steps=initial.steps,
        initial_power=initial.power_mw if initial.state == State.ON else unit.p_max_mw,
        initial_start=initial.start,
    )
    cost = _spread(terms.power_cost(problem) + rate * slope, longest)
    return Setup(Series(cost=cost, **by_step), model, work)


def _spread(series: NDArray[Any], longest: int) -> NDArray[Any]:
    """A constant series is given for a chunk of steps, so that loops over any series can be vectorised."""
    if len(series) > 1:
        return plain(series, series.dtype.type)
    return np.frombuffer(series.tobytes() * min(longest, CHUNK), series.dtype)


def _start_types(unit: Unit) -> list[_StartType]:
    """The types that some allowed downtime leads to."""
    edges = [0, *(start.after_steps for start in unit.starts[1:]), _ENDLESS]
    rows = []
    for row, start in enumerate(unit.starts):
        shortest, longest = max(edges[row], unit.min_down_steps), edges[row + 1] - 1
        if shortest <= longest:
            rows.append((layout.NEVER, row, len(start.power_mw), shortest, longest, 0))
    return rows


def _block(unit: Unit, types: list[_StartType]) -> int:
    """No longer than from one run's first step to the next's, so that no start in it depends on another."""
    between_runs = len(unit.stop.power_mw) + min(length + shortest for _, _, length, shortest, _, _ in types)
    return _power_of_two(min(unit.min_up_steps + between_runs, max(unit.min_up_steps, BLOCK // 2), BLOCK))


def _power_of_two(most: int) -> int:
    return 1 << (most.bit_length() - 1)


def _suits_steady(unit: Unit, low: float, high: float, sizes: _Sizes) -> bool:
    """What `steady` needs of the ramps. It moves pieces one by one, so it is not for many of them."""
    has_room = min(unit.ramp_up_mw, unit.ramp_down_mw, high - low) > 1000 * terms.SLACK_MW
    return has_room and min(terms.stop_limit(unit), high) <= low + unit.ramp_down_mw and sizes.crossing <= 32


def _transitions(unit: Unit) -> Records:
    rows = []
    for each in (*unit.starts, unit.stop):
        power, limit = (0.0, *each.power_mw), math.nan if each.limit_mw is None else each.limit_mw
        rows.append((power[-1], max(power), limit, len(each.power_mw)))
    return np.array(rows, layout.TRANSITION)


def _costs(problem: Problem) -> Floats:
    rows = [terms.start_cost(problem, row) for row in range(len(problem.unit.starts))]
    rows.append(terms.stop_cost(problem))
    costs = np.empty((len(rows), max(map(len, rows))))
    for row, values in enumerate(rows):
        costs[row] = values
    return costs


def _trajectories(unit: Unit, offset: float, slope: float) -> tuple[Floats, Floats]:
    """Their power, and their heat beyond the curve's first line."""
    rows = (*unit.starts, unit.stop)
    shape = len(rows), max([len(each.power_mw) for each in rows])
    planned, burnt = np.zeros(shape), np.empty(shape)
    burnt.fill(math.nan)
    for row, each in enumerate(rows):
        steps = row, slice(len(each.power_mw))
        planned[steps] = each.power_mw
        if each.heat_mw is not None:
            burnt[steps] = each.heat_mw - (offset + slope * planned[steps])
    return planned, burnt


def _highest_start(unit: Unit) -> float:
    return min(max(start.power_mw[-1] if start.power_mw else 0.0 for start in unit.starts), unit.p_max_mw)


def _sizes(unit: Unit, pieces_a_step: int, longest: int) -> _Sizes:
    def steps_for(distance: float, ramp: float) -> int:
        return 0 if distance <= 0 else longest if distance >= longest * ramp else math.ceil(distance / ramp)

    up, ramp = min(unit.min_up_steps, longest), min(unit.ramp_up_mw, unit.ramp_down_mw)
    crossing = steps_for(unit.p_max_mw - unit.p_min_mw, ramp)
    pieces, stop_limit = (crossing + 4) * pieces_a_step, terms.stop_limit(unit)
    # Rare enough that copying and comparing functions costs little, and that the copies stay few.
    checkpoint = max(8, crossing // 8, up // 32).bit_length() - 1
    return _Sizes(
        crossing=crossing,
        pieces=pieces,
        slots=24 + min(crossing, 160),
        descent=steps_for(_highest_start(unit) - stop_limit, unit.ramp_down_mw),
        checkpoint=checkpoint,
        uncompared=min(steps_for(unit.p_max_mw - stop_limit, unit.ramp_down_mw), 1 << checkpoint >> 1),
        chunk=_power_of_two(min(max(2**27 // (pieces * (crossing + 1)), BLOCK), CHUNK)),
        checkpoints=1 << (((up + crossing) >> checkpoint) + 7).bit_length(),
    )


def _allocate_work(
    unit: Unit, types: int, lines: int, quadratic: bool, sizes: _Sizes, steps: int, scale: int
) -> Work:
    up, chunk = min(unit.min_up_steps, steps), min(steps, CHUNK)
    longest_start = max(len(start.power_mw) for start in unit.starts)
    unranked = max(sizes.descent - up, 0)  # candidates that cannot eliminate others yet
    room, slots = (
        scale * (min(sizes.pieces, 4096) + 32) + 2 * MARGIN,
        scale * (sizes.slots + min(unranked, 512)),
    )
    room += BLOCK * lines * (lines > 1)
    functions, rooms = sizes.checkpoints + 2 + slots, 1 + (lines > 1)
    kind = layout.PIECEWISE_FUNCTION if lines > 1 else layout.LINEAR_FUNCTION
    # A candidate joins a minimum up time ahead, and may then wait for a few crossings of the band.
    decoupled = (up + 4 * sizes.crossing + BLOCK) * (sizes.crossing >= _SLOW_CROSSING)
    by_stop = ("stop_value", "restart", "least_margin", "certain_loss", "further_loss")
    scratch: Shapes = {
        "start_value": (np.float64, (types, steps + longest_start)),
        "start_decision": (np.int32, (types, steps)),
        "gain": (np.float64, (steps,)),
        "staying": (np.float64, (1 << (sizes.chunk + up).bit_length(),)),
        "ahead": (np.float64, (steps + LANES,)),
        "trajectory": (np.float64, (types, chunk + LANES)),
        "needed": (np.float64, (BLOCK + LANES,)),
        "runs": (np.float64, (2 * BLOCK, max(types, LANES))),
        **dict.fromkeys(by_stop, (np.float64, (chunk,))),
        "maxima": (layout.SLIDING_MAXIMUM, (types,)),
        "upper": (np.float64, (types, min(unit.starts[-1].after_steps, steps) + 1)),
        "candidates": (layout.CANDIDATE, (slots + 64 + 2 * BLOCK + unranked,)),
        "sharer": (layout.CANDIDATE, (1,)),
        "stop_excess": (np.float64, (decoupled,)),
        "is_parallel": (np.bool_, (decoupled,)),
        "free_slots": (np.int64, (slots,)),
        "functions": (layout.QUADRATIC_FUNCTION if quadratic else kind, (functions,)),
        **dict.fromkeys(("lefts", "slopes"), (np.float64, (functions * rooms * room,))),
        "curvatures": (np.float64, (functions * room * quadratic,)),
        "decisions": (layout.DECISION, (steps,)),  # last, as `dpsp` touches few of them
    }
    # The kernel is given the states and the power.
    return Work(scratch, states=_NO_STATES, power=_NO_VALUES, room=room, checkpoints=sizes.checkpoints)
