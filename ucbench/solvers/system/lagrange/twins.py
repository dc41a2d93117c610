"""Units that differ in name alone. One reply serves them all, and a branch need not tell them apart."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from ucbench.model.problem import Problem
from ucbench.model.series import compact
from ucbench.model.unit import Unit
from ucbench.solvers.system.lagrange.master.layout import Ints

# Every field counts unless it is named here, so that a new one cannot make false twins.
_OF_UNIT = [each.name for each in fields(Unit) if each.name != "name"]
_OF_PROBLEM = [
    each.name for each in fields(Problem) if each.name not in ("unit", "origin") and each.name[0] != "_"
]


def first_twins(units: Sequence[Problem]) -> Ints:
    """For each unit, the first that is like it. That may be the unit itself."""
    curves, firsts = Counter(each.unit.curve for each in units), dict[Hashable, int]()
    keys = (_key(each) if curves[each.unit.curve] > 1 else index for index, each in enumerate(units))
    return np.array([firsts.setdefault(key, index) for index, key in enumerate(keys)])


def _key(problem: Problem) -> Hashable:
    unit = (getattr(problem.unit, name) for name in _OF_UNIT)
    return *unit, *(_hashable(getattr(problem, name)) for name in _OF_PROBLEM)


def _hashable(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return compact(value).tobytes()
    hashable: Hashable = tuple(map(_hashable, value)) if isinstance(value, tuple) else value
    return hashable
