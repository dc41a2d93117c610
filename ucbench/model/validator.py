"""The judge of every schedule, a solver's or a user's: is it allowed, and what does it earn?"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import plain
from ucbench.model.accounts import Accounts
from ucbench.model.frozen import filled
from ucbench.model.problem import Floats, Problem
from ucbench.model.rules import Rule, Violation, violation
from ucbench.model.schedule import Schedule, State
from ucbench.model.validation.caps import Amounts, check_caps, check_minimums, shortfall_costs
from ucbench.model.validation.chp import Delivery, check_heat
from ucbench.model.validation.kernel import check_schedule
from ucbench.model.validation.layout import Results, Terms
from ucbench.model.validation.offers import offer_revenues, offer_violations
from ucbench.model.validation.reading import kernel_arguments

TOLERANCE_MW = 1e-6
_ROUND_OFF = 1e-13  # of the maximum power; it outgrows the tolerance only on units of millions of MW
_ONE_MODE = plain(np.zeros(0, np.int8), np.int8)
_NOTHING_MORE: dict[str, Any] = {
    **dict.fromkeys(("reserve_eur", "shortfall_eur", "chp_mwh", "chp_eur", "switch_eur"), 0.0),
    **dict.fromkeys(("caps_used", "minimums_used"), ()),
}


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
        schedule: A state and a power for each step, and any modes, district heat and reserve offers.
        tolerance_mw: By how much a power or an offer may miss a limit.

    Returns:
        The verdict. A schedule that is malformed or breaks a rule is no error: it has `violations`.

    >>> import ucbench
    >>> problem = ucbench.load("configs/ccgt.toml", steps=96)
    >>> ucbench.validate(problem, ucbench.solve(problem).schedule).valid
    True
    """
    if fault := _malformed(problem, schedule):
        return Verdict((fault,))
    has_sums, slack = (
        bool(problem.caps or problem.minimums),
        max(float(tolerance_mw), _ROUND_OFF * problem.unit.p_max_mw),
    )
    terms, found = kernel_arguments(problem, has_sums)
    load, delivery, violations = schedule.power_mw, None, list[Violation]()
    if problem.chp:
        load, delivery, violations = check_heat(problem, problem.chp, schedule, _modes(schedule), slack)
    go_through(problem, schedule, load, terms, found, slack)
    # A value that is no state, no mode or no power breaks some rule, unless it has lost its higher bits.
    is_wide = schedule.state.dtype != np.int8 or (
        schedule.mode is not None and schedule.mode.dtype != np.int8
    )
    if not found.is_valid or is_wide:
        if fault := _impossible_value(problem, schedule):
            return Verdict((fault,))
        names, rows = [mode.name for mode in problem.unit.all_modes], enumerate(found.breaches.tolist())
        violations += [violation(Rule(rule), names, *row) for rule, row in rows if row[0] >= 0]
    if schedule.reserve_mw is not None:
        violations += offer_violations(problem, schedule, load, slack)
    fields = _totals(problem, found)
    if has_sums and not violations:
        amounts = Amounts(problem, schedule, found)
        fields["caps_used"], violations = check_caps(problem, amounts, slack)
        fields["minimums_used"], missed = check_minimums(problem, amounts, slack)
        fields["shortfall_eur"] = sum(shortfall_costs(problem, fields["minimums_used"]), 0.0)
        violations += missed
    if violations:
        return Verdict(tuple(sorted(violations, key=lambda each: each.step)))
    if problem.reserves:
        fields["reserves_eur"] = offer_revenues(problem, schedule)
        fields["reserve_eur"] = sum(fields["reserves_eur"].values(), 0.0)
    if problem.unit.modes:
        _add_modes(problem, found, fields)
    if delivery:
        _add_heat(problem, delivery, fields)
    return Verdict((), filled(Accounts, fields))


def load_of(problem: Problem, schedule: Schedule) -> Floats:
    """The power sold, plus what is lost for district heat."""
    if problem.chp is None or schedule.chp_mw is None:
        return schedule.power_mw
    return schedule.power_mw + problem.chp.power_loss * schedule.chp_mw


def go_through(
    problem: Problem, schedule: Schedule, load: Floats, terms: Terms, found: Results, slack: float
) -> None:
    """Run the kernel, which fills in `found`."""
    price, states = plain(problem.price_eur_per_mwh, np.float64), plain(schedule.state, np.int8)
    check_schedule(terms, found, price, states, _modes(schedule), plain(load, np.float64), slack)


def _modes(schedule: Schedule) -> NDArray[np.int8]:
    return _ONE_MODE if schedule.mode is None else plain(schedule.mode, np.int8)


def describe(problem: Problem, violation: Violation) -> str:
    when = problem.time_at(violation.step).isoformat(timespec="minutes")
    return f"{when} (step {violation.step}): {violation.rule}: {violation.message}"


def _malformed(problem: Problem, schedule: Schedule) -> Violation | None:
    state, power, steps = schedule.state, schedule.power_mw, problem.steps
    for name, values in vars(schedule).items():
        if values is None and name not in ("state", "power_mw"):
            continue
        if not isinstance(values, np.ndarray) or values.dtype.kind not in "biuf":
            return Violation(0, "type", f"{name} must be a numpy array of numbers")
    if not state.shape == power.shape == (steps,):
        return Violation(0, "length", f"{state.size} states and {power.size} powers for {steps} steps")
    for name, values, due in (
        ("reserve_mw", schedule.reserve_mw, (len(problem.reserves), steps)),
        ("mode", schedule.mode, state.shape),
        ("chp_mw", schedule.chp_mw, state.shape),
    ):
        if values is not None and values.shape != due:
            return Violation(0, "length", f"{name} has the shape {values.shape}, and must have {due}")
    if state.dtype.kind not in "iu":
        return Violation(0, "state", f"states are {state.dtype}, and must be whole numbers")
    if schedule.mode is None:
        if len(problem.unit.modes) > 1 and state.any():
            return Violation(0, "mode", "the plant has several modes, and the schedule names none")
    elif schedule.mode.dtype.kind not in "iu":
        return Violation(0, "mode", f"modes are {schedule.mode.dtype}, and must be whole numbers")
    if schedule.chp_mw is not None and not problem.chp and schedule.chp_mw.any():
        return Violation(int((schedule.chp_mw != 0).argmax()), "heat amount", "the plant has no [chp]")
    return None


def _impossible_value(problem: Problem, schedule: Schedule) -> Violation | None:
    state, power, mode, heat = schedule.state, schedule.power_mw, schedule.mode, schedule.chp_mw
    last = State.SWITCHING if problem.unit.modes else State.STOPPING
    checks: list[tuple[str, NDArray[Any], NDArray[np.bool_]]] = [
        ("state", state, (state >= State.OFF) & (state <= last)),
        ("power", power, np.isfinite(power)),
    ]
    if mode is not None:
        checks.append(
            ("mode", mode, (state == State.OFF) | ((mode >= 0) & (mode < len(problem.unit.all_modes))))
        )
    if heat is not None:
        checks.append(("heat", heat, np.isfinite(heat)))
    for name, values, is_possible in checks:
        if not is_possible.all():
            step = int(is_possible.argmin())
            return Violation(step, name, f"{values[step].item()} is not a {name}")
    return None


def _totals(problem: Problem, found: Results) -> dict[str, Any]:
    """The fields of `Accounts`, as far as a plain unit has them."""
    unit, step_h = problem.unit, problem.step_h
    rates = found.sales, found.fuel, found.co2, found.markup, found.om, found.energy, found.burnt, found.steps
    sales, fuel, co2, markup, om, energy, heat, hours = [total * step_h for total in rates]
    starts: dict[str, int] = {}
    burnt = heat + found.start_heat
    for start, count in zip(unit.starts, found.begun.tolist(), strict=False):
        starts[start.name] = starts.get(start.name, 0) + count
    return {
        "sales_eur": sales,
        "fuel_eur": fuel + found.start_fuel,
        "co2_eur": (co2 + found.start_co2) * problem.co2_t_per_mwh,
        "markup_eur": markup,
        "om_eur": om,
        "start_eur": found.start_cost,
        "stop_eur": found.stop_cost,
        "ramp_eur": found.ramped * problem.ramp_eur_per_mw,
        "energy_mwh": energy,
        "fuel_mwh": burnt,
        "co2_t": burnt * problem.co2_t_per_mwh,
        "full_load_hours": energy / unit.p_max_mw if unit.p_max_mw else 0.0,
        "starts": starts,
        "hours": hours,
        **_NOTHING_MORE,
        "reserves_eur": {},
        "switches": {},
        "mode_hours": {},
        "mode_starts": {},
    }


def _add_modes(problem: Problem, found: Results, fields: dict[str, Any]) -> None:
    unit, begun = problem.unit, found.begun.tolist()
    fields["switch_eur"] = found.switch_cost
    for mode, steps in zip(unit.modes, found.mode_steps.tolist(), strict=True):
        fields["mode_hours"][mode.name], fields["mode_starts"][mode.name] = steps * problem.step_h, 0
        fields["om_eur"] += steps * problem.step_h * mode.om_eur_per_h
    for start, count in zip(unit.starts, begun, strict=False):
        fields["mode_starts"][unit.modes[start.mode].name] += count
    for switch, count in zip(unit.switches, begun[len(begun) - len(unit.switches) :], strict=True):
        fields["switches"][f"{unit.modes[switch.from_mode].name} to {unit.modes[switch.to_mode].name}"] = (
            count
        )


def _add_heat(problem: Problem, delivery: Delivery, fields: dict[str, Any]) -> None:
    """The kernel has booked the whole load as sold."""
    lost = problem.step_h * (problem.chp.power_loss if problem.chp else 0.0)
    fields["chp_mwh"], fields["chp_eur"] = delivery.heat * problem.step_h, delivery.earned * problem.step_h
    fields["sales_eur"] -= lost * delivery.sales
    fields["markup_eur"] -= lost * delivery.markup
    fields["om_eur"] -= lost * delivery.vom
    fields["energy_mwh"] -= lost * delivery.heat
    if problem.unit.p_max_mw:
        fields["full_load_hours"] = fields["energy_mwh"] / problem.unit.p_max_mw
