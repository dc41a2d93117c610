"""What a branch of the search has decided, as limits and costs that any solver already knows."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucbench.model.calendar import Ints
from ucbench.model.limits import Limits
from ucbench.model.problem import Floats, Problem
from ucbench.model.schedule import STATE_NAMES, Schedule, State
from ucbench.model.series import LARGEST
from ucbench.solvers.terms import SLACK_MW
from ucbench.solvers.unit.caps.columns import Columns
from ucbench.solvers.unit.caps.pricing import dearer_transitions
from ucbench.solvers.unit.caps.rows import high_prices
from ucbench.solvers.unit.tally import STARTS

Flags = NDArray[np.bool_]


def is_running(states: NDArray[np.int8]) -> Flags:
    running: Flags = (states == State.ON) | (states == State.SWITCHING)
    return running


def no_bars(problem: Problem, steps: int = 1) -> Flags:
    """By state, mode and step."""
    return np.zeros((len(STATE_NAMES), len(problem.unit.modes), steps), bool)


class Decision(NamedTuple):
    """Limits for some steps, each as one value or by step.

    As in a `Problem`, a `high` of 0 means off, and a `low` above the band means not running. Any other `high`
    needs `runs`, since it would clip a trajectory. A limit within the band needs all offers at that step
    fixed, since it would take their room.
    """

    steps: slice | Ints
    runs: bool | Flags = False  # `on` or `switching`
    low: float | Floats = 0.0
    high: float | Floats = math.inf
    product: int | None = None  # its offer is fixed at `offer_mw`
    offer_mw: float | Floats = 0.0
    barred: Flags | None = None  # as `no_bars`; only `starting`, `on` and `switching` can be


class Decided:
    """Decisions put together, by step."""

    def __init__(self, problem: Problem, decisions: Iterable[Decision]) -> None:
        self._problem, steps = problem, problem.steps
        self.runs, self.low, self.high = np.zeros(steps, bool), np.zeros(steps), np.full(steps, math.inf)
        self.offers = np.full((len(problem.reserves), steps), np.nan)  # NaN where the solver may choose
        self.barred = no_bars(problem, steps)
        for each in decisions:
            self.runs[each.steps] |= each.runs
            self.low[each.steps] = np.maximum(self.low[each.steps], each.low)
            self.high[each.steps] = np.minimum(self.high[each.steps], each.high)
            if each.product is not None:
                self.offers[each.product, each.steps] = each.offer_mw
            if each.barred is not None:
                self.barred[..., each.steps] |= each.barred
        self.barred[State.SWITCHING] |= (self.offers > 0).any(axis=0)

    def allowed(self, columns: Columns, numbers: Ints) -> Ints:
        """Those of the columns that keep the decisions."""
        steps, load = columns.steps[columns.section[numbers]], columns.loads(numbers)
        state, high = columns.states(numbers), self.high[steps]
        outside = (load < self.low[steps] - SLACK_MW) | (load > high + SLACK_MW)
        broken = np.where(is_running(state), outside, self.runs[steps]) | ((high <= 0) & (state != State.OFF))
        if self.barred.size:
            broken |= self.barred[state, columns.modes[numbers], steps]
        if len(self.offers):
            offers = columns.lots[numbers] * columns.lot_mw
            broken |= (np.abs(self.offers.T[steps] - offers) > SLACK_MW).any(axis=2)
        kept: Ints = numbers[~broken.any(axis=1)]
        return kept

    def problem(self) -> Problem:
        """The problem under the decisions. Its optimum may still take a barred trajectory, at a high cost.

        A fixed offer narrows the band, and a negative price keeps the solver from offering more.
        """
        problem, fixed = self._problem, np.nan_to_num(self.offers)
        up, down, products = np.zeros(problem.steps), np.zeros(problem.steps), []
        for reserve, amounts, free in zip(problem.reserves, fixed, np.isnan(self.offers), strict=True):
            up, down = (
                up + amounts * (reserve.direction != "down"),
                down + amounts * (reserve.direction != "up"),
            )
            products.append(
                replace(reserve, price_eur_per_mw_h=np.where(free, reserve.price_eur_per_mw_h, -1))
            )
        changes: dict[str, Any] = {"reserves": tuple(products) if np.isnan(self.offers).any() else ()}
        if problem.unit.modes:
            bands = (self._band(*problem.band(mode), up, down) for mode in range(len(problem.unit.modes)))
            changes["mode_limits"] = tuple(
                Limits(p_min_mw=np.where(barred, self._above_all, band.p_min_mw), p_max_mw=band.p_max_mw)
                for band, barred in zip(bands, self.barred[State.ON], strict=True)
            )
            low, high = np.maximum(problem.limits.p_min_mw, self.low), problem.limits.p_max_mw
            plant = Limits(p_min_mw=np.minimum(low, self._above_all), p_max_mw=np.minimum(high, self.high))
        else:
            plant = self._band(problem.p_min_mw, problem.p_max_mw, up, down)
        return self.with_bars(
            replace(problem, must_run=problem.must_run | self.runs, **vars(plant), **changes)
        )

    @property
    def _above_all(self) -> float:
        unit = self._problem.unit
        return 2 * max([unit.p_max_mw, *(power for each in unit.switches for power in each.power_mw)]) + 1

    def _band(self, own_low: Floats, own_high: Floats, up: Floats, down: Floats) -> Limits:
        low: Floats = np.maximum(own_low + down, self.low)
        high: Floats = np.minimum(own_high - up, self.high)
        # Offers may leave the band one power, even 0 MW. Round-off must not close it, nor 0 mean an outage.
        is_open = self.runs & (low <= high + SLACK_MW) & (own_high > 0) & (self.high > 0)
        high = np.where(is_open, np.maximum(np.maximum(low, high), SLACK_MW**2), high)
        return Limits(p_min_mw=np.minimum(low, self._above_all), p_max_mw=np.maximum(high, 0))

    def with_bars(self, problem: Problem) -> Problem:
        """No limit can bar a trajectory of one mode, so it gets a cost that outweighs all revenue."""
        if not self.barred[[State.STARTING, State.SWITCHING]].any():
            return problem
        unit, cost = problem.unit, min(16 * float(high_prices(problem)[STARTS]), LARGEST / 10)

        def costs(state: State, mode: int, length: int) -> Floats:
            count = np.append(0, self.barred[state, mode].cumsum())
            ends = np.minimum(np.arange(problem.steps) + length, problem.steps)
            return np.where(count[ends] > count[:-1], cost, 0.0)

        on_starts = [costs(State.STARTING, each.mode, len(each.power_mw)) for each in unit.starts]
        on_switches = [costs(State.SWITCHING, each.to_mode, len(each.power_mw)) for each in unit.switches]
        return replace(problem, **dearer_transitions(problem, on_starts, on_switches))

    def is_barred(self, schedule: Schedule) -> bool:
        if not self.barred.size:
            return False
        modes = 0 if schedule.mode is None else schedule.mode
        return bool(self.barred[schedule.state, modes, np.arange(len(schedule.state))].any())

    def income(self) -> float:
        """What the fixed offers earn."""
        rows = zip(self._problem.reserves, np.nan_to_num(self.offers), strict=True)
        return self._problem.step_h * sum(float((each.price_eur_per_mw_h * mw).sum()) for each, mw in rows)

    def with_fixed_offers(self, schedule: Schedule) -> Schedule:
        if not len(self.offers):
            return schedule
        chosen = 0.0 if schedule.reserve_mw is None else schedule.reserve_mw
        return replace(schedule, reserve_mw=np.where(np.isnan(self.offers), chosen, self.offers))
