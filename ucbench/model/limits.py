"""Limits on power that change with time, for the whole plant or for one of its modes."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ucbench.model.errors import InputError
from ucbench.model.fields import items, of_type
from ucbench.model.series import Floats, any_length, compact, constant, number_series


@dataclass(frozen=True, kw_only=True, eq=False)
class Limits:
    """They only tighten a band, so 0 and `math.inf` stand for no limit."""

    p_min_mw: Floats = field(default_factory=lambda: constant(0.0, 1))
    p_max_mw: Floats = field(default_factory=lambda: constant(math.inf, 1))


def checked_mode_limits(given: Any, modes: int, steps: int) -> tuple[Limits, ...]:
    limits = tuple(
        Limits(
            p_min_mw=number_series(
                f"{name}.p_min_mw", any_length(of_type(name, each, Limits).p_min_mw), steps, 0
            ),
            p_max_mw=number_series(f"{name}.p_max_mw", any_length(each.p_max_mw), steps, 0, math.inf),
        )
        for name, each in items("mode_limits", given)
    )
    if limits and len(limits) != modes:
        raise InputError(f"mode_limits has {len(limits)} entries, for {modes} unit.modes")
    return limits


def tightened(tighter: np.ufunc, limit: Floats, by: Floats | float) -> Floats:
    """The tighter of the two in each step, as a series that is read-only, and constant if it can be."""
    values: Floats = tighter(compact(limit), by)
    values.setflags(write=False)
    is_constant = len(values) == 1 or values.min() == values.max()
    return constant(values[0], len(limit)) if is_constant else values
