"""Adds up what a schedule uses of each cap and minimum."""

from functools import cached_property

import numpy as np

from ucbench.model.problem import Floats, Problem
from ucbench.model.rules import Violation
from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import Start
from ucbench.model.validation.layout import Results
from ucbench.model.validation.reading import transitions_of

# A power that is off by its tolerance moves the heat by this many times as much, at an efficiency of 20 %.
_HEAT_PER_POWER = 5.0
_ROUND_OFF = 1e-11


class Amounts:
    """What each step adds to the sums, under their names. `found` has the kernel's results by step."""

    def __init__(self, problem: Problem, schedule: Schedule, found: Results) -> None:
        self._problem, self._schedule, self._found = problem, schedule, found
        self._transitions = transitions_of(problem.unit)

    def by_transition(self, values: list[float]) -> Floats:
        """The value of the transition that begins in each step, or else 0."""
        return np.array([*values, 0.0])[self._found.begins]

    @cached_property
    def starts(self) -> Floats:
        counts = [
            isinstance(each, Start) or getattr(each, "counts_as_start", False) for each in self._transitions
        ]
        return self.by_transition(list(map(float, counts)))

    @cached_property
    def hours(self) -> Floats:
        hours: Floats = (self._schedule.state != State.OFF) * self._problem.step_h
        return hours

    @cached_property
    def energy_mwh(self) -> Floats:
        return self._schedule.power_mw * self.hours

    @cached_property
    def fuel_mwh(self) -> Floats:
        at_once = self.by_transition([getattr(each, "fuel_mwh", 0.0) for each in self._transitions])
        return self._found.heat * self._problem.step_h + at_once

    @cached_property
    def co2_t(self) -> Floats:
        return self.fuel_mwh * self._problem.co2_t_per_mwh

    def slack(self, name: str, steps: slice, slack_mw: float) -> float:
        """By how much a sum may be off if each power is off by its tolerance."""
        co2 = _HEAT_PER_POWER * abs(self._problem.co2_t_per_mwh)
        per_mwh = {"energy_mwh": 1.0, "fuel_mwh": _HEAT_PER_POWER, "co2_t": co2}.get(name, 0.0)
        return per_mwh * slack_mw * max(float(self.hours[steps].sum()), 1.0)


def check_caps(
    problem: Problem, amounts: Amounts, slack_mw: float
) -> tuple[tuple[float, ...], list[Violation]]:
    """The horizon's use in each of `problem.cap_periods`, and each cap's first breach."""
    used, violations = [], {}
    for period in problem.cap_periods:
        cap, steps = period.cap, slice(period.first, period.end)
        own = getattr(amounts, cap.sum)[steps]
        used.append(total := float(own.sum()))
        if total <= period.limit or cap in violations:
            continue
        allowed = period.limit + cap.limit * _ROUND_OFF + amounts.slack(cap.sum, steps, slack_mw)
        if total > allowed:
            step = period.first + int(np.argmax(np.cumsum(own) > allowed))
            message = f"{total + period.used:.10g} in this {cap.per}, and {cap.limit:.10g} are allowed"
            violations[cap] = Violation(step, f"cap on {cap.sum}", message)
    return tuple(used), list(violations.values())


def check_minimums(
    problem: Problem, amounts: Amounts, slack_mw: float
) -> tuple[tuple[float, ...], list[Violation]]:
    """As `check_caps`. A minimum is broken in its period's last step."""
    used, violations = [], {}
    for period in problem.minimum_periods:
        minimum, steps = period.minimum, slice(period.first, period.end)
        used.append(total := float(getattr(amounts, minimum.sum)[steps].sum()))
        if total >= period.limit or minimum.shortfall_eur is not None or minimum in violations:
            continue
        if total < period.limit - minimum.limit * _ROUND_OFF - amounts.slack(minimum.sum, steps, slack_mw):
            message = f"{total + period.used:.10g} in this {minimum.per}, and {minimum.limit:.10g} are needed"
            violations[minimum] = Violation(period.end - 1, f"minimum of {minimum.sum}", message)
    return tuple(used), list(violations.values())


def shortfall_costs(problem: Problem, used: tuple[float, ...]) -> list[float]:
    """For each of `problem.minimum_periods`."""
    return [
        max(period.limit - total, 0.0) * (period.minimum.shortfall_eur or 0.0)
        for period, total in zip(problem.minimum_periods, used, strict=True)
    ]
