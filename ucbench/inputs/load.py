"""A config and the data files that it names, as a `Problem`."""

import hashlib
import json
import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import fields, replace
from numbers import Integral
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from ucbench.inputs.config.caps import build_caps
from ucbench.inputs.config.files import DataFiles, locate, named, settled
from ucbench.inputs.config.horizon import Horizon, choose_horizon, extent
from ucbench.inputs.config.keys import check_keys
from ucbench.inputs.config.overrides import apply_overrides
from ucbench.inputs.config.reserves import build_reserves
from ucbench.inputs.config.schema import Table
from ucbench.inputs.config.series import SERIES, ConfigSeries, shared_constant
from ucbench.inputs.config.series_keys import series_options
from ucbench.inputs.config.source import Key, Source
from ucbench.inputs.config.syntax import parse
from ucbench.inputs.config.unit import build_initial, build_unit
from ucbench.inputs.config.windows import apply_windows
from ucbench.inputs.series.limits import MAX_STEPS
from ucbench.inputs.series.options import DEFAULT_TIMEZONE, ReadOptions
from ucbench.inputs.series.reader import PriceSeries
from ucbench.inputs.series.time.zones import find_zone
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Origin, Problem, compact
from ucbench.model.unit import PolynomialCurve, Unit


def load(
    config: str | Path,
    prices: str | Path | None = None,
    steps: int | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    column: str | None = None,
    **read_options: Any,
) -> Problem:
    """Read a config. `prices` and `steps` outrank its own. Bad input raises `InputError`.

    The keywords say how to read the price file, as the options of `ucbench prices` do: `column`, `timezone`,
    `date_order`, `decimal`, `encoding`, `trust_clock`, `fill_gaps`, `start` and `step_minutes`.
    """
    return Loader(ReadOptions(column=column, **read_options)).load(config, prices, steps, overrides)


class Loader:
    """Loads many configs, and reads each data file only once."""

    def __init__(self, read_options: ReadOptions | None = None) -> None:
        options = read_options or ReadOptions()
        values = ((each, getattr(options, each.name)) for each in fields(options))
        self._given = {each.name: value for each, value in values if value != each.default}
        self._files = DataFiles()

    def load(
        self,
        config: str | Path,
        prices: str | Path | None = None,
        steps: int | None = None,
        overrides: Mapping[str, Any] | None = None,
    ) -> Problem:
        if steps is not None and not (isinstance(steps, Integral) and 1 <= steps <= MAX_STEPS):
            raise InputError(f"steps must be a whole number from 1 to {MAX_STEPS:,}, not {steps!r}")
        source, document = parse(config)
        apply_overrides(source, document, deepcopy(overrides or {}))
        table = check_keys(source, document)
        table["name"] = table["name"] or Path(config).stem
        return _Assembly(source, table, self._files, self._given, overrides or {}).problem(
            prices, steps and int(steps)
        )


class _Assembly:
    """One config on its way to a problem. `given` holds the caller's options for the price file."""

    def __init__(
        self,
        source: Source,
        config: Table,
        files: DataFiles,
        given: dict[str, Any],
        overrides: Mapping[str, Any],
    ) -> None:
        self.source, self.config, self.files, self.given = source, config, files, given
        self.timezone: str | None = config["timezone"] or given.get("timezone")
        self.hashes = {"config": source.sha256}
        self.overrides = json.loads(json.dumps(dict(overrides), default=str))
        if overrides:
            self.hashes["overrides"] = hashlib.sha256(
                json.dumps(self.overrides, sort_keys=True).encode()
            ).hexdigest()

    def problem(self, prices_path: str | Path | None, steps: int | None) -> Problem:
        source, config, zone = self.source, self.config, self._zone()
        prices = self._prices(prices_path)
        source.notices += named(prices.path, prices.notices)
        self.hashes["prices"] = prices.sha256
        data = extent(prices, zone)
        horizon = choose_horizon(source, config, data, prices.path, steps)
        unit = build_unit(source, config, horizon.step_s)
        series = ConfigSeries(source, config, self.files, horizon, self.timezone)
        costs: dict[str, Any] = {
            name: series.values(("costs", name)) for section, name in SERIES if section == "costs"
        }
        self._check_heat_price(unit, costs, horizon)
        own = config["prices"]
        scale = own["scale"] if isinstance(own, dict) and prices_path is None else None
        if any(isinstance(start["cost_eur"], dict) for start in config["start"]):
            costs["start_cost_eur"] = tuple(
                self._varying_cost(series, ("start", index), table)
                for index, table in enumerate(config["start"])
            )
        parts = (
            costs
            | self._band(series, data)
            | {
                "initial": build_initial(source, config["initial"], unit, horizon.step_s),
                "price_eur_per_mwh": series.scaled(("prices",), self.files.prices_on(prices, horizon), scale),
                "heat_factor": series.values(("fuel", "factor"), 1.0, least=0),
                "stop_cost_eur": self._varying_cost(series, ("stop",), config["stop"]),
                "reserves": build_reserves(source, config["reserve"] or [], horizon.step_s, series.values),
                "caps": build_caps(source, config["cap"] or []),
            }
        )
        self.hashes |= series.hashes
        return Problem(
            unit=unit,
            begin=horizon.begin,
            step_minutes=horizon.step_s / 60,
            timezone=zone.key,
            co2_t_per_mwh=config["costs"]["co2_t_per_mwh"],
            origin=self._origin(prices, horizon),
            **parts,
        )

    def _varying_cost(self, series: ConfigSeries, key: Key, table: Table) -> Floats:
        """A cost that is a number is the unit's own."""
        if isinstance(table["cost_eur"], dict):
            return series.values((*key, "cost_eur"))
        return shared_constant(0.0, series.horizon.steps)

    def _zone(self) -> ZoneInfo:
        try:
            return find_zone(self.timezone or DEFAULT_TIMEZONE)
        except InputError as error:
            raise (
                self.source.error(("timezone",), str(error)) if self.config["timezone"] else error
            ) from None

    def _prices(self, override: str | Path | None) -> PriceSeries:
        own, column = self.config["prices"], self.config["price_column"]
        options = ReadOptions(column=column, timezone=self.timezone)
        if override is not None:
            return self._other_prices(Path(override), replace(options, **self.given))
        if own is None:
            raise self.source.error(
                ("prices",), 'missing; add prices = "FILE" at the top, or give --prices FILE'
            )
        if isinstance(own, dict):
            options = series_options(own | {"column": own["column"] or column}, self.timezone)
        path = locate(self.source.path, own["file"] if isinstance(own, dict) else own)
        try:
            return self.files.prices(path, replace(options, **self.given))
        except InputError as error:
            raise self.source.error(("prices",), str(error)) from None

    def _other_prices(self, path: Path, options: ReadOptions) -> PriceSeries:
        """`price_column` may have been meant for the config's own file, and the other may not have it."""
        try:
            return self.files.prices(path, options)
        except InputError as error:
            if "column" in self.given or not (self.config["prices"] and options.column):
                raise
            try:
                prices = self.files.prices(path, replace(options, column=None))
            except InputError:
                raise error from None
        self.source.notice(("price_column",), f'it does not fit {path}, so "{prices.column}" is read')
        return prices

    def _band(self, series: ConfigSeries, data: Horizon) -> dict[str, Any]:
        """The limits alone. A problem tightens its unit's band by them, and so can follow a changed unit."""
        band: dict[str, NDArray[Any]] = {
            "must_run": np.ndarray(series.horizon.steps, np.bool_, b"\0", strides=(0,))
        }
        for name, no_limit in (("p_min_mw", 0.0), ("p_max_mw", math.inf)):
            band[name] = limit = series.values(("limits", name), no_limit, least=0)
            if 0 < compact(limit).max() <= 1 < self.config["unit"]["p_min_mw"]:
                self.source.notice(
                    ("limits", name), "no value is above 1; they are read as MW, not as shares"
                )
        apply_windows(self.source, self.config["window"], series.horizon, data, band)
        return {name: settled(values) for name, values in band.items()}

    def _check_heat_price(self, unit: Unit, costs: dict[str, Any], horizon: Horizon) -> None:
        if not (isinstance(unit.curve, PolynomialCurve) and unit.curve.gamma_per_mw):
            return
        co2 = compact(costs["co2_eur_per_t"]) * self.config["costs"]["co2_t_per_mwh"]
        price = compact(costs["fuel_eur_per_mwh"]) + co2
        if price.min() < 0:
            raise self.source.error(
                ("costs", "fuel_eur_per_mwh"),
                f"heat costs {price.min():g} a MWh at {horizon.show_step(int(price.argmin()))}, with CO2. "
                'A negative price makes the cost of a quadratic curve non-convex; use curve = "linear" or '
                '"piecewise"',
            )

    def _origin(self, prices: PriceSeries, horizon: Horizon) -> Origin:
        resolved = {
            "price_column": prices.column,
            "timezone": horizon.zone.key,
            "begin": horizon.begin.isoformat(),
            "steps": horizon.steps,
            "step_minutes": horizon.step_s / 60,
        }
        return Origin(
            config_path=self.source.path,
            config=self.config | resolved,
            prices_path=prices.path,
            prices_name=Path(prices.path).stem,
            synthetic=prices.synthetic,
            currency=prices.currency,
            hashes=self.hashes,
            overrides=self.overrides,
            notices=tuple(self.source.notices),
        )
