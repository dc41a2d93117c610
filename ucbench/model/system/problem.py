"""A fleet, a demand and the renewables beside them: all that a system's solver is given."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from ucbench.model.errors import InputError
from ucbench.model.fields import items, number, of_type, whole
from ucbench.model.optional_rules import in_words
from ucbench.model.problem import Origin, Problem
from ucbench.model.schedule import Schedule
from ucbench.model.series import Floats, compact, constant, number_series
from ucbench.model.unit import Initial

# A schedule takes 17 bytes for each, and a solver holds several schedules.
MAX_UNIT_STEPS = 20_000_000
_UNIT_RULES = {"ramping"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Renewable:
    """Costs nothing, and may deliver any power between its limits."""

    name: str
    p_max_mw: Floats
    p_min_mw: Floats = field(default_factory=lambda: constant(0.0, 1))


@dataclass(frozen=True, kw_only=True)
class Penalties:
    """What a miss costs. None forbids it."""

    shortage_eur_per_mwh: float | None = None
    surplus_eur_per_mwh: float | None = None
    reserve_eur_per_mw_h: float | None = None


@dataclass(frozen=True, eq=False)
class SystemSchedule:
    """A column for each step, and a row for each of the system's units or, in the last, its renewables."""

    state: NDArray[np.int8]
    power_mw: Floats
    reserve_mw: Floats  # spinning reserve
    renewable_mw: Floats

    def of_unit(self, index: int) -> Schedule:
        return Schedule(self.state[index], self.power_mw[index])


@dataclass(frozen=True, eq=False)
class Prices:
    """For each step, what one more MW of demand and of spinning reserve would cost for an hour."""

    power_eur_per_mwh: Floats
    reserve_eur_per_mw_h: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class System:
    """Units that must meet a demand at the least cost.

    `ucbench.load_system` makes one, and `dataclasses.replace` a changed copy. Each unit is a `Problem` at a
    price of zero, so its cost is its revenue with the sign changed. The units give the system its clock.
    """

    name: str = "system"
    units: tuple[Problem, ...] = field(repr=False)
    demand_mw: Floats = field(repr=False)
    reserve_mw: Floats = field(default_factory=lambda: constant(0.0, 1), repr=False)
    renewables: tuple[Renewable, ...] = field(default=(), repr=False)
    penalties: Penalties = Penalties()
    origin: Origin = field(default_factory=Origin, repr=False)

    def __post_init__(self) -> None:
        units = tuple(of_type(name, each, Problem) for name, each in items("units", self.units))
        if not units:
            raise InputError("units is empty, and a system needs one at least")
        vars(self)["units"] = units
        check_size(len(units) + len(self.renewables), self.steps)
        for unit in units:
            check_unit(unit)
            if (unit.steps, unit.step_minutes, unit.begin) != (self.steps, self.step_minutes, self.begin):
                raise InputError(f'the unit "{unit.unit.name}" has another horizon than the first')
        vars(self).update(
            demand_mw=number_series("demand_mw", self.demand_mw, self.steps),
            reserve_mw=_amounts("reserve_mw", self.reserve_mw, self.steps),
            renewables=tuple(self._renewable(*each) for each in items("renewables", self.renewables)),
        )
        for each in fields(of_type("penalties", self.penalties, Penalties)):
            if (penalty := getattr(self.penalties, each.name)) is not None:
                number(f"penalties.{each.name}", penalty, 0)
        name, count = Counter(self.names).most_common(1)[0]
        if count > 1:
            raise InputError(f'{count} units or renewables are named "{name}"; give each a name of its own')

    def _renewable(self, place: str, given: Renewable) -> Renewable:
        name = of_type(f"{place}.name", of_type(place, given, Renewable).name, str)
        low = _amounts(f'p_min_mw of "{name}"', given.p_min_mw, self.steps)
        high = _amounts(f'p_max_mw of "{name}"', given.p_max_mw, self.steps)
        if (crossed := low > high).any():
            step = int(crossed.argmax())
            raise InputError(
                f'p_min_mw of "{name}" is {low[step]:g} at {self.show(step)}, and p_max_mw {high[step]:g}'
            )
        return Renewable(name=name, p_min_mw=low, p_max_mw=high)

    @property
    def steps(self) -> int:
        return self.units[0].steps

    @property
    def step_minutes(self) -> float:
        return self.units[0].step_minutes

    @property
    def step_h(self) -> float:
        return self.units[0].step_h

    @property
    def begin(self) -> datetime:
        return self.units[0].begin

    @property
    def timezone(self) -> str:
        return self.units[0].timezone

    @property
    def names(self) -> list[str]:
        """Those of the units, and then those of the renewables."""
        return [each.unit.name for each in self.units] + [each.name for each in self.renewables]

    def time_at(self, step: int) -> datetime:
        return self.units[0].time_at(step)

    def show(self, step: int) -> str:
        return f"{self.time_at(step).isoformat(timespec='minutes')} (step {step})"

    def renewable_band(self) -> tuple[Floats, Floats]:
        """The least and the most of each renewable, a row each."""
        shape = len(self.renewables), self.steps
        low = np.reshape([each.p_min_mw for each in self.renewables], shape)
        return low, np.reshape([each.p_max_mw for each in self.renewables], shape)

    def head(self, steps: int) -> "System":
        """The same system over its first `steps` steps."""
        if not 1 <= whole("steps", steps, -(10**9)) <= self.steps:
            source = self.origin.config_path or self.name
            raise InputError(f"{source}: a horizon of {steps} steps is asked for, and there are {self.steps}")
        return self if steps == self.steps else self.cut(0, steps, [each.initial for each in self.units])

    def cut(self, first: int, end: int, initials: Sequence[Initial]) -> "System":
        """The steps from `first` up to `end`, which each unit enters in its state of `initials`."""
        return replace(
            self,
            units=tuple(
                each.cut(first, end, state) for each, state in zip(self.units, initials, strict=True)
            ),
            demand_mw=self.demand_mw[first:end],
            reserve_mw=self.reserve_mw[first:end],
            renewables=tuple(
                replace(each, p_min_mw=each.p_min_mw[first:end], p_max_mw=each.p_max_mw[first:end])
                for each in self.renewables
            ),
        )


def check_size(units: int, steps: int) -> None:
    if units * steps > MAX_UNIT_STEPS:
        raise InputError(
            f"{units:,} units times {steps:,} steps is above the limit of {MAX_UNIT_STEPS:,}; "
            f"take at most {MAX_UNIT_STEPS // units:,} steps at a time, or longer ones"
        )


def _amounts(name: str, given: Floats, steps: int) -> Floats:
    """A constant, such as a default, fits any horizon."""
    is_constant = isinstance(given, np.ndarray) and given.strides == (0,) and len(given)
    return number_series(name, given[0] if is_constant else given, steps, 0)


def check_unit(unit: Problem) -> None:
    if refused := unit.rules - _UNIT_RULES:
        raise InputError(f'the unit "{unit.unit.name}" is in a system, and cannot have {in_words(refused)}')
    if compact(unit.price_eur_per_mwh).any():
        raise InputError(f'the unit "{unit.unit.name}" has prices of power; give it with_prices(0)')
