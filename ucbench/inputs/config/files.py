"""The data files that configs name, each read once and put on each horizon once."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.inputs.config.grid import resample, seconds
from ucbench.inputs.config.horizon import Horizon
from ucbench.inputs.config.schema import Table
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import PriceSeries, read_held, read_prices
from ucbench.model.problem import Floats


@dataclass(frozen=True, eq=False)
class Held:
    values: Floats
    sha256: str
    notices: tuple[str, ...]


class DataFiles:
    def __init__(self) -> None:
        self.prices = cache(read_prices)
        self._read_held = cache(read_held)
        # A fleet shares a few horizons. Many different ones need not all stay in memory.
        self.prices_on = lru_cache(maxsize=64)(self._prices_on)
        self.held_on = lru_cache(maxsize=64)(self._held_on)

    def _prices_on(self, prices: PriceSeries, horizon: Horizon) -> Floats:
        offset_s = horizon.begin_s - round(prices.begin.timestamp())
        values = resample(
            prices.values, seconds(prices.step_minutes), offset_s, horizon.step_s, horizon.steps
        )
        values.flags.writeable = False
        return values

    def _held_on(self, path: Path, options: ReadOptions, kind: Any, horizon: Horizon) -> Held:
        series = self._read_held(path, options, kind)
        values, notices = series.on_grid(horizon.begin, horizon.step_s / 60, horizon.steps)
        return Held(settled(values), series.sha256, named(path, (*series.notices, *notices)))


def settled(series: NDArray[Any]) -> NDArray[Any]:
    """Read-only, and a constant view if it never changes: solvers and records make use of that."""
    if series.strides[0] and (series == series[0]).all():
        return np.broadcast_to(series[0], len(series))
    series.flags.writeable = False
    return series


def named(path: str | Path, notices: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(notice if str(path) in notice else f"{path}: {notice}" for notice in notices)


def locate(config_path: str | Path, name: str) -> Path:
    """The file that a config names. A config written on Windows may part its folders with backslashes."""
    return Path(config_path).parent / Path(name.replace("\\", "/"))


def series_options(table: Table, timezone: str | None) -> ReadOptions:
    options = ReadOptions(**{name: value for name, value in table.items() if name != "file"})
    return replace(options, timezone=options.timezone or timezone)
