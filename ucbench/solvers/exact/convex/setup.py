"""A `Problem` as the arrays of `layout`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Records, allocate
from ucbench.jit.kernels import plain
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import State
from ucbench.model.unit import PiecewiseCurve, Start, Transition, Unit
from ucbench.solvers import terms
from ucbench.solvers.exact.convex import layout
from ucbench.solvers.exact.convex.layout import CHUNK, TAPS, Entry, History, Model, Work

_ENDLESS = 2**40


def read_history(problem: Problem) -> History:
    unit, initial, steps = problem.unit, problem.initial, problem.steps
    up, done = min(unit.min_up_steps, steps), int(initial.steps)
    stopping, stop_length = int(State.STOPPING), len(unit.stop.power_mw)
    if initial.state == State.ON:
        power, earliest = float(initial.power_mw), min(max(unit.min_up_steps - done - 1, 0), steps - 1)
        entry = Entry(0, earliest, power - unit.ramp_down_mw, power + unit.ramp_up_mw)
        if done >= unit.min_up_steps and power <= terms.stop_limit(unit) + terms.SLACK_MW:
            return History(stopping, stop_length, entry, True, True, stop_length)
        return History(stopping, 0, entry, True, False, 0)
    if initial.state == State.STARTING:
        start = unit.starts[initial.start]
        remaining = min(len(start.power_mw) - done, steps)
        runs = remaining < steps
        low, high = (float(side[-1]) for side in terms.first_on_band(problem.head(remaining + runs), start))
        entry = Entry(remaining, remaining + up - 1, low, high)
        return History(int(State.STARTING), remaining, entry, runs, not runs, steps)
    off = stop_length - done if initial.state == State.STOPPING else -done
    return History(stopping, max(off, 0), Entry(0, up - 1, 0.0, 0.0), False, True, off)


def build_model(problem: Problem, gain: Floats) -> Model:
    """`gain` is the array in which to keep that series."""
    unit, hours, steps = problem.unit, problem.step_h, problem.steps
    offsets, slopes, gamma = terms.curve_lines(unit.curve)
    rate, curved = terms.heat_price(problem), bool(gamma) or len(slopes) > 1
    if curved and rate.min() < 0:
        raise InputError("fuel and CO2 together must not have a negative price unless the curve is linear")
    np.subtract(problem.price_eur_per_mwh, terms.power_cost(problem) + rate * slopes[0], out=gain)
    gain *= hours
    inner = [point[0] for point in unit.curve.points[1:-1]] if isinstance(unit.curve, PiecewiseCurve) else []
    low, high, must_run = compact(problem.p_min_mw), compact(problem.p_max_mw), compact(problem.must_run)
    highest_low, lowest_high = float(low.max()), float(high.min())
    barred = lowest_high <= 0 or (lowest_high < highest_low and (high < low).any())
    # No ramp need be longer than from nothing to the highest power.
    reach = max(float(high.max()), float(unit.p_max_mw), 1.0)
    starts, types = _start_types(unit)
    planned, burnt = _trajectories(problem, starts)
    up, stop_length = int(min(unit.min_up_steps, steps)), len(unit.stop.power_mw)
    return Model(
        steps=steps,
        gain=gain,
        fixed=_series((rate * offsets[0] + compact(problem.om_eur_per_h)) * hours, steps, np.float64),
        rate=_series(rate * hours, steps, np.float64),
        low=_series(low, steps, np.float64),
        high=_series(high, steps, np.float64),
        must_run=_series(must_run, steps, np.bool_),
        restricted=bool(barred or must_run.any()),
        clips_starts=bool(len(high) > 1 and lowest_high < types["last_power"].max()),
        offsets=offsets - offsets[0],
        slopes=slopes - slopes[0],
        kinks=np.array([-math.inf, *inner, math.inf]),
        gamma=gamma,
        curved=curved,
        p_min=float(unit.p_min_mw),
        p_max=reach,
        highest_low=highest_low,
        lowest_high=lowest_high,
        ramp_up=float(min(unit.ramp_up_mw, reach)),
        ramp_down=float(min(unit.ramp_down_mw, reach)),
        stop_limit=float(min(terms.stop_limit(unit), reach)),
        stop_length=stop_length,
        min_up=up,
        types=types,
        costs=_costs(problem),
        planned=planned,
        burnt=burnt - (offsets[0] + slopes[0] * planned),
        first_offset=float(offsets[0]),
        lag=up + stop_length + int((types["shortest"] + types["length"]).min()),
        ranked_from=_ranked_from(problem),
        checkpoint=_checkpoint(problem),
    )


def allocate_work(problem: Problem, scale: int) -> tuple[Work, Floats]:
    """The work space, and an array for `Model.gain`. `scale` enlarges the buffers whose need is a guess."""
    unit, steps = problem.unit, problem.steps
    starts, _ = _start_types(unit)
    kinds, first_steps = len(starts), steps + max(len(start.power_mw) for start in starts)
    lines = len(unit.curve.points) if isinstance(unit.curve, PiecewiseCurve) else 1
    quadratic = not isinstance(unit.curve, PiecewiseCurve) and unit.curve.gamma_per_mw != 0
    crossing, up = _crossing_steps(problem), int(min(unit.min_up_steps, steps))
    room = scale * (2 * (crossing + 4) * (lines + 1) + 32)
    memo_size = 1 << (((up + crossing) >> _checkpoint(problem)) + 7).bit_length()
    live = scale * 32
    arrays = allocate(
        {
            "start_value": (np.float64, (kinds, first_steps)),
            "start_decision": (np.int32, (kinds, steps)),
            "gain": (np.float64, (steps,)),
            "staying": (np.float64, (1 << (CHUNK + up).bit_length(),)),
            "ahead": (np.float64, (steps + 1,)),
            "trajectory": (np.float64, (kinds, CHUNK)),
            **dict.fromkeys(("best_trajectory", "stop_value", "restart", "floor"), (np.float64, (CHUNK,))),
            "loss": (np.float64, (2, CHUNK)),
            "windows": (layout.WINDOW, (kinds,)),
            "upper": (np.float64, (kinds, min(unit.starts[-1].after_steps, steps) + 1)),
            "pending": (layout.CANDIDATE, (64,)),
            "live": (layout.CANDIDATE, (live,)),
            "functions": (layout.FUNCTION if quadratic else layout.FLAT_FUNCTION, (memo_size + live,)),
            "pieces": (layout.PIECE, ((memo_size + live) * room,)),
            "decisions": (layout.DECISION, (steps,)),  # last, as `dpsp` touches few of them
        }
    )
    gain, state = arrays.pop("gain"), np.zeros(1, layout.STATE)
    return Work(**arrays, power=np.empty(steps), state=state, room=room, memo_size=memo_size), gain


def _series(series: NDArray[Any], steps: int, kind: type[np.generic]) -> NDArray[Any]:
    return plain(series.repeat(min(steps, CHUNK)) if len(series) == 1 else series, kind)


def _start_types(unit: Unit) -> tuple[list[Start], Records]:
    """The types that some allowed downtime leads to."""
    edges = [0, *(start.after_steps for start in unit.starts[1:]), _ENDLESS]
    starts, rows = [], []
    for start, after, before in zip(unit.starts, edges, edges[1:], strict=False):
        shortest = max(after, unit.min_down_steps)
        if shortest < before:
            limit = math.nan if start.limit_mw is None else start.limit_mw
            last_power = start.power_mw[-1] if start.power_mw else 0.0
            starts.append(start)
            floats = last_power, limit, 0, 0, layout.NEVER
            rows.append((*floats, len(start.power_mw), shortest, before - 1, 0))
    return starts, np.array(rows, layout.START_TYPE)


def _reachable(unit: Unit) -> list[int]:
    edges = [0, *(start.after_steps for start in unit.starts[1:]), _ENDLESS]
    return [i for i in range(len(unit.starts)) if max(edges[i], unit.min_down_steps) < edges[i + 1]]


def _costs(problem: Problem) -> Floats:
    stop = terms.stop_cost(problem)
    rows = [terms.start_cost(problem, index) for index in _reachable(problem.unit)]
    begun = stop[:1] if problem.initial.state == State.ON and read_history(problem).may_rest else np.zeros(1)
    return np.array(np.broadcast_arrays(*rows, stop, begun), order="C")


def _trajectories(problem: Problem, starts: list[Start]) -> tuple[Floats, Floats]:
    unit, initial = problem.unit, problem.initial
    rows: list[tuple[Transition, int]] = [(each, 0) for each in (*starts, unit.stop)]
    begun = unit.starts[initial.start] if initial.state == State.STARTING else unit.stop
    rows.append((begun, 0 if initial.state == State.ON else initial.steps))
    shape = len(rows), max(len(each.power_mw) for each, _ in rows) + TAPS
    planned, burnt = np.zeros(shape), np.full(shape, math.nan)
    for row, (each, done) in enumerate(rows):
        rest = each.power_mw[done:]
        planned[row, : len(rest)] = rest
        if each.heat_mw is not None:
            burnt[row, : len(rest)] = each.heat_mw[done:]
    return planned, burnt


def _ranked_from(problem: Problem) -> int:
    """The first last step from which the ramp down to the stop's limit clears every run's first step."""
    unit, limit = problem.unit, terms.stop_limit(problem.unit)
    delivered = max(start.power_mw[-1] if start.power_mw else 0.0 for start in unit.starts)
    if delivered > limit + unit.min_up_steps * unit.ramp_down_mw:
        return problem.steps
    excess = problem.initial.power_mw - limit if problem.initial.state == State.ON else 0.0
    if excess <= 0:
        return 0
    return problem.steps if excess > problem.steps * unit.ramp_down_mw else int(excess / unit.ramp_down_mw)


def _crossing_steps(problem: Problem) -> int:
    """How long the slower ramp takes to cross the band, which is about how many pieces a function has."""
    unit = problem.unit
    band, ramp = unit.p_max_mw - unit.p_min_mw, min(unit.ramp_up_mw, unit.ramp_down_mw)
    most = min(problem.steps, 256)
    return most if band >= most * ramp else math.ceil(band / ramp)


def _checkpoint(problem: Problem) -> int:
    """Rare enough that copying and comparing functions costs little, and that the memo stays small."""
    up = min(problem.unit.min_up_steps, problem.steps)
    return int(max(8, _crossing_steps(problem) // 4, up // 32)).bit_length() - 1
