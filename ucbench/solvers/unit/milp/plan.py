"""Turns a solver's numbers into a schedule that keeps the rules exactly, and not just to its tolerances."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ucbench.model.caps import CapPeriod, MinimumPeriod
from ucbench.model.problem import Floats
from ucbench.model.schedule import Schedule, State
from ucbench.solvers.unit.milp.capped_sums import CappedSum, Period, quota_of
from ucbench.solvers.unit.milp.step_data import EdgeData, StepData
from ucbench.solvers.unit.plant import OFF

_ROUND_OFF_MW = 1e-7
_ROUND_OFF_SHARE = 5e-12  # of a cap or a minimum
_BISECTIONS = 45


@dataclass(frozen=True, kw_only=True)
class Plan:
    """When the plant runs, and the loads and the heat that it should keep as near to as the rules allow."""

    mode: NDArray[np.int8]  # of each `on` step, and else `OFF`
    begins: dict[EdgeData, list[int]]  # each edge's first steps
    load_mw: Floats
    reserve_mw: Floats | None = None
    chp_mw: Floats | None = None


def carry_out(data: StepData, plan: Plan) -> tuple[Schedule, float] | None:
    """The plan's schedule and its revenue; None if no loads fit its runs, or none keep the sums."""
    dispatch = _Dispatch(data, plan)
    load = dispatch.nearest(plan.load_mw.round(9))
    if load is not None and dispatch.periods:
        load = dispatch.within_sums(load)
    return None if load is None else (dispatch.schedule(load), dispatch.revenue(load))


class _Dispatch:
    """What is left to choose once a plan's states stand: the load of each `on` step."""

    def __init__(self, data: StepData, plan: Plan) -> None:
        self._data, self._plan, problem = data, plan, data.problem
        self._on, self._mode = plan.mode != OFF, plan.mode.copy()
        self._state = np.where(self._on, State.ON, State.OFF).astype(np.int8)
        # The band of each step, and the ramps that lead into it from the step before.
        self._low, self._high = np.zeros((2, problem.steps))
        self._up, self._down = np.full((2, problem.steps), np.inf)
        self._enter_modes()
        for edge, firsts in plan.begins.items():
            for first in firsts:
                self._enter_edge(edge, first)
        if data.begun:
            self._enter_edge(data.begun, -data.plant.history.done)
        self._low[self._on] = np.maximum(self._low, data.chp_due * data.plant.load_per_chp)[self._on]
        self.periods: list[Period] = [*problem.cap_periods, *problem.minimum_periods]
        self._sums = {each.sum: CappedSum(data, each.sum) for each in (*problem.caps, *problem.minimums)}
        self._in_edges = {name: counted.of_edges(plan.begins) for name, counted in self._sums.items()}

    def _enter_modes(self) -> None:
        plan, up, down = self._plan, np.zeros(len(self._on)), np.zeros(len(self._on))
        if plan.reserve_mw is not None:
            directions = np.array([reserve.direction for reserve in self._data.problem.reserves])
            up, down = (plan.reserve_mw[directions != other].sum(axis=0) for other in ("down", "up"))
        for mode in self._data.modes:
            steps, given = plan.mode == mode.number, mode.given
            self._low[steps] = np.maximum(mode.low, given.low + down)[steps]
            self._high[steps] = np.minimum(mode.high, given.high - up)[steps]
            stays = np.append(False, steps[1:] & steps[:-1])
            self._up[stays], self._down[stays] = given.ramp_up, given.ramp_down

    def _enter_edge(self, edge: EdgeData, first: int) -> None:
        given, steps, arrival = edge.given, len(self._on), first + edge.length
        for step in range(max(first, 0), min(arrival, steps)):
            load = given.planned[step - first]
            if given.state != State.SWITCHING:
                load = min(load, self._data.by_step(self._data.plant.ceiling)[step])
            self._state[step], self._mode[step], self._low[step], self._high[step] = (
                given.state,
                given.mode,
                load,
                load,
            )
        if given.source != OFF and first > 0:
            self._narrow(first - 1, edge.last_low[first], edge.last_high[first])
        if given.target != OFF and arrival < steps:
            self._narrow(arrival, edge.least[arrival], edge.most[arrival])
            self._up[arrival], self._down[arrival] = given.ramp_up, given.ramp_down

    def _narrow(self, step: int, low: float, high: float) -> None:
        self._low[step], self._high[step] = max(self._low[step], low), min(self._high[step], high)

    def nearest(self, wanted: Floats) -> Floats | None:
        """Narrow each band to what can reach the next, then go forward within the bands and the ramps."""
        low, high, up, down = (each.tolist() for each in (self._low, self._high, self._up, self._down))
        load = np.where(self._on, wanted + 0.0, self._low).tolist()
        for t in np.flatnonzero(self._on[:-1] & self._on[1:])[::-1].tolist():
            low[t] = max(low[t], low[t + 1] - up[t + 1])
            high[t] = min(high[t], high[t + 1] + down[t + 1])
        for t in np.flatnonzero(self._on).tolist():
            least, most = low[t], high[t]
            if least > most + _ROUND_OFF_MW:
                return None
            if t:
                least, most = max(least, load[t - 1] - down[t]), min(most, load[t - 1] + up[t])
            load[t] = min(max(load[t], least), most)
        return np.array(load, float)

    def within_sums(self, load: Floats) -> Floats | None:
        """The loads, moved down in the periods of broken caps and then up in those of missed minimums.

        A solver misses a sum by its tolerance, and by what tangents or a hull leave out of the fuel curve.
        """
        for kind, extreme in ((CapPeriod, self._low), (MinimumPeriod, self._high)):
            broken = self._broken(load, kind)
            if not broken:
                continue
            wanted = load.copy()
            for period in broken:
                wanted[period.first : period.end] = extreme[period.first : period.end]
            tried = (self.nearest(each) for each in (wanted, extreme))
            safe = next((each for each in tried if each is not None and not self._broken(each, kind)), None)
            if safe is None:
                continue
            for _ in range(_BISECTIONS):
                middle = (load + safe) / 2
                safe, load = (safe, middle) if self._broken(middle, kind) else (middle, load)
            load = safe
        # A cap and a minimum that both bind may leave no room for round-off at all.
        return None if self._broken(load, object, _ROUND_OFF_MW) else load

    def _broken(self, load: Floats, kind: type, slack_mw: float = 0.0) -> list[Period]:
        broken = []
        for period, used in zip(self.periods, self._used(load), strict=True):
            quota, is_cap = quota_of(period), isinstance(period, CapPeriod)
            counted = self._sums[quota.sum]
            slack = (
                quota.limit * _ROUND_OFF_SHARE
                + 1e-9
                + slack_mw * bool(counted.per_mw or counted.per_fuel_mwh)
            )
            is_binding = isinstance(period, kind) and getattr(quota, "shortfall_eur", None) is None
            if is_binding and (used - period.limit if is_cap else period.limit - used) > slack:
                broken.append(period)
        return broken

    def _used(self, load: Floats) -> list[float]:
        fuel, heat = np.zeros(len(load)), self._heat(load)
        for mode in self._data.modes:
            fuel = np.where(self._plan.mode == mode.number, mode.tangent(load)[0], fuel)
        amounts = {
            name: self._in_edges[name] + counted.running(load, fuel) * self._on + counted.per_chp_mw * heat
            for name, counted in self._sums.items()
        }
        return [float(amounts[quota_of(each).sum][each.first : each.end].sum()) for each in self.periods]

    def _heat(self, load: Floats) -> Floats:
        data, heat = self._data, np.zeros(len(load))
        if data.problem.chp:
            wanted = (
                np.where(data.chp_earns > 0, np.inf, 0) if self._plan.chp_mw is None else self._plan.chp_mw
            )
            runs = self._on | (self._state == State.SWITCHING)
            for mode in data.modes:
                own = np.maximum(np.minimum(wanted.round(9), data.most_chp(mode.number, load)), data.chp_due)
                heat = np.where(runs & (self._mode == mode.number), own, heat)
        return heat

    def schedule(self, load: Floats) -> Schedule:
        problem, heat = self._data.problem, self._heat(load)
        return Schedule(
            self._state,
            load - self._data.plant.power_loss * heat,
            self._plan.reserve_mw,
            self._mode if problem.unit.modes else None,
            heat if problem.chp else None,
        )

    def revenue(self, load: Floats) -> float:
        data, plan, problem, history = self._data, self._plan, self._data.problem, self._data.plant.history
        total = sum(data.margins(mode, load)[plan.mode == mode.number].sum() for mode in data.modes)
        total += sum(edge.earns[firsts].sum() for edge, firsts in plan.begins.items())
        total += (data.begun.earns[0] if data.begun else 0.0) + (data.chp_earns * self._heat(load)).sum()
        stays = self._on & (np.diff(plan.mode, prepend=OFF if history.power is None else history.mode) == 0)
        total -= data.plant.ramp_cost * np.abs(np.diff(load, prepend=history.power or 0.0))[stays].sum()
        if plan.reserve_mw is not None:
            for reserve, offer in zip(problem.reserves, plan.reserve_mw, strict=True):
                total += (reserve.price_eur_per_mw_h * offer).sum() * problem.step_h
        for period, used in zip(self.periods, self._used(load) if problem.minimums else (), strict=False):
            if isinstance(period, MinimumPeriod):
                total -= max(period.limit - used, 0.0) * (period.minimum.shortfall_eur or 0.0)
        return float(total)
