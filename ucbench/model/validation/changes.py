"""Part of the validator's kernel: the rules and the money between one run and the next."""

import math

from ucbench.jit.kernels import inline
from ucbench.model.rules import Rule
from ucbench.model.validation.layout import (
    AFTER,
    FROM_MODE,
    FUEL,
    LENGTH,
    LIMIT,
    MIN_DOWN,
    MIN_UP,
    MODE,
    NONE,
    OFF,
    ON,
    P_MAX,
    P_MIN,
    RAMP_DOWN,
    RAMP_UP,
    STARTING,
    STOPPING,
    SWITCHING,
    Results,
    Run,
    Terms,
)
from ucbench.model.validation.steps import at, breach, check_length, in_row


@inline
def change(
    terms: Terms, run: Run, state: int, mode: int, step: int, before: float, now: float, found: Results
) -> Run:
    """The run that begins at `step`. One that cannot follow has no transition."""
    transition, up_since = NONE, run.up_since
    # From `off` and from `on` a trajectory that takes no steps is skipped.
    skips = run.state in (OFF, ON) and state in (OFF, ON)
    if terms.has_modes and run.state == ON:
        _leave_mode(terms, run, step, found)
    if run.state == OFF and state in (STARTING, ON):
        transition = _begin_start(terms, run, mode, step, found)
    elif terms.has_modes and run.state == ON and state in (SWITCHING, ON):
        transition = _begin_switch(terms, run, mode, step, before, found)
    elif run.state == ON and state in (STOPPING, OFF):
        transition = _begin_stop(terms, run, step, before, found)
    elif (run.state == STOPPING and state == OFF) or (run.state in (STARTING, SWITCHING) and state == ON):
        transition = run.transition
    else:
        rule = Rule.MODE_ORDER if state == run.state else Rule.STATE_ORDER
        was, then = (run.mode, mode) if state == run.state else (run.state, state)
        breach(found, rule, step, float(was), float(then), 0.0)
    if state == ON and run.state not in (ON, SWITCHING):
        up_since = step
    if transition == NONE:
        return Run(state, mode, step, NONE, now, up_since)
    if state != OFF and mode != terms.transitions[transition, MODE]:
        breach(found, Rule.MODE_ORDER, step, float(run.mode), float(mode), 0.0)
    if skips or run.state not in (OFF, ON):
        check_length(terms, transition, step if skips else run.first, step, found)
    if state == ON and transition < terms.first_stop:
        _check_first_on(terms, transition, mode, step, 0.0 if skips else before, now, found)
    elif terms.has_modes and state == ON:
        _check_end_of_switch(terms, run, mode, step, before, now, found)
    return Run(state, mode, step, transition, now, up_since)


@inline
def _book(terms: Terms, found: Results, transition: int, step: int) -> float:
    """Returns the transition's cost."""
    burnt = terms.transitions[transition, FUEL]
    found.start_heat += burnt
    found.start_fuel += at(terms.fuel, step) * burnt
    found.start_co2 += at(terms.co2, step) * burnt
    found.begun[transition] += 1
    if len(found.begins):
        found.begins[step] = transition
    return in_row(terms.transition_costs, transition, step)


@inline
def _leave_mode(terms: Terms, run: Run, step: int, found: Results) -> None:
    found.left[run.mode] = step
    due = terms.modes[run.mode, MIN_UP]
    if step - run.first < due:
        breach(found, Rule.MODE_MINIMUM_UP_TIME, step, float(run.mode), float(step - run.first), due)


@inline
def _check_mode_rested(terms: Terms, transition: int, mode: int, step: int, found: Results) -> None:
    rest = step + terms.transitions[transition, LENGTH] - found.left[mode]
    if terms.has_modes and rest < terms.modes[mode, MIN_DOWN]:
        breach(found, Rule.MODE_MINIMUM_DOWN_TIME, step, float(mode), rest, terms.modes[mode, MIN_DOWN])


@inline
def _begin_start(terms: Terms, run: Run, mode: int, step: int, found: Results) -> int:
    downtime, start = step - run.first, NONE
    if downtime < terms.min_down:
        breach(found, Rule.MINIMUM_DOWN_TIME, step, float(downtime), float(terms.min_down), 0.0)
    for index in range(terms.first_stop):
        applies = start == NONE or downtime >= terms.transitions[index, AFTER]
        if applies and terms.transitions[index, MODE] == mode:
            start = index
    if start == NONE:
        breach(found, Rule.NO_START, step, float(mode), 0.0, 0.0)
    else:
        _check_mode_rested(terms, start, mode, step, found)
        found.start_cost += _book(terms, found, start, step)
    return start


@inline
def _check_first_on(
    terms: Terms, start: int, mode: int, step: int, delivered: float, now: float, found: Results
) -> None:
    low, high = delivered - terms.modes[mode, RAMP_DOWN], terms.transitions[start, LIMIT]
    if math.isnan(high):
        high = max(terms.modes[mode, P_MIN], delivered + terms.modes[mode, RAMP_UP])
    if not low - found.slack <= now <= high + found.slack:
        breach(found, Rule.FIRST_ON_STEP, step, now, max(low, 0.0), high)


@inline
def _begin_stop(terms: Terms, run: Run, step: int, before: float, found: Results) -> int:
    if step - run.up_since < terms.min_up:
        breach(found, Rule.MINIMUM_UP_TIME, step, float(step - run.up_since), float(terms.min_up), 0.0)
    for stop in range(terms.first_stop, terms.first_switch):
        if terms.transitions[stop, MODE] != run.mode:
            continue
        limit = terms.transitions[stop, LIMIT]
        if math.isnan(limit):
            reach = terms.trajectories[stop, 0, 0] + terms.modes[run.mode, RAMP_DOWN]
            limit = max(terms.modes[run.mode, P_MIN], reach)
        if before > limit + found.slack:
            breach(found, Rule.LAST_ON_STEP, step - 1, before, limit, 0.0)
        found.stop_cost += _book(terms, found, stop, step)
        return stop
    breach(found, Rule.NO_STOP, step, float(run.mode), 0.0, 0.0)
    return NONE


@inline
def _begin_switch(terms: Terms, run: Run, mode: int, step: int, before: float, found: Results) -> int:
    for switch in range(terms.first_switch, len(terms.transitions)):
        if terms.transitions[switch, FROM_MODE] != run.mode or terms.transitions[switch, MODE] != mode:
            continue
        if terms.transitions[switch, LENGTH]:
            value = terms.trajectories[switch, 0, 0]
            low, high = value - terms.modes[run.mode, RAMP_UP], value + terms.modes[run.mode, RAMP_DOWN]
            _check_reach(terms, run.mode, step - 1, before, low, high, found)
        _check_mode_rested(terms, switch, mode, step, found)
        found.switch_cost += _book(terms, found, switch, step)
        return switch
    breach(found, Rule.NO_TRANSITION, step, float(run.mode), float(mode), 0.0)
    return NONE


@inline
def _check_end_of_switch(
    terms: Terms, run: Run, mode: int, step: int, before: float, now: float, found: Results
) -> None:
    up, down = terms.modes[mode, RAMP_UP], terms.modes[mode, RAMP_DOWN]
    if run.state == SWITCHING:
        _check_reach(terms, mode, step, now, before - down, before + up, found)
        return
    up = max(up, terms.modes[mode, P_MIN] - terms.modes[run.mode, P_MAX])
    down = max(down, terms.modes[run.mode, P_MIN] - terms.modes[mode, P_MAX])
    if not before - down - found.slack <= now <= before + up + found.slack:
        breach(found, Rule.TRANSITION_RAMP, step, now, max(before - down, 0.0), before + up)


@inline
def _check_reach(
    terms: Terms, mode: int, step: int, power: float, low: float, high: float, found: Results
) -> None:
    """The `on` step next to a switch's trajectory. The nearest end of the mode's band is always in reach."""
    low, high = min(low, terms.modes[mode, P_MAX]), max(high, terms.modes[mode, P_MIN])
    if not low - found.slack <= power <= high + found.slack:
        breach(found, Rule.TRANSITION_RAMP, step, power, max(low, 0.0), high)
