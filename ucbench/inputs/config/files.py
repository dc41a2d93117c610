"""The data files that configs name, each read once and put on each horizon once."""

import os
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ucbench.inputs.config.grid import resample, seconds
from ucbench.inputs.config.horizon import Horizon
from ucbench.inputs.config.schema import Table
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.reader import PriceSeries, read_held, read_prices
from ucbench.inputs.series.values.units import Kind
from ucbench.model.problem import Floats, Origin

# The keys that may be series: what the file holds, and what a step takes where the series changes within it.
SERIES: dict[tuple[str, str], tuple[Kind, Literal["mean", "min", "max"]]] = {
    ("costs", "fuel_eur_per_mwh"): ("fuel", "mean"),
    ("costs", "co2_eur_per_t"): ("co2", "mean"),
    ("costs", "markup_eur_per_mwh"): ("markup", "mean"),
    ("costs", "om_eur_per_h"): ("om", "mean"),
    ("limits", "p_min_mw"): ("power", "max"),
    ("limits", "p_max_mw"): ("power", "min"),
}


@dataclass(frozen=True, eq=False)
class Held:
    values: Floats
    sha256: str
    notices: tuple[str, ...]


class DataFiles:
    def __init__(self) -> None:
        self._first_names: dict[Path, Path] = {}
        self._first_name = cache(self._find_first_name)
        self._read_prices = cache(read_prices)
        self._read_held = cache(read_held)
        # A fleet shares a few horizons. Many different ones need not all stay in memory.
        self.prices_on = lru_cache(maxsize=64)(self._prices_on)
        self.held_on = lru_cache(maxsize=64)(self._held_on)

    def prices(self, path: Path, options: ReadOptions) -> PriceSeries:
        return self._read_prices(self._first_name(path), options)

    def _find_first_name(self, path: Path) -> Path:
        """Configs in several folders reach one file by several names."""
        return self._first_names.setdefault(Path(os.path.realpath(path)), path)

    def _prices_on(self, prices: PriceSeries, horizon: Horizon) -> Floats:
        offset_s = horizon.begin_s - round(prices.begin.timestamp())
        values = resample(
            prices.values, seconds(prices.step_minutes), offset_s, horizon.step_s, horizon.steps
        )
        values.flags.writeable = False
        return values

    def _held_on(self, path: Path, options: ReadOptions, key: tuple[str, str], horizon: Horizon) -> Held:
        kind, pick = SERIES[key]
        series = self._read_held(self._first_name(path), options, kind)
        values, notices = series.on_grid(horizon.begin, horizon.step_s / 60, horizon.steps, pick)
        return Held(settled(values), series.sha256, named(path, (*series.notices, *notices)))


def settled(series: NDArray[Any]) -> NDArray[Any]:
    """Read-only, and a constant view if it never changes: solvers and records make use of that."""
    if series.strides[0] and (series == series[0]).all():
        return np.broadcast_to(series[0], len(series))
    series.flags.writeable = False
    return series


def named(path: str | Path, notices: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{path}: {notice}" for notice in notices)


def locate(config_path: str | Path, name: str) -> Path:
    """The file that a config names. A config written on Windows may part its folders with backslashes."""
    return Path(config_path).parent / Path(name.replace("\\", "/"))


def series_options(table: Table, timezone: str | None) -> ReadOptions:
    options = ReadOptions(**{name: value for name, value in table.items() if name != "file"})
    return replace(options, timezone=options.timezone or timezone)


def input_files(origin: Origin) -> list[Path]:
    """Every file that a problem was read from, and the config's own prices where others stood in for them."""
    tables = [origin.config["prices"], *(origin.config[section][name] for section, name in SERIES)]
    names = [table["file"] if isinstance(table, dict) else table for table in tables]
    beside = [locate(origin.config_path, name) for name in names if isinstance(name, str)]
    return [Path(origin.config_path), Path(origin.prices_path), *beside]
