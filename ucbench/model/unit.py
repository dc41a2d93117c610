"""A unit's data on one time grid: durations in steps, ramps in MW a step.

This is data alone. The validator and the solvers each read the rules from it in their own code.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ucbench.model.schedule import State


@dataclass(frozen=True)
class PolynomialCurve:
    """heat = alpha + beta * p + gamma * p^2. A config's `linear` curve is its tangent, with gamma = 0."""

    alpha_mw: float
    beta: float
    gamma_per_mw: float = 0.0


@dataclass(frozen=True)
class Linearisation:
    """Says that a unit's curve is the tangent of `quadratic` at `at_mw`, the middle of its band.

    A `Problem` whose unit has been given another band moves the tangent along, as a config would.
    """

    quadratic: PolynomialCurve
    at_mw: float

    def tangent(self) -> PolynomialCurve:
        alpha, beta, gamma = self.quadratic.alpha_mw, self.quadratic.beta, self.quadratic.gamma_per_mw
        return PolynomialCurve(alpha - gamma * self.at_mw**2, beta + 2 * gamma * self.at_mw)


@dataclass(frozen=True)
class PiecewiseCurve:
    """Straight lines through (power, heat) points of rising power, convex or not. The ends extend outward.

    A single point is a constant heat, for a unit whose band is one value.
    """

    points: tuple[tuple[float, float], ...]


FuelCurve = PolynomialCurve | PiecewiseCurve


@dataclass(frozen=True, kw_only=True)
class Transition:
    """What starts, stops and switches have in common. `limit_mw=None` means the model's default.

    `cost_eur` is always a number. A cost that changes with time is a series of the `Problem`, on top of it.
    """

    cost_eur: float = 0.0
    power_mw: tuple[float, ...] = ()
    heat_mw: tuple[float, ...] | None = None
    limit_mw: float | None = None


@dataclass(frozen=True, kw_only=True)
class Start(Transition):
    name: str = "start"
    after_steps: int = 0
    fuel_mwh: float = 0.0  # burnt in its first step, at that step's prices of fuel and CO2
    mode: int = 0  # the one that it enters


@dataclass(frozen=True, kw_only=True)
class Stop(Transition):
    mode: int = 0  # the one that it leaves


@dataclass(frozen=True, kw_only=True)
class Switch(Transition):
    """A config's `[[transition]]` from one mode to another. It has no `limit_mw`."""

    from_mode: int
    to_mode: int
    fuel_mwh: float = 0.0  # burnt, like the cost, in the step after the last `on` step in `from_mode`
    counts_as_start: bool = False


@dataclass(frozen=True, kw_only=True)
class Mode:
    """One way to run a plant, such as with one gas turbine of two."""

    name: str
    p_min_mw: float
    p_max_mw: float
    curve: FuelCurve
    ramp_up_mw: float = math.inf
    ramp_down_mw: float = math.inf
    min_up_steps: int = 1
    min_down_steps: int = 0
    om_eur_per_h: float = 0.0  # on top of the problem's, in `on` steps
    chp_max_mw: float = math.inf
    linearisation: Linearisation | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Unit:
    """A mode's `starts` run hottest first. Rounding may give two the same `after_steps`; the later applies.

    `Unit.of_modes` makes a plant with modes. Its band and ramps then only sum up those of the modes, and its
    curve is the first mode's. A mode has at most one stop, and a pair of modes one switch each way.
    """

    name: str = "unit"
    p_min_mw: float
    p_max_mw: float
    ramp_up_mw: float = math.inf
    ramp_down_mw: float = math.inf
    min_up_steps: int = 1
    min_down_steps: int = 1
    curve: FuelCurve
    starts: tuple[Start, ...] = (Start(),)
    stop: Stop = Stop()
    modes: tuple[Mode, ...] = ()
    switches: tuple[Switch, ...] = ()
    more_stops: tuple[Stop, ...] = ()
    linearisation: Linearisation | None = field(default=None, compare=False, repr=False)
    # What `summary` gave when the unit was made, so that a change that cannot act is noticed.
    _summary: dict[str, Any] | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of_modes(cls, modes: tuple[Mode, ...], **fields: Any) -> "Unit":
        return cls(modes=modes, _summary=summary(modes), **summary(modes), **fields)

    @property
    def stops(self) -> tuple[Stop, ...]:
        return (self.stop, *self.more_stops)

    @cached_property
    def all_modes(self) -> tuple[Mode, ...]:
        """The modes, or a plain unit as its one mode."""
        return self.modes or (Mode(name=self.name, **summary((self,))),)


def summary(modes: tuple[Mode | Unit, ...]) -> dict[str, Any]:
    """The fields of a `Unit` that follow from its modes."""
    return {
        "p_min_mw": min(mode.p_min_mw for mode in modes),
        "p_max_mw": max(mode.p_max_mw for mode in modes),
        "ramp_up_mw": max(mode.ramp_up_mw for mode in modes),
        "ramp_down_mw": max(mode.ramp_down_mw for mode in modes),
        "curve": modes[0].curve,
    }


# A duration that outlasts every rule, and still fits 32 bits with a horizon added.
LONG_AGO = 10**9


@dataclass(frozen=True, kw_only=True)
class Initial:
    """The state just before step 0, and the whole steps spent in it and in its mode.

    In a trajectory `steps` runs from 0 to its length, and step 0 of the horizon takes value number `steps`.
    """

    state: State = State.OFF
    steps: int = LONG_AGO
    power_mw: float = 0.0  # on only; with district heat, the load
    start: int = 0  # starting only: an index into `Unit.starts`
    mode: int = 0  # in a trajectory the one entered, and in a stop the one left
    from_mode: int = 0  # switching only
    up_steps: int | None = None  # see `steps_up`
    down_steps: tuple[int, ...] = ()  # none, or one for each mode; see `steps_down`

    @property
    def steps_up(self) -> int:
        """The `on` and `switching` steps since the plant's start ended."""
        if self.state not in (State.ON, State.SWITCHING):
            return 0
        return self.steps if self.up_steps is None else self.up_steps

    def steps_down(self, mode: int) -> int:
        """The steps since a mode's last `on` step."""
        if self.state == State.ON and mode == self.mode:
            return 0
        if (self.state, mode) in ((State.STOPPING, self.mode), (State.SWITCHING, self.from_mode)):
            return self.steps
        return self.down_steps[mode] if self.down_steps else LONG_AGO
