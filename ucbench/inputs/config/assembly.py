"""Puts the parts of a checked config together as a `Problem`."""

from dataclasses import replace
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from ucbench.inputs.config.caps import build_quotas
from ucbench.inputs.config.chp import build_chp
from ucbench.inputs.config.currency import price_notices, settle_currency
from ucbench.inputs.config.document.reading import Document
from ucbench.inputs.config.document.schema import SERIES, tables_of
from ucbench.inputs.config.files import DataFiles, named
from ucbench.inputs.config.horizon import Horizon, choose_horizon, extent
from ucbench.inputs.config.initial import build_initial
from ucbench.inputs.config.prices import MEMORY_NAME, choose_prices
from ucbench.inputs.config.reserves import build_reserves
from ucbench.inputs.config.series import ConfigSeries, shared_constant
from ucbench.inputs.config.slips.imported import heat_is_money
from ucbench.inputs.config.slips.notices import notice_slips
from ucbench.inputs.config.uncertainty import build_uncertainty, with_default_step
from ucbench.inputs.config.unit import build_unit
from ucbench.inputs.config.windows import build_limits
from ucbench.inputs.series.options import DEFAULT_TIMEZONE
from ucbench.inputs.series.reader import PriceSeries
from ucbench.inputs.series.time.zones import find_zone
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Origin, Problem, compact
from ucbench.model.unit import PolynomialCurve, Unit

_COSTS = [str(name) for section, name in SERIES if section == "costs"]


def build_problem(
    document: Document, files: DataFiles, other_prices: Any, steps: int | str | None, flags: dict[str, Any]
) -> Problem:
    """`other_prices` and `steps` outrank the config's own, and `flags` are options for reading the prices."""
    source, config, zone = document.source, document.config, _zone(document, flags)
    prices, scale = choose_prices(document, files, other_prices, flags, zone)
    source.notices += named(prices.path, price_notices(prices, scale))
    document.hashes["prices"] = prices.sha256
    data = extent(prices, zone)
    horizon = choose_horizon(source, with_default_step(config, data), data, prices.path, steps)
    unit = build_unit(source, config, horizon.step_s)
    series = ConfigSeries(document, files, horizon, data)
    ramp_cost = config["costs"]["ramp_eur_per_mw"] or 0.0
    parts: dict[str, Any] = {
        "unit": unit,
        "initial": build_initial(source, config["initial"], unit, horizon.step_s, ramp_cost),
        "ramp_eur_per_mw": ramp_cost,
        "price_eur_per_mwh": series.scaled(("prices",), files.prices_on(prices, horizon), scale),
        **_costs(series, unit),
        **build_limits(series, unit.modes),
        "reserves": build_reserves(series),
        "chp": build_chp(series),
        **build_quotas(source, config, horizon),
    }
    notice_slips(series, parts, files.highest_price(prices) * abs(scale or 1))
    if not prices.synthetic:  # else every result is labelled so already
        for key in series.synthetic:
            source.notice(key, "this series is synthetic, not market data, and so is its part of the revenue")
    currency = settle_currency(source, prices.currency, scale, series.currencies)
    uncertainty = build_uncertainty(document, files, prices, horizon)
    return Problem(
        begin=horizon.begin,
        step_minutes=horizon.step_s / 60,
        timezone=zone.key,
        origin=replace(_origin(document, prices, horizon, flags, currency), uncertainty=uncertainty),
        **parts,
    )


def _zone(document: Document, flags: dict[str, Any]) -> ZoneInfo:
    own = document.config["timezone"]
    try:
        return find_zone(own or flags.get("timezone") or DEFAULT_TIMEZONE)
    except InputError as error:
        raise (document.source.error(("timezone",), str(error)) if own else error) from None


def _costs(series: ConfigSeries, unit: Unit) -> dict[str, Any]:
    config = series.document.config
    costs: dict[str, Any] = {name: series.values(("costs", name)) for name in _COSTS}
    costs["co2_t_per_mwh"] = config["costs"]["co2_t_per_mwh"]
    costs["heat_factor"] = series.values(("fuel", "factor"), 1.0, least=0)
    stops = _varying_costs(series, "stop") or (shared_constant(0.0, series.horizon.steps),)
    costs["stop_cost_eur"], costs["more_stop_cost_eur"] = stops[0], stops[1:]
    costs["start_cost_eur"] = _varying_costs(series, "start")
    costs["switch_cost_eur"] = _varying_costs(series, "transition")
    if any(isinstance(mode.curve, PolynomialCurve) and mode.curve.gamma_per_mw for mode in unit.all_modes):
        _check_heat_price(series, costs)
    return costs


def _varying_costs(series: ConfigSeries, name: str) -> tuple[Floats, ...]:
    """A series for each table of that name, or none at all. A cost that is a number is the unit's own."""
    varies = {
        key: isinstance(table["cost_eur"], dict) for key, table in tables_of(series.document.config, name)
    }
    if not any(varies.values()):
        return ()
    free = shared_constant(0.0, series.horizon.steps)
    return tuple(series.values((*key, "cost_eur")) if varies[key] else free for key in varies)


def _check_heat_price(series: ConfigSeries, costs: dict[str, Any]) -> None:
    price = compact(costs["fuel_eur_per_mwh"]) + compact(costs["co2_eur_per_t"]) * costs["co2_t_per_mwh"]
    if price.min() < 0:
        when = series.horizon.show_step(int(price.argmin()))
        raise series.document.source.error(
            ("costs", "fuel_eur_per_mwh"),
            f"heat costs {price.min():g} a MWh at {when}, CO2 included. A negative price makes the cost of a "
            'quadratic curve non-convex; use curve = "linear" or "piecewise"',
        )


def _origin(
    document: Document, prices: PriceSeries, horizon: Horizon, flags: dict[str, Any], currency: str
) -> Origin:
    resolved = {
        "price_column": prices.column,
        "price_options": dict(flags) or None,
        "timezone": horizon.zone.key,
        "begin": horizon.begin.isoformat(),
        "steps": horizon.steps,
        "step_minutes": horizon.step_s / 60,
    }
    prices_path = "" if prices.path == MEMORY_NAME else prices.path
    return Origin(
        config_path=document.path,
        config=document.config | resolved,
        prices_path=prices_path,
        prices_name=Path(prices_path).stem or "prices",
        synthetic=prices.synthetic,
        currency=currency,
        heat_is_money=heat_is_money(document),
        hashes=document.hashes,
        overrides=document.overrides,
        notices=tuple(document.source.notices),
    )
