"""A quadratic curve as the highest of some of its tangents.

They never lie above the curve, and heat has no negative price here. So the optimum with the tangents is a
bound on the true one, and its schedule earns that bound less the heat that the tangents leave out.
"""

import math

import numpy as np

from ucbench.jit.arrays import Records
from ucbench.model.problem import Floats
from ucbench.model.unit import PolynomialCurve, Unit
from ucbench.solvers.unit.general import layout

MOST_TANGENTS = 512
_FIRST_TANGENTS = 9


def first_points(unit: Unit) -> Floats:
    return np.unique(np.linspace(unit.p_min_mw, unit.p_max_mw, _FIRST_TANGENTS))


def segments(curve: PolynomialCurve, points: Floats) -> Records:
    """The tangents at some powers, which are sorted."""
    lines = np.zeros(len(points), layout.SEGMENT)
    lines["right"] = np.append((points[1:] + points[:-1]) / 2, math.inf)
    lines["offset"] = curve.alpha_mw - curve.gamma_per_mw * points**2
    lines["slope"] = curve.beta + 2 * curve.gamma_per_mw * points
    return lines


def missing_heat(curve: PolynomialCurve, points: Floats, power: Floats) -> Floats:
    nearest = np.searchsorted((points[1:] + points[:-1]) / 2, power)
    heat: Floats = curve.gamma_per_mw * (power - points[nearest]) ** 2
    return heat


def more_points(points: Floats, power: Floats, missing_eur: Floats) -> Floats:
    """Up to twice as many points. The added ones are the schedule's powers at which most money is missing."""
    powers, numbers = np.unique(power.round(6), return_inverse=True)
    missing = np.bincount(numbers, missing_eur)
    worst = np.argsort(-missing, kind="stable")[: min(len(points), MOST_TANGENTS - len(points))]
    return np.union1d(points, powers[worst[missing[worst] > missing.max() / 100]])
