"""The band and the must-run steps after `[limits]` and every `[[window]]`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.inputs.config.horizon import Horizon, instant
from ucbench.inputs.config.schema import Table
from ucbench.inputs.config.source import Source
from ucbench.model.problem import compact

# How each key tightens what is there already.
TIGHTEN: dict[str, np.ufunc] = {"p_min_mw": np.maximum, "p_max_mw": np.minimum, "must_run": np.logical_or}


def apply_windows(
    source: Source, windows: list[Table], horizon: Horizon, data: Horizon, band: dict[str, NDArray[Any]]
) -> None:
    """Tighten `band`, in which a read-only array is copied first. `data` is the prices' extent."""
    for index, window in enumerate(windows):
        given = [name for name in TIGHTEN if window[name] is not None]
        if not given:
            raise source.error(("window", index), "it sets nothing; add p_max_mw, p_min_mw or must_run")
        span = _span(source, index, window, horizon)
        if not _covered(*span, data):
            source.notice(("window", index), "it lies outside the prices' dates, and has no effect")
        if steps := _covered(*span, horizon):
            for name in given:
                band[name] = _tightened(band[name], TIGHTEN[name], window[name], steps)


def _span(source: Source, index: int, window: Table, horizon: Horizon) -> tuple[float, float]:
    first, end = (
        instant(source, ("window", index, name), window[name], horizon.zone) if window[name] else open_end
        for name, open_end in (("from", -math.inf), ("to", math.inf))
    )
    if end <= first:
        raise source.error(
            ("window", index, "to"), f"{window['to']} must be later than from, {window['from']}"
        )
    return first, end


def _covered(first_s: float, end_s: float, horizon: Horizon) -> range:
    """The steps that overlap a stretch of time."""
    first, end = (
        min(max((edge - horizon.begin_s) / horizon.step_s, 0), horizon.steps) for edge in (first_s, end_s)
    )
    return range(math.floor(first), math.ceil(end))


def _tightened(series: NDArray[Any], tighten: np.ufunc, value: float, steps: range) -> NDArray[Any]:
    if not series.flags.writeable:
        if series.strides[0] == 0 and len(steps) == len(series):
            return np.broadcast_to(tighten(compact(series), value), len(series))
        series = series.copy()
    series[steps.start : steps.stop] = tighten(series[steps.start : steps.stop], value)
    return series
