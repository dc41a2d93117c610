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
    PiecewiseCurve,
    PolynomialCurve,
    Start,
    Stop,
    Transition,
    Unit,
)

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
    p_min, p_max = number("unit.p_min_mw", unit.p_min_mw, 0), number("unit.p_max_mw", unit.p_max_mw, 0)
    if p_min > p_max:
        raise InputError(f"unit.p_min_mw is {p_min:g}, above unit.p_max_mw, which is {p_max:g}")
    curve, linearisation = _curve(unit.curve, p_min, p_max), None
    if isinstance(unit.linearisation, Linearisation) and curve == unit.linearisation.tangent():
        linearisation = replace(unit.linearisation, at_mw=(p_min + p_max) / 2)
        curve = linearisation.tangent()
    plain = Unit(
        name=of_type("unit.name", unit.name, str),
        p_min_mw=p_min,
        p_max_mw=p_max,
        ramp_up_mw=number("unit.ramp_up_mw", unit.ramp_up_mw, 0, math.inf),
        ramp_down_mw=number("unit.ramp_down_mw", unit.ramp_down_mw, 0, math.inf),
        min_up_steps=_duration("unit.min_up_steps", unit.min_up_steps, 1),
        min_down_steps=_duration("unit.min_down_steps", unit.min_down_steps, 1),
        curve=curve,
        starts=_starts(unit.starts),
        stop=Stop(**_transition("unit.stop", of_type("unit.stop", unit.stop, Stop))),
        linearisation=linearisation,
    )
    _checked[id(plain)] = plain
    return plain


def checked_initial(initial: Any, unit: Unit) -> Initial:
    """As `checked_unit`, for the history of a checked unit."""
    of_type("initial", initial, Initial)
    state = State(whole("initial.state", initial.state, 0, len(State) - 1))
    steps = _duration("initial.steps", initial.steps, 0)
    power = number("initial.power_mw", initial.power_mw)
    start = whole("initial.start", initial.start, 0, len(unit.starts) - 1)
    if state == State.ON and not unit.p_min_mw - _TOLERANCE_MW <= power <= unit.p_max_mw + _TOLERANCE_MW:
        raise InputError(
            f"initial.power_mw is {power:g}, outside the band from unit.p_min_mw to unit.p_max_mw, "
            f"{unit.p_min_mw:g} to {unit.p_max_mw:g} MW"
        )
    if state in (State.STARTING, State.STOPPING):
        length = len((unit.starts[start] if state == State.STARTING else unit.stop).power_mw)
        if steps > length:
            raise InputError(f"initial.steps is {steps}, and the trajectory under way has {length} steps")
    return Initial(state=state, steps=steps, power_mw=power, start=start)


def _duration(name: str, steps: Any, least: int) -> int:
    return min(whole(name, steps, least, math.inf), LONG_AGO)


def _curve(curve: Any, p_min: float, p_max: float) -> FuelCurve:
    if not isinstance(curve, PiecewiseCurve):
        of_type("unit.curve", curve, PolynomialCurve)
        return PolynomialCurve(
            number("unit.curve.alpha_mw", curve.alpha_mw),
            number("unit.curve.beta", curve.beta),
            number("unit.curve.gamma_per_mw", curve.gamma_per_mw, 0),
        )
    given = [numbers(*each) for each in items("unit.curve.points", curve.points)]
    if not given or any(len(point) != 2 for point in given):
        raise InputError("unit.curve.points must hold one or more pairs of a power and a heat")
    for (before, _), (after, _) in pairwise(given):
        if after - before <= _NOISE * p_max:
            raise InputError(f"unit.curve.points must rise in power, and {after:g} follows {before:g}")
    first, last = given[0][0], given[-1][0]
    if first > p_min + _NOISE * p_max or last < p_max - _NOISE * p_max:
        raise InputError(
            f"unit.curve.points span {first:g} to {last:g} MW, and the band from unit.p_min_mw to "
            f"unit.p_max_mw is {p_min:g} to {p_max:g} MW"
        )
    return PiecewiseCurve(tuple((power, heat) for power, heat in given))


def _starts(given: Any) -> tuple[Start, ...]:
    starts: list[Start] = []
    for name, start in items("unit.starts", given):
        after = _duration(f"{name}.after_steps", of_type(name, start, Start).after_steps, 0)
        if starts and after < starts[-1].after_steps:
            raise InputError(
                f"{name}.after_steps is {after}, and follows {starts[-1].after_steps}; "
                "list the starts hottest first"
            )
        label, fuel = of_type(f"{name}.name", start.name, str), number(f"{name}.fuel_mwh", start.fuel_mwh, 0)
        starts.append(Start(name=label, after_steps=after, fuel_mwh=fuel, **_transition(name, start)))
    if not starts:
        raise InputError("unit.starts is empty, and needs one or more types of start")
    return tuple(starts)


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
