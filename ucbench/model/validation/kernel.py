"""The validator's kernel: goes through a schedule run by run, checks every rule and adds up the money.

It shares no code with any solver. A run is a stretch of steps in one state; the history begins the first.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.arrays import fill
from ucbench.jit.kernels import bulk, inline, kernel, sealed, summing
from ucbench.model.problem import Floats
from ucbench.model.rules import Rule
from ucbench.model.validation.caps import NO_START
from ucbench.model.validation.layout import OFF, ON, STARTING, STOP, Results, Run, Terms

_STRIDE = 16


@kernel
def check_schedule(
    terms: Terms, found: Results, price: Floats, states: NDArray[np.int8], power: Floats, slack: float
) -> None:
    terms.price, terms.slack = price, slack
    _reset(found)
    run, step = Run(terms.state, terms.first, terms.transition, terms.power_before), 0
    while True:
        end = _end_of_run(states, step, run.state)
        if run.state == OFF:
            _check_off(terms, power, step, end, found)
        elif run.state == ON:
            _check_on(terms, run, power, step, end, found)
        else:
            _check_trajectory(terms, run, power, step, end, found)
        if end == len(states):
            break
        before = power[end - 1] if end else run.power_before
        run, step = _change(terms, run, int(np.int64(states[end])), end, before, power[end], found), end
    if not terms.costs_vary:
        _book_steady_costs(terms, found)


@bulk
def _end_of_run(states: NDArray[np.int8], step: int, state: int) -> int:
    """The first step from `step` on that has another state. Most runs are long, so it strides first."""
    while step + _STRIDE <= len(states):
        same = True
        for ahead in range(_STRIDE):
            same &= states[np.uint64(step + ahead)] == np.int8(state)
        if not same:
            break
        step += _STRIDE
    while step < len(states) and states[np.uint64(step)] == state:
        step += 1
    return step


@inline
def _reset(found: Results) -> None:
    found.is_valid = True
    for rule in range(len(found.breaches)):
        found.breaches[rule, 0] = -1
    fill(found.begun, 0)
    fill(found.heat, 0.0)
    fill(found.started, NO_START)
    found.sales = found.fuel = found.co2 = found.markup = found.om = found.energy = found.burnt = 0.0
    found.steps = found.start_cost = found.stop_cost = found.start_fuel = found.start_co2 = 0.0
    found.start_heat = 0.0


@inline
def _at(series: NDArray[Any], step: int) -> Any:
    return series[min(np.uint64(step), np.uint64(len(series) - 1))]


@inline
def _breach(found: Results, rule: Rule, step: int, a: float, b: float, c: float) -> None:
    row, found.is_valid = found.breaches[rule.value], False
    if row[0] < 0:
        row[0], row[1], row[2], row[3] = max(step, 0), a, b, c


@inline
def _heat(terms: Terms, power: float) -> float:
    line = 0
    for index in range(1, len(terms.lines)):
        line += power > terms.lines[index, 2]
    heat: float = terms.lines[np.uint64(line), 0] + terms.lines[np.uint64(line), 1] * power
    return heat + terms.gamma * power * power


@inline
def _book(terms: Terms, found: Results, step: int, power: float, heat: float) -> None:
    """A step that is not off."""
    if _at(terms.high, step) <= 0:
        _breach(found, Rule.OUTAGE, step, 0.0, 0.0, 0.0)
    found.sales += terms.price[np.uint64(step)] * power
    found.energy += power
    found.steps += 1
    if terms.costs_vary:
        heat *= _at(terms.factor, step)
        if len(found.heat):
            found.heat[np.uint64(step)] = heat
        found.fuel += _at(terms.fuel, step) * heat
        found.co2 += _at(terms.co2, step) * heat
        found.markup += _at(terms.markup, step) * power
        found.om += _at(terms.om, step) + _at(terms.vom, step) * power
    found.burnt += heat


@inline
def _book_steady_costs(terms: Terms, found: Results) -> None:
    found.burnt *= terms.factor[0]
    found.fuel, found.co2 = terms.fuel[0] * found.burnt, terms.co2[0] * found.burnt
    found.markup = terms.markup[0] * found.energy
    found.om = terms.om[0] * found.steps + terms.vom[0] * found.energy


@inline
def _transition_cost(terms: Terms, transition: int, step: int) -> float:
    cost: float = terms.transition_costs[transition, min(step, terms.transition_costs.shape[1] - 1)]
    return cost


@inline
def _book_start(terms: Terms, found: Results, kind: int, step: int) -> None:
    burnt = terms.transitions[kind, 3]
    found.start_cost += _transition_cost(terms, kind, step)
    found.start_heat += burnt
    found.start_fuel += _at(terms.fuel, step) * burnt
    found.start_co2 += _at(terms.co2, step) * burnt
    found.begun[kind] += 1
    if len(found.started):
        found.started[step] = kind


@inline
def _check_not_needed(terms: Terms, first: int, end: int, found: Results) -> None:
    """Steps that are not on."""
    for step in range(first, min(end, first + len(terms.must_run))):
        if _at(terms.must_run, step):
            _breach(found, Rule.MUST_RUN, step, 0.0, 0.0, 0.0)


# Limits are tested as `not within`, so that a power of NaN breaks them.


@summing
def _check_off(terms: Terms, power: Floats, first: int, end: int, found: Results) -> None:
    _check_not_needed(terms, first, end, found)
    slack, is_idle = terms.slack, True
    for step in range(first, end):
        is_idle &= abs(power[np.uint64(step)]) <= slack
    for step in range(end if is_idle else first, end):
        if not abs(power[step]) <= slack:
            _breach(found, Rule.NO_POWER_WHEN_OFF, step, power[step], 0.0, 0.0)


@summing
def _book_if_valid(terms: Terms, power: Floats, first: int, end: int, found: Results) -> bool:
    """`_check_on` without a branch, for a constant band and costs and one line, after a run's first step."""
    low, high, is_valid = terms.low[0] - terms.slack, terms.high[0] + terms.slack, terms.high[0] > 0
    up, down = terms.ramp_up + terms.slack, terms.ramp_down + terms.slack
    price, sales, energy, squares = terms.price, 0.0, 0.0, 0.0
    for step in range(first, end):
        now, change = power[np.uint64(step)], power[np.uint64(step)] - power[np.uint64(step - 1)]
        is_valid &= (low <= now) & (now <= high) & (change <= up) & (-change <= down)
        sales, energy, squares = sales + price[np.uint64(step)] * now, energy + now, squares + now * now
    if is_valid:
        found.sales, found.energy, found.steps = (
            found.sales + sales,
            found.energy + energy,
            found.steps + (end - first),
        )
        found.burnt += terms.lines[0, 0] * (end - first) + terms.lines[0, 1] * energy + terms.gamma * squares
    return bool(is_valid)


@sealed
def _check_on(terms: Terms, run: Run, power: Floats, first: int, end: int, found: Results) -> None:
    is_steady = not terms.costs_vary and len(terms.low) == len(terms.high) == len(terms.lines) == 1
    if is_steady and first + 1 < end and _book_if_valid(terms, power, first + 1, end, found):
        end = first + 1
    before = run.power_before
    for step in range(first, end):
        now, low, high = power[np.uint64(step)], _at(terms.low, step), _at(terms.high, step)
        if not low - terms.slack <= now <= high + terms.slack:
            _breach(found, Rule.POWER_BAND, step, now, low, high)
        if now - before > terms.ramp_up + terms.slack:
            _breach(found, Rule.RAMP_UP, step, now - before, terms.ramp_up, 0.0)
        if before - now > terms.ramp_down + terms.slack:
            _breach(found, Rule.RAMP_DOWN, step, before - now, terms.ramp_down, 0.0)
        _book(terms, found, step, now, _heat(terms, now))
        before = now


@inline
def _check_trajectory(terms: Terms, run: Run, power: Floats, first: int, end: int, found: Results) -> None:
    _check_not_needed(terms, first, end, found)
    length = int(terms.transitions[run.transition, 1])
    if end - run.first > length:
        _check_length(terms, run.transition, run.first, end, found)
    for step in range(first, min(end, run.first + length)):
        planned, heat = terms.trajectories[run.transition, step - run.first]
        due = min(planned, _at(terms.high, step))
        if not abs(power[step] - due) <= terms.slack:
            _breach(found, Rule.TRAJECTORY_POWER, step, power[step], due, 0.0)
        if math.isnan(heat):
            heat = _heat(terms, power[step])
        elif planned > 0:
            heat *= power[step] / planned
        _book(terms, found, step, power[step], heat)


@inline
def _check_length(terms: Terms, transition: int, first: int, end: int, found: Results) -> None:
    length = int(terms.transitions[transition, 1])
    if end - first != length:
        rule = Rule.STOP_TRAJECTORY if transition == STOP else Rule.START_TRAJECTORY
        _breach(found, rule, min(end, first + length), float(end - first), float(length), 0.0)


@inline
def _change(terms: Terms, run: Run, state: int, step: int, before: float, now: float, found: Results) -> Run:
    """The rules between a run and the next, which begins at `step`."""
    transition = STOP
    # The cycle leads on by one state, or by two past a trajectory, which then takes no steps.
    skips = state == (run.state + 2) % 4 and run.state in (OFF, ON)
    if not (skips or state == (run.state + 1) % 4):
        _breach(found, Rule.STATE_ORDER, step, float(run.state), float(state), 0.0)
        return Run(state, step, 0 if state == STARTING else STOP, now)
    if run.state == OFF:
        transition = _begin_start(terms, run, step, found)
    elif run.state == ON:
        _begin_stop(terms, run, step, before, found)
    else:
        transition = run.transition
        _check_length(terms, transition, run.first, step, found)
    if skips:
        _check_length(terms, transition, step, step, found)
    if state == ON:
        _check_first_on(terms, transition, step, 0.0 if skips else before, now, found)
    return Run(state, step, transition, now)


@inline
def _begin_start(terms: Terms, run: Run, step: int, found: Results) -> int:
    """Returns the start's type."""
    downtime, kind = step - run.first, 0
    if downtime < terms.min_down:
        _breach(found, Rule.MINIMUM_DOWN_TIME, step, float(downtime), float(terms.min_down), 0.0)
    for index in range(len(terms.transitions) - 1):
        if downtime >= terms.transitions[index, 0]:
            kind = index
    _book_start(terms, found, kind, step)
    return kind


@inline
def _check_first_on(terms: Terms, kind: int, step: int, delivered: float, now: float, found: Results) -> None:
    low, high = delivered - terms.ramp_down, terms.transitions[kind, 2]
    if math.isnan(high):
        high = max(terms.p_min, delivered + terms.ramp_up)
    if not low - terms.slack <= now <= high + terms.slack:
        _breach(found, Rule.FIRST_ON_STEP, step, now, max(low, 0.0), high)


@inline
def _begin_stop(terms: Terms, run: Run, step: int, before: float, found: Results) -> None:
    if step - run.first < terms.min_up:
        _breach(found, Rule.MINIMUM_UP_TIME, step, float(step - run.first), float(terms.min_up), 0.0)
    limit = terms.transitions[STOP, 2]
    if math.isnan(limit):
        limit = max(terms.p_min, terms.trajectories[STOP, 0, 0] + terms.ramp_down)
    if before > limit + terms.slack:
        _breach(found, Rule.LAST_ON_STEP, step - 1, before, limit, 0.0)
    found.stop_cost += _transition_cost(terms, STOP, step)
    found.begun[STOP] += 1
