"""Read a data file as it was downloaded, saved or typed.

The stages are `formats` (sheets of text), `layout` (the series on offer, and the one meant), `time`
(instants) and `values` (numbers in a known unit). Each adds what it decided to the one list of notices.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.choice import choose, kind_sought
from ucbench.inputs.series.layout.doubts import changing_labels, check_split_numbers
from ucbench.inputs.series.layout.offer import offered_series
from ucbench.inputs.series.layout.rows import Span, series_rows
from ucbench.inputs.series.messages import fix, for_python
from ucbench.inputs.series.options import DEFAULT_TIMEZONE, ReadOptions
from ucbench.inputs.series.sources import DataSource, NamedFrame, open_source
from ucbench.inputs.series.step_series import Series, step_points
from ucbench.inputs.series.step_series import StepSeries as StepSeries
from ucbench.inputs.series.time.zones import HOUR, MINUTE, find_zone, local_time
from ucbench.inputs.series.values.conversion import WITHOUT_MONEY, Conversion, kind_of
from ucbench.inputs.series.values.doubts import doubtful_prices
from ucbench.inputs.series.values.grid import Grid, regularise
from ucbench.inputs.series.values.lengths import Block, per_hour, quote_lengths, usual_move
from ucbench.inputs.series.values.points import Points, read_points
from ucbench.inputs.series.values.stated_unit import stated_unit
from ucbench.inputs.series.values.units import Kind, read_unit
from ucbench.inputs.series.watermark import is_marked
from ucbench.inputs.text import GUESSED_CODE_PAGE
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

_CODE_PAGES = (
    f"name the file's code page, as with {fix('encoding', 'cp1250')}; "
    "cp1251 is Cyrillic, cp1254 Turkish and cp932 Japanese"
)


@dataclass(frozen=True, kw_only=True, eq=False)
class PriceSeries(Series):
    begin: datetime  # in `timezone`
    step_minutes: float
    timezone: str
    currency: str
    quote_edges_s: tuple[int, ...] = ()  # of a forward curve: each quote's begin, and the last one's end

    def time_at(self, step: int) -> datetime:
        second = self.begin.timestamp() + step * self.step_minutes * MINUTE
        return local_time(second, find_zone(self.timezone))


def foreign_currency(currency: str) -> str:
    return f"the values are in {currency}, not EUR, and are not converted: results are in {currency} too"


def read_prices(source: DataSource, options: ReadOptions, kind: Kind = "price") -> PriceSeries:
    """Electricity prices per MWh, or a system's demand in MW, at even steps."""
    with reading(source, options) as file:
        candidate = choose(file.offered, options, kind, file.notices)
        return file.even_series(candidate, per_hour(file.points(candidate, kind), None, file.notices), kind)


def read_step_series(
    source: DataSource, options: ReadOptions, kind: Kind, block: Block | None = None, near: Span | None = None
) -> StepSeries:
    """A series whose values each hold until the next. A reserve's prices come per MW and hour."""
    with reading(source, options, in_table=True) as file:
        candidate = choose(file.offered, options, kind, file.notices)
        points = per_hour(file.points(candidate, kind, near), block, file.notices)
        return file.step_series(candidate, points, kind)


def read_any(source: DataSource, options: ReadOptions) -> PriceSeries | StepSeries:
    """A series as what its name and unit show it to be. If they show nothing, it holds prices of power."""
    with reading(source, options) as file:
        sought = kind_sought(file.offered, options)
        candidate = choose(file.offered, options, sought, file.notices)
        kind: Kind = "price" if sought == "price" else "other"
        if kind == "price" or read_unit(options.unit or "MW").measures:
            kind = kind_of(stated_unit(candidate, series_rows(candidate, []), sought, options.unit), kind)
        if kind == "price" and candidate.times and candidate.times.is_gas_day and candidate.times.dates_only:
            kind = "fuel"
        points = file.points(candidate, kind)
        # Only a config says how long a block is.
        points = per_hour(points, None, file.notices) if points.unit.period else points
        is_even = np.unique(np.diff(points.seconds)).size == 1 and usual_move(points) <= HOUR
        if kind == "price" or (kind in WITHOUT_MONEY and is_even and not np.isnan(points.values).any()):
            return file.even_series(candidate, points, kind)
        return file.step_series(candidate, points, kind)


@contextmanager
def reading(source: DataSource, options: ReadOptions, *, in_table: bool = False) -> Iterator["OpenFile"]:
    """Bad input within is reported with the file's name. `in_table` says that only a table holds options."""
    notices: list[str] = []
    sheets, sha256 = open_source(source, options.encoding, notices)
    worded = partial(for_python, in_table=in_table) if isinstance(source, NamedFrame) else str
    try:
        zone = find_zone(options.timezone or DEFAULT_TIMEZONE)
        offered = offered_series(sheets, options, notices)
        yield OpenFile(str(source), sha256, offered, options, zone, notices, worded)
    except InputError as error:
        message = str(error)
        if GUESSED_CODE_PAGE in notices and (not message.isascii() or "not understood" in message):
            message += f"\nIf letters are garbled here, {_CODE_PAGES}"
        raise InputError(f"{source}: {worded(message)}") from None


@dataclass(frozen=True, eq=False)
class OpenFile:
    path: str
    sha256: str
    offered: list[Candidate]
    options: ReadOptions
    zone: ZoneInfo
    notices: list[str]
    worded: Callable[[str], str]  # puts advice as its caller can follow it

    def points(self, candidate: Candidate, kind: Kind, near: Span | None = None) -> Points:
        for part in candidate.parts:
            check_split_numbers(part, self.options, self.notices)
            self.notices.extend(changing_labels(part))
        return read_points(candidate, self.options, self.zone, kind, self.notices, near)

    def even_series(self, candidate: Candidate, points: Points, kind: Kind = "price") -> PriceSeries:
        grid = regularise(points, self.options.fill_gaps, self.notices)
        return self.on_grid(candidate.name, grid, points.unit, kind)

    def on_grid(self, column: str, grid: Grid, unit: Conversion, kind: Kind = "price") -> PriceSeries:
        currency = unit.currency or "EUR"
        doubts = [foreign_currency(currency)] * (currency != "EUR")
        doubts += doubtful_prices(grid, unit, self.zone) if kind == "price" else []
        grid.values.flags.writeable = False
        return PriceSeries(
            begin=local_time(grid.first, self.zone),
            step_minutes=grid.step / MINUTE,
            timezone=self.zone.key,
            currency=currency,
            quote_edges_s=grid.quote_edges,
            **self._shared(column, kind, grid.values, unit, doubts, is_marked(*grid[:3])),
        )

    def step_series(self, candidate: Candidate, points: Points, kind: Kind) -> StepSeries:
        points = step_points(points, kind, self.options.fill_gaps, self.notices)
        return StepSeries(
            seconds=points.seconds,
            zone=points.zone,
            currency=points.unit.currency,
            fill_gaps=self.options.fill_gaps,
            lengths=quote_lengths(points),
            day_begins_late=bool(self.options.day_begins or (candidate.times and candidate.times.is_gas_day)),
            **self._shared(candidate.name, kind, points.values, points.unit, [], False),
        )

    def _shared(
        self, column: str, kind: Kind, values: Floats, unit: Conversion, doubts: list[str], is_marked: bool
    ) -> dict[str, Any]:
        """The fields of a `Series`. Each notice comes once, however many sheets gave rise to it."""
        notices = dict.fromkeys(map(self.worded, filter(None, [*self.notices, unit.assumption, *doubts])))
        synthetic = is_marked or "synthetic" in f"{Path(self.path).name} {column}".lower()
        origin = {"path": self.path, "sha256": self.sha256, "column": column, "synthetic": synthetic}
        units = {"kind": kind, "unit": unit.unit, "stated_unit": unit.stated}
        return {"values": values, "notices": tuple(notices), **origin, **units}
