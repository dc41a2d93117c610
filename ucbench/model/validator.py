"""The judge of every schedule, a solver's or a user's: is it allowed, and what does it earn?"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import plain
from ucbench.model.accounts import Accounts
from ucbench.model.frozen import filled
from ucbench.model.optional_rules import refuse_uncovered
from ucbench.model.problem import Problem, compact
from ucbench.model.reuse import LastBuilt
from ucbench.model.rules import Rule, Violation, violation
from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import FuelCurve, PolynomialCurve
from ucbench.model.validation.caps import check_caps
from ucbench.model.validation.kernel import check_schedule
from ucbench.model.validation.layout import STOP, Results, Run, Terms
from ucbench.model.validation.offers import offer_revenues, offer_violations

TOLERANCE_MW = 1e-6
_FREE = np.zeros(1)
_prepared = LastBuilt[tuple[Terms, Results]]()


@dataclass(frozen=True)
class Verdict:
    """The first violation of each broken rule, earliest first, or else the accounts."""

    violations: tuple[Violation, ...]
    accounts: Accounts | None = None

    @property
    def valid(self) -> bool:
        return not self.violations


def validate(problem: Problem, schedule: Schedule, tolerance_mw: float = TOLERANCE_MW) -> Verdict:
    """Check a schedule against every rule, and price it if it keeps them all.

    Args:
        problem: The unit, its prices and its limits.
        schedule: A state and a power for each step, and any reserve offers.
        tolerance_mw: By how much a power or an offer may miss a limit.

    Returns:
        The verdict. A schedule that is malformed or breaks a rule is no error: it has `violations`.

    >>> import ucbench
    >>> problem = ucbench.load("configs/ccgt.toml", steps=96)
    >>> ucbench.validate(problem, ucbench.solve(problem).schedule).valid
    True
    """
    refuse_uncovered(problem, "the validator", {"reserves", "caps"})
    if fault := _malformed(problem, schedule):
        return Verdict((fault,))
    terms, found = _prepared.get(problem, lambda: (_terms(problem), _results(problem)))
    states, power = plain(schedule.state, np.int8), plain(schedule.power_mw, np.float64)
    check_schedule(
        terms, found, plain(problem.price_eur_per_mwh, np.float64), states, power, float(tolerance_mw)
    )
    violations: list[Violation] = []
    # A value that is no state, or no power, breaks some rule, unless it has lost its higher bits.
    if not found.is_valid or schedule.state.dtype != np.int8:
        if fault := _impossible_value(schedule):
            return Verdict((fault,))
        rows = enumerate(found.breaches.tolist())
        violations += [violation(Rule(rule), *row) for rule, row in rows if row[0] >= 0]
    if schedule.reserve_mw is not None:
        violations += offer_violations(problem, schedule, tolerance_mw)
    used: tuple[float, ...] = ()
    if problem.caps and not violations:
        used, violations = check_caps(problem, schedule, found.heat, found.started, tolerance_mw)
    if violations:
        return Verdict(tuple(sorted(violations, key=lambda each: each.step)))
    return Verdict(
        (), _accounts(problem, found, offer_revenues(problem, schedule) if problem.reserves else {}, used)
    )


def describe(problem: Problem, violation: Violation) -> str:
    when = problem.time_at(violation.step).isoformat(timespec="minutes")
    return f"{when} (step {violation.step}): {violation.rule}: {violation.message}"


def _malformed(problem: Problem, schedule: Schedule) -> Violation | None:
    state, power = schedule.state, schedule.power_mw
    offers = schedule.reserve_mw
    for name, values in (
        ("state", state),
        ("power_mw", power),
        ("reserve_mw", power if offers is None else offers),
    ):
        if not isinstance(values, np.ndarray) or values.dtype.kind not in "biuf":
            return Violation(0, "type", f"{name} must be a numpy array of numbers")
    if offers is not None and offers.shape != (due := (len(problem.reserves), problem.steps)):
        return Violation(0, "length", f"reserve_mw has the shape {offers.shape}, and must have {due}")
    if not state.shape == power.shape == (problem.steps,):
        return Violation(
            0, "length", f"{state.size} states and {power.size} powers for {problem.steps} steps"
        )
    if state.dtype.kind not in "iu":
        return Violation(0, "state", f"states are {state.dtype}, and must be whole numbers")
    return None


def _impossible_value(schedule: Schedule) -> Violation | None:
    state, power = schedule.state, schedule.power_mw
    if (unknown := (state < State.OFF) | (state > State.STOPPING)).any():
        step = int(unknown.argmax())
        return Violation(step, "state", f"{state[step]} is not a state")
    if not (finite := np.isfinite(power)).all():
        step = int(finite.argmin())
        return Violation(step, "power", f"{float(power[step])} is not a power")
    return None


def _results(problem: Problem) -> Results:
    by_step = problem.steps if problem.caps else 0
    return Results(
        breaches=np.empty((len(Rule), 4)),
        begun=np.empty(len(problem.unit.starts) + 1, np.int64),
        heat=np.empty(by_step),
        started=np.empty(by_step, np.int64),
    )


def _terms(problem: Problem) -> Terms:
    unit = problem.unit
    transitions = (*unit.starts, unit.stop)
    trajectories = np.zeros((len(transitions), max(len(each.power_mw) for each in transitions) + 1, 2))
    for row, each in enumerate(transitions):
        trajectories[row, : len(each.power_mw), 0] = each.power_mw
        trajectories[row, : len(each.power_mw), 1] = math.nan if each.heat_mw is None else each.heat_mw
    rows = [
        (
            getattr(each, "after_steps", 0),
            len(each.power_mw),
            math.nan if each.limit_mw is None else each.limit_mw,
            getattr(each, "fuel_mwh", 0.0),
        )
        for each in transitions
    ]
    costs = problem.fuel_eur_per_mwh, problem.co2_eur_per_t, problem.markup_eur_per_mwh, problem.om_eur_per_h
    series = [_series(each) for each in (*costs, problem.vom_eur_per_mwh, problem.heat_factor)]
    fuel, co2, markup, om, vom, factor = series
    return Terms(
        price=fuel,  # until the kernel is given them
        fuel=fuel,
        co2=co2,
        markup=markup,
        om=om,
        vom=vom,
        factor=factor,
        costs_vary=max(map(len, series)) > 1 or bool(problem.caps),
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
        transition_costs=_transition_costs(problem),
        trajectories=trajectories,
        **_history(problem)._asdict(),
    )


def _series(values: NDArray[Any]) -> NDArray[Any]:
    return plain(compact(values), np.float64)


def _transition_costs(problem: Problem) -> NDArray[np.float64]:
    """A row for each start and the stop, with one column if none of them changes with time."""
    unit = problem.unit
    starts = [compact(each) for each in problem.start_cost_eur] or [_FREE] * len(unit.starts)
    series = [*starts, compact(problem.stop_cost_eur)]
    own = [[transition.cost_eur] for transition in (*unit.starts, unit.stop)]
    is_constant = max(map(len, series)) == 1
    costs: NDArray[np.float64] = np.add(series if is_constant else np.broadcast_arrays(*series), own)
    return costs


def _lines(curve: FuelCurve) -> list[tuple[float, float, float]]:
    """Each segment's offset, slope and first power. The outer ones also hold beyond the points."""
    if isinstance(curve, PolynomialCurve):
        return [(curve.alpha_mw, curve.beta, 0.0)]
    lines = []
    for (power, heat), (next_power, next_heat) in pairwise(curve.points):
        slope = (next_heat - heat) / (next_power - power)
        lines.append((heat - slope * power, slope, power))
    return lines or [(curve.points[0][1], 0.0, 0.0)]


def _history(problem: Problem) -> Run:
    unit, initial = problem.unit, problem.initial
    if initial.state != State.STARTING:
        return Run(int(initial.state), -int(initial.steps), STOP, float(initial.power_mw))
    delivered = min((0.0, *unit.starts[initial.start].power_mw)[-1], unit.p_max_mw)
    return Run(int(initial.state), -int(initial.steps), int(initial.start), float(delivered))


def _accounts(
    problem: Problem, found: Results, reserves_eur: dict[str, float], caps_used: tuple[float, ...]
) -> Accounts:
    unit, step_h = problem.unit, problem.step_h
    rates = found.sales, found.fuel, found.co2, found.markup, found.om, found.energy, found.burnt, found.steps
    sales, fuel, co2, markup, om, energy, heat, hours = [total * step_h for total in rates]
    starts: dict[str, int] = {}
    burnt = heat + found.start_heat
    for start, count in zip(unit.starts, found.begun.tolist(), strict=False):
        starts[start.name] = starts.get(start.name, 0) + count
    fields = {
        "sales_eur": sales,
        "fuel_eur": fuel + found.start_fuel,
        "co2_eur": (co2 + found.start_co2) * problem.co2_t_per_mwh,
        "markup_eur": markup,
        "om_eur": om,
        "start_eur": found.start_cost,
        "stop_eur": found.stop_cost,
        "energy_mwh": energy,
        "fuel_mwh": burnt,
        "co2_t": burnt * problem.co2_t_per_mwh,
        "full_load_hours": energy / unit.p_max_mw if unit.p_max_mw else 0.0,
        "starts": starts,
        "hours": hours,
        "reserve_eur": sum(reserves_eur.values(), 0.0),
        "reserves_eur": reserves_eur,
        "caps_used": caps_used,
    }
    return filled(Accounts, fields | {"switches": {}, "mode_hours": {}, "mode_starts": {}})
