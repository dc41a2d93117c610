"""Quadratic curves as the highest of some of their tangents.

They never lie above a curve, and fuel has no negative price here. So the optimum with the tangents is a bound
on the true one, and its schedule earns that bound less the fuel that the tangents leave out.
"""

import math
from collections import Counter

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.model.problem import Floats
from ucbench.model.schedule import Schedule, State
from ucbench.model.status import Status
from ucbench.solvers.answer import Answer
from ucbench.solvers.unit.general import layout
from ucbench.solvers.unit.general.setup.model import curve_table, segments
from ucbench.solvers.unit.general.space import Request, Space
from ucbench.solvers.unit.plant import Curve

_MOST_TANGENTS = 512
_FIRST_TANGENTS = 9
_EXACT_EUR = 0.004  # a gap within this counts as none


def solve_with_tangents(space: Space, request: Request, gap: float) -> Answer:
    """Add tangents until the best schedule is within the gap of the lowest bound."""
    modes, counters = space.plant.modes, Counter[str]()
    points = [np.unique(np.linspace(mode.p_min, mode.p_max, _FIRST_TANGENTS)) for mode in modes]
    status: Status
    best, revenue, bound = None, -math.inf, math.inf
    while True:
        curves = [tangents_at(mode.curve, each) for mode, each in zip(modes, points, strict=True)]
        answer = space.sweep(request, curve_table(curves))
        counters.update(answer.counters)
        if answer.schedule is None or answer.bound_eur is None:
            if best is None:
                return answer
            status = answer.status if answer.status == Status.TIME_LIMIT else Status.FEASIBLE
            break
        count, earned = sum(map(len, points)), answer.bound_eur
        for number, mode in enumerate(modes):
            if mode.curve.gamma:
                load, missing = _missing(space, request, answer.schedule, number, points[number])
                points[number], earned = _more_points(points[number], load, missing), earned - missing.sum()
        bound = min(bound, answer.bound_eur)
        if earned > revenue:
            best, revenue = answer.schedule, float(earned)
        if bound - revenue <= max(_EXACT_EUR, gap * max(abs(revenue), 1.0)):
            status = Status.OPTIMAL if bound - revenue <= _EXACT_EUR else Status.WITHIN_GAP
            break
        if sum(map(len, points)) == count:
            status = Status.FEASIBLE
            break
    return Answer(status, best, bound_eur=bound, counters=dict(counters))


def tangents_at(curve: Curve, points: Floats) -> Records:
    """At some loads, which are sorted. A curve of straight segments stays as it is."""
    if not curve.gamma:
        return segments(curve)
    lines = np.zeros(len(points), layout.SEGMENT)
    lines["right"] = np.append((points[1:] + points[:-1]) / 2, math.inf)
    lines["offset"] = curve.offsets[0] - curve.gamma * points**2
    lines["slope"] = curve.slopes[0] + 2 * curve.gamma * points
    return lines


def _missing(
    space: Space, request: Request, schedule: Schedule, mode: int, points: Floats
) -> tuple[Floats, Floats]:
    """The loads of a mode's `on` steps, and the cost that the tangents leave out of each."""
    plant, is_on, load = space.plant, schedule.state == State.ON, schedule.power_mw
    if schedule.mode is not None:
        is_on &= schedule.mode == mode
    if schedule.chp_mw is not None:
        load = load + plant.power_loss * schedule.chp_mw
    load, rate = (
        load[is_on],
        np.broadcast_to(space.model.rate, plant.steps)[request.first : request.end][is_on],
    )
    nearest = points[np.searchsorted((points[1:] + points[:-1]) / 2, load)]
    return load, rate * plant.modes[mode].curve.gamma * (load - nearest) ** 2


def _more_points(points: Floats, load: Floats, missing_eur: Floats) -> Floats:
    """Up to twice as many points. The added ones are the schedule's loads at which most money is missing."""
    loads, numbers = np.unique(load.round(6), return_inverse=True)
    missing = np.bincount(numbers, missing_eur)
    worst = np.argsort(-missing, kind="stable")[: min(len(points), _MOST_TANGENTS - len(points))]
    return np.union1d(points, loads[worst[missing[worst] > missing.max(initial=0) / 100]])
