"""The states that a plant can reach, step by step and without a thought of money.

A state has a clock for each mode, and a last one for being off. Each holds a step. That of the plant's own
mode says from when it may be left, and each other from when it may be entered. One that has run out is 0.
"""

import math
from bisect import bisect_right, insort
from operator import le
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.schedule import State
from ucbench.solvers.terms import SLACK_MW
from ucbench.solvers.unit.plant import OFF, Edge, Plant, first_bands

Clocks = tuple[int, ...]  # `OFF` is the index of the last


class Run(NamedTuple):
    """The plant can be on in a mode, at any load from `low` to `high`."""

    mode: int
    clocks: Clocks
    low: float
    high: float


class Way(NamedTuple):
    """It can be on an edge, which allows the loads from `low` to `high` on arrival."""

    edge: Edge
    arrival: int
    clocks: Clocks
    low: float
    high: float


class Rest(NamedTuple):
    since: int
    clocks: Clocks


class Reach(NamedTuple):
    """Where the plant can be between two steps."""

    runs: list[Run]
    ways: list[Way]
    off_since: list[int]  # rising; with no clock running
    held_off: list[Rest]


class Rules:
    def __init__(self, plant: Plant) -> None:
        self.plant, self._free = plant, (0,) * (len(plant.modes) + 1)
        due = plant.chp_due
        least = [np.where(due <= mode.most_chp, due * plant.load_per_chp, math.inf) for mode in plant.modes]
        pairs = list(zip(plant.modes, least, strict=True))
        self.low = [self._by_step(np.maximum(mode.low, load)) for mode, load in pairs]
        self.high = [self._by_step(mode.high) for mode in plant.modes]
        self.may_be_off, self._may_start_or_stop = map(
            self._by_step, (plant.may_be_off, plant.may_start_or_stop)
        )
        self._switching_low = [self._by_step(np.maximum(plant.switching_low, load)) for load in least]
        self._switching_high = self._by_step(plant.switching_high)
        self._first_bands = [list(map(self._by_step, first_bands(plant, each))) for each in plant.starts]
        self._exits = [[edge for edge in plant.edges if edge.source == mode] for mode in range(len(pairs))]

    def _by_step(self, series: NDArray[Any]) -> list[Any]:
        values: list[Any] = series.tolist()
        return values if len(values) > 1 else values * self.plant.steps

    def history(self) -> Reach:
        history = self.plant.history
        times = [*history.may_enter, history.may_stop]
        if history.mode != OFF:
            times[history.mode] = history.may_leave
        if history.under_way:
            way = Way(history.under_way, history.arrival, tuple(times), history.first_low, history.first_high)
            return Reach([], [way], [], [])
        if history.power is None:
            return Reach([], [], [], [Rest(history.arrival, tuple(times))])
        return Reach([Run(history.mode, tuple(times), history.power, history.power)], [], [], [])

    def advance(self, reach: Reach, step: int) -> Reach:
        """Where the plant can be after this step. Reuses the list `off_since`, which may be long."""
        ways, runs = self.ways(reach, step), list(map(self.ramped, reach.runs))
        arrived = [way for way in ways if way.arrival == step]
        runs += [
            Run(way.edge.target, way.clocks, way.low, way.high) for way in arrived if way.edge.target != OFF
        ]
        going_on = [way for way in ways if way.arrival > step and self._may_go_on(way, step)]
        if not self.may_be_off[step]:
            return Reach(self._within_bands(runs, step), going_on, [], [])
        held_off = []
        for rest in reach.held_off + [Rest(step, way.clocks) for way in arrived if way.edge.target == OFF]:
            if max(rest.clocks) > step:
                held_off.append(rest)
            else:
                insort(reach.off_since, rest.since)
        return Reach(self._within_bands(runs, step), going_on, reach.off_since, held_off)

    def may_be_on(self, mode: int, step: int) -> bool:
        return bool(0 < self.high[mode][step] >= self.low[mode][step] - SLACK_MW)

    def ramped(self, run: Run) -> Run:
        mode = self.plant.modes[run.mode]
        return Run(run.mode, run.clocks, run.low - mode.ramp_down, run.high + mode.ramp_up)

    def earliest(self, clocks: Clocks, edge: Edge) -> int:
        """When the clocks let an edge begin."""
        return max(clocks[edge.source], clocks[edge.target] - (0 if edge.target == OFF else edge.length))

    def is_in_reach(self, run: Run, edge: Edge) -> bool:
        return run.low <= edge.last_high + SLACK_MW and run.high >= edge.last_low - SLACK_MW

    def ways(self, reach: Reach, step: int) -> list[Way]:
        """Those under way, and those that can begin in this step."""
        found = list(reach.ways)
        for mode, edges in enumerate(self._exits):
            runs = [run for run in reach.runs if run.mode == mode]
            for edge in edges:
                able = [
                    run
                    for run in runs
                    if self.earliest(run.clocks, edge) <= step and self.is_in_reach(run, edge)
                ]
                if edge.planned or edge.target == OFF:
                    found += self._begun(
                        edge, step, [run.clocks for run in able], edge.first_low, edge.first_high
                    )
                    continue
                for run in able:
                    found += self._begun(
                        edge, step, [run.clocks], run.low - edge.ramp_down, run.high + edge.ramp_up
                    )
        for edge, (lows, highs) in zip(self.plant.starts, self._first_bands, strict=True):
            rested = bisect_right(reach.off_since, step - edge.shortest)
            ready = [self._free]
            if not (rested and step - reach.off_since[rested - 1] <= edge.longest):
                ready = [
                    rest.clocks
                    for rest in reach.held_off
                    if edge.shortest <= step - rest.since <= edge.longest
                    and self.earliest(rest.clocks, edge) <= step
                ]
            arrival = min(step + edge.length, self.plant.steps - 1)
            found += self._begun(edge, step, ready, lows[arrival], highs[arrival])
        return found

    def _begun(self, edge: Edge, step: int, before: list[Clocks], low: float, high: float) -> list[Way]:
        """The edge with each set of clocks that no other one beats."""
        arrival, modes, kept = step + edge.length, self.plant.modes, list[Clocks]()
        after = []
        for clocks in before:
            times = [time if time > step else 0 for time in clocks]
            times[edge.source] = (
                arrival + self.plant.min_up if edge.source == OFF else step + modes[edge.source].min_down
            )
            times[edge.target] = 0 if edge.target == OFF else arrival + modes[edge.target].min_up
            after.append(tuple(times))
        for clocks in sorted(after):
            if not any(all(map(le, other, clocks)) for other in kept):
                kept.append(clocks)
        return [Way(edge, arrival, clocks, low, high) for clocks in kept]

    def _may_go_on(self, way: Way, step: int) -> bool:
        if way.edge.state != State.SWITCHING:
            return bool(self._may_start_or_stop[step])
        load, high = way.edge.planned[step - way.arrival], self._switching_high[step]
        return bool(
            high > 0 and self._switching_low[way.edge.target][step] - SLACK_MW <= load <= high + SLACK_MW
        )

    def _within_bands(self, runs: list[Run], step: int) -> list[Run]:
        """Cut to the step's bands, without those that another covers, and with those joined that overlap."""
        kept: list[Run] = []
        cut = [
            Run(
                mode,
                tuple([time if time > step + 1 else 0 for time in clocks]),
                max(low, self.low[mode][step]),
                min(high, self.high[mode][step]),
            )
            for mode, clocks, low, high in runs
            if self.may_be_on(mode, step)
        ]
        for run in sorted(run for run in cut if run.low <= run.high + SLACK_MW):
            if kept and kept[-1][:2] == run[:2] and run.low <= kept[-1].high:
                kept[-1] = kept[-1]._replace(high=max(kept[-1].high, run.high))
            elif not any(_covers(other, run) for other in kept):
                kept.append(run)
        return kept


def _covers(one: Run, other: Run) -> bool:
    if one.mode != other.mode or one.low > other.low or one.high < other.high:
        return False
    return all(map(le, one.clocks, other.clocks))
