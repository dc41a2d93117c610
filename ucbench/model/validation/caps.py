"""Adds up what a schedule uses of each cap."""

import numpy as np
from numpy.typing import NDArray

from ucbench.model.problem import Floats, Problem
from ucbench.model.rules import Violation
from ucbench.model.schedule import Schedule, State

NO_START = -1
# A power that is off by its tolerance moves the heat by this many times as much, at an efficiency of 20 %.
_HEAT_PER_POWER = 5.0
_ROUND_OFF = 1e-11


def check_caps(
    problem: Problem, schedule: Schedule, heat: Floats, started: NDArray[np.int64], slack_mw: float
) -> tuple[tuple[float, ...], list[Violation]]:
    """The use in each of `problem.cap_periods`, and each cap's first breach.

    `heat` is each step's, with the factor, and `started` the type of a start that begins in it.
    """
    hours = (schedule.state != State.OFF) * problem.step_h
    start_fuel = np.array([*(start.fuel_mwh for start in problem.unit.starts), 0.0])
    fuel = heat * problem.step_h + start_fuel[started]
    # Each sum's amounts by step, and by how much an hour's amount may be off.
    sums = {
        "starts": ((started != NO_START).astype(float), 0.0),
        "hours": (hours, 0.0),
        "energy_mwh": (schedule.power_mw * hours, slack_mw),
        "fuel_mwh": (fuel, slack_mw * _HEAT_PER_POWER),
        "co2_t": (fuel * problem.co2_t_per_mwh, slack_mw * _HEAT_PER_POWER * abs(problem.co2_t_per_mwh)),
    }
    used, violations = [], {}
    for period in problem.cap_periods:
        cap, steps = period.cap, slice(period.first, period.end)
        amounts, slack = sums[cap.sum]
        used.append(total := float(amounts[steps].sum()))
        if total <= cap.limit or cap in violations:
            continue
        allowed = cap.limit * (1 + _ROUND_OFF) + slack * max(hours[steps].sum(), 1.0)
        if total > allowed:
            step = period.first + int(np.argmax(np.cumsum(amounts[steps]) > allowed))
            message = f"{total:.10g} in this {cap.per}, and {cap.limit:.10g} are allowed"
            violations[cap] = Violation(step, f"cap on {cap.sum}", message)
    return tuple(used), list(violations.values())
