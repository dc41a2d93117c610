"""The limits on power and the must-run steps, from `[limits]` and every `[[window]]`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Source
from ucbench.inputs.config.files import settled
from ucbench.inputs.config.horizon import Horizon, instant
from ucbench.inputs.config.series import ConfigSeries
from ucbench.model.problem import compact

# How each key tightens what is there already.
_TIGHTEN: dict[str, np.ufunc] = {"p_min_mw": np.maximum, "p_max_mw": np.minimum, "must_run": np.logical_or}


def build_limits(series: ConfigSeries) -> dict[str, NDArray[Any]]:
    """The limits alone. A problem tightens its unit's band by them, and so can follow a changed unit."""
    source, horizon = series.document.source, series.horizon
    limits: dict[str, NDArray[Any]] = {
        "p_min_mw": series.values(("limits", "p_min_mw"), 0.0, least=0),
        "p_max_mw": series.values(("limits", "p_max_mw"), math.inf, least=0),
        "must_run": np.ndarray(horizon.steps, np.bool_, b"\0", strides=(0,)),
    }
    for index, window in enumerate(series.document.config["window"]):
        given = [name for name in _TIGHTEN if window[name] is not None]
        if not given:
            raise source.error(("window", index), "it sets nothing; add p_max_mw, p_min_mw or must_run")
        if steps := window_steps(source, index, window, horizon):
            for name in given:
                limits[name] = _tightened(limits[name], _TIGHTEN[name], window[name], steps)
    return {name: settled(values) for name, values in limits.items()}


def window_steps(source: Source, index: int, window: Table, horizon: Horizon) -> range:
    """The steps that a window overlaps."""
    span = [
        instant(source, ("window", index, name), window[name], horizon.zone) if window[name] else open_end
        for name, open_end in (("from", -math.inf), ("to", math.inf))
    ]
    if span[1] <= span[0]:
        raise source.error(
            ("window", index, "to"), f"{window['to']} must be later than from, {window['from']}"
        )
    first, end = (min(max((edge - horizon.begin_s) / horizon.step_s, 0), horizon.steps) for edge in span)
    return range(math.floor(first), math.ceil(end))


def _tightened(series: NDArray[Any], tighten: np.ufunc, value: float, steps: range) -> NDArray[Any]:
    if not series.flags.writeable:  # other configs share it
        if series.strides[0] == 0 and len(steps) == len(series):
            return np.broadcast_to(tighten(compact(series), value), len(series))
        series = series.copy()
    series[steps.start : steps.stop] = tighten(series[steps.start : steps.stop], value)
    return series
