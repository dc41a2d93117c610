"""A config and the data files that it names, as a `Problem`."""

from dataclasses import fields, replace
from functools import lru_cache
from numbers import Integral
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from ucbench.inputs.config.files import SERIES, DataFiles, locate, named, series_options, settled
from ucbench.inputs.config.horizon import Horizon, choose_horizon, extent
from ucbench.inputs.config.keys import check_keys
from ucbench.inputs.config.schema import Table
from ucbench.inputs.config.source import Source
from ucbench.inputs.config.syntax import parse
from ucbench.inputs.config.unit import build_initial, build_unit
from ucbench.inputs.config.windows import TIGHTEN, apply_windows
from ucbench.inputs.series.limits import MAX_STEPS
from ucbench.inputs.series.options import DEFAULT_TIMEZONE, ReadOptions
from ucbench.inputs.series.reader import PriceSeries
from ucbench.inputs.series.time.zones import find_zone
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Origin, Problem, compact, constant
from ucbench.model.unit import PolynomialCurve

# Such a view takes longer to make than to look up, and a fleet's units share most of theirs.
_constant = lru_cache(maxsize=256)(constant)


def load(
    config: str | Path,
    prices: str | Path | None = None,
    steps: int | None = None,
    *,
    column: str | None = None,
    **read_options: Any,
) -> Problem:
    """Read a config. `prices` and `steps` outrank its own. Bad input raises `InputError`.

    The keywords say how to read the price file, as the options of `ucbench prices` do: `column`, `timezone`,
    `date_order`, `decimal`, `encoding`, `trust_clock`, `fill_gaps`, `start` and `step_minutes`.
    """
    return Loader(ReadOptions(column=column, **read_options)).load(config, prices, steps)


class Loader:
    """Loads many configs, and reads each data file only once."""

    def __init__(self, read_options: ReadOptions | None = None) -> None:
        options = read_options or ReadOptions()
        values = ((each, getattr(options, each.name)) for each in fields(options))
        self._given = {each.name: value for each, value in values if value != each.default}
        self._files = DataFiles()

    def load(self, config: str | Path, prices: str | Path | None = None, steps: int | None = None) -> Problem:
        if steps is not None and not (isinstance(steps, Integral) and 1 <= steps <= MAX_STEPS):
            raise InputError(f"steps must be a whole number from 1 to {MAX_STEPS:,}, not {steps!r}")
        source, document = parse(config)
        table = check_keys(source, document)
        table["name"] = table["name"] or Path(config).stem
        return _Assembly(source, table, self._files, self._given).problem(prices, steps and int(steps))


class _Assembly:
    """One config on its way to a problem. `given` holds the caller's options for the price file."""

    def __init__(self, source: Source, config: Table, files: DataFiles, given: dict[str, Any]) -> None:
        self.source, self.config, self.files, self.given = source, config, files, given
        self.timezone: str | None = config["timezone"] or given.get("timezone")
        self.hashes = {"config": source.sha256}

    def problem(self, prices_path: str | Path | None, steps: int | None) -> Problem:
        source, config, zone = self.source, self.config, self._zone()
        prices = self._prices(prices_path)
        source.notices += named(prices.path, prices.notices)
        self.hashes["prices"] = prices.sha256
        data = extent(prices, zone)
        horizon = choose_horizon(source, config, data, prices.path, steps)
        unit = build_unit(source, config, horizon.step_s)
        series: dict[str, Any] = {
            name: self._series(section, name, horizon) for section, name in SERIES if section == "costs"
        }
        series |= self._band(horizon, data)
        problem = Problem(
            unit=unit,
            initial=build_initial(source, config["initial"], unit, horizon.step_s),
            begin=horizon.begin,
            step_minutes=horizon.step_s / 60,
            timezone=zone.key,
            price_eur_per_mwh=self.files.prices_on(prices, horizon),
            co2_t_per_mwh=config["costs"]["co2_t_per_mwh"],
            origin=self._origin(prices, horizon),
            **series,
        )
        self._check_heat_price(problem)
        return problem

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

    def _series(self, section: str, name: str, horizon: Horizon) -> Floats:
        value = self.config[section][name]
        if not isinstance(value, dict):
            return _constant(value, horizon.steps)
        path, options = locate(self.source.path, value["file"]), series_options(value, self.timezone)
        try:
            held = self.files.held_on(path, options, (section, name), horizon)
        except InputError as error:
            raise self.source.error((section, name), str(error)) from None
        self.hashes[f"{section}.{name}"] = held.sha256
        self.source.notices += held.notices
        return held.values

    def _band(self, horizon: Horizon, data: Horizon) -> dict[str, NDArray[Any]]:
        band: dict[str, NDArray[Any]] = {"must_run": np.broadcast_to(np.False_, horizon.steps)}
        for name in ("p_min_mw", "p_max_mw"):
            own = self.config["unit"][name]
            band[name] = _constant(own, horizon.steps)
            if self.config["limits"][name] is not None:
                limit = self._series("limits", name, horizon)
                self._check_limit(name, limit, horizon)
                band[name] = TIGHTEN[name](limit, own)
        apply_windows(self.source, self.config["window"], horizon, data, band)
        return {name: settled(series) for name, series in band.items()}

    def _check_limit(self, name: str, limit: Floats, horizon: Horizon) -> None:
        if limit.min() < 0:
            when = horizon.show(horizon.begin_s + horizon.step_s * int(limit.argmin()))
            raise self.source.error(
                ("limits", name), f"it is {limit.min():g} at {when}, and must be 0 or more"
            )
        if 0 < limit.max() <= 1 < self.config["unit"]["p_min_mw"]:
            self.source.notice(("limits", name), "no value is above 1; they are read as MW, not as shares")

    def _check_heat_price(self, problem: Problem) -> None:
        curve = problem.unit.curve
        if not (curve.gamma_per_mw if isinstance(curve, PolynomialCurve) else len(curve.points) > 2):
            return
        price = compact(problem.fuel_eur_per_mwh) + compact(problem.co2_eur_per_t) * problem.co2_t_per_mwh
        if price.min() < 0:
            when = problem.time_at(int(price.argmin())).isoformat(timespec="minutes")
            raise self.source.error(
                ("costs", "fuel_eur_per_mwh"),
                f"heat costs {price.min():g} a MWh at {when}, CO2 included. A negative price makes the cost "
                'of a bent curve non-convex; use curve = "linear"',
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
            notices=tuple(self.source.notices),
        )
