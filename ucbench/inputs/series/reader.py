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

from ucbench.inputs.series.formats.sheet import Sheet
from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.choice import choose
from ucbench.inputs.series.layout.split_numbers import check_split_numbers
from ucbench.inputs.series.messages import fix, for_python
from ucbench.inputs.series.options import DEFAULT_TIMEZONE, ReadOptions
from ucbench.inputs.series.sources import DataSource, NamedFrame, open_source
from ucbench.inputs.series.step_series import StepSeries, per_hour, step_points
from ucbench.inputs.series.time.zones import MINUTE, find_zone, local_time
from ucbench.inputs.series.values.conversion import Conversion, kind_of
from ucbench.inputs.series.values.doubts import doubtful_prices
from ucbench.inputs.series.values.grid import Grid, regularise
from ucbench.inputs.series.values.points import Points, read_points, series_rows
from ucbench.inputs.series.values.stated_unit import stated_unit
from ucbench.inputs.series.values.units import Kind
from ucbench.inputs.series.watermark import is_marked
from ucbench.inputs.text import GUESSED_CODE_PAGE
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

__all__ = ["PriceSeries", "StepSeries", "read_any", "read_prices", "read_step_series"]

_CODE_PAGES = (
    f"name the file's code page, as with {fix('encoding', 'cp1250')}; "
    "cp1251 is Cyrillic, cp1254 Turkish and cp932 Japanese"
)


@dataclass(frozen=True, kw_only=True, eq=False)
class PriceSeries:
    begin: datetime  # in `timezone`
    step_minutes: float
    values: Floats  # in `unit`
    timezone: str
    column: str
    unit: str  # the currency per MWh
    stated_unit: str | None  # what the file or the user says, if anything
    currency: str
    notices: tuple[str, ...]
    path: str
    sha256: str
    synthetic: bool

    def time_at(self, step: int) -> datetime:
        return local_time(
            self.begin.timestamp() + step * self.step_minutes * MINUTE, find_zone(self.timezone)
        )


def foreign_currency(currency: str) -> str:
    return f"the values are in {currency}, not EUR, and are not converted: results are in {currency} too"


def read_prices(source: DataSource, options: ReadOptions) -> PriceSeries:
    """Electricity prices per MWh, at even steps."""
    with reading(source, options) as file:
        return file.prices(file.choose("price"))


def read_step_series(source: DataSource, options: ReadOptions, kind: Kind) -> StepSeries:
    """A series whose values each hold until the next. A reserve's prices come per MW and hour."""
    with reading(source, options, in_table=True) as file:
        return file.step_series(file.choose(kind), kind, spread_blocks=True)


def read_any(source: DataSource, options: ReadOptions) -> PriceSeries | StepSeries:
    """Prices of electricity, or those of fuel, CO2 or a reserve if the unit shows that."""
    with reading(source, options) as file:
        candidate = file.choose("price")
        kind = kind_of(stated_unit(candidate, series_rows(candidate, []), "price", options.unit))
        return (
            file.prices(candidate)
            if kind == "price"
            else file.step_series(candidate, kind, spread_blocks=False)
        )


@contextmanager
def reading(source: DataSource, options: ReadOptions, *, in_table: bool = False) -> Iterator["OpenFile"]:
    """Bad input within is reported with the file's name. `in_table` says that only a table holds options."""
    notices: list[str] = []
    sheets, sha256 = open_source(source, options.encoding, notices)
    worded = partial(for_python, in_table=in_table) if isinstance(source, NamedFrame) else str
    try:
        yield OpenFile(str(source), sha256, sheets, options, notices, worded)
    except InputError as error:
        message = str(error)
        if GUESSED_CODE_PAGE in notices and (not message.isascii() or "not understood" in message):
            message += f"\nIf letters are garbled here, {_CODE_PAGES}"
        raise InputError(f"{source}: {worded(message)}") from None


@dataclass(frozen=True, eq=False)
class OpenFile:
    path: str
    sha256: str
    sheets: list[Sheet]
    options: ReadOptions
    notices: list[str]
    worded: Callable[[str], str]  # puts advice as its caller can follow it

    def choose(self, kind: Kind) -> Candidate:
        find_zone(self.options.timezone or DEFAULT_TIMEZONE)  # a misspelt zone is the first thing to mend
        return choose(self.sheets, self.options, kind, self.notices)

    def points(self, candidate: Candidate, kind: Kind) -> Points:
        for part in candidate.parts:
            check_split_numbers(part, self.options, self.notices)
        zone = find_zone(self.options.timezone or DEFAULT_TIMEZONE)
        return read_points(candidate, self.options, zone, kind, self.notices)

    def prices(self, candidate: Candidate) -> PriceSeries:
        points = self.points(candidate, "price")
        grid = regularise(points, self.options.fill_gaps, self.notices)
        return self.price_series(candidate.name, grid, points.unit)

    def price_series(self, column: str, grid: Grid, unit: Conversion) -> PriceSeries:
        zone, currency = find_zone(self.options.timezone or DEFAULT_TIMEZONE), unit.currency or "EUR"
        grid.values.flags.writeable = False
        return PriceSeries(
            begin=local_time(grid.first, zone),
            step_minutes=grid.step / MINUTE,
            values=grid.values,
            timezone=str(zone),
            column=column,
            unit=unit.unit,
            stated_unit=unit.stated,
            currency=currency,
            notices=self._notices(
                unit, *[foreign_currency(currency)] * (currency != "EUR"), *doubtful_prices(grid, unit, zone)
            ),
            path=self.path,
            sha256=self.sha256,
            synthetic=self._is_called_synthetic(column) or is_marked(*grid),
        )

    def step_series(self, candidate: Candidate, kind: Kind, *, spread_blocks: bool) -> StepSeries:
        points = self.points(candidate, kind)
        if kind == "reserve" and spread_blocks:
            points = per_hour(points, self.notices)
        seconds, values = step_points(points, kind, self.options.fill_gaps, self.notices)
        return StepSeries(
            seconds=seconds,
            values=values,
            zone=points.zone,
            column=candidate.name,
            kind=kind,
            unit=points.unit.unit,
            stated_unit=points.unit.stated,
            currency=points.unit.currency,
            path=self.path,
            sha256=self.sha256,
            synthetic=self._is_called_synthetic(candidate.name),
            notices=self._notices(points.unit),
            fill_gaps=self.options.fill_gaps,
        )

    def _is_called_synthetic(self, column: str) -> bool:
        return "synthetic" in f"{Path(self.path).name} {column}".lower()

    def _notices(self, unit: Conversion, *more: str) -> tuple[str, ...]:
        """Each once, however many sheets gave rise to it."""
        return tuple(
            dict.fromkeys(map(self.worded, [*self.notices, *filter(None, [unit.assumption]), *more]))
        )
