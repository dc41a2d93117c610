"""The judge of every schedule, a solver's or a user's: is it allowed, and what does it earn?"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import plain
from ucbench.model.accounts import Accounts
from ucbench.model.problem import Problem, compact
from ucbench.model.rules import Rule, Violation, violation
from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import FuelCurve, PolynomialCurve
from ucbench.model.validator_kernel import STOP, TOTALS, Findings, Run, Terms, walk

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
    begun = np.zeros(len(problem.unit.starts) + 1, np.int64)
    found = Findings(np.full((len(Rule), 4), -1.0), np.zeros(1, TOTALS), begun)
    states, power = plain(schedule.state, np.int8), plain(schedule.power_mw, np.float64)
    walk(_terms(problem, tolerance_mw), _history(problem), states, power, found)
    breaches = [(Rule(rule), *row) for rule, row in enumerate(found.breaches.tolist()) if row[0] >= 0]
    if not breaches:
        return Verdict((), _accounts(problem, found))
    if not (finite := np.isfinite(power)).all():
        step = int(finite.argmin())
        return Verdict((Violation(step, "power", f"{power[step]} is not a power"),))
    return Verdict(tuple(sorted((violation(*each) for each in breaches), key=lambda each: each.step)))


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
    # The states are 0 to 3, so no other bit may be set.
    if not 0 <= int(np.bitwise_or.reduce(state)) <= State.STOPPING:
        step = int(np.argmax((state < State.OFF) | (state > State.STOPPING)))
        return Violation(step, "state", f"{state[step]} is not a state")
    return None


def _terms(problem: Problem, tolerance_mw: float) -> Terms:
    unit = problem.unit
    transitions = (*unit.starts, unit.stop)
    trajectories = np.zeros((len(transitions), max(len(each.power_mw) for each in transitions) + 1, 2))
    for row, each in zip(trajectories, transitions, strict=True):
        row[: len(each.power_mw), 0] = each.power_mw
        row[: len(each.power_mw), 1] = math.nan if each.heat_mw is None else each.heat_mw
    rows = [
        (
            getattr(each, "after_steps", 0),
            len(each.power_mw),
            math.nan if each.limit_mw is None else each.limit_mw,
        )
        for each in transitions
    ]
    costs = problem.fuel_eur_per_mwh, problem.co2_eur_per_t, problem.markup_eur_per_mwh, problem.om_eur_per_h
    fuel, co2, markup, om = map(_series, costs)
    return Terms(
        price=plain(problem.price_eur_per_mwh, np.float64),
        fuel=fuel,
        co2=co2,
        markup=markup,
        om=om,
        costs_vary=max(len(fuel), len(co2), len(markup), len(om)) > 1,
        low=_series(problem.p_min_mw),
        high=_series(problem.p_max_mw),
        must_run=plain(compact(problem.must_run), np.bool_),
        lines=np.array(_lines(unit.curve), float),
        gamma=float(unit.curve.gamma_per_mw) if isinstance(unit.curve, PolynomialCurve) else 0.0,
        p_min=float(unit.p_min_mw),
        ramp_up=float(unit.ramp_up_mw),
        ramp_down=float(unit.ramp_down_mw),
        min_up=int(unit.min_up_steps),
        min_down=int(unit.min_down_steps),
        transitions=np.array(rows, float),
        trajectories=trajectories,
        slack=float(tolerance_mw),
    )


def _series(values: NDArray[Any]) -> NDArray[Any]:
    return plain(compact(values), np.float64)


def _lines(curve: FuelCurve) -> list[tuple[float, float]]:
    """A convex curve is the highest of its segments' lines, which also extends it at both ends."""
    if isinstance(curve, PolynomialCurve):
        return [(curve.alpha_mw, curve.beta)]
    lines = []
    for (power, heat), (next_power, next_heat) in pairwise(curve.points):
        slope = (next_heat - heat) / (next_power - power)
        lines.append((heat - slope * power, slope))
    return lines or [(curve.points[0][1], 0.0)]


def _history(problem: Problem) -> Run:
    unit, initial = problem.unit, problem.initial
    if initial.state != State.STARTING:
        return Run(int(initial.state), -int(initial.steps), STOP, float(initial.power_mw))
    delivered = min((0.0, *unit.starts[initial.start].power_mw)[-1], unit.p_max_mw)
    return Run(int(initial.state), -int(initial.steps), int(initial.start), float(delivered))


def _accounts(problem: Problem, found: Findings) -> Accounts:
    unit = problem.unit
    sales, fuel, co2, markup, om, energy, heat, _ = (total * problem.step_h for total in found.totals.item())
    *counts, stops = found.begun.tolist()
    starts = dict.fromkeys((start.name for start in unit.starts), 0)
    for start, count in zip(unit.starts, counts, strict=True):
        starts[start.name] += count
    return Accounts(
        sales_eur=sales,
        fuel_eur=fuel,
        co2_eur=co2 * problem.co2_t_per_mwh,
        markup_eur=markup,
        om_eur=om,
        start_eur=sum(start.cost_eur * count for start, count in zip(unit.starts, counts, strict=True)),
        stop_eur=unit.stop.cost_eur * stops,
        energy_mwh=energy,
        fuel_mwh=heat,
        co2_t=heat * problem.co2_t_per_mwh,
        full_load_hours=energy / unit.p_max_mw if unit.p_max_mw else 0.0,
        starts=starts,
    )
