"""A unit and its history as the solvers rely on them, whoever made them: in range, in order, immutable."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any
from weakref import WeakValueDictionary

from ucbench.model.errors import InputError
from ucbench.model.fields import items, number, numbers, of_type, whole
from ucbench.model.schedule import State
from ucbench.model.unit import (
    LONG_AGO,
    FuelCurve,
    Initial,
    Linearisation,
    Mode,
    PiecewiseCurve,
    PolynomialCurve,
    Start,
    Stop,
    Switch,
    Transition,
    Unit,
    summary,
)

MAX_MODES = 20
# The share of the maximum power by which a published figure may miss the band.
_NOISE = 1e-9
# The validator lets a power miss the band by this much, and such a power may begin the next horizon.
_TOLERANCE_MW = 1e-6
# Scenarios and rolling windows make thousands of problems of one unit, which is checked once.
_checked: WeakValueDictionary[int, Unit] = WeakValueDictionary()


def checked_unit(unit: Any) -> Unit:
    """An equal unit of plain numbers and tuples. Raises `InputError` with the name of a wrong field."""
    if _checked.get(id(of_type("unit", unit, Unit))) is not None:
        return of_type("unit", unit, Unit)
    modes = _modes(unit)
    count = max(len(modes), 1)
    stop, *more_stops = _stops(unit, count)
    fields: dict[str, Any] = {
        "name": of_type("unit.name", unit.name, str),
        "min_up_steps": _duration("unit.min_up_steps", unit.min_up_steps, 1),
        "min_down_steps": _duration("unit.min_down_steps", unit.min_down_steps, 1),
        "starts": _starts(unit.starts, count),
        "stop": stop,
        "more_stops": tuple(more_stops),
        "switches": _switches(unit.switches, count),
    }
    plain = Unit.of_modes(modes, **fields) if modes else Unit(**_band_and_curve("unit", unit), **fields)
    _checked[id(plain)] = plain
    return plain


def _band_and_curve(name: str, given: Unit | Mode) -> dict[str, Any]:
    p_min, p_max = (
        number(f"{name}.p_min_mw", given.p_min_mw, 0),
        number(f"{name}.p_max_mw", given.p_max_mw, 0),
    )
    if p_min > p_max:
        raise InputError(f"{name}.p_min_mw is {p_min:g}, above {name}.p_max_mw, which is {p_max:g}")
    curve, linearisation = _curve(name, given.curve, p_min, p_max), None
    if isinstance(given.linearisation, Linearisation) and curve == given.linearisation.tangent():
        linearisation = replace(given.linearisation, at_mw=(p_min + p_max) / 2)
        curve = linearisation.tangent()
    return {
        "p_min_mw": p_min,
        "p_max_mw": p_max,
        "ramp_up_mw": number(f"{name}.ramp_up_mw", given.ramp_up_mw, 0, math.inf),
        "ramp_down_mw": number(f"{name}.ramp_down_mw", given.ramp_down_mw, 0, math.inf),
        "curve": curve,
        "linearisation": linearisation,
    }


def _modes(unit: Unit) -> tuple[Mode, ...]:
    modes: list[Mode] = []
    for name, mode in items("unit.modes", unit.modes):
        label = of_type(f"{name}.name", of_type(name, mode, Mode).name, str)
        if any(label == earlier.name for earlier in modes):
            raise InputError(f"{name}.name is {label!r}, which names an earlier mode too")
        if len(modes) == MAX_MODES:
            raise InputError(f"unit.modes has more entries than the limit of {MAX_MODES}")
        modes.append(
            Mode(
                name=label,
                min_up_steps=_duration(f"{name}.min_up_steps", mode.min_up_steps, 1),
                min_down_steps=_duration(f"{name}.min_down_steps", mode.min_down_steps, 0),
                om_eur_per_h=number(f"{name}.om_eur_per_h", mode.om_eur_per_h),
                chp_max_mw=number(f"{name}.chp_max_mw", mode.chp_max_mw, 0, math.inf),
                **_band_and_curve(name, mode),
            )
        )
    if modes and unit._summary:
        for name, due in summary(tuple(modes)).items():
            if getattr(unit, name) not in (due, unit._summary[name]):
                raise InputError(f"unit.{name} follows from unit.modes, so change it there")
    return tuple(modes)


def checked_initial(initial: Any, unit: Unit) -> Initial:
    """As `checked_unit`, for the history of a checked unit."""
    of_type("initial", initial, Initial)
    last_mode = len(unit.all_modes) - 1
    state = State(whole("initial.state", initial.state, 0, State.SWITCHING if unit.modes else State.STOPPING))
    start = whole("initial.start", initial.start, 0, len(unit.starts) - 1)
    mode = whole("initial.mode", initial.mode, 0, last_mode)
    checked = Initial(
        state=state,
        steps=_duration("initial.steps", initial.steps, 0),
        power_mw=number("initial.power_mw", initial.power_mw),
        start=start,
        mode=unit.starts[start].mode if state == State.STARTING else mode,
        from_mode=whole("initial.from_mode", initial.from_mode, 0, last_mode),
        up_steps=None if initial.up_steps is None else _duration("initial.up_steps", initial.up_steps, 0),
        down_steps=tuple(_duration(*each, 0) for each in items("initial.down_steps", initial.down_steps)),
    )
    if checked.down_steps and len(checked.down_steps) != last_mode + 1:
        raise InputError(
            f"initial.down_steps has {len(checked.down_steps)} values, for {last_mode + 1} modes"
        )
    if state in (State.ON, State.SWITCHING) and checked.steps_up < checked.steps:
        raise InputError(
            f"initial.up_steps is {checked.up_steps}, below initial.steps, which is {checked.steps}"
        )
    if state == State.ON:
        low, high = unit.all_modes[mode].p_min_mw, unit.all_modes[mode].p_max_mw
        slack = max(_TOLERANCE_MW, 1e-13 * unit.p_max_mw)
        if not low - slack <= checked.power_mw <= high + slack:
            name = f"unit.modes[{mode}]" if unit.modes else "unit"
            raise InputError(
                f"initial.power_mw is {checked.power_mw:g}, outside the band from {name}.p_min_mw to "
                f"{name}.p_max_mw, {low:g} to {high:g} MW"
            )
    elif state != State.OFF:
        transition = under_way(checked, unit)
        if transition is None or (state == State.SWITCHING and not transition.power_mw):
            raise InputError(
                f"initial.state is {state.name}, and the unit has no such way to or from its mode"
            )
        if checked.steps > (length := len(transition.power_mw)):
            raise InputError(
                f"initial.steps is {checked.steps}, and the trajectory under way has {length} steps"
            )
        rest = checked.steps_down(checked.mode) + length - checked.steps
        if state != State.STOPPING and rest < (due := unit.all_modes[checked.mode].min_down_steps):
            raise InputError(
                f"initial.down_steps lets the mode entered rest for {rest} steps, and {due} are needed"
            )
    return checked


def under_way(initial: Initial, unit: Unit) -> Transition | None:
    """The start, stop or switch whose trajectory the history has begun."""
    if initial.state == State.STARTING:
        return unit.starts[initial.start]
    if initial.state == State.STOPPING:
        return next((stop for stop in unit.stops if stop.mode == initial.mode), None)
    if initial.state == State.SWITCHING:
        pair = (initial.from_mode, initial.mode)
        return next((each for each in unit.switches if (each.from_mode, each.to_mode) == pair), None)
    return None


def _duration(name: str, steps: Any, least: int) -> int:
    return min(whole(name, steps, least, math.inf), LONG_AGO)


def _curve(name: str, curve: Any, p_min: float, p_max: float) -> FuelCurve:
    if not isinstance(curve, PiecewiseCurve):
        of_type(f"{name}.curve", curve, PolynomialCurve)
        return PolynomialCurve(
            number(f"{name}.curve.alpha_mw", curve.alpha_mw),
            number(f"{name}.curve.beta", curve.beta),
            number(f"{name}.curve.gamma_per_mw", curve.gamma_per_mw, 0),
        )
    given = [numbers(*each) for each in items(f"{name}.curve.points", curve.points)]
    if not given or any(len(point) != 2 for point in given):
        raise InputError(f"{name}.curve.points must hold one or more pairs of a power and a heat")
    for (before, _), (after, _) in pairwise(given):
        if after - before <= _NOISE * p_max:
            raise InputError(f"{name}.curve.points must rise in power, and {after:g} follows {before:g}")
    first, last = given[0][0], given[-1][0]
    if first > p_min + _NOISE * p_max or last < p_max - _NOISE * p_max:
        raise InputError(
            f"{name}.curve.points span {first:g} to {last:g} MW, and the band from {name}.p_min_mw to "
            f"{name}.p_max_mw is {p_min:g} to {p_max:g} MW"
        )
    return PiecewiseCurve(tuple((power, heat) for power, heat in given))


def _starts(given: Any, modes: int) -> tuple[Start, ...]:
    starts: list[Start] = []
    latest: dict[int, int] = {}
    for name, start in items("unit.starts", given):
        after = _duration(f"{name}.after_steps", of_type(name, start, Start).after_steps, 0)
        mode = whole(f"{name}.mode", start.mode, 0, modes - 1)
        if after < latest.get(mode, 0):
            raise InputError(
                f"{name}.after_steps is {after}, and follows {latest[mode]}; list the starts hottest first"
            )
        latest[mode] = after
        label, fuel = of_type(f"{name}.name", start.name, str), number(f"{name}.fuel_mwh", start.fuel_mwh, 0)
        starts.append(
            Start(name=label, after_steps=after, fuel_mwh=fuel, mode=mode, **_transition(name, start))
        )
    if not starts:
        raise InputError("unit.starts is empty, and needs one or more types of start")
    return tuple(starts)


def _stops(unit: Unit, modes: int) -> list[Stop]:
    stops: list[Stop] = []
    for name, stop in (("unit.stop", unit.stop), *items("unit.more_stops", unit.more_stops)):
        mode = whole(f"{name}.mode", of_type(name, stop, Stop).mode, 0, modes - 1)
        if any(mode == earlier.mode for earlier in stops):
            raise InputError(f"{name}.mode is {mode}, and that mode has a stop already")
        stops.append(Stop(mode=mode, **_transition(name, stop)))
    return stops


def _switches(given: Any, modes: int) -> tuple[Switch, ...]:
    switches: dict[tuple[int, int], Switch] = {}
    for name, switch in items("unit.switches", given):
        left = whole(f"{name}.from_mode", of_type(name, switch, Switch).from_mode, 0, modes - 1)
        entered = whole(f"{name}.to_mode", switch.to_mode, 0, modes - 1)
        if left == entered or (left, entered) in switches:
            cause = "to itself" if left == entered else f"to mode {entered}, as an earlier one does"
            raise InputError(f"{name} leads from mode {left} {cause}")
        if switch.limit_mw is not None:
            raise InputError(f"{name}.limit_mw must be None: only starts and stops have one")
        switches[left, entered] = Switch(
            from_mode=left,
            to_mode=entered,
            fuel_mwh=number(f"{name}.fuel_mwh", switch.fuel_mwh, 0),
            counts_as_start=of_type(f"{name}.counts_as_start", switch.counts_as_start, bool),
            **_transition(name, switch),
        )
    return tuple(switches.values())


def _transition(name: str, given: Transition) -> dict[str, Any]:
    power = numbers(f"{name}.power_mw", given.power_mw, 0)
    heat = None if given.heat_mw is None else numbers(f"{name}.heat_mw", given.heat_mw)
    if heat is not None and len(heat) != len(power):
        raise InputError(f"{name}.heat_mw has {len(heat)} values, and its power_mw has {len(power)}")
    return {
        "cost_eur": number(f"{name}.cost_eur", given.cost_eur),
        "power_mw": power,
        "heat_mw": heat,
        "limit_mw": None
        if given.limit_mw is None
        else number(f"{name}.limit_mw", given.limit_mw, 0, math.inf),
    }
