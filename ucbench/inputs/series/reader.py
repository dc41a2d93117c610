"""Read a series."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from ucbench.inputs.series.options import DEFAULT_TIMEZONE, ReadOptions
from ucbench.inputs.series.watermark import is_marked
from ucbench.inputs.text import read_text
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class PriceSeries:
    begin: datetime
    step_minutes: float
    values: Floats
    timezone: str
    column: str
    unit: str
    currency: str
    notices: tuple[str, ...]
    path: str
    sha256: str
    synthetic: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class HeldSeries:
    seconds: Floats
    values: Floats
    sha256: str
    notices: tuple[str, ...]

    def on_grid(self, begin: datetime, step_minutes: float, steps: int) -> tuple[Floats, tuple[str, ...]]:
        grid = begin.timestamp() + np.arange(steps) * step_minutes * 60
        if grid[0] < self.seconds[0]:
            raise InputError("the series begins after the horizon does")
        return self.values[np.searchsorted(self.seconds, grid, side="right") - 1], ()


def _read(path: str | Path, options: ReadOptions) -> tuple[pl.Series, Floats, str, str]:
    text = read_text(path, limit_bytes=2**28, encoding=options.encoding)
    separator = ";" if ";" in text.text[:200] else ","
    frame = pl.read_csv(text.text.encode(), separator=separator, infer_schema=False)
    names = frame.columns[2 if separator == ";" else 1 :]
    name = next(each for each in names if (options.column or "").lower() in each.lower())
    values = frame[name].str.replace(",", ".").cast(pl.Float64).to_numpy()
    return frame[:, 0], values, name, text.sha256


def _time(text: str, options: ReadOptions) -> datetime:
    time = datetime.strptime(text[:16], "%d.%m.%Y %H:%M") if "." in text[:3] else datetime.fromisoformat(text)
    return time if time.tzinfo else time.replace(tzinfo=ZoneInfo(options.timezone or DEFAULT_TIMEZONE))


def read_prices(path: str | Path, options: ReadOptions) -> PriceSeries:
    times, values, name, sha256 = _read(path, options)
    zone = options.timezone or DEFAULT_TIMEZONE
    first = _time(times[0], options).astimezone(UTC)
    step = (_time(times[1], options) - first).total_seconds() if len(times) > 1 else 3600
    return PriceSeries(
        begin=first.astimezone(ZoneInfo(zone)), step_minutes=step / 60, values=values, timezone=zone,
        column=name, unit="EUR/MWh", currency="EUR", notices=(), path=str(path), sha256=sha256,
        synthetic=is_marked(int(first.timestamp()), int(step), values),
    )  # fmt: skip


def read_held(path: str | Path, options: ReadOptions, kind: str) -> HeldSeries:
    times, values, _, sha256 = _read(path, options)
    seconds = np.array([_time(each, options).timestamp() for each in times])
    return HeldSeries(seconds=seconds, values=values, sha256=sha256, notices=())
