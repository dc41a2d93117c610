"""What a worker solves before anything is timed, so that importing and compiling are over by then."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ucbench.model.problem import Problem
from ucbench.model.unit import Initial, PolynomialCurve, Start, Stop
from ucbench.solvers.terms import has_concave_margin

_STEPS = 24
_PRICE = 1e4


class Features(NamedTuple):
    """What decides which code a solver loads. A worker is warm for the features that it has seen."""

    caps: bool
    reserves: bool
    not_concave: bool
    quadratic: bool


def features(problem: Problem) -> Features:
    curve = problem.unit.curve
    quadratic = isinstance(curve, PolynomialCurve) and curve.gamma_per_mw > 0
    return Features(bool(problem.caps), bool(problem.reserves), not has_concave_margin(problem), quadratic)


def warm_up_problems(problem: Problem, *, compiled: bool) -> Iterator[Problem]:
    yield _short(problem)
    # A cap that binds or a negative fuel price may come late, and only then call for their kernels.
    if compiled and (problem.caps or not has_concave_margin(problem)):
        yield problem


def _short(problem: Problem) -> Problem:
    """A problem in which the unit starts, stops and starts again."""
    steps = min(problem.steps, _STEPS)
    unlimited: dict[str, Any] = {"p_min_mw": 0, "p_max_mw": np.inf, "must_run": False}
    return replace(
        problem.cut(0, steps, Initial()),
        unit=replace(problem.unit, min_up_steps=2, min_down_steps=2, starts=(Start(),), stop=Stop()),
        price_eur_per_mwh=np.where(np.arange(steps) // 6 % 2 == 0, _PRICE, -_PRICE),
        start_cost_eur=(),
        **unlimited,
    )
