"""The limits on power and the must-run steps, from `[limits]` and every `[[window]]`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.source import Key, Source
from ucbench.inputs.config.files import settled
from ucbench.inputs.config.horizon import Horizon, instant
from ucbench.inputs.config.modes import mode_index
from ucbench.inputs.config.series import ConfigSeries
from ucbench.model.limits import Limits
from ucbench.model.problem import compact
from ucbench.model.unit import Mode

# How each key tightens what is there already.
_TIGHTEN: dict[str, np.ufunc] = {"p_min_mw": np.maximum, "p_max_mw": np.minimum, "must_run": np.logical_or}


def build_limits(series: ConfigSeries, modes: tuple[Mode, ...]) -> dict[str, Any]:
    """The limits alone. A problem tightens its unit's band by them, and so can follow a changed unit."""
    source, config, horizon = series.document.source, series.document.config, series.horizon
    plant = _bounds(series, ("limits",)) | {"must_run": _must_run(series)}
    by_mode = [_bounds(series, ("mode", index, "limits")) for index in range(len(modes))]
    for index, window in enumerate(config["window"]):
        key, limits = ("window", index), plant
        given = [name for name in _TIGHTEN if window[name] is not None]
        if not given:
            raise source.error(key, "it sets nothing; add p_max_mw, p_min_mw or must_run")
        if window["mode"] is not None:
            limits = by_mode[mode_index(source, (*key, "mode"), window["mode"], modes)]
            if "must_run" in given:
                raise source.error(
                    (*key, "must_run"),
                    "it holds for the whole plant, so give it a window without a mode; to keep the plant "
                    "out of a mode, set p_max_mw = 0 for that one",
                )
        if steps := window_steps(source, index, window, horizon):
            for name in given:
                limits[name] = _tightened(limits[name], _TIGHTEN[name], window[name], steps)
    plant, *by_mode = ({name: settled(values) for name, values in each.items()} for each in (plant, *by_mode))
    return plant | {"mode_limits": tuple(Limits(**each) for each in by_mode)}


def _bounds(series: ConfigSeries, key: Key) -> dict[str, NDArray[Any]]:
    return {
        "p_min_mw": series.values((*key, "p_min_mw"), 0.0, least=0),
        "p_max_mw": series.values((*key, "p_max_mw"), math.inf, least=0),
    }


def _must_run(series: ConfigSeries) -> NDArray[np.bool_]:
    key, given = ("limits", "must_run"), series.document.config["limits"]["must_run"]
    if not isinstance(given, dict):
        return np.ndarray(series.horizon.steps, np.bool_, bytes([bool(given)]), strides=(0,))
    values = series.values(key)
    if (odd := (values != 0) & (values != 1)).any():
        step = int(odd.argmax())
        cause = f"it is {values[step]:g} at {series.horizon.show_step(step)}, and must be 0 or 1"
        raise series.document.source.error(key, cause)
    return values.astype(np.bool_)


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
