"""What a branch of the search has decided, as limits that any solver already knows."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import Schedule, State
from ucbench.solvers.terms import SLACK_MW
from ucbench.solvers.unit.caps.pieces import Pieces
from ucbench.solvers.unit.caps.tally import STATE_BITS


class Decision(NamedTuple):
    """Limits for some steps, each as one value or by step.

    As in a `Problem`, a `high` of 0 means off, and a `low` above the band means not on. Any other `high`
    needs `on`, since it would clip a trajectory. A limit within the band needs all offers at that step
    fixed, since it would take their room.
    """

    steps: slice | Ints
    on: bool | NDArray[np.bool_] = False
    low: float | Floats = 0.0
    high: float | Floats = math.inf
    product: int | None = None  # its offer is fixed at `offer_mw`
    offer_mw: float | Floats = 0.0


class Limits:
    """Decisions put together, by step."""

    def __init__(self, problem: Problem, decisions: Iterable[Decision]) -> None:
        self._problem, steps = problem, problem.steps
        self.on, self.low, self.high = np.zeros(steps, bool), np.zeros(steps), np.full(steps, math.inf)
        self.offers = np.full((len(problem.reserves), steps), np.nan)  # NaN where the solver may choose
        for each in decisions:
            self.on[each.steps] |= each.on
            self.low[each.steps] = np.maximum(self.low[each.steps], each.low)
            self.high[each.steps] = np.minimum(self.high[each.steps], each.high)
            if each.product is not None:
                self.offers[each.product, each.steps] = each.offer_mw

    def allowed(self, pieces: Pieces, numbers: Ints) -> Ints:
        """Those of the pieces that keep the decisions."""
        steps, power = pieces.steps[pieces.section[numbers]], pieces.power[numbers]
        state, high = pieces.codes[numbers] & STATE_BITS, self.high[steps]
        outside = (power < self.low[steps] - SLACK_MW) | (power > high + SLACK_MW)
        barred = np.where(state == State.ON, outside, self.on[steps]) | ((high <= 0) & (state != State.OFF))
        if len(self.offers):
            barred |= (np.abs(self.offers.T[steps] - pieces.offers[numbers]) > SLACK_MW).any(axis=2)
        kept: Ints = numbers[~barred.any(axis=1)]
        return kept

    def changes(self) -> dict[str, Any]:
        """The fields of the problem that differ under the decisions.

        A fixed offer narrows the band, and a negative price keeps the solver from offering more.
        """
        problem, fixed = self._problem, np.nan_to_num(self.offers)
        low, high, products = problem.p_min_mw, problem.p_max_mw, []
        for reserve, amounts, free in zip(problem.reserves, fixed, np.isnan(self.offers), strict=True):
            low = low + amounts * (reserve.direction != "up")
            high = high - amounts * (reserve.direction != "down")
            products.append(
                replace(reserve, price_eur_per_mw_h=np.where(free, reserve.price_eur_per_mw_h, -1))
            )
        low, high = np.maximum(low, self.low), np.minimum(high, self.high)
        # Offers may leave the band one power, even 0 MW. Round-off must not close it, nor 0 mean an outage.
        is_open = self.on & (low <= high + SLACK_MW) & (problem.p_max_mw > 0) & (self.high > 0)
        high = np.where(is_open, np.maximum(np.maximum(low, high), SLACK_MW**2), high)
        return {
            "must_run": problem.must_run | self.on,
            "p_min_mw": np.minimum(low, 2 * problem.unit.p_max_mw + 1),
            "p_max_mw": np.maximum(high, 0),
            "reserves": tuple(products) if np.isnan(self.offers).any() else (),
        }

    def income(self) -> float:
        """What the fixed offers earn."""
        rows = zip(self._problem.reserves, np.nan_to_num(self.offers), strict=True)
        return self._problem.step_h * sum(float((each.price_eur_per_mw_h * mw).sum()) for each, mw in rows)

    def with_fixed_offers(self, schedule: Schedule) -> Schedule:
        if not len(self.offers):
            return schedule
        chosen = 0.0 if schedule.reserve_mw is None else schedule.reserve_mw
        return replace(schedule, reserve_mw=np.where(np.isnan(self.offers), chosen, self.offers))
