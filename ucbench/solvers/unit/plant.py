"""The plant as every solver of ours reads it: modes, the edges between them, limits and the history.

The plant is a graph. Its nodes are the modes and `OFF`; a plain unit has one mode. An edge is a start, a stop
or a switch between modes. It *begins* in the step after the last step in its source, follows its trajectory
for `length` steps, and *arrives* in the step after those, which is the first one in its target.

Powers are loads in MW, ramps are in MW a step, and durations are in steps. A series that is constant has a
single value. Nothing here depends on the prices of power. The validator has its own reading of the rules.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats, Problem, compact
from ucbench.model.schedule import NO_MODE, State
from ucbench.model.unit import Initial, Mode, Start, Stop, Switch
from ucbench.solvers import terms

OFF = NO_MODE  # in place of a mode
ENDLESS = 2**40  # in place of a longest downtime

_NO_HEAT = np.zeros(1)
_NO_HEAT.setflags(write=False)


class Curve(NamedTuple):
    """Fuel is `offsets[i] + slopes[i] * p + gamma * p^2`, where `i` counts the kinks below `p`."""

    kinks: Floats
    offsets: Floats
    slopes: Floats
    gamma: float

    def fuel(self, power: Floats) -> Floats:
        segment = np.searchsorted(self.kinks, power)
        fuel: Floats = self.offsets[segment] + self.slopes[segment] * power + self.gamma * power**2
        return fuel


class PlantMode(NamedTuple):
    p_min: float  # its own band
    p_max: float
    ramp_up: float  # may be infinite
    ramp_down: float
    min_up: int
    min_down: int
    curve: Curve
    # By step.
    low: Floats  # the band of an `on` step after all limits; it is empty if `high` is 0
    high: Floats
    om: Floats  # EUR per hour of an `on` step, the plant's included
    most_chp: Floats  # the heat that the demand and the maximums allow, also while switching into the mode

    @property
    def may_be_on(self) -> NDArray[np.bool_]:
        return (self.high > 0) & (self.high >= self.low)


class Edge(NamedTuple):
    """A start, a stop or a switch. The limits on powers do not include the modes' bands."""

    state: State  # in its trajectory: `STARTING`, `STOPPING` or `SWITCHING`
    number: int  # its place in `Unit.starts`, `Unit.stops` or `Unit.switches`
    source: int
    target: int
    cost: Floats  # by the step in which it begins, its fuel included
    planned: tuple[float, ...]  # the trajectory. `Plant.ceiling` still clips a start's and a stop's.
    burnt: tuple[float, ...] | None  # its fuel; else the curve of `mode` gives that, but never below 0
    fuel_mwh: float = 0.0
    counts_as_start: bool = False
    # What the last `on` step before it may have, and the first after it. See `first_band` for a start.
    last_low: float = -math.inf
    last_high: float = math.inf
    first_low: float = -math.inf
    first_high: float = math.inf
    # A start: the `off` steps that lead to it, and whether `first_high` is fixed or follows the trajectory.
    shortest: int = 0
    longest: int = ENDLESS
    has_limit: bool = False
    # A switch without a trajectory: by how much the load may change from the last step to the first.
    ramp_up: float = math.inf
    ramp_down: float = math.inf

    @property
    def length(self) -> int:
        return len(self.planned)

    @property
    def mode(self) -> int:
        """What a schedule says in its trajectory."""
        return self.source if self.target == OFF else self.target


class History(NamedTuple):
    """Where the horizon begins: the rest of an edge's trajectory, if any, and then steps in `mode`.

    A plant that was `on` is in its mode already, and may leave it by an edge that begins at step 0.
    """

    under_way: Edge | None  # its cost is sunk
    done: int  # the steps of its trajectory that lie before the horizon
    mode: int  # or `OFF`
    arrival: int  # the first step in `mode`: 0 if on, and below 0 if off since before the horizon
    power: float | None  # of the step before the horizon, if that was `on`
    first_low: float  # what the step `arrival` may have, if it is `on` in `mode`
    first_high: float
    # The clocks. Each is the first step in which something may happen, and at least 0.
    may_leave: int  # an edge begins out of `mode`
    may_stop: int  # a stop begins, as far as the plant's minimum up time goes
    may_enter: tuple[int, ...]  # an edge arrives in each mode; for `mode` itself, once it has been left


class Plant(NamedTuple):
    steps: int
    step_h: float
    min_up: int  # `on` and `switching` steps before a stop
    min_down: int  # already part of the starts' `shortest`
    modes: tuple[PlantMode, ...]
    starts: tuple[Edge, ...]  # those that some downtime leads to; each mode's run hottest first
    stops: tuple[Edge, ...]
    switches: tuple[Edge, ...]
    history: History
    p_max: float  # of all modes
    ramp_cost: float  # EUR per MW of change between two `on` steps in one mode
    # By step.
    power_cost: Floats  # EUR per MWh of power sold
    heat_price: Floats  # EUR per MWh of the curve or of `Edge.burnt`
    om: Floats  # EUR per hour in a trajectory
    ceiling: Floats  # clips starts and stops, and bars them where it is 0
    may_be_off: NDArray[np.bool_]  # else the plant is `on` or `switching`
    may_start_or_stop: NDArray[np.bool_]  # be in such a trajectory
    switching_low: Floats  # a switch is barred unless its values lie within these, and the second is above 0
    switching_high: Floats
    # District heat `q`: at most `PlantMode.most_chp`, and at most the load over `load_per_chp`.
    chp_price: Floats
    chp_due: Floats  # the least: the demand where it must be supplied, else 0
    power_loss: float
    load_per_chp: float

    @property
    def edges(self) -> tuple[Edge, ...]:
        return self.starts + self.stops + self.switches


def plant_of(problem: Problem) -> Plant:
    """Made once for a problem and those that `with_prices` makes of it."""
    return problem.prepared(Plant, lambda: _plant(problem))


def first_band(plant: Plant, edge: Edge, ceiling: Floats | float) -> tuple[Floats, Floats]:
    """What a start allows in the step of its arrival, if the step before that has this ceiling."""
    mode = plant.modes[edge.target]
    delivered = np.minimum(edge.planned[-1] if edge.planned else 0.0, np.atleast_1d(ceiling))
    if edge.has_limit:
        return delivered - mode.ramp_down, np.full(len(delivered), edge.first_high)
    return delivered - mode.ramp_down, np.maximum(mode.p_min, delivered + mode.ramp_up)


def first_bands(plant: Plant, edge: Edge) -> tuple[Floats, Floats]:
    """What a start or a switch allows on arrival, for each step as that one; single values if constant."""
    if edge.source != OFF:
        return np.array([edge.first_low]), np.array([edge.first_high])
    ceiling = plant.ceiling
    if len(ceiling) > 1 or ceiling[0] < plant.p_max:
        ceiling = np.concatenate(([plant.p_max], np.broadcast_to(ceiling, plant.steps)[:-1]))
    return first_band(plant, edge, ceiling)


def trajectory_fuel(plant: Plant, edge: Edge, position: int, power: Floats) -> Floats:
    """What a step of a trajectory burns, in MW before the factor, if it delivers this power."""
    if edge.burnt is not None:
        planned = edge.planned[position]
        return edge.burnt[position] * (power / planned if planned > 0 else np.ones_like(power))
    return np.maximum(plant.modes[edge.mode].curve.fuel(power), 0.0)


def read_history(problem: Problem, initial: Initial, origin: int = 0) -> History:
    """The history of a horizon that begins at the problem's step `origin`, from which its steps count."""
    return _history(problem, plant_of(problem), initial, origin)


def _plant(problem: Problem) -> Plant:
    unit, chp, om = problem.unit, problem.chp, compact(problem.om_eur_per_h)
    ceiling, may_be_off, limits = compact(problem.p_max_mw), terms.may_be_off(problem), problem.limits
    starts = (_start(problem, number, start) for number, start in enumerate(unit.starts))
    plant = Plant(
        steps=problem.steps,
        step_h=problem.step_h,
        min_up=unit.min_up_steps,
        min_down=unit.min_down_steps,
        modes=tuple(_mode(problem, number, mode, om) for number, mode in enumerate(unit.all_modes)),
        starts=tuple(start for start in starts if start.shortest <= start.longest),
        stops=tuple(_stop(problem, number, stop) for number, stop in enumerate(unit.stops)),
        switches=tuple(_switch(problem, number, switch) for number, switch in enumerate(unit.switches)),
        history=_UNREAD,
        p_max=unit.p_max_mw,
        ramp_cost=problem.ramp_eur_per_mw,
        power_cost=terms.power_cost(problem),
        heat_price=terms.heat_price(problem),
        om=om,
        ceiling=ceiling,
        may_be_off=may_be_off,
        may_start_or_stop=may_be_off & (ceiling > 0),
        switching_low=compact(limits.p_min_mw),
        switching_high=compact(limits.p_max_mw),
        chp_price=compact(chp.price_eur_per_mwh) if chp else _NO_HEAT,
        chp_due=compact(chp.demand_mw) if chp and chp.must_supply else _NO_HEAT,
        power_loss=chp.power_loss if chp else 0.0,
        load_per_chp=chp.power_loss + chp.power_to_heat if chp else 0.0,
    )
    return plant._replace(history=_history(problem, plant, problem.initial, 0))


def _mode(problem: Problem, number: int, mode: Mode, om: Floats) -> PlantMode:
    (low, high), chp = problem.band(number), problem.chp
    return PlantMode(
        mode.p_min_mw,
        mode.p_max_mw,
        mode.ramp_up_mw,
        mode.ramp_down_mw,
        mode.min_up_steps,
        mode.min_down_steps,
        Curve(*terms.curve_segments(mode.curve)),
        compact(low),
        compact(high),
        om + mode.om_eur_per_h if mode.om_eur_per_h else om,
        np.minimum(compact(chp.demand_mw), min(chp.max_mw, mode.chp_max_mw)) if chp else _NO_HEAT,
    )


def _start(problem: Problem, number: int, start: Start) -> Edge:
    unit = problem.unit
    mode = unit.all_modes[start.mode]
    planned, burnt = _clipped(start, mode)
    last, is_hottest, longest = planned[-1] if planned else 0.0, True, ENDLESS
    for place, other in enumerate(unit.starts):
        if other.mode == start.mode and place < number:
            is_hottest = False
        elif other.mode == start.mode and place > number:
            longest = min(longest, other.after_steps - 1)
    return Edge(
        State.STARTING,
        number,
        OFF,
        start.mode,
        terms.start_cost(problem, number),
        planned,
        burnt,
        start.fuel_mwh,
        counts_as_start=True,
        first_low=last - mode.ramp_down_mw,
        first_high=max(mode.p_min_mw, last + mode.ramp_up_mw) if start.limit_mw is None else start.limit_mw,
        shortest=max(0 if is_hottest else start.after_steps, unit.min_down_steps),
        longest=longest,
        has_limit=start.limit_mw is not None,
    )


def _stop(problem: Problem, number: int, stop: Stop) -> Edge:
    mode, first = problem.unit.all_modes[stop.mode], stop.power_mw[0] if stop.power_mw else 0.0
    limit = max(mode.p_min_mw, first + mode.ramp_down_mw) if stop.limit_mw is None else stop.limit_mw
    cost = terms.stop_cost(problem, number)
    return Edge(State.STOPPING, number, stop.mode, OFF, cost, *_clipped(stop, mode), last_high=limit)


def _clipped(given: Start | Stop, mode: Mode) -> tuple[tuple[float, ...], tuple[float, ...] | None]:
    """A trajectory and its fuel within the mode's own maximum."""
    planned, burnt, most = given.power_mw, given.heat_mw, mode.p_max_mw
    if not planned or max(planned) <= most:
        return planned, burnt
    if burnt is not None:
        burnt = tuple(fuel * most / p if p > most else fuel for p, fuel in zip(planned, burnt, strict=True))
    return tuple(min(power, most) for power in planned), burnt


def _switch(problem: Problem, number: int, switch: Switch) -> Edge:
    left, entered = problem.unit.modes[switch.from_mode], problem.unit.modes[switch.to_mode]
    edge = Edge(
        State.SWITCHING,
        number,
        switch.from_mode,
        switch.to_mode,
        terms.switch_cost(problem, number),
        switch.power_mw,
        switch.heat_mw,
        switch.fuel_mwh,
        switch.counts_as_start,
    )
    if not switch.power_mw:
        return edge._replace(
            ramp_up=max(entered.ramp_up_mw, entered.p_min_mw - left.p_max_mw),
            ramp_down=max(entered.ramp_down_mw, left.p_min_mw - entered.p_max_mw),
        )
    # The nearest end of a band always counts as in reach.
    first, last = switch.power_mw[0], switch.power_mw[-1]
    return edge._replace(
        last_low=min(first - left.ramp_up_mw, left.p_max_mw),
        last_high=max(first + left.ramp_down_mw, left.p_min_mw),
        first_low=min(last - entered.ramp_down_mw, entered.p_max_mw),
        first_high=max(last + entered.ramp_up_mw, entered.p_min_mw),
    )


_UNREAD = History(None, 0, OFF, 0, None, 0.0, 0.0, 0, 0, ())


def _history(problem: Problem, plant: Plant, initial: Initial, origin: int) -> History:
    state, done = initial.state, initial.steps
    may_enter = tuple(
        max(mode.min_down - initial.steps_down(number), 0) if mode.min_down else 0
        for number, mode in enumerate(plant.modes)
    )
    if state == State.OFF:
        return History(None, 0, OFF, -done, None, 0.0, 0.0, 0, 0, may_enter)
    if state == State.STOPPING:
        edge = next(stop for stop in plant.stops if stop.source == initial.mode)
        return History(edge, done, OFF, edge.length - done, None, 0.0, 0.0, 0, 0, may_enter)
    number = problem.unit.starts[initial.start].mode if state == State.STARTING else initial.mode
    mode, may_stop = plant.modes[number], max(plant.min_up - initial.steps_up, 0)
    may_enter = (*may_enter[:number], 0, *may_enter[number + 1 :])
    if state == State.ON:
        power, may_leave = initial.power_mw, max(mode.min_up - done, 0)
        low, high = power - mode.ramp_down, power + mode.ramp_up
        return History(None, 0, number, 0, power, low, high, may_leave, may_stop, may_enter)
    if state == State.SWITCHING:
        edge = next(
            each for each in plant.switches if (each.source, each.target) == (initial.from_mode, number)
        )
    else:
        edge = _start(problem, initial.start, problem.unit.starts[initial.start])
    arrival, low, high = edge.length - done, edge.first_low, edge.first_high
    if state == State.STARTING:
        may_stop = arrival + plant.min_up
        if arrival:
            ceiling = plant.ceiling[min(origin + arrival, len(plant.ceiling)) - 1]
            low, high = (float(side[0]) for side in first_band(plant, edge, ceiling))
    return History(edge, done, number, arrival, None, low, high, arrival + mode.min_up, may_stop, may_enter)
