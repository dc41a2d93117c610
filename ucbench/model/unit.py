"""A unit's data on one time grid: durations in steps, ramps in MW a step.

This is data alone. The validator and the solvers each read the rules from it in their own code.
"""

import math
from dataclasses import dataclass, field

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
    """What starts and the stop have in common. `limit_mw=None` means the model's default.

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


@dataclass(frozen=True, kw_only=True)
class Stop(Transition):
    pass


@dataclass(frozen=True, kw_only=True)
class Unit:
    """`starts` run hottest first. Rounding may give two the same `after_steps`; the later then applies."""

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
    linearisation: Linearisation | None = field(default=None, compare=False, repr=False)


# A duration that outlasts every rule, and still fits 32 bits with a horizon added.
LONG_AGO = 10**9


@dataclass(frozen=True, kw_only=True)
class Initial:
    """The state just before step 0, and the whole steps spent in it.

    In a trajectory `steps` runs from 0 to its length, and step 0 of the horizon takes value number `steps`.
    """

    state: State = State.OFF
    steps: int = LONG_AGO
    power_mw: float = 0.0  # on only
    start: int = 0  # starting only: an index into `Unit.starts`
