"""Durations and stepwise series on another time grid. Steps are whole seconds, so their ratios are exact."""

import math
from typing import Literal

import numpy as np

from ucbench.model.problem import Floats
from ucbench.model.unit import LONG_AGO

# 0.1 h is just one step of 6 minutes, and 0.3333333 h one of 20, whichever way floats round.
_NOISE_STEPS = 1e-6


def seconds(minutes: float) -> int:
    return round(minutes * 60)


def whole_steps(hours: float, step_s: int, rounding: Literal["up", "down"]) -> int:
    steps = hours * 3600 / step_s
    whole = math.ceil(steps - _NOISE_STEPS) if rounding == "up" else math.floor(steps + _NOISE_STEPS)
    return min(whole, LONG_AGO)


def resample(values: Floats, value_s: int, offset_s: int, step_s: int, steps: int) -> Floats:
    """Means over `steps` steps that begin `offset_s` after `values` do. Outside the values is zero."""
    if step_s == value_s and offset_s % value_s == 0:
        return values[offset_s // value_s :][:steps]
    edges = offset_s + step_s * np.arange(steps + 1)
    value_edges = value_s * np.arange(len(values) + 1)
    # Cut time at both grids' edges. A step inside one value then has weight 1, and keeps that value exactly.
    cuts = np.union1d(edges, value_edges[(value_edges > edges[0]) & (value_edges < edges[-1])])
    padded = np.concatenate(([0.0], values, [0.0]))
    pieces = padded[np.clip(cuts[:-1] // value_s + 1, 0, len(values) + 1)] * (np.diff(cuts) / step_s)
    means: Floats = np.add.reduceat(pieces, np.searchsorted(cuts, edges[:-1]))
    return means
