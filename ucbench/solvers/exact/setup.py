"""A `Problem` as the arrays of `layout`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import State
from ucbench.model.unit import PiecewiseCurve, Start, Transition, Unit
from ucbench.solvers import terms
from ucbench.solvers.exact import layout
from ucbench.solvers.exact.layout import Entry, History, Model, Work

_ENDLESS = 2**40
_NO_RUN = (1.0, 0.0)  # an empty band


def read_history(problem: Problem) -> History:
    unit, initial, up = problem.unit, problem.initial, min(problem.unit.min_up_steps, problem.steps)
    state, done = int(initial.state), int(initial.steps)
    if initial.state == State.ON:
        power = float(initial.power_mw)
        earliest = min(max(unit.min_up_steps - done - 1, 0), problem.steps - 1)
        may_stop = done >= unit.min_up_steps and power <= terms.stop_limit(unit) + terms.SLACK_MW
        entry = Entry(0, earliest, power - unit.ramp_down_mw, power + unit.ramp_up_mw)
        return History(state, 0, entry, bool(may_stop), len(unit.stop.power_mw))
    if initial.state == State.STARTING:
        start = unit.starts[initial.start]
        remaining = len(start.power_mw) - done
        low, high = (
            float(side[min(remaining, problem.steps - 1)]) for side in terms.first_on_band(problem, start)
        )
        # A limit below what the trajectory leaves is no run at all, and yet no downtime either.
        band = (low, high) if low <= high + terms.SLACK_MW else (-2.0, -1.0)
        return History(state, remaining, Entry(remaining, remaining + up - 1, min(band), band[1]), False, 0)
    off = len(unit.stop.power_mw) - done if initial.state == State.STOPPING else -done
    return History(state, max(off, 0), Entry(0, up - 1, *_NO_RUN), False, off)


def build_model(problem: Problem, price: Floats) -> Model:
    """`price` is where the net price is to be kept."""
    unit, hours = problem.unit, problem.step_h
    np.subtract(problem.price_eur_per_mwh, compact(problem.markup_eur_per_mwh), out=price)
    price *= hours
    offsets, slopes, gamma = terms.curve_lines(unit.curve)
    heat_price = terms.heat_price(problem) * hours
    if (gamma or len(slopes) > 1) and heat_price.min() < 0:
        raise InputError("fuel and CO2 together must not have a negative price unless the curve is linear")
    inner = [point[0] for point in unit.curve.points[1:-1]] if isinstance(unit.curve, PiecewiseCurve) else []
    high = _series(problem.p_max_mw, np.float64)
    # No ramp need be longer than from nothing to the highest power.
    reach = max(float(high.max()), float(unit.p_max_mw), 1.0)
    starts, types = _start_types(unit)
    planned, burnt = _trajectories(problem, starts)
    ramp_up, ramp_down = float(min(unit.ramp_up_mw, reach)), float(min(unit.ramp_down_mw, reach))
    return Model(
        steps=problem.steps,
        price=price,
        heat_price=heat_price,
        upkeep=compact(problem.om_eur_per_h) * hours,
        low=_series(problem.p_min_mw, np.float64),
        high=high,
        must_run=_series(problem.must_run, np.bool_),
        offsets=offsets,
        slopes=slopes,
        kinks=np.array([-math.inf, *inner, math.inf]),
        gamma=gamma,
        p_min=float(unit.p_min_mw),
        p_max=reach,
        ramp_up=ramp_up,
        ramp_down=ramp_down,
        stop_limit=float(min(terms.stop_limit(unit), reach)),
        stop_cost=float(unit.stop.cost_eur),
        stop_length=len(unit.stop.power_mw),
        min_up=int(min(unit.min_up_steps, problem.steps)),
        types=types,
        planned=planned,
        burnt=burnt,
        ranked_from=_ranked_from(problem),
        checkpoint=_checkpoint(problem),
    )


def allocate_work(problem: Problem, scale: int) -> tuple[Work, Floats]:
    """The work space, and room for the net price. `scale` enlarges the buffers whose need is a guess."""
    unit, steps = problem.unit, problem.steps
    kinds = len(_start_types(unit)[0])
    lines = len(unit.curve.points) if isinstance(unit.curve, PiecewiseCurve) else 1
    crossing = _crossing_steps(problem)
    room = scale * (2 * (crossing + 4) * (lines + 1) + 32)
    up = min(unit.min_up_steps, steps)
    memo_size = _power_of_two(((up + crossing) >> _checkpoint(problem)) + 8)
    live = scale * 32
    # A queue holds one window, and the last type's holds one start.
    window = min(unit.starts[-1].after_steps, steps)
    arrays = layout.allocate(
        {
            "price": (np.float64, (steps,)),
            "start_value": (np.float64, (kinds, steps)),
            "start_last": (np.int32, (kinds, steps)),
            "stop_value": (np.float64, (steps,)),
            "next_start": (np.int32, (steps,)),
            "ahead": (np.float64, (steps + 1,)),
            "best_power": (np.float64, (steps,)),
            "staying": (np.float64, (steps,)),
            "queued": (np.int32, (kinds, _power_of_two(window + 2))),
            "queues": (layout.QUEUE, (kinds,)),
            "pending": (layout.CANDIDATE, (64,)),
            "live": (layout.CANDIDATE, (live,)),
            "functions": (layout.FUNCTION, (memo_size + live,)),
            "pieces": (layout.PIECE, ((memo_size + live) * room,)),
        }
    )
    price = arrays.pop("price")
    return Work(**arrays, state=np.zeros(1, layout.STATE), room=room, memo_size=memo_size), price


def _series(series: NDArray[Any], kind: type[np.generic]) -> NDArray[Any]:
    """Contiguous and read-only, whatever was given: another kind of array would be compiled for anew."""
    view = np.ascontiguousarray(compact(series), kind).view()
    view.flags.writeable = False
    return view


def _start_types(unit: Unit) -> tuple[list[Start], layout.Records]:
    """The types that some allowed downtime leads to."""
    edges = [0, *(start.after_steps for start in unit.starts[1:]), _ENDLESS]
    starts, rows = [], []
    for start, after, before in zip(unit.starts, edges, edges[1:], strict=False):
        shortest = max(after, unit.min_down_steps)
        if shortest < before:
            limit = math.nan if start.limit_mw is None else start.limit_mw
            last_power = start.power_mw[-1] if start.power_mw else 0.0
            starts.append(start)
            rows.append((start.cost_eur, last_power, limit, len(start.power_mw), shortest, before - 1))
    return starts, np.array(rows, layout.START_TYPE)


def _trajectories(problem: Problem, starts: list[Start]) -> tuple[Floats, Floats]:
    unit, initial = problem.unit, problem.initial
    rows: list[tuple[Transition, int]] = [(each, 0) for each in (*starts, unit.stop)]
    rows.append((unit.starts[initial.start] if initial.state == State.STARTING else unit.stop, initial.steps))
    shape = len(rows), max(len(each.power_mw) for each, _ in rows) + 1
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


def _power_of_two(least: int) -> int:
    return 1 << int(least - 1).bit_length()
