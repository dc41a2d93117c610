"""Adds up what a schedule earns and uses in each section, and labels the states between the sections.

Two schedules with the same label at an edge can swap their sections from there on, and each section still
earns and uses what it did. A label is a 62-bit hash of all that the rules remember of the past.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import Record, Records, at, ix, record
from ucbench.jit.kernels import inline, kernel, plain, routine
from ucbench.jit.structs import Struct
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import Schedule, State
from ucbench.solvers.unit.plant import ENDLESS, OFF, Edge, Plant, plant_of

STARTS, STEPS, ENERGY, FUEL, REVENUE = range(5)  # the fields of `Tally.totals`; the steps are those not off
# The fields of `Tally.downtime`, each the step at which a downtime begins, or NaN. For a section that is
# entered off: the earliest and the latest that its first start can follow. For one that is left off:
# that downtime's, or -inf if it began before the section.
EARLIEST, LATEST, LAST_BEGUN = range(3)
STATE_BITS, START_BIT = 7, 8  # of `Tally.codes`

_OFF, _STARTING, _ON, _STOPPING = map(int, State)
_DOWNTIME_RANGE = 5  # a kind of label, beside the states
_SAME_POWER = 1e8  # powers count as equal if they round to the same multiple of its inverse

_TRANSITION = record("fuel", "source target shortest longest counts_as_start")
_MODE = record("gamma", "min_up min_down")
# Where a schedule has come to. `spent` counts the steps in the state, and the last two are as in `History`.
_PLACE = record("load", "state mode spent transition may_leave may_stop")


class Tally(NamedTuple):
    totals: Floats  # [section, field]; the revenue leaves out any shortfall
    downtime: Floats  # [section, field]
    labels: Ints  # [edge]; the first and the last are 0
    fingerprints: Ints  # [section]: a hash of all that is decided in it
    codes: NDArray[np.int8]  # [step]: the state, with `START_BIT` where a cap on starts counts one


class _Model(Struct):
    """A series that is constant has one value. Transitions are the `Plant.edges`, and the one under way."""

    step_h: float
    ramp_cost: float
    power_loss: float
    min_up: int
    longest_min_down: int  # of the modes
    coldest: int
    edges: Ints
    net_price: Floats
    heat_price: Floats
    heat_factor: Floats
    chp_price: Floats
    om: Floats  # [mode, step], and then that of the trajectories
    modes: Records
    curves: Floats  # [mode, segment, 3]: its right end, offset and slope
    transitions: Records
    costs: Floats  # [transition, step]
    own_heat: Floats  # [transition, position, 2]: a + b * load on a trajectory; NaN where the curve applies
    reserve_prices: Floats  # [product, step]
    held: NDArray[np.bool_]  # [product, edge]: whether a block reaches across it


class _Decided(NamedTuple):
    """Those that a problem does not have are a single 0."""

    power: Floats
    modes: NDArray[np.int8]
    chp: Floats
    offers: Floats


class Tallier:
    """Tallies schedules of one problem, in the sections between `edges`."""

    def __init__(self, problem: Problem, edges: Ints) -> None:
        plant, products = plant_of(problem), problem.reserves
        history, initial = plant.history, problem.initial
        transitions = (*plant.edges, *filter(None, [history.under_way]))
        longest_min_down = max(mode.min_down for mode in plant.modes)
        self.edges = edges
        # Downtimes of this length or more are all alike.
        self.coldest = max(longest_min_down, *(start.shortest for start in plant.starts))
        self._no_offers = np.broadcast_to(0.0, (len(products), problem.steps))
        mode = history.under_way.mode if history.under_way else history.mode
        place = (initial.power_mw, initial.state, mode, initial.steps, len(transitions) - 1)
        self._history = np.array([(*place, history.may_leave, history.may_stop)], _PLACE)
        self._may_enter = np.array(history.may_enter, np.int64)
        self._model = _Model(
            step_h=problem.step_h,
            ramp_cost=plant.ramp_cost,
            power_loss=plant.power_loss,
            min_up=plant.min_up,
            longest_min_down=longest_min_down,
            coldest=self.coldest,
            edges=plain(edges, np.int64),
            net_price=problem.price_eur_per_mwh - plant.power_cost,
            heat_price=plain(plant.heat_price, np.float64),
            heat_factor=plain(compact(problem.heat_factor), np.float64),
            chp_price=plain(plant.chp_price, np.float64),
            om=np.array(np.broadcast_arrays(*(each.om for each in plant.modes), plant.om)),
            modes=np.array([(each.curve.gamma, each.min_up, each.min_down) for each in plant.modes], _MODE),
            curves=_curves(plant),
            transitions=np.array([_transition(each) for each in transitions], _TRANSITION),
            costs=np.array(np.broadcast_arrays(*(each.cost for each in transitions))),
            own_heat=_own_heat(transitions),
            reserve_prices=np.array([each.price_eur_per_mw_h for each in products]).reshape(-1, plant.steps),
            held=np.array([~np.isin(edges, problem.blocks(each)) for each in products], bool).reshape(
                -1, len(edges)
            ),
        )

    def __call__(self, schedule: Schedule) -> Tally:
        sections = len(self.edges) - 1
        tally = Tally(
            np.empty((sections, REVENUE + 1)),
            np.full((sections, LAST_BEGUN + 1), np.nan),
            np.zeros(sections + 1, np.int64),
            np.empty(sections, np.int64),
            schedule.state.astype(np.int8),
        )
        decided = _Decided(
            plain(schedule.power_mw, np.float64),
            plain(np.zeros(1) if schedule.mode is None else schedule.mode, np.int8),
            plain(np.zeros(1) if schedule.chp_mw is None else schedule.chp_mw, np.float64),
            plain(self._no_offers if schedule.reserve_mw is None else schedule.reserve_mw, np.float64),
        )
        _add_up(self._model, decided, self._history.copy(), self._may_enter.copy(), tally)
        return tally


def _transition(edge: Edge) -> tuple[float, ...]:
    return edge.fuel_mwh, edge.source, edge.target, edge.shortest, edge.longest, edge.counts_as_start


def _curves(plant: Plant) -> Floats:
    curves = np.full((len(plant.modes), max(len(mode.curve.slopes) for mode in plant.modes), 3), math.inf)
    for rows, mode in zip(curves, plant.modes, strict=True):
        kinks, offsets, slopes, _ = mode.curve
        rows[: len(kinks), 0], rows[: len(slopes), 1], rows[: len(slopes), 2] = kinks, offsets, slopes
    return curves


def _own_heat(transitions: tuple[Edge, ...]) -> Floats:
    lines = np.full((len(transitions), max(each.length for each in transitions), 2), np.nan)
    for line, each in zip(lines, transitions, strict=True):
        for position, heat in enumerate(each.burnt or ()):
            planned = each.planned[position]
            line[position] = (0, heat / planned) if planned > 0 else (heat, 0)
    return lines


@kernel
def _add_up(model: _Model, decided: _Decided, history: Records, may_enter: Ints, tally: Tally) -> None:
    place, sections, offers = history[0], len(model.edges) - 1, decided.offers
    for section in range(sections):
        starts = steps = energy = fuel = money = 0.0
        fingerprint, downtime, end = section, tally.downtime[section], model.edges[section + 1]
        if place.state == _OFF:
            downtime[EARLIEST], downtime[LATEST] = -np.inf, np.inf
        for step in range(model.edges[section], end):
            state, power, chp = tally.codes[ix(step)], decided.power[ix(step)], at(decided.chp, step)
            mode, load = OFF if state == _OFF else at(decided.modes, step), power + model.power_loss * chp
            if state != place.state or mode != place.mode:
                if _change(model, place, may_enter, tally, section, step, mode):
                    transition = model.transitions[place.transition]
                    money -= at(model.costs[place.transition], step)
                    starts, fuel = starts + transition.counts_as_start, fuel + transition.fuel
                    tally.codes[step] |= START_BIT * transition.counts_as_start
            elif state == _ON:
                money -= model.ramp_cost * abs(load - place.load)
            place.spent, place.load = place.spent + 1, load
            if state == _OFF:
                continue
            heat = model.step_h * _heat(model, place)
            earned = model.net_price[ix(step)] * power + at(model.chp_price, step) * chp
            earned -= at(model.om[ix(mode if state == _ON else len(model.modes))], step)
            fingerprint = _mix(fingerprint, (8 * step + state) * 2**38 + _rounded(power))
            fingerprint = _mix(fingerprint, mode * 2**50 + _rounded(chp))
            for product in range(len(offers)):
                earned += model.reserve_prices[ix(product), ix(step)] * offers[ix(product), ix(step)]
                fingerprint = _mix(fingerprint, _rounded(offers[ix(product), ix(step)]))
            money += model.step_h * earned - at(model.heat_price, step) * heat
            steps, energy = steps + 1, energy + model.step_h * power
            fuel += at(model.heat_factor, step) * heat
        totals = tally.totals[section]
        totals[STARTS], totals[STEPS], totals[ENERGY] = starts, steps, energy
        totals[FUEL], totals[REVENUE], tally.fingerprints[section] = fuel, money, fingerprint
        if place.state == _OFF:
            downtime[LAST_BEGUN] = -np.inf if downtime[LATEST] == np.inf else end - place.spent
        if section + 1 < sections:
            tally.labels[section + 1] = _label(model, section + 1, place, may_enter, offers)


@routine
def _change(
    model: _Model, place: Record, may_enter: Ints, tally: Tally, section: int, step: int, mode: int
) -> bool:
    """Enter this step's state and mode. Returns whether a transition begins in it."""
    before, source, lasted, state = place.state, place.mode, place.spent, tally.codes[step]
    place.state, place.mode, place.spent = state, mode, 0
    if state == _ON:
        place.may_leave = step + model.modes[mode].min_up
        if before in (_OFF, _STARTING):
            place.may_stop = step + model.min_up
    if before == _ON:
        may_enter[source] = step + model.modes[source].min_down
    elif before != _OFF:
        return False
    target = OFF if state == _STOPPING else mode
    for number in range(len(model.transitions) - 1, -1, -1):
        each = model.transitions[number]
        if each.source == source and each.target == target and each.shortest <= lasted <= each.longest:
            place.transition = number
    if before == _OFF:
        start, downtime = model.transitions[place.transition], tally.downtime[section]
        # After a downtime of this length, the modes' minimum down times bind no longer.
        shortest = max(start.shortest, model.longest_min_down)
        _relabel_downtime(model, tally.labels, section, step - lasted, step, shortest, start.longest)
        if downtime[LATEST] == np.inf:
            downtime[LATEST] = step - shortest
            downtime[EARLIEST] = -np.inf if start.longest == ENDLESS else step - start.longest
    return True


@inline
def _rounded(power: float) -> int:
    return int(power * _SAME_POWER + 0.5)


@inline
def _mix(digest: int, value: int) -> int:
    mixed = ((int(digest) ^ int(value)) * 0x2545F4914F6CDD1D + 0x1B873593) & (2**62 - 1)
    return mixed ^ (mixed >> 29)


@inline
def _heat(model: _Model, place: Record) -> float:
    load, curve, segment = place.load, model.curves[ix(place.mode)], 0
    if place.state != _ON:
        line = model.own_heat[place.transition, place.spent - 1]
        if not np.isnan(line[0]):
            return float(line[0] + line[1] * load)
    while curve[ix(segment), 0] < load:
        segment += 1
    slope = curve[ix(segment), 2] + model.modes[ix(place.mode)].gamma * load
    heat = float(curve[ix(segment), 1] + slope * load)
    return heat if place.state == _ON else max(heat, 0.0)


@routine
def _label(model: _Model, edge: int, place: Record, may_enter: Ints, offers: Floats) -> int:
    step = model.edges[edge]
    label = _mix(_mix(_mix(0, edge), place.state), place.mode)
    for first in may_enter:
        label = _mix(label, max(first - step, 0))
    if place.state == _OFF:
        return _mix(label, min(place.spent, model.coldest))
    if place.state != _STARTING:
        label = _mix(label, max(place.may_stop - step, 0))
    if place.state != _ON:
        return _mix(_mix(label, place.transition), place.spent)
    label = _mix(_mix(label, max(place.may_leave - step, 0)), _rounded(place.load))
    for product in range(len(offers)):
        if model.held[product, edge]:
            label = _mix(label, _rounded(offers[product, step - 1]))
    return label


@routine
def _relabel_downtime(
    model: _Model, labels: Ints, section: int, since: int, start: int, shortest: int, longest: int
) -> None:
    """Give the edges in a downtime that ends before the coldest start a label that more schedules share.

    Few schedules stop in the very same step. So this label names a range of steps for the stop and one for
    the start: the widest aligned ones, with a power of two steps, in which each pair gives this start type.
    """
    if longest == ENDLESS or start - since < shortest:
        return
    bits = 0
    while True:
        wider = bits + 1
        distance, spread = ((start >> wider) - (since >> wider)) << wider, (1 << wider) - 1
        if distance - spread < shortest or distance + spread > longest:
            break
        bits = wider
    while section > 0 and model.edges[section] > since:
        label = _mix(_mix(_mix(0, section), _DOWNTIME_RANGE), bits)
        labels[section] = _mix(_mix(label, since >> bits), start >> bits)
        section -= 1
