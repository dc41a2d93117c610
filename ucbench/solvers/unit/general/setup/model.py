"""The `Model` of a problem, and a history as the kernel takes it."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.jit.kernels import plain
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import State
from ucbench.solvers.unit.general import layout
from ucbench.solvers.unit.general.layout import NONE, Ints, Longs, Model
from ucbench.solvers.unit.general.setup.offers import offer_fields
from ucbench.solvers.unit.plant import ENDLESS, OFF, Curve, Edge, History, Plant, PlantMode, plant_of

# The slack is a thousand times the round-off of the highest power. It shrinks to a tenth of that where
# several together would come near the validator's tolerance.
_SLACK_SHARE, _LEAST_SLACK_SHARE, _MOST_SLACK_MW = 2.5e-13, 2.5e-14, 6e-8
_STRETCH_STEPS = 8  # half as many with switches, where each step that a node is kept for nothing costs more


def build_model(problem: Problem) -> Model:
    plant, hours = _with_one_up_time(plant_of(problem)), problem.step_h
    edges, modes, count = ordered_edges(plant), plant.modes, len(plant.modes)
    slack = _slack(plant.p_max)
    longest, crossing = (
        max(edge.length for edge in edges),
        max(_crossing(mode, plant.steps) for mode in modes),
    )
    planned = np.zeros((len(edges), longest))
    burnt = np.full_like(planned, math.nan)
    for row, edge in enumerate(edges):
        planned[row, : edge.length] = edge.planned
        burnt[row, : len(edge.burnt or ())] = edge.burnt or ()
    reach = 2 * max(plant.p_max, 1.0)  # no ramp need be longer
    offers = offer_fields(problem)
    spacing = max(
        _STRETCH_STEPS // (2 if plant.switches else 1), min(crossing // 4, problem.unit.min_up_steps)
    )
    stretches = _stretches(plant.steps, offers["begins"], spacing)
    series = {
        "power_cost": plant.power_cost,
        "rate": plant.heat_price * hours,
        "chp_price": plant.chp_price * hours,
        "chp_due": plant.chp_due,
        "om": plant.om * hours,
        "ceiling": plant.ceiling,
        "switching_low": plant.switching_low if plant.switches else np.zeros(1),
        "switching_high": plant.switching_high if plant.switches else np.zeros(1),
    }
    return Model(
        hours=hours,
        slack=slack,
        ramp_cost=plant.ramp_cost,
        crossing=crossing,
        due=_due(plant),
        modes=np.array([_mode(plant, n, edges, slack, reach) for n in range(count)], layout.MODE),
        fixed=_table([mode.om * hours for mode in modes]),
        low=_table([mode.low for mode in modes]),
        high=_table([mode.high for mode in modes]),
        has_chp=problem.chp is not None,
        power_loss=plant.power_loss,
        load_per_chp=plant.load_per_chp,
        most_chp=_table([mode.most_chp for mode in modes]),
        least_load=_table([_least_load(plant, mode) for mode in modes]),
        edges=np.array([_edge(plant, edge, reach) for edge in edges], layout.EDGE),
        starts=len(plant.starts),
        ways_in=np.array(
            [n for n, edge in enumerate(edges) if edge.target != OFF and not _is_direct(edge)], np.int32
        ),
        longest_edge=longest,
        durations=np.array([_durations(plant, mode) for mode in modes], np.int64).ravel(),
        after_arrival=_after_arrival(plant),
        planned=planned,
        burnt=burnt,
        costs=_table([edge.cost for edge in edges]),
        curves=curve_table([segments(mode.curve) for mode in modes]),
        may_start_or_stop=plain(plant.may_start_or_stop, np.bool_),
        stretches=stretches,
        stretch_of=np.arange(len(stretches) - 1, dtype=np.int32).repeat(np.diff(stretches)),
        **{name: plain(values, np.float64) for name, values in series.items()},
        period_steps=max(min(round(1 / hours), spacing), 1),
        **_links(plant),
        **offers,
    )


def ordered_edges(plant: Plant) -> list[Edge]:
    """The starts, each mode's exits with the direct ones last, and a start that only the history has."""
    exits = sorted(plant.stops + plant.switches, key=lambda edge: (edge.source, _is_direct(edge)))
    begun = plant.history.under_way
    is_extra = begun and begun.state == State.STARTING and begun.shortest > begun.longest
    return [*plant.starts, *exits, *([begun] if begun and is_extra else [])]


def history_fields(plant: Plant, history: History, first: int) -> tuple[tuple[Any, ...], list[int]]:
    """A row of `HISTORY` and the clocks, for a window that begins at step `first`."""
    begun, edge, off, power = history.under_way, NONE, len(plant.modes), history.power or 0.0
    clocks = [*history.may_enter, history.may_stop]
    if history.mode != OFF:
        clocks[history.mode] = history.may_leave
        if not plant.switches:
            clocks[history.mode], clocks[off] = max(history.may_leave, history.may_stop), 0
    if begun:
        edge = [each[:2] for each in ordered_edges(plant)].index(begun[:2])
    row = power, edge, off if history.mode == OFF else history.mode, first + history.arrival
    return row, [first + step if step else 0 for step in clocks]


def segments(curve: Curve) -> Records:
    rights = [*curve.kinks.tolist(), math.inf]
    return np.array(
        list(zip(rights, curve.offsets.tolist(), curve.slopes.tolist(), strict=True)), layout.SEGMENT
    )


def curve_table(curves: Sequence[Records]) -> Records:
    """A row for each mode. Nothing reads beyond a curve's last segment."""
    table = np.zeros((len(curves), max(map(len, curves))), layout.SEGMENT)
    for row, curve in zip(table, curves, strict=True):
        row[: len(curve)] = curve
    return table


def _with_one_up_time(plant: Plant) -> Plant:
    """Without switches the plant's up time runs with the mode's, so one clock does for both."""
    if plant.switches:
        return plant
    return plant._replace(
        modes=tuple(mode._replace(min_up=max(mode.min_up, plant.min_up)) for mode in plant.modes), min_up=0
    )


def _slack(p_max: float) -> float:
    """A power of two, so that round powers stay exact."""
    slack = max(min(_SLACK_SHARE * max(p_max, 1.0), _MOST_SLACK_MW), _LEAST_SLACK_SHARE * p_max)
    return 2.0 ** round(math.log2(slack))


def _is_direct(edge: Edge) -> bool:
    return edge.state == State.SWITCHING and not edge.planned


def _crossing(mode: PlantMode, steps: int) -> int:
    band, ramp = mode.p_max - mode.p_min, min(mode.ramp_up, mode.ramp_down)
    return steps if band >= steps * ramp else math.ceil(band / ramp)


def _table(rows: list[Floats]) -> Floats:
    table = np.empty((len(rows), max(map(len, rows))))
    for number, row in enumerate(rows):
        table[number] = row
    return table


def _mode(plant: Plant, number: int, edges: list[Edge], slack: float, reach: float) -> tuple[float, ...]:
    mode, history = plant.modes[number], plant.history
    # The history's load may miss the band by the validator's tolerance.
    before = history.power if history.mode == number and history.power is not None else mode.p_min
    first_exit = len(plant.starts) + sum(0 <= edge.source < number for edge in edges)
    exits = [edge for edge in edges if edge.source == number]
    return (
        min(mode.p_min, before) - slack,
        max(mode.p_max, before) + slack,
        mode.p_min,
        min(mode.ramp_up, reach),
        min(mode.ramp_down, reach),
        mode.curve.gamma,
        first_exit,
        first_exit + sum(not _is_direct(edge) for edge in exits),
        first_exit + len(exits),
    )


def _edge(plant: Plant, edge: Edge, reach: float) -> tuple[float, ...]:
    off, length = len(plant.modes), edge.length
    is_start, is_stop = edge.source == OFF, edge.target == OFF
    return (
        edge.last_low,
        edge.last_high,
        edge.first_low,
        edge.first_high,
        edge.planned[-1] if length else 0.0,
        min(edge.ramp_up, reach),
        min(edge.ramp_down, reach),
        int(edge.state),
        off if is_start else edge.source,
        off if is_stop else edge.target,
        length,
        edge.shortest,
        edge.longest,
        edge.has_limit,
        0 if is_stop else length,
        length + plant.min_up if is_start else plant.modes[edge.source].min_down,
        0 if is_stop else length + plant.modes[edge.target].min_up,
        # About the square root of the window, which needs the fewest blocks and single steps together.
        0 if edge.longest == ENDLESS else 1 << (max(edge.longest - edge.shortest, 1).bit_length() // 2),
    )


def _durations(plant: Plant, mode: PlantMode) -> list[int]:
    return [*(each.min_up if each is mode else each.min_down for each in plant.modes), plant.min_up]


def _after_arrival(plant: Plant) -> Longs:
    table = np.array([_durations(plant, mode) for mode in plant.modes], np.int64)
    for switch in plant.switches:
        table[switch.target, switch.source] -= switch.length
    return table.ravel()


def _least_load(plant: Plant, mode: PlantMode) -> Floats:
    if len(plant.chp_due) == 1 and not plant.chp_due[0]:
        return np.full(1, -math.inf)
    return np.where(plant.chp_due <= mode.most_chp, plant.chp_due * plant.load_per_chp, math.inf)


def _links(plant: Plant) -> dict[str, Any]:
    """The cheapest edge and the cheapest round trip between any two modes, with off as the last."""
    count = len(plant.modes) + 1
    ways = {(one, other): math.inf if one != other else 0.0 for one, other in product(range(count), repeat=2)}
    for edge in plant.edges:
        pair, cost = (
            (edge.source % count, edge.target % count),
            edge.cost.mean() if len(edge.cost) > 1 else edge.cost.item(),
        )
        ways[pair] = min(ways[pair], max(cost, 0.0))
    links = np.array(
        [(cost, *pair) for pair, cost in ways.items() if cost < math.inf and pair[0] != pair[1]], layout.LINK
    )
    for via, one, other in product(range(count), repeat=3):
        ways[one, other] = min(ways[one, other], ways[one, via] + ways[via, other])
    trips = [
        sum(cost for cost in (there, ways[pair[::-1]]) if cost < math.inf) for pair, there in ways.items()
    ]
    return {"links": links, "round_trips": np.array(trips, np.float64).reshape(count, count)}


def _stretches(steps: int, begins: Ints, spacing: int) -> Ints:
    """About `spacing` apart, so that saving a layer at each costs little time and memory."""
    if not len(begins):
        return np.append(np.arange(0, steps, spacing), steps).astype(np.int32)
    shared = np.flatnonzero(begins[:-1] == begins[0])
    return np.append(shared[np.diff(shared // spacing, prepend=-1) > 0], steps).astype(np.int32)


def _due(plant: Plant) -> Ints:
    may_be_off, steps = plant.may_be_off, plant.steps
    if may_be_off.all():
        return np.array([steps], np.int32)
    due = np.append(np.where(may_be_off, steps, np.arange(steps)), steps)
    return np.minimum.accumulate(due[::-1])[::-1].astype(np.int32)
