"""One unit, its history, and its prices and limits step by step: all that a solver is given."""

import math
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from ucbench.model.errors import InputError
from ucbench.model.unit import Initial, Unit

Floats = NDArray[np.float64]
_Scalar = TypeVar("_Scalar", bound=np.generic)


def constant(value: float, steps: int) -> Floats:
    """A series that never changes. It takes no memory, and `compact` recognises it."""
    return np.broadcast_to(np.float64(value), steps)


def compact(series: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """A constant series as its one value, which broadcasts; any other series as it is."""
    return series[:1] if series.strides[0] == 0 else series


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where a problem came from. Records and reports show it; solvers ignore it."""

    config_path: str = ""
    config: dict[str, Any] = field(default_factory=dict)  # resolved, with defaults filled in; plain JSON
    prices_path: str = ""
    prices_name: str = "prices"
    synthetic: bool = False
    currency: str = "EUR"
    hashes: dict[str, str] = field(default_factory=dict)  # role ("config", "prices", ...) to SHA-256
    notices: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """Every array has one value a step and must not be written to.

    `p_min_mw` and `p_max_mw` are the band after all limits and windows. Unless the curve is linear, the
    price of heat must not be negative: the margin would not be concave.
    """

    unit: Unit
    initial: Initial = field(default_factory=Initial)
    begin: datetime  # with an offset
    step_minutes: float
    timezone: str = "Europe/Vienna"
    price_eur_per_mwh: Floats
    fuel_eur_per_mwh: Floats
    co2_eur_per_t: Floats
    co2_t_per_mwh: float = 0.0
    markup_eur_per_mwh: Floats
    om_eur_per_h: Floats
    p_min_mw: Floats
    p_max_mw: Floats
    must_run: NDArray[np.bool_]
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        # The compiled solvers do not check their indices.
        for name, series in self._series().items():
            if series.shape != (self.steps,) or not self.steps:
                raise InputError(f"{name} has {series.size} values, and the prices have {self.steps}")

    @property
    def steps(self) -> int:
        return len(self.price_eur_per_mwh)

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    def time_at(self, step: int) -> datetime:
        """When a step begins, on the problem's clock."""
        instant = self.begin.astimezone(UTC) + timedelta(minutes=step * self.step_minutes)
        return instant.astimezone(ZoneInfo(self.timezone))

    def head(self, steps: int) -> "Problem":
        """The same problem over its first `steps` steps."""
        if not 1 <= steps <= self.steps:
            source = self.origin.prices_path or "the prices"
            raise InputError(f"{source}: a horizon of {steps} steps is asked for, and there are {self.steps}")
        return self.cut(0, steps, self.initial)

    def cut(self, first: int, end: int, initial: Initial) -> "Problem":
        """The steps from `first` up to `end`, entered in the state `initial`."""
        series: dict[str, Any] = {name: values[first:end] for name, values in self._series().items()}
        return replace(self, begin=self.time_at(first), initial=initial, **series)

    def with_price_factor(self, factor: float) -> "Problem":
        return replace(self, price_eur_per_mwh=self.price_eur_per_mwh * factor)

    def without_ramps(self) -> "Problem":
        """The relaxation without ramp and `limit_mw` rules, whose optimum is the paper's upper bound."""
        unit = replace(
            self.unit,
            ramp_up_mw=math.inf,
            ramp_down_mw=math.inf,
            starts=tuple(replace(start, limit_mw=math.inf) for start in self.unit.starts),
            stop=replace(self.unit.stop, limit_mw=math.inf),
        )
        return replace(self, unit=unit)

    def _series(self) -> dict[str, NDArray[Any]]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def __getstate__(self) -> dict[str, Any]:
        # Pickling would spell a constant series out in full.
        state = {each.name: getattr(self, each.name) for each in fields(self)}
        return state | {name: compact(values) for name, values in self._series().items()} | {"": self.steps}

    def __setstate__(self, state: dict[str, Any]) -> None:
        steps = state.pop("")
        for name, value in state.items():
            restored = np.broadcast_to(value, steps) if isinstance(value, np.ndarray) else value
            object.__setattr__(self, name, restored)
