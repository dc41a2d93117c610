"""When a unit starts, runs and stops: three kinds of binaries, and the rows of Rajan and Takriti.

A start type is not a choice, and may have a trajectory of its own. So in place of the matching of stops to
starts each stop is set aside for one type, whose starts serve those stops in order. That is as tight, and its
size does not grow with the downtimes.
"""

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Problem
from ucbench.model.schedule import State
from ucbench.model.series import Floats
from ucbench.solvers.system.milp.algebra import Model, Sum, total
from ucbench.solvers.terms import SLACK_MW
from ucbench.solvers.unit.plant import ENDLESS, OFF, Edge, plant_of, trajectory_fuel

Flags = NDArray[np.bool_]


class Commitment:
    """`stop` is 1 in the step after a run. `arrivals` has each start type, with a 1 in a run's first step."""

    def __init__(self, model: Model, problem: Problem, may_be_on: Flags, must_be_on: Flags) -> None:
        self._model, self._plant, self._step = model, plant_of(problem), np.arange(problem.steps)
        plant, history, now = self._plant, self._plant.history, self._step == 0
        self._passing: list[tuple[State, Sum]] = []
        self.trajectory_mw = model.constant(0.0)
        was_on = history.power is not None
        must_be_on = must_be_on | ~plant.may_be_off | (was_on & (self._step < history.may_stop))
        may_be_on = may_be_on & plant.modes[0].may_be_on
        self.on = model.variables(may_be_on, must_be_on, integer=True)

        could_stop = ~must_be_on & np.append(was_on, may_be_on[:-1])
        could_stop[0] &= (history.power or 0.0) <= plant.stops[0].last_high + SLACK_MW
        self.stop = self._begins(plant.stops[0], could_stop)
        could_arrive = may_be_on & ~np.append(was_on, must_be_on[:-1])
        self._starts = [
            self._begins(edge, np.append(could_arrive, np.ones(edge.length, bool))[edge.length :])
            for edge in plant.starts
        ]
        self.arrivals = [
            (edge, z.earlier(edge.length)) for edge, z in zip(plant.starts, self._starts, strict=True)
        ]
        if edge := history.under_way:
            begun = model.constant(now)
            model.at_most(begun, model.constant(self._is_clear(edge.length - history.done)))
            self._follow(edge, begun, history.done)
            if edge.source == OFF:
                self.arrivals.append((edge, begun.earlier(history.arrival)))
        self.arrival = total([arrival for _, arrival in self.arrivals])

        model.equal(self.on - self.on.earlier(1) - model.constant(was_on & now), self.arrival - self.stop)
        model.at_most(self.arrival.earlier(*range(min(plant.min_up, plant.steps))), self.on)
        away = min(plant.stops[0].length + plant.min_down, plant.steps)
        rested = (history.mode != OFF) | (self._step >= history.arrival + plant.min_down)
        model.at_most(self.on + self.stop.earlier(*range(away)), model.constant(rested))
        if len(self._starts) > 1 or self._passing:
            self._add_start_types()

    def states(self, values: Floats) -> NDArray[np.int8]:
        states = np.full(self._plant.steps, State.OFF, np.int8)
        for state, holds in [(State.ON, self.on), *self._passing]:
            states[holds.at(values) > 0.5] = state
        return states

    def _begins(self, edge: Edge, possible: Flags) -> Sum:
        """The binaries of a start or the stop, by its first step."""
        begins = self._model.variables(possible & self._is_clear(edge.length), integer=True)
        self._model.pay(edge.cost * begins)
        self._follow(edge, begins, 0)
        return begins

    def _is_clear(self, length: int) -> Flags:
        """For each step, whether a trajectory of that length may begin there."""
        barred = np.append(0, np.cumsum(np.broadcast_to(~self._plant.may_start_or_stop, self._plant.steps)))
        clear: Flags = barred[np.minimum(self._step + length, self._plant.steps)] == barred[:-1]
        return clear

    def _follow(self, edge: Edge, begins: Sum, done: int) -> None:
        """Add the power and the cost of a trajectory, without its first `done` steps."""
        plant = self._plant
        for position in range(done, edge.length):
            holds, power = begins.earlier(position - done), np.minimum(edge.planned[position], plant.ceiling)
            self._passing.append((edge.state, holds))
            self.trajectory_mw += power * holds
            fuel_eur = plant.heat_price * trajectory_fuel(plant, edge, position, power)
            self._model.pay(plant.step_h * (plant.power_cost * power + fuel_eur + plant.om) * holds)

    def _add_start_types(self) -> None:
        """A type's starts keep between its stops delayed by its shortest downtime and by its longest."""
        model, plant, history = self._model, self._plant, self._plant.history
        was_off = (self._step == 0) & (history.mode == OFF)
        shares = [model.variables(1.0) for _ in plant.starts]
        model.equal(total(shares), self.stop)
        earlier_shares = [
            model.variables(was_off & (history.arrival + edge.longest >= 0)) for edge in plant.starts
        ]
        model.equal(total(earlier_shares), model.constant(was_off))
        for edge, start, share, earlier in zip(
            plant.starts, self._starts, shares, earlier_shares, strict=True
        ):
            ready, due = (
                share.earlier(plant.stops[0].length + downtime)
                + earlier.earlier(max(history.arrival + downtime, 0))
                for downtime in (edge.shortest, edge.longest)
            )
            self._add_stock(ready - start, 1)
            if edge.longest != ENDLESS:
                self._add_stock(start - due, edge.longest - edge.shortest)

    def _add_stock(self, change: Sum, most: int) -> None:
        stock = self._model.variables(most)
        self._model.equal(stock - stock.earlier(1), change)
