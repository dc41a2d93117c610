"""One unit, its history, and its prices and limits step by step: all that a solver is given."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, fields, replace
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ucbench.model.calendar import Clock, Ints, block_edges
from ucbench.model.caps import (
    Cap,
    CapPeriod,
    Minimum,
    MinimumPeriod,
    cap_periods,
    checked_caps,
    checked_minimums,
    from_step,
    minimum_periods,
)
from ucbench.model.chp import Chp, checked_chp
from ucbench.model.errors import InputError
from ucbench.model.fields import items, number, of_type, whole
from ucbench.model.limits import Limits, checked_mode_limits, tightened
from ucbench.model.optional_rules import used_rules
from ucbench.model.reserves import Reserve, checked_reserves
from ucbench.model.series import Floats, any_length, compact, constant, flag_series, number_series
from ucbench.model.uncertainty import Uncertainty
from ucbench.model.unit import Initial, PolynomialCurve, Unit
from ucbench.model.unit_checks import checked_initial, checked_unit

__all__ = ["Floats", "Origin", "Problem", "compact", "constant"]

_Kept = TypeVar("_Kept")
_Pick = Callable[[str, NDArray[Any]], NDArray[Any]]
_COSTS = ("fuel_eur_per_mwh", "co2_eur_per_t", "markup_eur_per_mwh", "om_eur_per_h")
# The fields that hold series, and are none themselves.
_NESTED_SERIES = ("start_cost_eur", "more_stop_cost_eur", "switch_cost_eur", "reserves", "chp", "mode_limits")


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
    overrides: dict[str, Any] = field(default_factory=dict)  # by dotted key, as given; plain JSON
    heat_is_money: bool = False  # the curve gives costs, as in an imported fleet, so it has no efficiency
    uncertainty: Uncertainty | None = None


class _Limit(NamedTuple):
    """One side of the band: the limit as it was given, and what the unit's own band left of it."""

    given: Floats
    tightened: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """A unit, its state before the first step, and its prices and limits for each step.

    `ucbench.load` makes one from a config, and `dataclasses.replace` a changed copy. Either way every
    field is checked, and one that is wrong raises an `InputError` with its name. A series may be given as
    a number, a list, an array, or a pandas or polars series, whose values are taken by position. It is kept
    as a read-only array.

    `p_min_mw` and `p_max_mw` are the band after all limits and windows. What is given for them only tightens
    the unit's own band, so 0 and `math.inf` stand for no limit. They follow a change of the unit.

    >>> import dataclasses, ucbench
    >>> problem = ucbench.load("configs/ccgt.toml", steps=96)
    >>> smaller = dataclasses.replace(problem, unit=dataclasses.replace(problem.unit, p_max_mw=400))
    >>> float(smaller.p_max_mw.max())
    400.0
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
    heat_factor: Floats = field(default_factory=lambda: constant(1.0, 1))
    vom_eur_per_mwh: Floats = field(default_factory=lambda: constant(0.0, 1))
    # On top of the transitions' own `cost_eur`, by the step in which that is charged.
    start_cost_eur: tuple[Floats, ...] = ()  # none, or one for each of `unit.starts`
    stop_cost_eur: Floats = field(default_factory=lambda: constant(0.0, 1))
    reserves: tuple[Reserve, ...] = ()
    caps: tuple[Cap, ...] = ()
    minimums: tuple[Minimum, ...] = ()
    chp: Chp | None = None
    ramp_eur_per_mw: float = 0.0
    # Each is empty, or has one entry for each of `unit.modes`, `unit.more_stops` and `unit.switches`.
    mode_limits: tuple[Limits, ...] = ()
    more_stop_cost_eur: tuple[Floats, ...] = ()
    switch_cost_eur: tuple[Floats, ...] = ()
    # A field, so that `replace` hands it on.
    _limits: dict[str, _Limit] = field(default_factory=dict, repr=False)
    _prepared: dict[Hashable, Any] = field(default_factory=dict, repr=False)  # see `prepared`

    def __post_init__(self) -> None:
        # The compiled solvers check neither their indices nor their numbers.
        steps, unit = _count_steps(self.price_eur_per_mwh), checked_unit(self.unit)
        step_minutes = number("step_minutes", self.step_minutes, 1e-3, 1e6)
        limits = {name: self._limit(name, getattr(unit, name), steps) for name in ("p_min_mw", "p_max_mw")}
        vars(self).update(
            {
                name: number_series(name, getattr(self, name), steps)
                for name in ("price_eur_per_mwh", *_COSTS)
            },
            **{name: limit.tightened for name, limit in limits.items()},
            unit=unit,
            initial=checked_initial(self.initial, unit),
            step_minutes=step_minutes,
            co2_t_per_mwh=number("co2_t_per_mwh", self.co2_t_per_mwh),
            must_run=flag_series("must_run", self.must_run, steps),
            origin=of_type("origin", self.origin, Origin),
            heat_factor=number_series("heat_factor", any_length(self.heat_factor), steps, 0),
            vom_eur_per_mwh=number_series("vom_eur_per_mwh", any_length(self.vom_eur_per_mwh), steps),
            start_cost_eur=self._costs("start_cost_eur", unit, "starts", steps),
            more_stop_cost_eur=self._costs("more_stop_cost_eur", unit, "more_stops", steps),
            switch_cost_eur=self._costs("switch_cost_eur", unit, "switches", steps),
            stop_cost_eur=number_series("stop_cost_eur", any_length(self.stop_cost_eur), steps),
            reserves=checked_reserves(self.reserves, steps, step_minutes),
            chp=checked_chp(self.chp, steps),
            ramp_eur_per_mw=number("ramp_eur_per_mw", self.ramp_eur_per_mw, 0),
            mode_limits=checked_mode_limits(self.mode_limits, len(unit.modes), steps),
            _limits=limits,
            _prepared={},
        )
        self._check_time()
        clock = self.clock
        vars(self).update(
            caps=checked_caps(self.caps, clock), minimums=checked_minimums(self.minimums, clock)
        )
        self._check_heat_price()

    def _limit(self, name: str, own: float, steps: int) -> _Limit:
        given, before = getattr(self, name), self._limits.get(name)
        if before and given is before.tightened:
            given = before.given
        is_ceiling = name == "p_max_mw"
        limit = (
            number_series(name, given, steps, 0, math.inf)
            if is_ceiling
            else number_series(name, given, steps, 0)
        )
        return _Limit(limit, tightened(np.minimum if is_ceiling else np.maximum, limit, own))

    def _costs(self, name: str, unit: Unit, transitions: str, steps: int) -> tuple[Floats, ...]:
        if type(given := getattr(self, name)) is tuple and not given:
            return ()
        costs = tuple(number_series(*each, steps) for each in items(name, given))
        if costs and len(costs) != (due := len(getattr(unit, transitions))):
            raise InputError(f"{name} has {len(costs)} series, for {due} unit.{transitions}")
        return costs

    def _check_time(self) -> None:
        if of_type("begin", self.begin, datetime).tzinfo is None:
            raise InputError("begin has no time zone; give it one, such as tzinfo=datetime.UTC")
        try:
            ZoneInfo(of_type("timezone", self.timezone, str))
        except (KeyError, ValueError, OSError):
            raise InputError(
                f"timezone is {self.timezone!r}, and must be a name such as Europe/Vienna"
            ) from None
        try:
            self.time_at(self.steps)
        except (OverflowError, ValueError):
            raise InputError("begin and step_minutes lead to a time outside the years 1 to 9999") from None

    def _check_heat_price(self) -> None:
        curves = (mode.curve for mode in self.unit.all_modes)
        if not any(isinstance(curve, PolynomialCurve) and curve.gamma_per_mw for curve in curves):
            return
        price = compact(self.fuel_eur_per_mwh) + compact(self.co2_eur_per_t) * self.co2_t_per_mwh
        if price.min() < 0:
            raise InputError(
                f"fuel_eur_per_mwh and co2_eur_per_t make heat cost {price.min():g} a MWh at step "
                f"{int(price.argmin())}; a negative price needs a linear or a piecewise unit.curve"
            )

    @property
    def steps(self) -> int:
        return len(self.price_eur_per_mwh)

    @property
    def step_h(self) -> float:
        return self.step_minutes / 60

    @property
    def clock(self) -> Clock:
        return Clock(self.begin.timestamp(), self.step_minutes * 60, self.steps, self.timezone)

    @property
    def cap_periods(self) -> tuple[CapPeriod, ...]:
        """Each cap in each of its periods: by cap, and then by time."""
        return self.prepared(cap_periods, lambda: cap_periods(self.caps, self.clock)) if self.caps else ()

    @property
    def minimum_periods(self) -> tuple[MinimumPeriod, ...]:
        """Each minimum in each of its periods: by minimum, and then by time."""
        return self.prepared(minimum_periods, lambda: minimum_periods(self.minimums, self.clock))

    @property
    def rules(self) -> frozenset[str]:
        """The names of the `OPTIONAL_RULES` that the problem uses. A plain unit has none."""
        return self.prepared(used_rules, lambda: used_rules(self))

    @property
    def limits(self) -> Limits:
        """The plant's limits and windows as they were given, without the unit's own band."""
        return Limits(p_min_mw=self._limits["p_min_mw"].given, p_max_mw=self._limits["p_max_mw"].given)

    def band(self, mode: int) -> tuple[Floats, Floats]:
        """The lowest and the highest load of an `on` step in a mode, after all limits and windows."""
        if not self.unit.modes:
            return self.p_min_mw, self.p_max_mw
        own, limits = self.unit.modes[mode], self.mode_limits[mode] if self.mode_limits else Limits()
        return (
            tightened(np.maximum, self.p_min_mw, np.maximum(compact(limits.p_min_mw), own.p_min_mw)),
            tightened(np.minimum, self.p_max_mw, np.minimum(compact(limits.p_max_mw), own.p_max_mw)),
        )

    def blocks(self, reserve: Reserve) -> Ints:
        """The first step of each of a product's blocks, and then the horizon's end."""
        return block_edges(self.clock, reserve.block_h)

    def time_at(self, step: int) -> datetime:
        """When a step begins, on the problem's clock."""
        instant = self.begin.astimezone(UTC) + timedelta(minutes=step * self.step_minutes)
        return instant.astimezone(ZoneInfo(self.timezone))

    def prepared(self, key: Hashable, build: Callable[[], _Kept]) -> _Kept:
        """What `build` returns, built once for this problem and those that `with_prices` makes of it.

        So it must not depend on the prices of power. Any other copy of the problem begins with nothing.
        """
        kept: dict[Hashable, _Kept] = self._prepared
        try:
            return kept[key]
        except KeyError:
            return kept.setdefault(key, build())

    def with_prices(self, prices: ArrayLike) -> "Problem":
        """The same problem at other prices of power. It solves faster than a problem that is made anew.

        Args:
            prices: One price a step in EUR/MWh, taken by position, or one number for all.

        Raises:
            InputError: A price is not a finite number, or there are too few or too many.

        >>> import ucbench
        >>> problem = ucbench.load("configs/ccgt.toml", steps=96)
        >>> ucbench.solve(problem.with_prices([0] * 96)).revenue_eur
        0.0
        """
        checked = number_series("price_eur_per_mwh", prices, self.steps)
        other = object.__new__(Problem)
        vars(other).update(
            vars(self), price_eur_per_mwh=checked, origin=self.prepared(Origin, self._given_prices)
        )
        return other

    def _given_prices(self) -> Origin:
        """The file's name and hash no longer hold. Prices made from synthetic ones still count as such."""
        hashes = {role: digest for role, digest in self.origin.hashes.items() if role != "prices"}
        return replace(self.origin, prices_path="", prices_name="prices", hashes=hashes)

    def head(self, steps: int) -> "Problem":
        """The same problem over its first `steps` steps."""
        if not 1 <= whole("steps", steps, -(10**9)) <= self.steps:
            source = self.origin.prices_path or "the prices"
            raise InputError(f"{source}: a horizon of {steps} steps is asked for, and there are {self.steps}")
        return self.cut(0, int(steps), self.initial)

    def cut(self, first: int, end: int, initial: Initial) -> "Problem":
        """The steps from `first` up to `end`, entered in the state `initial`.

        Caps and minimums keep their limits, and take no account of the steps that are cut off.
        """
        return self.map_series(
            lambda _, series: series[first:end],
            begin=self.time_at(first),
            initial=initial,
            caps=tuple(from_step(cap, first, self.clock) for cap in self.caps),
            minimums=tuple(from_step(each, first, self.clock) for each in self.minimums),
        )

    def map_series(self, pick: _Pick, **changes: Any) -> "Problem":
        """A copy with `pick(name, series)` in place of every series, nested ones too, and with `changes`."""
        given = {
            name: value for name in _NESTED_SERIES if (value := getattr(self, name))
        } | self._given_series()
        return replace(self, **{name: _mapped(name, value, pick) for name, value in given.items()} | changes)

    def with_price_factor(self, factor: float) -> "Problem":
        return replace(self, price_eur_per_mwh=self.price_eur_per_mwh * factor)

    def without_ramps(self) -> "Problem":
        """The relaxation without ramp and `limit_mw` rules, whose optimum is the paper's upper bound."""
        free: dict[str, Any] = {"ramp_up_mw": math.inf, "ramp_down_mw": math.inf}
        unit = replace(
            self.unit,
            **free,
            modes=tuple(replace(mode, **free) for mode in self.unit.modes),
            more_stops=tuple(replace(stop, limit_mw=math.inf) for stop in self.unit.more_stops),
            starts=tuple(replace(start, limit_mw=math.inf) for start in self.unit.starts),
            stop=replace(self.unit.stop, limit_mw=math.inf),
        )
        return replace(self, unit=unit)

    def _given_series(self) -> dict[str, NDArray[Any]]:
        series = {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}
        return series | {name: limit.given for name, limit in self._limits.items()}

    def __getstate__(self) -> dict[str, Any]:
        # Pickling would spell a constant series out in full.
        state = {each.name: getattr(self, each.name) for each in fields(self) if each.name[0] != "_"}
        return (
            state
            | {name: compact(values) for name, values in self._given_series().items()}
            | {"": self.steps}
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        steps = state.pop("")
        for name, value in state.items():
            state[name] = np.broadcast_to(value, steps) if isinstance(value, np.ndarray) else value
        Problem.__init__(self, **state)


def _count_steps(prices: Any) -> int:
    try:
        steps = len(prices)
    except TypeError:
        steps = 0
    if not steps:
        raise InputError("price_eur_per_mwh must have one or more values, which give the number of steps")
    return steps


def _mapped(name: str, value: Any, pick: _Pick) -> Any:
    """`value` is a series, a dataclass that holds some, or a tuple of either."""
    if isinstance(value, np.ndarray):
        return pick(name, value)
    if isinstance(value, tuple):
        return tuple(_mapped(name, each, pick) for each in value)
    series = {key: pick(key, each) for key, each in vars(value).items() if isinstance(each, np.ndarray)}
    return replace(value, **series)
