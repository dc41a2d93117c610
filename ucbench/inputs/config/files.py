"""The data files that configs name, each read once and put on each horizon once."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucbench.inputs.config.document.python_values import IN_MEMORY
from ucbench.inputs.config.document.schema import Pick
from ucbench.inputs.config.grid import resample, seconds
from ucbench.inputs.config.horizon import Horizon
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import PriceSeries, read_prices, read_step_series
from ucbench.inputs.series.sources import DataSource, NamedFrame, files_named
from ucbench.inputs.series.values.lengths import Block
from ucbench.inputs.series.values.units import Kind
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Origin


@dataclass(frozen=True, eq=False)
class StepValues:
    values: Floats  # one for each step, before any `scale`
    currency: str | None  # None where the file names none, or holds no money
    sha256: str
    synthetic: bool
    notices: tuple[str, ...]


class DataFiles:
    def __init__(self) -> None:
        self._first_names: dict[Path, Path] = {}
        self._first_name = cache(self._find_first_name)
        self._read_prices = cache(read_prices)
        self._read_step_series = cache(read_step_series)
        # A fleet shares a few horizons. Many different ones need not all stay in memory.
        self.prices_on = lru_cache(maxsize=64)(self._prices_on)
        self.series_on = lru_cache(maxsize=64)(self._series_on)
        self.highest_price = lru_cache(maxsize=64)(_highest_price)

    def prices(self, path: Path | NamedFrame, options: ReadOptions, kind: Kind = "price") -> PriceSeries:
        """Prices, or with the kind "demand" or "scaled_power" a system's demand, at even steps."""
        return self._read_prices(self._first_name(path), options, kind)

    def _find_first_name(self, path: Path | NamedFrame) -> Path | NamedFrame:
        """Configs in several folders reach one file by several names."""
        if isinstance(path, NamedFrame):
            return path
        return self._first_names.setdefault(Path(os.path.realpath(path)), path)

    def _prices_on(self, prices: PriceSeries, horizon: Horizon) -> Floats:
        prices.values.flags.writeable = False  # or each problem would copy its part of them
        offset_s = horizon.begin_s - round(prices.begin.timestamp())
        values = resample(
            prices.values, seconds(prices.step_minutes), offset_s, horizon.step_s, horizon.steps
        )
        values.flags.writeable = False
        return values

    def _series_on(
        self,
        path: Path | NamedFrame,
        options: ReadOptions,
        kind: Kind,
        horizon: Horizon,
        pick: Pick = "mean",
        block_h: float | None = None,
    ) -> StepValues:
        """`pick` says what a step takes where the series changes within it. `block_h` is a reserve's."""
        block = Block(round(block_h * 3600), horizon.zone) if block_h else None
        read = partial(self._read_step_series, self._first_name(path), options, kind, block)
        skipped: tuple[str, ...] = ()
        try:
            series = read()
        except InputError as error:
            series = read((horizon.begin_s, horizon.begin_s + horizon.steps * horizon.step_s))
            fault = str(error).removeprefix(f"{series.path}: ").partition("\n")[0]
            skipped = (f"only the rows near the horizon were read, since the others have a fault: {fault}",)
        values, notices = series.on_grid(horizon.begin, horizon.step_s / 60, horizon.steps, pick)
        return StepValues(
            settled(values),
            series.currency,
            series.sha256,
            series.synthetic,
            named(path, (*skipped, *series.notices, *notices)),
        )


def _highest_price(prices: PriceSeries) -> float:
    return float(np.abs(prices.values).max())


def settled(series: NDArray[Any]) -> NDArray[Any]:
    """Read-only, and a constant view if it never changes: solvers and records make use of that."""
    if series.strides[0] and (series == series[0]).all():
        return np.broadcast_to(series[0], len(series))
    series.flags.writeable = False
    return series


def named(path: DataSource, notices: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{path}: {notice}" for notice in notices)


def locate(config_path: str | Path, name: str) -> Path:
    """The file that a config names. A config written on Windows may part its folders with backslashes."""
    return Path(config_path).parent / Path(name.replace("\\", "/"))


def input_files(origin: Origin) -> list[Path]:
    """Every file that a problem was read from, and the config's own prices where others stood in for them."""
    own = origin.config.get("prices"), (origin.config.get("uncertainty") or {}).get("history")
    names = [*(each for each in own if isinstance(each, str)), *_files_in(origin.config)]
    paths = [Path(name) for name in (origin.config_path, origin.prices_path) if name]
    paths += [locate(origin.config_path, name) for name in names if name != IN_MEMORY]
    files = []
    for path in paths:
        with suppress(InputError):  # a pattern of prices that others stood in for may match nothing
            files += files_named(path)
    return files


def _files_in(value: Any) -> Iterator[str]:
    """Those of all series' tables, at any depth."""
    if isinstance(value, dict) and isinstance(value.get("file"), str):
        yield value["file"]
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _files_in(each)
