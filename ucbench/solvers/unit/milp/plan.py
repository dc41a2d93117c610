"""Turns a solver's numbers into a schedule that keeps the rules exactly, and not just to its tolerances."""

from dataclasses import dataclass

import numpy as np

from ucbench.model.problem import Floats
from ucbench.model.schedule import Schedule, State
from ucbench.model.unit import Transition, Unit
from ucbench.solvers.milp.matrix import Flags
from ucbench.solvers.unit.milp.capped_sums import CappedSum
from ucbench.solvers.unit.milp.step_data import StepData

_ROUND_OFF_MW = 1e-7
_ROUND_OFF_SHARE = 1e-11  # of a cap
_BISECTIONS = 45


@dataclass(frozen=True, kw_only=True)
class Plan:
    """When the unit runs, and the powers that it should keep as near to as the rules allow."""

    on: Flags
    starts: list[list[int]]  # by type, each start's first step
    power_mw: Floats
    reserve_mw: Floats | None = None


def carry_out(data: StepData, plan: Plan) -> tuple[Schedule, float] | None:
    """The plan's schedule and its revenue; None if no powers fit its runs, or none keep the caps."""
    problem = data.problem
    low, high = _bands(data, plan)
    power = _nearest_powers(problem.unit, plan.on, low, high, plan.power_mw.round(9))
    if power is not None and problem.caps:
        power = _within_caps(data, plan, power, low, high)
    if power is None:
        return None
    revenue = float(data.margins(power)[plan.on].sum() + data.stop_earns[_stops(data, plan)].sum())
    revenue += data.begun_earns
    revenue += sum(start.earns[steps].sum() for start, steps in zip(data.starts, plan.starts, strict=True))
    if plan.reserve_mw is not None:
        for reserve, offer in zip(problem.reserves, plan.reserve_mw, strict=True):
            revenue += (reserve.price_eur_per_mw_h * offer).sum() * problem.step_h
    schedule = Schedule(np.where(plan.on, State.ON, State.OFF).astype(np.int8), power, plan.reserve_mw)
    _write_trajectories(data, plan, schedule)
    return schedule, float(revenue)


def _stops(data: StepData, plan: Plan) -> list[int]:
    was_on = np.append(data.problem.initial.state == State.ON, plan.on[:-1])
    steps: list[int] = np.flatnonzero(was_on & ~plan.on).tolist()
    return steps


def _transitions(data: StepData, plan: Plan) -> list[tuple[Transition, list[int]]]:
    """The start types and the stop, each with the steps in which it begins."""
    unit = data.problem.unit
    return [*zip(unit.starts, plan.starts, strict=True), (unit.stop, _stops(data, plan))]


def _bands(data: StepData, plan: Plan) -> tuple[Floats, Floats]:
    """Each step's band, narrowed by a start before it, by a stop after it, and by the offers."""
    problem, low, high = data.problem, data.low.copy(), data.high.copy()
    for kind, (start, steps) in enumerate(zip(data.starts, plan.starts, strict=True)):
        arrivals = [step + start.length for step in steps]
        if data.begun_arrival is not None and kind == problem.initial.start:
            arrivals.append(data.begun_arrival)
        first = [step for step in arrivals if step < problem.steps]
        low[first], high[first] = start.least[first], start.most[first]
    last = np.flatnonzero(plan.on[:-1] & ~plan.on[1:])
    high[last] = np.minimum(high[last], data.stop_limit)
    if plan.reserve_mw is not None:
        directions = np.array([reserve.direction for reserve in problem.reserves])
        low = np.maximum(low, problem.p_min_mw + plan.reserve_mw[directions != "up"].sum(axis=0))
        high = np.minimum(high, problem.p_max_mw - plan.reserve_mw[directions != "down"].sum(axis=0))
    return low, high


def _nearest_powers(unit: Unit, on: Flags, floor: Floats, ceiling: Floats, wanted: Floats) -> Floats | None:
    """Narrow each band to what can reach the next, then go forward within the bands and the ramps."""
    running, low, high, power = (
        on.tolist(),
        floor.tolist(),
        ceiling.tolist(),
        np.where(on, wanted + 0.0, 0.0).tolist(),
    )
    for t in np.flatnonzero(on[:-1] & on[1:])[::-1].tolist():
        low[t] = max(low[t], low[t + 1] - unit.ramp_up_mw)
        high[t] = min(high[t], high[t + 1] + unit.ramp_down_mw)
    for t in np.flatnonzero(on).tolist():
        least, most = low[t], high[t]
        if least > most + _ROUND_OFF_MW:
            return None
        if t and running[t - 1]:
            least = max(least, power[t - 1] - unit.ramp_down_mw)
            most = min(most, power[t - 1] + unit.ramp_up_mw)
        power[t] = min(max(power[t], least), most)
    return np.array(power, float)


def _within_caps(data: StepData, plan: Plan, power: Floats, low: Floats, high: Floats) -> Floats | None:
    """The powers, moved towards the lowest possible ones just as far as the caps ask.

    A solver breaks a cap by its tolerance, and by what tangents or a convex hull leave out of the fuel curve.
    """
    problem = data.problem
    sums = {cap.sum: CappedSum(problem, cap.sum) for cap in problem.caps}
    fixed = {name: _in_transitions(data, plan, counted) for name, counted in sums.items()}

    def keeps_caps(powers: Floats) -> bool:
        used = {name: fixed[name] + counted.running(powers) * plan.on for name, counted in sums.items()}
        return all(
            used[each.cap.sum][each.first : each.end].sum() <= each.cap.limit * (1 + _ROUND_OFF_SHARE) + 1e-9
            for each in problem.cap_periods
        )

    if keeps_caps(power):
        return power
    lowest = _nearest_powers(problem.unit, plan.on, low, high, low)
    if lowest is None or not keeps_caps(lowest):
        return None
    for _ in range(_BISECTIONS):
        middle = (power + lowest) / 2
        lowest, power = (middle, power) if keeps_caps(middle) else (lowest, middle)
    return lowest


def _in_transitions(data: StepData, plan: Plan, counted: CappedSum) -> Floats:
    """What the starts and the stops add to a sum, by step."""
    amounts = counted.begun(data.begun)
    for transition, firsts in _transitions(data, plan):
        amounts[firsts] += counted.lump(transition)
        for position in range(len(transition.power_mw)):
            steps = [first + position for first in firsts if first + position < len(amounts)]
            amounts[steps] += counted.trajectory(transition, position)[steps]
    return amounts


def _write_trajectories(data: StepData, plan: Plan, schedule: Schedule) -> None:
    problem = data.problem

    def write(transition: Transition, first: int, done: int = 0) -> None:
        planned = transition.power_mw[done:]
        steps = slice(first, first + len(planned))
        ceiling = problem.p_max_mw[steps]
        schedule.state[steps] = State.STOPPING if transition is problem.unit.stop else State.STARTING
        schedule.power_mw[steps] = np.minimum(planned[: len(ceiling)], ceiling)

    if data.begun:
        write(data.begun, 0, problem.initial.steps)
    for transition, firsts in _transitions(data, plan):
        for first in firsts:
            write(transition, first)
