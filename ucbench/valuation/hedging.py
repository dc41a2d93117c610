"""The hedge by month, and the gains of a hedge, which take much of the chance out of a mean.

A schedule's margin is linear in the prices, and a small change in a good schedule changes it little. So a
month's quote that is one unit higher adds that month's volume to the value, and no further solve is needed.
A simulated price is the quote times its level, so each day's volume is weighted by that level.

Simulated prices have known means. A hedge that is fixed without looking at a scenario therefore gains nothing
on average, and adding its gain to each margin leaves the mean as it is, with a smaller error.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ucbench.model.calendar import Clock, Ints, local_seconds, period_edges
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule
from ucbench.model.windows import DAY_S
from ucbench.valuation.rolling.usage import step_amounts
from ucbench.valuation.scenarios.simulation import Scenario

VOLUMES = ("power_mwh", "peak_mwh", "fuel_mwh", "co2_t")
_PEAK_BEGINS_S, _PEAK_LASTS_S = 8 * 3600, 12 * 3600
# So many scenarios fix the hedge well enough, and only they are kept.
_KEPT = 100


class Position(NamedTuple):
    """One scenario's figures, with a column a month.

    The risks are the levels of power, fuel and CO2, and the noise in the price of power.
    """

    volumes: Floats  # a row for each of `VOLUMES`
    exposures: Floats  # a row a risk: what the margin gains for each unit of it
    moves: Floats  # a row a risk: how far it came out from its mean


@dataclass(frozen=True, eq=False)
class _Calendar:
    days: Ints  # the first step of each
    day_steps: Ints
    months: Ints  # the first day of each
    peak: Floats  # the share of each step that lies on a weekday from 08:00 to 20:00

    @classmethod
    def of(cls, clock: Clock) -> "_Calendar":
        days, local = period_edges(clock, "day"), local_seconds(clock)
        step_s = math.ceil(clock.step_s)
        peak = (_peak_seconds(local + step_s) - _peak_seconds(local)) / step_s
        return cls(days[:-1], np.diff(days), np.searchsorted(days, period_edges(clock, "month")[:-1]), peak)


def _peak_seconds(until: Ints) -> Ints:
    weeks, rest = np.divmod(until + 3 * DAY_S, 7 * DAY_S)  # 1970 began on a Thursday
    weekday, time = np.divmod(rest, DAY_S)
    today = np.clip(time - _PEAK_BEGINS_S, 0, _PEAK_LASTS_S) * (weekday < 5)
    seconds: Ints = (5 * weeks + np.minimum(weekday, 5)) * _PEAK_LASTS_S + today
    return seconds


def position(
    problem: Problem, scenario: Scenario, priced: Problem, schedule: Schedule, expected: Floats | None
) -> Position:
    """`priced` is the problem at the scenario's prices, and `expected` has the means of those of power."""
    calendar = problem.prepared(_Calendar, lambda: _Calendar.of(problem.clock))
    levels = np.ones((3, len(calendar.days))) if scenario.levels is None else scenario.levels
    power, fuel = schedule.power_mw * problem.step_h, step_amounts(priced, schedule).fuel_mwh

    def daily(values: Floats) -> Floats:
        return np.add.reduceat(values, calendar.days)

    def monthly(*rows: Floats) -> Floats:
        return np.add.reduceat(rows, calendar.months, axis=1)

    sold, burnt, per_mwh = daily(power), daily(fuel), problem.co2_t_per_mwh
    volumes = monthly(
        sold * levels[0],
        daily(power * calendar.peak) * levels[0],
        burnt * levels[1],
        burnt * per_mwh * levels[2],
    )
    if expected is None:
        return Position(volumes, np.zeros(0), np.zeros(0))
    exposures = monthly(
        daily(power * scenario.power),
        -daily(fuel * priced.fuel_eur_per_mwh),
        -daily(fuel * priced.co2_eur_per_t) * per_mwh,
        sold * levels[0],
    )
    noise = daily(scenario.power) / levels[0] - daily(expected)
    moves = monthly(*(levels - 1) * calendar.day_steps, noise) / monthly(calendar.day_steps.astype(float))
    return Position(volumes, exposures, moves)


class Book:
    """Adds the positions up, in an order that must not depend on where they were worked out."""

    def __init__(self, shares: Floats) -> None:
        self._shares, self._gains = shares, np.zeros(len(shares))
        self._kept: dict[int, Position] = {}
        self._exposures: Floats | float = 0.0  # the sum of those that are kept
        self.volumes: Floats | float = 0.0

    def add(self, number: int, own: Position) -> None:
        self.volumes = self.volumes + self._shares[number] * own.volumes
        if len(self._kept) < _KEPT:
            self._kept[number] = own
            self._exposures = self._exposures + own.exposures
        else:
            self._gains[number] = -np.sum(self._exposures * own.moves) / _KEPT

    def gains(self) -> Floats:
        """What each scenario gains by selling the mean exposure of others forward."""
        for number, own in self._kept.items():
            others = (self._exposures - own.exposures) / max(len(self._kept) - 1, 1)
            self._gains[number] = -np.sum(others * own.moves)
        return self._gains
