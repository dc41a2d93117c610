"""Adds up what a schedule earns and uses in each section, and labels the states between the sections.

Two schedules with the same label at an edge can swap their sections from there on, and each section still
earns and uses what it did. A label is a 62-bit hash of all that the rules remember of the past.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import inline, kernel, plain, routine
from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import Schedule, State
from ucbench.solvers import terms

STARTS, STEPS, ENERGY, FUEL, REVENUE = range(5)  # the columns of `Tally.totals`; the steps are those not off
# The columns of `Tally.downtime`, each the step at which a downtime begins, or NaN. For a section that is
# entered off: the earliest and the latest that give its first start the same type. For one that is left off:
# that downtime's, or -inf if it began before the section.
EARLIEST, LATEST, LAST_BEGUN = range(3)
STATE_BITS, START_BIT = 3, 4  # of `Tally.codes`

_OFF, _STARTING, _ON, _STOPPING = map(int, State)
_SINCE, _DOWNTIME_RANGE = 4, 5  # kinds of label for the state `off`
_SAME_POWER = 1e8  # powers count as equal if they round to the same multiple of its inverse


class Tally(NamedTuple):
    totals: Floats  # [section, column]
    downtime: Floats  # [section, column]
    labels: Ints  # [edge]; the first and the last are 0
    fingerprints: Ints  # [section]: a hash of the states, powers and offers in it
    codes: NDArray[np.int8]  # [step]: the state, with `START_BIT` in a start's first step


class _Model(NamedTuple):
    """A series that is constant has one value. Transitions are the start types and then the stop."""

    edges: Ints
    step_h: float
    net_price: Floats
    fuel_price: Floats
    heat_factor: Floats
    om: Floats
    kinks: Floats
    offsets: Floats
    slopes: Floats
    gamma: float
    min_up: int
    downtimes: Ints  # [start type]: the least that leads to it
    costs: Floats  # [transition, step], without the fuel
    start_fuel: Floats
    own_heat: Floats  # [transition, position, 2]: a + b * power on a trajectory; NaN where the curve applies
    reserve_prices: Floats  # [product, step]
    held: NDArray[np.bool_]  # [product, edge]: whether a block reaches across it
    history: tuple[int, int, int]  # the state before the horizon, the steps in it, and the start type


class Tallier:
    """Tallies schedules of one problem, in the sections between `edges`."""

    def __init__(self, problem: Problem, edges: Ints) -> None:
        unit, initial, products = problem.unit, problem.initial, problem.reserves
        kinks, offsets, slopes, gamma = terms.curve_segments(unit.curve)
        series = problem.start_cost_eur or [np.zeros(1)] * len(unit.starts)
        costs = [start.cost_eur + compact(extra) for start, extra in zip(unit.starts, series, strict=True)]
        after = [0, *(start.after_steps for start in unit.starts[1:])]
        self.edges = edges
        self._no_offers = np.zeros((len(products), problem.steps))
        self._model = _Model(
            edges=plain(edges, np.int64),
            step_h=problem.step_h,
            net_price=problem.price_eur_per_mwh - terms.power_cost(problem),
            fuel_price=terms.fuel_price(problem),
            heat_factor=plain(compact(problem.heat_factor), np.float64),
            om=plain(compact(problem.om_eur_per_h), np.float64),
            kinks=kinks,
            offsets=offsets,
            slopes=slopes,
            gamma=gamma,
            min_up=unit.min_up_steps,
            downtimes=np.maximum(after, unit.min_down_steps),
            costs=np.array(np.broadcast_arrays(*costs, terms.stop_cost(problem))),
            start_fuel=np.array([start.fuel_mwh for start in unit.starts], float),
            own_heat=_own_heat(problem),
            reserve_prices=np.array([each.price_eur_per_mw_h for each in products]).reshape(
                -1, problem.steps
            ),
            held=np.array([~np.isin(edges, problem.blocks(each)) for each in products], bool).reshape(
                -1, len(edges)
            ),
            history=(int(initial.state), initial.steps, initial.start),
        )

    def __call__(self, schedule: Schedule) -> Tally:
        sections = len(self._model.edges) - 1
        tally = Tally(
            np.empty((sections, REVENUE + 1)),
            np.full((sections, LAST_BEGUN + 1), np.nan),
            np.zeros(sections + 1, np.int64),
            np.empty(sections, np.int64),
            schedule.state.astype(np.int8),
        )
        offers = self._no_offers if schedule.reserve_mw is None else schedule.reserve_mw
        _add_up(self._model, plain(schedule.power_mw, np.float64), plain(offers, np.float64), tally)
        return tally


def _own_heat(problem: Problem) -> Floats:
    transitions = (*problem.unit.starts, problem.unit.stop)
    lines = np.full((len(transitions), max(len(each.power_mw) for each in transitions), 2), np.nan)
    for line, each in zip(lines, transitions, strict=True):
        for position, heat in enumerate(each.heat_mw or ()):
            planned = each.power_mw[position]
            line[position] = (0, heat / planned) if planned > 0 else (heat, 0)
    return lines


@kernel
def _add_up(model: _Model, power: Floats, offers: Floats, tally: Tally) -> None:
    state, spent, transition = model.history
    stop, sections = len(model.downtimes), len(model.edges) - 1
    transition = stop if state == _STOPPING else transition
    for section in range(sections):
        starts = steps = energy = fuel = money = 0.0
        fingerprint, first, downtime = section, model.edges[section], tally.downtime[section]
        if state == _OFF:
            downtime[EARLIEST], downtime[LATEST] = -np.inf, np.inf
        for step in range(first, model.edges[section + 1]):
            burnt = 0.0
            if tally.codes[step] != state:
                before, state, lasted, spent = state, int(tally.codes[step]), spent, 0
                if before == _OFF:
                    transition = _start_type(model.downtimes, lasted)
                    _relabel_downtime(model, tally.labels, section, step - lasted, step, transition)
                    if downtime[LATEST] == np.inf:
                        downtime[LATEST] = step - model.downtimes[transition]
                        if transition + 1 < stop:
                            downtime[EARLIEST] = step - model.downtimes[transition + 1] + 1
                    starts, burnt = starts + 1, model.start_fuel[transition]
                    tally.codes[step] |= START_BIT
                elif before == _ON:
                    transition = stop
                if before in (_OFF, _ON):
                    money -= model.costs[transition, min(step, model.costs.shape[1] - 1)]
            spent += 1
            if state == _OFF:
                continue
            heat = _heat(model, state, transition, spent - 1, power[step])
            burnt += model.step_h * _at(model.heat_factor, step) * heat
            earned = model.net_price[step] * power[step] - _at(model.om, step)
            fingerprint = _mix(fingerprint, (4 * step + state) * 2**38 + _rounded(power[step]))
            for product in range(len(offers)):
                earned += model.reserve_prices[product, step] * offers[product, step]
                fingerprint = _mix(fingerprint, _rounded(offers[product, step]))
            money += model.step_h * earned - _at(model.fuel_price, step) * burnt
            steps, energy, fuel = steps + 1, energy + model.step_h * power[step], fuel + burnt
        totals = tally.totals[section]
        totals[STARTS], totals[STEPS], totals[ENERGY] = starts, steps, energy
        totals[FUEL], totals[REVENUE], tally.fingerprints[section] = fuel, money, fingerprint
        if state == _OFF:
            downtime[LAST_BEGUN] = -np.inf if downtime[LATEST] == np.inf else model.edges[section + 1] - spent
        if section + 1 < sections:
            tally.labels[section + 1] = _label(model, section + 1, state, spent, transition, power, offers)


@inline
def _at(series: Floats, step: int) -> float:
    value: float = series[min(step, len(series) - 1)]
    return value


@inline
def _rounded(power: float) -> int:
    return int(power * _SAME_POWER + 0.5)


@inline
def _mix(digest: int, value: int) -> int:
    mixed = ((int(digest) ^ int(value)) * 0x2545F4914F6CDD1D + 0x1B873593) & (2**62 - 1)
    return mixed ^ (mixed >> 29)


@inline
def _start_type(downtimes: Ints, downtime: int) -> int:
    kind = 0
    while kind + 1 < len(downtimes) and downtimes[kind + 1] <= downtime:
        kind += 1
    return kind


@inline
def _heat(model: _Model, state: int, transition: int, position: int, power: float) -> float:
    if state != _ON and not np.isnan(model.own_heat[transition, position, 0]):
        return float(
            model.own_heat[transition, position, 0] + model.own_heat[transition, position, 1] * power
        )
    segment = 0
    while segment < len(model.kinks) and model.kinks[segment] < power:
        segment += 1
    return float(model.offsets[segment] + (model.slopes[segment] + model.gamma * power) * power)


@routine
def _label(
    model: _Model, edge: int, state: int, spent: int, transition: int, power: Floats, offers: Floats
) -> int:
    seed, last = _mix(0, edge), model.edges[edge] - 1
    if state == _OFF:
        return _mix(_mix(seed, _SINCE), min(spent, model.downtimes[-1]))
    if state != _ON:
        return _mix(_mix(_mix(seed, state), transition), spent)
    label = _mix(_mix(_mix(seed, state), min(spent, model.min_up)), _rounded(power[last]))
    for product in range(len(offers)):
        if model.held[product, edge]:
            label = _mix(label, _rounded(offers[product, last]))
    return label


@routine
def _relabel_downtime(model: _Model, labels: Ints, section: int, since: int, start: int, kind: int) -> None:
    """Give the edges in a downtime that ends before the coldest start a label that more schedules share.

    Few schedules stop in the very same step. So this label names a range of steps for the stop and one for
    the start: the widest aligned ones, with a power of two steps, in which each pair gives this start type.
    """
    if kind + 1 == len(model.downtimes):
        return
    bits = 0
    while True:
        wider = bits + 1
        distance, spread = ((start >> wider) - (since >> wider)) << wider, (1 << wider) - 1
        if distance - spread < model.downtimes[kind] or distance + spread >= model.downtimes[kind + 1]:
            break
        bits = wider
    while section > 0 and model.edges[section] > since:
        label = _mix(_mix(_mix(0, section), _DOWNTIME_RANGE), bits)
        labels[section] = _mix(_mix(label, since >> bits), start >> bits)
        section -= 1
