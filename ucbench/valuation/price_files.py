"""Forecasts and scenarios that come with their times, put on a problem's steps."""

import os
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ucbench.inputs.config.grid import resample, seconds
from ucbench.inputs.memory import MemoryData, memory_data
from ucbench.inputs.series.layout.choice import suited_series
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.price_columns import read_price_columns
from ucbench.inputs.series.reader import PriceSeries, StepSeries, read_prices, reading
from ucbench.inputs.series.sources import DataSource, NamedFrame, files_named
from ucbench.inputs.series.values.units import Kind
from ucbench.inputs.text import naming
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem
from ucbench.valuation.rolling.forecasts import RULES

_MOST_NOTICES = 10


def forecast_series(problem: Problem, given: Any) -> PriceSeries | None:
    """From what `ucbench.backtest` takes. Values without times give none."""
    if isinstance(given, PriceSeries):
        return given
    if isinstance(given, str | os.PathLike):
        return read_forecast(problem, os.fspath(given))
    with naming("forecast"):
        data = memory_data(given, _unit(problem))
    return (
        read_prices(NamedFrame("forecast", data.frame), _options(problem, data)) if data.has_times else None
    )


def scenario_series(problem: Problem, given: Any) -> list[PriceSeries]:
    """From a file, a pattern, or a frame with its times and a column for each scenario."""
    if isinstance(given, str | os.PathLike):
        return read_scenarios([os.fspath(given)], ReadOptions(timezone=problem.timezone))
    with naming("scenarios"):
        data = memory_data(given, _unit(problem))
    return _aligned(read_price_columns(NamedFrame("scenarios", data.frame), _options(problem, data)))


def read_forecast(
    problem: Problem, name: str, options: ReadOptions | None = None, column: str | None = None
) -> PriceSeries:
    """`options` are those of the true prices. Their column is taken only if the forecast has it."""
    if not any(path.exists() for path in files_named(name)):
        raise InputError(f"--forecast: {name!r} is no file, and none of {', '.join(RULES)}")
    options = options or ReadOptions()
    options = replace(options, column=column or options.column, timezone=options.timezone or problem.timezone)
    try:
        return read_prices(name, options)
    except InputError as error:
        if column:
            raise
        other = None if options.column else problem.origin.config.get("price_column")
        try:
            series = read_prices(name, replace(options, column=other))
        except InputError:
            raise InputError(str(error).replace("--column", "--forecast-column")) from None
    return replace(series, notices=(*series.notices, f'the forecast is read from "{series.column}"'))


def read_scenarios(patterns: Iterable[str], options: ReadOptions) -> list[PriceSeries]:
    """Each price column of each file. Raises `InputError` unless all have the same steps and currency."""
    paths = dict.fromkeys(path for pattern in patterns for path in files_named(pattern))
    return _aligned([series for path in paths for series in read_price_columns(path, options)])


def cost_series(problem: Problem, sources: Iterable[Any], kind: Kind) -> list[StepSeries]:
    """Each column of each file, pattern or frame, as prices of fuel or CO2."""
    series = []
    for given in sources:
        if isinstance(given, str | os.PathLike):
            options = ReadOptions(timezone=problem.timezone)
            series += [
                each for path in files_named(os.fspath(given)) for each in _columns(path, options, kind)
            ]
        else:
            with naming(kind):
                data = memory_data(given, kind)
            series += _columns(NamedFrame(kind, data.frame), _options(problem, data), kind)
    return series


def _columns(source: DataSource, options: ReadOptions, kind: Kind) -> list[StepSeries]:
    with reading(source, options) as file:
        series = []
        for candidate in suited_series(file.offered, options, kind)[0]:
            with naming(f'column "{candidate.name}"'):
                own = replace(file, notices=file.notices.copy())
                series.append(own.step_series(candidate, own.points(candidate, kind), kind))
        return series


def _aligned(scenarios: list[PriceSeries]) -> list[PriceSeries]:
    # The one that is blamed is the one that differs from most.
    shapes = [(each.step_minutes, len(each.values), each.begin, each.currency) for each in scenarios]
    usual = scenarios[shapes.index(Counter(shapes).most_common(1)[0][0])]
    for series in scenarios:
        if difference := _difference(series, usual):
            raise InputError(f"{_place(series)}: {difference[0]}, and {_place(usual)} {difference[1]}")
    first = scenarios[0]
    return [each if each.begin == first.begin else _moved(each, first) for each in scenarios]


def on_horizon(problem: Problem, series: PriceSeries, needed_from: int = 0) -> Floats:
    """A price for each of the problem's steps. Those before `needed_from` may be missing, and are then 0."""
    if series.stated_unit and series.currency != problem.origin.currency:
        raise InputError(
            f"{_place(series)}: its prices are in {series.currency}, not {problem.origin.currency}"
        )
    has = series.begin, series.time_at(len(series.values))
    needs = problem.time_at(needed_from), problem.time_at(problem.steps)
    if has[0].timestamp() > needs[0].timestamp() or has[1].timestamp() < needs[1].timestamp():
        covered, needed = (
            " to ".join(each.isoformat(" ", "minutes") for each in span) for span in (has, needs)
        )
        raise InputError(f"{_place(series)}: it covers {covered}, and must cover {needed}")
    value_s, step_s = seconds(series.step_minutes), seconds(problem.step_minutes)
    offset_s = round(needs[0].timestamp() - has[0].timestamp())
    prices = resample(series.values, value_s, offset_s, step_s, problem.steps - needed_from)
    return np.concatenate((np.zeros(needed_from), prices)) if needed_from else prices


def notices_of(series: Sequence[PriceSeries | StepSeries]) -> tuple[str, ...]:
    """Each text once, with the first file that it concerns."""
    files: dict[str, dict[str, None]] = {}
    for each in series:
        for notice in each.notices:
            files.setdefault(notice, {})[each.path] = None
    notices = [
        f"{next(iter(paths))}{f' and {len(paths) - 1:,} more' if len(paths) > 1 else ''}: {notice}"
        for notice, paths in files.items()
    ]
    if len(notices) > _MOST_NOTICES:
        notices[_MOST_NOTICES:] = [f"{len(notices) - _MOST_NOTICES:,} more notices about the scenarios"]
    return tuple(notices)


def _unit(problem: Problem) -> str:
    return f"price_{problem.origin.currency.lower()}_per_mwh"


def _options(problem: Problem, data: MemoryData) -> ReadOptions:
    return ReadOptions(timezone=data.zone or problem.timezone)


def _place(series: PriceSeries) -> str:
    return f'{series.path}, column "{series.column}"'


def _difference(series: PriceSeries, usual: PriceSeries) -> tuple[str, str] | None:
    if series.step_minutes != usual.step_minutes:
        return f"its step is {series.step_minutes:g} minutes", f"has {usual.step_minutes:g}"
    if len(series.values) != len(usual.values):
        return f"it has {len(series.values):,} prices", f"has {len(usual.values):,}"
    if series.currency != usual.currency:
        return f"it is in {series.currency}", f"in {usual.currency}"
    # Past years make good scenarios. Any other shift is more likely a slip.
    if f"{series.begin:%m-%d %X}" != f"{usual.begin:%m-%d %X}":
        return f"it begins at {series.begin:%Y-%m-%d %H:%M}", f"at {usual.begin:%Y-%m-%d %H:%M}"
    return None


def _moved(series: PriceSeries, first: PriceSeries) -> PriceSeries:
    notice = (
        f"its prices from {series.begin.year} are laid on {first.begin.year} step by step, "
        "so weekdays and clock changes do not match"
    )
    return replace(series, begin=first.begin, notices=(*series.notices, notice))
