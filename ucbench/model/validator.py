"""The judge of every schedule, a solver's or a user's: is it allowed, and what does it earn?"""

from dataclasses import dataclass

import numpy as np

from ucbench.model.accounts import Accounts, price_schedule
from ucbench.model.problem import Problem
from ucbench.model.rules import Checker, Runs, Violation
from ucbench.model.schedule import Schedule, State

TOLERANCE_MW = 1e-6


@dataclass(frozen=True)
class Verdict:
    """The first violation of each broken rule, earliest first, or else the accounts."""

    violations: tuple[Violation, ...]
    accounts: Accounts | None = None

    @property
    def valid(self) -> bool:
        return not self.violations


def validate(problem: Problem, schedule: Schedule, tolerance_mw: float = TOLERANCE_MW) -> Verdict:
    if fault := _malformed(problem, schedule):
        return Verdict((fault,))
    runs = Runs(problem, schedule.state)
    if violations := Checker(problem, schedule, runs, tolerance_mw).check():
        return Verdict(tuple(violations))
    return Verdict((), price_schedule(problem, schedule, runs))


def describe(problem: Problem, violation: Violation) -> str:
    when = problem.time_at(violation.step).isoformat(timespec="minutes")
    return f"{when} (step {violation.step}): {violation.rule}: {violation.message}"


def _malformed(problem: Problem, schedule: Schedule) -> Violation | None:
    state, power = schedule.state, schedule.power_mw
    if not state.shape == power.shape == (problem.steps,):
        return Violation(
            0, "length", f"{state.size} states and {power.size} powers for {problem.steps} steps"
        )
    if state.dtype.kind not in "iu":
        return Violation(0, "state", f"states are {state.dtype}, and must be whole numbers")
    if state.min() < State.OFF or state.max() > State.STOPPING:
        step = int(np.argmax((state < State.OFF) | (state > State.STOPPING)))
        return Violation(step, "state", f"{state[step]} is not a state")
    finite = np.isfinite(power)
    if not finite.all():
        step = int(finite.argmin())
        return Violation(step, "power", f"{power[step]} is not a power")
    return None
