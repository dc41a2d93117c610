"""The judge of a system's schedule: each unit's own rules, the demand, the reserve, and the cost."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.accounts import Accounts
from ucbench.model.rules import Violation
from ucbench.model.schedule import State
from ucbench.model.series import Floats
from ucbench.model.system.problem import System, SystemSchedule
from ucbench.model.system.spinning import highest_power
from ucbench.model.validator import TOLERANCE_MW, validate

# A sum over a thousand units, each within a solver's tolerance, may miss by more than one of them.
_SUM_TOLERANCE = 1e-8  # of the demand


@dataclass(frozen=True, kw_only=True)
class SystemAccounts:
    """A schedule's totals. `running_eur` is fuel, CO2 and O&M, and `start_eur` includes the stops."""

    running_eur: float
    start_eur: float
    shortage_eur: float
    surplus_eur: float
    reserve_shortfall_eur: float
    demand_mwh: float
    energy_mwh: float  # of the units
    renewable_mwh: float
    curtailed_mwh: float
    shortage_mwh: float
    surplus_mwh: float
    reserve_shortfall_mw_h: float
    co2_t: float
    starts: int
    units: tuple[Accounts, ...] = field(repr=False)

    @property
    def penalty_eur(self) -> float:
        return self.shortage_eur + self.surplus_eur + self.reserve_shortfall_eur

    @property
    def cost_eur(self) -> float:
        return self.running_eur + self.start_eur + self.penalty_eur


@dataclass(frozen=True)
class SystemVerdict:
    """The first violation of each broken rule, earliest first, or else the accounts."""

    violations: tuple[Violation, ...]
    accounts: SystemAccounts | None = None

    @property
    def valid(self) -> bool:
        return not self.violations


class _Miss(NamedTuple):
    rule: str
    side: str
    due_mw: Floats
    mw: Floats  # by how much the sum lies on that side of what is due
    penalty: float | None


def validate_system(
    system: System, schedule: SystemSchedule, tolerance_mw: float = TOLERANCE_MW
) -> SystemVerdict:
    """Check a system's schedule against every rule, and give its cost if it keeps them all.

    Args:
        system: The units, the demand, the reserve and the renewables.
        schedule: Each unit's state, power and reserve, and each renewable's power.
        tolerance_mw: By how much a power may miss a limit.

    >>> import ucbench
    >>> system = ucbench.load_system("configs/system/island.toml", steps=6)
    >>> ucbench.validate_system(system, ucbench.solve(system).schedule).valid
    True
    """
    if fault := _malformed(system, schedule):
        return SystemVerdict((fault,))
    violations, units = [], []
    for index, unit in enumerate(system.units):
        verdict = validate(unit, schedule.of_unit(index), tolerance_mw)
        violations += [_named(unit.unit.name, each) for each in verdict.violations]
        if verdict.accounts:
            units.append(verdict.accounts)
    if not violations:  # else the limits of the reserve are not defined
        violations += _reserve_violations(system, schedule, tolerance_mw)
    violations += _renewable_violations(system, schedule, tolerance_mw)
    misses = _misses(system, schedule)
    violations += _sum_violations(system, misses, tolerance_mw)
    if violations:
        first = {each.rule: each for each in sorted(violations, key=lambda each: -each.step)}
        return SystemVerdict(tuple(sorted(first.values(), key=lambda each: each.step)))
    return SystemVerdict((), _accounts(system, schedule, units, misses))


def _named(name: str, violation: Violation) -> Violation:
    return Violation(violation.step, violation.rule, f'"{name}": {violation.message}')


def _malformed(system: System, schedule: SystemSchedule) -> Violation | None:
    if not isinstance(schedule, SystemSchedule):
        return Violation(0, "type", f"a system takes a SystemSchedule, not a {type(schedule).__name__}")
    for name, values in vars(schedule).items():
        if not isinstance(values, np.ndarray) or values.dtype.kind not in "biuf":
            return Violation(0, "type", f"{name} must be a numpy array of numbers")
        due = len(system.renewables if name == "renewable_mw" else system.units), system.steps
        if values.shape != due:
            return Violation(0, "length", f"{name} has the shape {values.shape}, and must have {due}")
        if place := _first(~np.isfinite(values)):
            return Violation(place[1], "power", f"{name} is {values[place]} in row {place[0]}")
    return None


def _first(broken: NDArray[np.bool_]) -> tuple[int, int] | None:
    """The row and the step of the earliest breach."""
    if not broken.any():
        return None
    step = int(broken.any(axis=0).argmax())
    return int(broken[:, step].argmax()), step


def _reserve_violations(system: System, schedule: SystemSchedule, tolerance: float) -> Iterator[Violation]:
    held = schedule.reserve_mw
    room = np.maximum(highest_power(system, schedule) - schedule.power_mw, 0)
    room[schedule.state != State.ON] = 0
    if place := _first((held < -tolerance) | (held > room + tolerance)):
        message = f"it holds {held[place]:.10g} MW, and can hold 0 to {room[place]:.10g} MW"
        yield _named(system.names[place[0]], Violation(place[1], "spinning reserve", message))


def _renewable_violations(system: System, schedule: SystemSchedule, tolerance: float) -> Iterator[Violation]:
    power, (low, high) = schedule.renewable_mw, system.renewable_band()
    if place := _first((power < low - tolerance) | (power > high + tolerance)):
        message = f"{power[place]:.10g} MW is outside {low[place]:.10g} to {high[place]:.10g} MW"
        yield _named(system.renewables[place[0]].name, Violation(place[1], "renewable band", message))


def _misses(system: System, schedule: SystemSchedule) -> tuple[_Miss, ...]:
    """The shortage, the surplus and the shortfall of reserve."""
    surplus = schedule.power_mw.sum(axis=0) + schedule.renewable_mw.sum(axis=0) - system.demand_mw
    shortfall = system.reserve_mw - schedule.reserve_mw.sum(axis=0)
    penalties, demand = system.penalties, system.demand_mw
    return (
        _Miss("demand", "below", demand, -surplus, penalties.shortage_eur_per_mwh),
        _Miss("demand", "above", demand, surplus, penalties.surplus_eur_per_mwh),
        _Miss("system reserve", "below", system.reserve_mw, shortfall, penalties.reserve_eur_per_mw_h),
    )


def _sum_violations(system: System, misses: tuple[_Miss, ...], tolerance: float) -> Iterator[Violation]:
    # Figures that were rounded one by one add their errors up.
    noise = tolerance * math.sqrt(len(system.names)) + _SUM_TOLERANCE * np.abs(system.demand_mw)
    for miss in misses:
        if miss.penalty is None and (broken := miss.mw > noise).any():
            step = int(broken.argmax())
            message = f"the sum is {miss.mw[step]:.10g} MW {miss.side} {miss.due_mw[step]:.10g} MW"
            yield Violation(step, miss.rule, message)


def _accounts(
    system: System, schedule: SystemSchedule, units: list[Accounts], misses: tuple[_Miss, ...]
) -> SystemAccounts:
    step_h, penalties = system.step_h, system.penalties
    shortage, surplus, shortfall = (
        0.0 if each.penalty is None else float(each.mw.clip(0).sum()) * step_h for each in misses
    )
    renewable = float(schedule.renewable_mw.sum()) * step_h
    starts_eur = sum(each.start_eur + each.stop_eur for each in units)
    return SystemAccounts(
        running_eur=-sum(each.revenue_eur for each in units) - starts_eur,
        start_eur=starts_eur,
        shortage_eur=shortage * (penalties.shortage_eur_per_mwh or 0.0),
        surplus_eur=surplus * (penalties.surplus_eur_per_mwh or 0.0),
        reserve_shortfall_eur=shortfall * (penalties.reserve_eur_per_mw_h or 0.0),
        demand_mwh=float(system.demand_mw.sum()) * step_h,
        energy_mwh=sum(each.energy_mwh for each in units),
        renewable_mwh=renewable,
        curtailed_mwh=max(float(system.renewable_band()[1].sum()) * step_h - renewable, 0.0),
        shortage_mwh=shortage,
        surplus_mwh=surplus,
        reserve_shortfall_mw_h=shortfall,
        co2_t=sum(each.co2_t for each in units),
        starts=sum(sum(each.starts.values()) for each in units),
        units=tuple(units),
    )
