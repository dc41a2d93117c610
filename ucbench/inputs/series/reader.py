"""Read a data file as it was downloaded, saved or typed.

Each stage is a module: `containers` (sheets of text), `table` (header and columns), `candidates` (the series
on offer), `choice` (the one meant), `points` (instants and numbers), and then `grid` for prices or `held` for
the rest. Each adds what it decided to the one list of notices.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np

from ucbench.inputs.series.formats.sheet import Sheet
from ucbench.inputs.series.layout.choice import choose
from ucbench.inputs.series.layout.split_numbers import check_split_numbers
from ucbench.inputs.series.messages import counted
from ucbench.inputs.series.options import DEFAULT_TIMEZONE, ReadOptions
from ucbench.inputs.series.sources import DataSource, open_source
from ucbench.inputs.series.step_series import StepSeries, step_points
from ucbench.inputs.series.time.zones import HOUR, MINUTE, find_zone, local_time, shown
from ucbench.inputs.series.values.grid import Grid, regularise
from ucbench.inputs.series.values.points import Points, read_points
from ucbench.inputs.series.values.units import Kind
from ucbench.inputs.series.watermark import is_marked
from ucbench.inputs.text import naming
from ucbench.model.problem import Floats

__all__ = ["PriceSeries", "StepSeries", "read_prices", "read_step_series"]

_LONG_RUN_OF_ZEROS = 6 * HOUR
_STAND_INS = (-99_999, -9_999, -999, 99_999, 999_999)  # what some programs write for "no value"


@dataclass(frozen=True, kw_only=True, eq=False)
class PriceSeries:
    begin: datetime  # in `timezone`
    step_minutes: float
    values: Floats  # in `unit`
    timezone: str
    column: str
    unit: str  # the currency per MWh
    stated_unit: str | None  # what the file says, if it says anything
    currency: str
    notices: tuple[str, ...]
    path: str
    sha256: str
    synthetic: bool

    def time_at(self, step: int) -> datetime:
        return local_time(
            self.begin.timestamp() + step * self.step_minutes * MINUTE, find_zone(self.timezone)
        )


def read_prices(path: DataSource, options: ReadOptions) -> PriceSeries:
    notices: list[str] = []
    sheets, sha256 = open_source(path, options.encoding, notices)
    with naming(str(path)):
        column, points = _read(sheets, options, "price", notices)
        grid = regularise(points, options.fill_gaps, notices)
    is_called_synthetic = "synthetic" in f"{Path(str(path)).name} {column}".lower()
    return PriceSeries(
        begin=local_time(grid.first, points.zone),
        step_minutes=grid.step / MINUTE,
        values=grid.values,
        timezone=str(points.zone),
        column=column,
        unit=points.unit.unit,
        stated_unit=points.unit.stated,
        currency=points.unit.currency,
        notices=(*notices, *_doubts(grid, points)),
        path=str(path),
        sha256=sha256,
        synthetic=is_called_synthetic or is_marked(*grid),
    )


def read_step_series(path: DataSource, options: ReadOptions, kind: Kind) -> StepSeries:
    notices: list[str] = []
    sheets, sha256 = open_source(path, options.encoding, notices)
    with naming(str(path)):
        column, points = _read(sheets, options, kind, notices)
        seconds, values = step_points(points, kind, options.fill_gaps, notices)
    return StepSeries(
        seconds=seconds,
        values=values,
        zone=points.zone,
        column=column,
        currency=points.unit.currency if points.unit.stated and "power" not in kind else None,
        path=str(path),
        sha256=sha256,
        notices=tuple(notices),
        fill_gaps=options.fill_gaps,
    )


def _read(sheets: list[Sheet], options: ReadOptions, kind: Kind, notices: list[str]) -> tuple[str, Points]:
    zone = find_zone(options.timezone or DEFAULT_TIMEZONE)
    candidate = choose(sheets, options, kind, notices)
    check_split_numbers(candidate, options, notices)
    return candidate.name, read_points(candidate, options, zone, kind, notices)


def _doubts(grid: Grid, points: Points) -> Iterator[str]:
    """Prices that are valid, but probably not what the user takes them for."""
    values = grid.values
    zeros = int(np.argmax(values[::-1] != 0)) if values.any() else len(values)
    if zeros >= 4 and zeros * grid.step >= _LONG_RUN_OF_ZEROS:
        since = shown(grid.first + (len(values) - zeros) * grid.step, points.zone)
        yield f"the last {zeros:,} prices, from {since}, are all zero; perhaps they are not yet published"
    if not points.unit.stated and len(values) >= 24 and 0 < np.abs(values).max() < 2:
        yield "no unit is named and all prices are below 2; if they are per kWh, put EUR/kWh in the header"
    stand_ins = np.flatnonzero(np.isin(values, _STAND_INS))
    if stand_ins.size:
        first, steps = (
            shown(grid.first + stand_ins[0] * grid.step, points.zone),
            counted(stand_ins.size, "step"),
        )
        yield f"{values[stand_ins[0]]:g} may mean a missing price, but was kept ({steps}, first {first})"
