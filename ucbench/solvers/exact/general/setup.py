"""A `Problem` as the arrays of `layout`."""

import math
from typing import Any

import numpy as np

from ucbench.jit.arrays import Records, allocate
from ucbench.jit.kernels import plain
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import State
from ucbench.model.unit import FuelCurve, Start, Transition
from ucbench.solvers import terms
from ucbench.solvers.exact.general import layout, offer_tables
from ucbench.solvers.exact.general.layout import (
    NO_CHECKPOINTS,
    NO_MOVES,
    NO_PIECES,
    NO_TABLE,
    Ints,
    Model,
    Offers,
    Work,
)

_SLACK_SHARE = 2.5e-13  # of the highest power: a thousand times its round-off
_STRETCH_STEPS = 8
_LIKELY_SHARE = 0.7  # of the most that the offers could earn
_MOST_GUESSED = 2**22
_ENDLESS = 2**40


def build_model(problem: Problem) -> Model:
    """A quadratic curve is left out of `Model.curve`, for `tangents` to put in."""
    unit, hours = problem.unit, problem.step_h
    indices, types = _start_types(problem)
    history, opening, opening_cost = _read_history(problem)
    rows = [*(unit.starts[index] for index in indices), unit.stop, opening]
    costs = [
        *(terms.start_cost(problem, index) for index in indices),
        terms.stop_cost(problem),
        [opening_cost],
    ]
    planned = np.zeros((len(rows), max(len(each.power_mw) for each in rows)))
    burnt = np.full_like(planned, math.nan)
    for row, each in enumerate(rows):
        planned[row, : len(each.power_mw)] = each.power_mw
        burnt[row, : len(each.heat_mw or ())] = each.heat_mw or ()
    slack = 2.0 ** round(math.log2(_SLACK_SHARE * max(unit.p_max_mw, 1.0)))  # round powers stay exact
    reach = 2 * max(unit.p_max_mw, planned.max(initial=1.0))  # no ramp need be longer
    numbers = history | {
        "lowest": unit.p_min_mw - slack,
        "highest": unit.p_max_mw + slack,
        "slack": slack,
        "sliver": slack / 128,
        "crossing": _crossing_steps(problem),
        "p_min": unit.p_min_mw,
        "ramp_up": min(unit.ramp_up_mw, reach),
        "ramp_down": min(unit.ramp_down_mw, reach),
        "stop_limit": terms.stop_limit(unit),
        "gamma": terms.curve_segments(unit.curve)[3],
        "steps": problem.steps,
        "min_up": min(unit.min_up_steps, problem.steps),
        "stop_length": len(unit.stop.power_mw),
        "cycle_cost": max(min(float(np.mean(cost)) for cost in costs[:-2]) + float(np.mean(costs[-2])), 0.0),
        "opening_length": len(opening.power_mw),
    }
    curve, offers = segments(unit.curve), offer_tables.build_offers(problem)
    edges = _stretch_edges(problem, offers)
    return Model(
        unit=np.array([tuple(numbers[name] for name in layout.UNIT.names or ())], layout.UNIT),
        rate=terms.heat_price(problem) * hours,
        fixed=compact(problem.om_eur_per_h) * hours,
        low=plain(compact(problem.p_min_mw), np.float64),
        high=plain(compact(problem.p_max_mw), np.float64),
        may_be_off=terms.may_be_off(problem),
        may_follow_trajectory=terms.may_follow_trajectory(problem),
        curve=curve,
        types=types,
        planned=planned,
        burnt=burnt,
        costs=np.array(np.broadcast_arrays(*costs), np.float64),
        trajectory_curve=curve,
        offers=offers,
        likely_pay=sum(
            (
                compact(each.price_eur_per_mw_h).clip(0) * (each.max_mw * hours * _LIKELY_SHARE)
                for each in problem.reserves
            ),
            np.zeros(1),
        ),
        due=_due(problem),
        edges=edges,
        stretch_of=np.arange(len(edges) - 1, dtype=np.int32).repeat(np.diff(edges)),
    )


def segments(curve: FuelCurve) -> Records:
    kinks, offsets, slopes, _ = terms.curve_segments(curve)
    return np.array(list(zip([*kinks, math.inf], offsets, slopes, strict=True)), layout.SEGMENT)


def _crossing_steps(problem: Problem) -> int:
    """How long the slower ramp takes to cross the band."""
    unit = problem.unit
    band, ramp = unit.p_max_mw - unit.p_min_mw, min(unit.ramp_up_mw, unit.ramp_down_mw)
    return problem.steps if band >= problem.steps * ramp else math.ceil(band / ramp)


def _stretch_edges(problem: Problem, offers: Offers) -> Ints:
    """Far enough apart that saving a function at each costs little time and memory."""
    spacing = max(_STRETCH_STEPS, min(_crossing_steps(problem) // 4, problem.unit.min_up_steps))
    if not problem.reserves:
        return np.append(np.arange(0, problem.steps, spacing), problem.steps).astype(np.int32)
    shared = np.flatnonzero(offers.begins[:-1] == offers.begins[0])
    return np.append(shared[np.diff(shared // spacing, prepend=-1) > 0], problem.steps).astype(np.int32)


def _due(problem: Problem) -> Ints:
    may_be_off, steps = terms.may_be_off(problem), problem.steps
    if may_be_off.all():
        return np.array([steps], np.int32)
    due = np.append(np.where(may_be_off, steps, np.arange(steps)), steps)
    return np.minimum.accumulate(due[::-1])[::-1].astype(np.int32)


def _start_types(problem: Problem) -> tuple[list[int], Records]:
    """The types that some allowed downtime leads to: their places in `unit.starts`, and their records."""
    starts, rows = problem.unit.starts, {}
    for index, start in enumerate(starts):
        shortest = max(start.after_steps if index else 0, problem.unit.min_down_steps)
        longest = starts[index + 1].after_steps - 1 if index + 1 < len(starts) else _ENDLESS
        if shortest <= longest:
            limit = math.nan if start.limit_mw is None else start.limit_mw
            rows[index] = (0.0, *start.power_mw)[-1], limit, len(start.power_mw), shortest, longest
    return list(rows), np.array(list(rows.values()), layout.START_TYPE)


def _read_history(problem: Problem) -> tuple[dict[str, Any], Transition, float]:
    """The fields of `layout.UNIT` that say how the horizon begins, the opening trajectory and its cost.

    For a unit that is on and may stop at once, the opening is that stop.
    """
    unit, initial, steps = problem.unit, problem.initial, problem.steps
    fields = {"entry_step": 0, "entry_last": 0, "entry_low": 0.0, "entry_high": 0.0, "may_run": False}
    fields |= {"may_rest": True, "off": -initial.steps, "opening_state": State.STOPPING}
    if initial.state == State.OFF:
        return fields, Transition(), 0.0
    if initial.state == State.STOPPING:
        return fields | {"off": len(unit.stop.power_mw) - initial.steps}, _rest(unit.stop, initial.steps), 0.0
    if initial.state == State.STARTING:
        start: Start = unit.starts[initial.start]
        opening = _rest(start, initial.steps)
        first = min(len(opening.power_mw), steps)
        low, high = (side[min(first, steps - 1)] for side in terms.first_on_band(problem, start))
        fields |= {"entry_step": first, "entry_last": min(first + unit.min_up_steps, steps) - 1, "off": steps}
        fields |= {"entry_low": low, "entry_high": high, "may_run": first < steps, "may_rest": first == steps}
        return fields | {"opening_state": State.STARTING}, opening, 0.0
    power, to_go = initial.power_mw, unit.min_up_steps - initial.steps
    may_stop = to_go <= 0 and power <= terms.stop_limit(unit) + terms.SLACK_MW
    fields |= {"entry_low": power - unit.ramp_down_mw, "entry_high": power + unit.ramp_up_mw, "may_run": True}
    fields |= {
        "entry_last": min(max(to_go, 1), steps) - 1,
        "may_rest": may_stop,
        "off": len(unit.stop.power_mw),
    }
    return (
        (fields, unit.stop, float(terms.stop_cost(problem)[0])) if may_stop else (fields, Transition(), 0.0)
    )


def _rest(transition: Transition, done: int) -> Transition:
    heat = None if transition.heat_mw is None else transition.heat_mw[done:]
    return Transition(power_mw=transition.power_mw[done:], heat_mw=heat)


def first_sizes(model: Model) -> dict[int, int]:
    """A guess at what the buffers must hold, by the reason for which a sweep halts if it is too small."""
    steps, crossing = (int(model.unit[0][name]) for name in ("steps", "crossing"))
    keys, pairs = offer_tables.table_keys(model.offers), len(model.offers.pairs)
    jumps = min(int(model.offers.sides["totals"].sum()), pairs)
    pieces = (crossing + 2) * (len(model.curve) + 1) + 2 * jumps
    return {
        NO_PIECES: 4 * pieces + 64,
        NO_MOVES: 8 * steps + min(16 * pieces * (16 + keys + pairs), _MOST_GUESSED),
        NO_TABLE: 2 * pieces * (keys - 1),
        NO_CHECKPOINTS: min(pieces * len(model.edges), _MOST_GUESSED),
    }


def work_shapes(model: Model, sizes: dict[int, int]) -> dict[str, tuple[Any, tuple[int, ...]]]:
    steps, kinds, offers = int(model.unit[0]["steps"]), len(model.types), model.offers
    room = _room(model, sizes)
    cached = _cache_size(model)
    slots, moves = layout.SHARED_SLOTS + 4 + 4 + 1, sizes[NO_MOVES] + 8 * room
    return {
        **dict.fromkeys(("gain", "margins", "peaks"), (np.float64, (steps,))),
        "values": (np.float64, (kinds + 1, steps + 1)),
        "trajectories": (np.float64, (kinds + 2, steps + 1)),
        "detailed": (np.bool_, (len(model.edges) - 1,)),
        "follows": (np.int32, (kinds + 1, steps + 1)),
        "queues": (layout.QUEUE, (kinds,)),
        "entries": (layout.ENTRY, (kinds + 1,)),
        "passes": (layout.PASS, (2,)),
        "checkpoints": (np.int32, (len(model.edges), 1 + kinds)),
        "cache": (layout.CACHED, (cached,)),
        "tables": (np.int32, (4, offer_tables.table_keys(offers))),
        "pay": (np.float64, (len(offers.pairs),)),
        **dict.fromkeys(("mix", "open_pairs"), (np.int32, (len(offers.pairs),))),
        "paid_block": (np.int32, (len(offers.groups),)),
        "side_pay": (np.float64, (int(offers.sides["totals"].sum()),)),
        "side_choice": (np.int32, (len(offers.step_up),)),
        "queued": (np.int32, (kinds, steps)),
        "pieces": (
            layout.PIECE,
            (slots * room + cached * (sizes[NO_PIECES] + 1) + 4 * sizes[NO_TABLE] + sizes[NO_CHECKPOINTS],),
        ),
        "moves": (layout.MOVE, (moves,)),
        "renumbered": (np.int32, (moves,)),
    }


def _cache_size(model: Model) -> int:
    """Two minimum up times, or nothing if a forced run has no stretch to skip."""
    unit, stretches = model.unit[0], len(model.edges) - 1
    spared = (unit["min_up"] - unit["crossing"]) * stretches // unit["steps"]
    return int(2 * spared + 32) if spared > 3 else 0


def _room(model: Model, sizes: dict[int, int]) -> int:
    """The most pieces that one operation can make of functions within their limit, and the most moves."""
    return 4 * (sizes[NO_PIECES] + len(model.curve) + len(model.types) + 4)


def allocate_work(problem: Problem, model: Model, sizes: dict[int, int], predict: bool) -> Work:
    steps, room, state = problem.steps, _room(model, sizes), np.zeros(1, layout.STATE)
    state[["predict", "room", "most_pieces", "table_room"]] = (
        predict,
        room,
        sizes[NO_PIECES],
        sizes[NO_TABLE] + room,
    )
    arrays = allocate(work_shapes(model, sizes))
    gain: Floats = arrays["gain"]
    np.subtract(problem.price_eur_per_mwh, terms.power_cost(problem), out=gain)
    gain *= problem.step_h
    reserve = np.zeros((len(problem.reserves), steps))
    return Work(
        **arrays, state=state, states=np.zeros(steps, np.int8), power=np.zeros(steps), reserve=reserve
    )


def work_bytes(model: Model, sizes: dict[int, int]) -> int:
    return sum(
        np.dtype(kind).itemsize * math.prod(shape) for kind, shape in work_shapes(model, sizes).values()
    )
