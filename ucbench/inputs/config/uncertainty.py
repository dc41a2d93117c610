"""The `[uncertainty]` table: a history of prices, volatilities and correlations."""

import math
from itertools import combinations

from ucbench.inputs.config.document.reading import Document
from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.series_keys import series_options
from ucbench.inputs.config.document.source import Source, label
from ucbench.inputs.config.files import DataFiles, locate, named
from ucbench.inputs.config.grid import seconds
from ucbench.inputs.config.horizon import Horizon, instant
from ucbench.inputs.memory import memory_data
from ucbench.inputs.series.reader import PriceSeries, foreign_currency
from ucbench.model.errors import InputError
from ucbench.model.uncertainty import COMMODITIES, PriceHistory, Uncertainty

_TABLE = "uncertainty"
_HISTORY = _TABLE, "history"
_VOLATILITIES = tuple(f"{name}_volatility" for name in COMMODITIES)
_CORRELATIONS = tuple(f"{one}_{other}_correlation" for one, other in combinations(COMMODITIES, 2))
# Beyond this, nearly all of a year's mean comes from scenarios too rare to be drawn.
_MOST_VOLATILITY = 3.0
_ROUND_OFF = 1e-9
_HOUR_S = 3600


def with_default_step(config: Table, data: Horizon) -> Table:
    """A history shapes the hours of a day, so a curve with longer steps is then solved by the hour."""
    has_history = (config.get(_TABLE) or {}).get("history")
    if has_history and not config["step_minutes"] and data.step_s > _HOUR_S:
        return config | {"step_minutes": _HOUR_S / 60}
    return config


def build_uncertainty(
    document: Document, files: DataFiles, prices: PriceSeries, horizon: Horizon
) -> Uncertainty | None:
    source, table = document.source, document.config.get(_TABLE)
    if table is None:
        return None
    return Uncertainty(
        volatilities=tuple(_volatility(source, name, table[name] or 0.0) for name in _VOLATILITIES),
        correlations=_correlations(source, table),
        as_of_s=_as_of(source, table["as_of"], horizon) if table["as_of"] else None,
        history=_history(document, files, prices.currency, horizon) if table["history"] else None,
        quote_edges_s=prices.quote_edges_s,
    )


def _volatility(source: Source, name: str, value: float) -> float:
    if not 0 <= value <= _MOST_VOLATILITY:
        hint = f"; for {value:g} % a year write {value / 100:g}" * (0 < value <= 100 * _MOST_VOLATILITY)
        raise source.error(
            (_TABLE, name), f"it is {value:g}, and must be from 0 to {_MOST_VOLATILITY:g}{hint}"
        )
    return value


def _correlations(source: Source, table: Table) -> tuple[float, ...]:
    values = tuple(table[name] or 0.0 for name in _CORRELATIONS)
    for name, value in zip(_CORRELATIONS, values, strict=True):
        if abs(value) > 1:
            hint = f"; for {value:g} % write {value / 100:g}" * (2 < abs(value) <= 100)
            raise source.error((_TABLE, name), f"it is {value:g}, and must be from -1 to 1{hint}")
    # One that is left out is the likeliest to be at fault.
    blamed = next((index for index, name in enumerate(_CORRELATIONS) if table[name] is None), 2)
    one, other = (value for index, value in enumerate(values) if index != blamed)
    # Within this range the matrix of correlations has no negative eigenvalue.
    middle, reach = one * other, math.sqrt((1 - one**2) * (1 - other**2))
    if abs(values[blamed] - middle) > reach + _ROUND_OFF:
        low = math.ceil(1000 * (middle - reach - _ROUND_OFF)) / 1000
        high = math.floor(1000 * (middle + reach + _ROUND_OFF)) / 1000
        allowed = f"from {low:zg} to {high:zg}" if low < high else f"{middle:zg}"
        given = "0 by default" if table[_CORRELATIONS[blamed]] is None else f"{values[blamed]:g}"
        raise source.error(
            (_TABLE, _CORRELATIONS[blamed]),
            f"it is {given}, and the three correlations cannot hold together: beside {one:g} and {other:g} "
            f"it must be {allowed}",
        )
    return values


def _as_of(source: Source, given: str, horizon: Horizon) -> float:
    key = _TABLE, "as_of"
    as_of_s = instant(source, key, given, horizon.zone)
    if as_of_s >= horizon.begin_s + horizon.steps * horizon.step_s:
        end = horizon.show_step(horizon.steps)
        raise source.error(key, f"{given} is not before the horizon's end ({end}), so nothing is uncertain")
    if as_of_s > horizon.begin_s:
        source.notice(key, "it lies inside the horizon, so the levels of prices are certain until then")
    return as_of_s


def _history(document: Document, files: DataFiles, currency: str, horizon: Horizon) -> PriceHistory:
    source, given = document.source, document.config[_TABLE]["history"]
    table = given if isinstance(given, dict) else {"file": given}
    options = series_options(table, horizon.zone.key)
    try:
        if _HISTORY in document.data:
            data = memory_data(document.data[_HISTORY], f"price_{currency.lower()}_per_mwh")
            series = files.prices(*data.for_reader("the history in memory", options, horizon.zone))
        else:
            series = files.prices(locate(source.path, table["file"]), options)
    except InputError as error:
        raise source.error(_HISTORY, str(error)) from None
    scale = table.get("scale")
    if scale is None and series.stated_unit and series.currency != currency:
        raise source.error(
            _HISTORY,
            f"it is in {series.currency} and the prices are in {currency}; to convert it, add scale = RATE "
            f"to its table, in {currency} per {series.currency}",
        )
    document.hashes[label(_HISTORY)] = series.sha256
    notices = tuple(each for each in series.notices if each != foreign_currency(series.currency))
    source.notices += [each for each in named(series.path, notices) if each not in source.notices]
    return PriceHistory(
        values=series.values if scale is None else series.values * scale,
        begin_s=round(series.begin.timestamp()),
        step_s=seconds(series.step_minutes),
        path=series.path,
        synthetic=series.synthetic,
    )
