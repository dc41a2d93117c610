"""The plant step by step at the problem's prices, in the form that both formulations and a `Plan` need."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import State
from ucbench.solvers import terms
from ucbench.solvers.milp.matrix import Flags
from ucbench.solvers.unit.plant import OFF, Edge, PlantMode, first_bands, plant_of, trajectory_fuel


@dataclass(frozen=True, kw_only=True, eq=False)
class ModeData:
    number: int
    given: PlantMode
    min_up: int  # the `on` steps before any edge leaves it
    low: Floats  # in step 0 the band includes the ramps from the history
    high: Floats
    width: Floats
    may_be_on: Flags
    most_chp: Floats

    def tangent(self, power: Floats) -> tuple[Floats, Floats]:
        """The curve's fuel at each power, and its slope just above."""
        kinks, offsets, slopes, gamma = self.given.curve
        line = np.searchsorted(kinks, power + terms.SLACK_MW)
        return offsets[line] + (slopes[line] + gamma * power) * power, slopes[line] + 2 * gamma * power


@dataclass(frozen=True, kw_only=True, eq=False)
class EdgeData:
    """Eq. 14: given the step in which an edge begins, its trajectory is a constant, clipped or not."""

    given: Edge
    done: int | None  # for the edge that the history has begun: its steps before the horizon
    earns: Floats  # with its trajectory, by the step in which it begins; the history's by step 0
    allowed: Flags  # likewise
    last_low: Floats  # the band of the last `on` step before it, by the step in which it begins
    last_high: Floats
    least: Floats  # the band of the first `on` step after it, by that step
    most: Floats

    @property
    def length(self) -> int:
        return self.given.length


class StepData:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.plant = problem, (plant := plant_of(problem))
        self.may_be_off = np.broadcast_to(plant.may_be_off, plant.steps)
        self.mw_earns = (problem.price_eur_per_mwh - plant.power_cost) * plant.step_h
        self.heat_costs = self.by_step(plant.heat_price * plant.step_h)
        self.chp_earns = plant.chp_price * plant.step_h - plant.power_loss * self.mw_earns
        self.chp_due = self.by_step(plant.chp_due)
        self.modes = [self._mode(number, mode) for number, mode in enumerate(plant.modes)]
        self.starts, self.stops, self.switches = (
            [self._edge(edge) for edge in edges] for edges in (plant.starts, plant.stops, plant.switches)
        )
        self.edges = [*self.starts, *self.stops, *self.switches]
        history = plant.history
        self.begun = self._edge(history.under_way, history.done) if history.under_way else None
        self.with_begun = [*self.edges, self.begun] if self.begun else self.edges
        self.off_since = history.arrival if history.mode == OFF else None

    def by_step(self, values: ArrayLike) -> Floats:
        return np.broadcast_to(np.asarray(values, float), self.plant.steps)

    def was_on(self, mode: ModeData) -> bool:
        """In the step before the horizon."""
        return self.plant.history.power is not None and self.plant.history.mode == mode.number

    def entries(self, mode: ModeData) -> list[EdgeData]:
        return [edge for edge in self.with_begun if edge.given.target == mode.number]

    def exits(self, mode: ModeData) -> list[EdgeData]:
        return [edge for edge in self.edges if edge.given.source == mode.number]

    def margins(self, mode: ModeData, power: Floats) -> Floats:
        """Eq. 4: what each step earns if it is on at this load, by the true fuel curve and without heat."""
        return (
            self.mw_earns * power
            - self.heat_costs * mode.tangent(power)[0]
            - mode.given.om * self.plant.step_h
        )

    def trajectory(self, edge: Edge, position: int) -> tuple[Floats, Floats]:
        """The load and the fuel by step, if the trajectory's value number `position` falls into it."""
        power = np.array([edge.planned[position]], float)
        if edge.state != State.SWITCHING:
            power = np.minimum(power, self.plant.ceiling)
        return self.by_step(power), self.by_step(trajectory_fuel(self.plant, edge, position, power))

    def most_chp(self, mode: int, load: Floats | float) -> Floats:
        """The heat that a load allows in a mode, or while switching into it."""
        most, needed = self.modes[mode].most_chp, self.plant.load_per_chp
        return np.minimum(most, load / needed) if needed else most

    def _mode(self, number: int, mode: PlantMode) -> ModeData:
        plant, history = self.plant, self.plant.history
        low, high = self.by_step(mode.low).copy(), self.by_step(mode.high).copy()
        if history.power is not None and history.mode == number:
            low[0], high[0] = max(low[0], history.first_low), min(high[0], history.first_high)
        return ModeData(
            number=number,
            given=mode,
            min_up=mode.min_up if plant.switches else max(mode.min_up, plant.min_up),
            low=low,
            high=high,
            width=np.maximum(high - low, 0),
            may_be_on=(mode.high > 0) & (low <= high + terms.SLACK_MW) & (plant.chp_due <= mode.most_chp),
            most_chp=self.by_step(mode.most_chp),
        )

    def _edge(self, edge: Edge, done: int | None = None) -> EdgeData:
        steps, history = self.plant.steps, self.plant.history
        earns = self._trajectory_earns(edge, done or 0) - (edge.cost if done is None else 0)
        allowed = np.isfinite(earns)
        last_low, last_high = self.by_step(edge.last_low), self.by_step(edge.last_high)
        bands = first_bands(self.plant, edge) if done is None else (history.first_low, history.first_high)
        least, most = map(self.by_step, bands)
        if edge.target != OFF:
            target = self.modes[edge.target]
            least, most = np.maximum(least, target.low), np.minimum(most, target.high)
        if edge.source != OFF and done is None:
            source, before = self.modes[edge.source], history.power or 0.0
            last_low = np.maximum(last_low, np.append(before, source.low[:-1]))
            last_high = np.minimum(last_high, np.append(before, source.high[:-1]))
            if edge.target != OFF and not edge.length:
                last_low = np.maximum(last_low, least - edge.ramp_up)
                last_high = np.minimum(last_high, most + edge.ramp_down)
                least, most = (
                    np.maximum(least, last_low - edge.ramp_down),
                    np.minimum(most, last_high + edge.ramp_up),
                )
            allowed &= np.append(self.was_on(source), source.may_be_on[:-1])
            allowed &= last_low <= last_high + terms.SLACK_MW
        if edge.target != OFF:
            ahead = edge.length - (done or 0)
            may_arrive = target.may_be_on & (least <= most + terms.SLACK_MW)
            allowed &= np.append(may_arrive, np.ones(ahead, bool))[ahead : ahead + steps]
        return EdgeData(
            given=edge,
            done=done,
            earns=earns,
            allowed=allowed,
            last_low=np.minimum(last_low, last_high),
            last_high=last_high,
            least=np.minimum(least, most),
            most=most,
        )

    def _trajectory_earns(self, edge: Edge, done: int) -> Floats:
        """By the step of its value number `done`, without heat; -inf where it is barred."""
        plant, earns = self.plant, np.zeros(self.plant.steps)
        for delay, position in enumerate(range(done, min(edge.length, done + plant.steps))):
            power, fuel = self.trajectory(edge, position)
            is_allowed = plant.may_start_or_stop
            if edge.state == State.SWITCHING:
                low, high, slack = plant.switching_low, plant.switching_high, terms.SLACK_MW
                is_allowed = (low - slack <= power) & (power <= high + slack) & (high > 0)
                is_allowed &= self.chp_due <= self.most_chp(edge.target, power) + slack
            margin = self.mw_earns * power - self.heat_costs * fuel - plant.om * plant.step_h
            earns[: plant.steps - delay] += np.where(is_allowed, margin, -np.inf)[delay:]
        return earns
