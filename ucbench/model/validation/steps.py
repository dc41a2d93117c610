"""Part of the validator's kernel: the rules and the money within a run."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.jit.kernels import inline, sealed, summing
from ucbench.model.problem import Floats
from ucbench.model.rules import Rule
from ucbench.model.validation.layout import (
    END_LINE,
    FIRST_LINE,
    GAMMA,
    LENGTH,
    P_MAX,
    RAMP_DOWN,
    RAMP_UP,
    SWITCHING,
    Results,
    Run,
    Terms,
)


@inline
def at(series: NDArray[Any], step: int) -> Any:
    return series[min(np.uint64(step), np.uint64(len(series) - 1))]


@inline
def in_row(table: Floats, row: int, step: int) -> float:
    value: float = table[np.uint64(row), min(np.uint64(step), np.uint64(table.shape[1] - 1))]
    return value


@inline
def breach(found: Results, rule: Rule, step: int, a: float, b: float, c: float) -> None:
    row, found.is_valid = found.breaches[rule.value], False
    if row[0] < 0:
        row[0], row[1], row[2], row[3] = max(step, 0), a, b, c


@inline
def _heat(terms: Terms, mode: int, power: float) -> float:
    line = int(terms.modes[mode, FIRST_LINE])
    for index in range(line + 1, int(terms.modes[mode, END_LINE])):
        line += power > terms.lines[np.uint64(index), 2]
    heat: float = terms.lines[np.uint64(line), 0] + terms.lines[np.uint64(line), 1] * power
    gamma: float = terms.modes[mode, GAMMA]
    return heat + gamma * power * power


@inline
def _book(terms: Terms, found: Results, step: int, power: float, heat: float) -> None:
    """A step that is not off."""
    found.sales += found.price[np.uint64(step)] * power
    found.energy += power
    found.steps += 1
    if terms.costs_vary:
        heat *= at(terms.factor, step)
        if len(found.heat):
            found.heat[np.uint64(step)] = heat
        found.fuel += at(terms.fuel, step) * heat
        found.co2 += at(terms.co2, step) * heat
        found.markup += at(terms.markup, step) * power
        found.om += at(terms.om, step) + at(terms.vom, step) * power
    found.burnt += heat


@inline
def _check_not_needed(terms: Terms, first: int, end: int, found: Results) -> None:
    """Steps in which the plant does not run."""
    for step in range(first, min(end, first + len(terms.must_run))):
        if at(terms.must_run, step):
            breach(found, Rule.MUST_RUN, step, 0.0, 0.0, 0.0)


# Limits are tested as `not within`, so that a power of NaN breaks them.


@summing
def check_off(terms: Terms, power: Floats, first: int, end: int, found: Results) -> None:
    _check_not_needed(terms, first, end, found)
    slack, is_idle = found.slack, True
    for step in range(first, end):
        is_idle &= abs(power[np.uint64(step)]) <= slack
    for step in range(end if is_idle else first, end):
        if not abs(power[step]) <= slack:
            breach(found, Rule.NO_POWER_WHEN_OFF, step, power[step], 0.0, 0.0)


@summing
def _book_if_valid(terms: Terms, mode: int, power: Floats, first: int, end: int, found: Results) -> bool:
    """`check_on` without a branch, for a constant band and costs, after a run's first step."""
    low, high = terms.low[mode, 0] - found.slack, terms.high[mode, 0] + found.slack
    up, down = terms.modes[mode, RAMP_UP] + found.slack, terms.modes[mode, RAMP_DOWN] + found.slack
    is_valid = terms.high[mode, 0] > 0
    price, sales, energy, squares, ramped = found.price, 0.0, 0.0, 0.0, 0.0
    for step in range(first, end):
        now, change = power[np.uint64(step)], power[np.uint64(step)] - power[np.uint64(step - 1)]
        is_valid &= (low <= now) & (now <= high) & (change <= up) & (-change <= down)
        sales, energy, squares = sales + price[np.uint64(step)] * now, energy + now, squares + now * now
        ramped += abs(change)
    if not is_valid:
        return False
    found.sales, found.energy = found.sales + sales, found.energy + energy
    found.steps, found.ramped = found.steps + (end - first), found.ramped + ramped
    line = int(terms.modes[mode, FIRST_LINE])
    found.burnt += terms.lines[line, 0] * (end - first) + terms.lines[line, 1] * energy
    found.burnt += terms.modes[mode, GAMMA] * squares
    for bend in range(line + 1, int(terms.modes[mode, END_LINE])):
        kink, above = terms.lines[bend, 2], 0.0
        for step in range(first, end):
            above += max(power[np.uint64(step)] - kink, 0.0)
        found.burnt += (terms.lines[bend, 1] - terms.lines[bend - 1, 1]) * above
    return True


@sealed
def check_on(terms: Terms, run: Run, power: Floats, first: int, end: int, found: Results) -> None:
    mode, before = run.mode, run.power_before
    found.mode_steps[mode] += end - first
    is_steady = not terms.costs_vary and terms.low.shape[1] == terms.high.shape[1] == 1
    if is_steady and first + 1 < end and _book_if_valid(terms, mode, power, first + 1, end, found):
        end = first + 1
    up, down = terms.modes[mode, RAMP_UP], terms.modes[mode, RAMP_DOWN]
    for step in range(first, end):
        now, low, high = power[np.uint64(step)], in_row(terms.low, mode, step), in_row(terms.high, mode, step)
        if not low - found.slack <= now <= high + found.slack:
            breach(found, Rule.POWER_BAND, step, now, low, high)
        if high <= 0:
            rule = Rule.MODE_OUTAGE if len(terms.modes) > 1 and at(terms.ceiling, step) > 0 else Rule.OUTAGE
            breach(found, rule, step, float(mode), 0.0, 0.0)
        if now - before > up + found.slack:
            breach(found, Rule.RAMP_UP, step, now - before, up, 0.0)
        if before - now > down + found.slack:
            breach(found, Rule.RAMP_DOWN, step, before - now, down, 0.0)
        _book(terms, found, step, now, _heat(terms, mode, now))
        found.ramped += abs(now - before)
        before = now


@inline
def check_trajectory(terms: Terms, run: Run, power: Floats, first: int, end: int, found: Results) -> None:
    if run.state != SWITCHING:
        _check_not_needed(terms, first, end, found)
    length = int(terms.transitions[run.transition, LENGTH])
    if end - run.first > length:
        check_length(terms, run.transition, run.first, end, found)
    for step in range(first, min(end, run.first + length)):
        planned, heat = terms.trajectories[run.transition, step - run.first]
        now, ceiling = power[step], at(terms.ceiling, step)
        due = min(planned, ceiling, terms.modes[run.mode, P_MAX])
        if run.state == SWITCHING:
            due, floor = planned, at(terms.floor, step)
            if not floor - found.slack <= planned <= ceiling + found.slack:
                breach(found, Rule.POWER_BAND, step, planned, floor, ceiling)
        if not abs(now - due) <= found.slack:
            breach(found, Rule.TRAJECTORY_POWER, step, now, due, 0.0)
        if min(ceiling, terms.modes[run.mode, P_MAX]) <= 0:
            breach(found, Rule.OUTAGE, step, 0.0, 0.0, 0.0)
        if math.isnan(heat):
            heat = max(_heat(terms, run.mode, now), 0.0)
        elif planned > 0:
            heat *= now / planned
        _book(terms, found, step, now, heat)


@inline
def check_length(terms: Terms, transition: int, first: int, end: int, found: Results) -> None:
    length = int(terms.transitions[transition, LENGTH])
    if end - first != length:
        rule = Rule.START_TRAJECTORY if transition < terms.first_stop else Rule.STOP_TRAJECTORY
        rule = rule if transition < terms.first_switch else Rule.TRANSITION_TRAJECTORY
        breach(found, rule, min(end, first + length), float(end - first), float(length), 0.0)
