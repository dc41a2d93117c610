"""A system's TOML file, with the units' configs and the series that it names."""

import hashlib
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ucbench.inputs.config.assembly import build_problem
from ucbench.inputs.config.document.keys import check_keys
from ucbench.inputs.config.document.overrides import apply_overrides
from ucbench.inputs.config.document.reading import read_document
from ucbench.inputs.config.document.schema import Table
from ucbench.inputs.config.document.series_keys import series_options
from ucbench.inputs.config.document.source import Key, Source, label
from ucbench.inputs.config.document.syntax import parse
from ucbench.inputs.config.files import DataFiles, input_files, locate, named
from ucbench.inputs.config.horizon import HORIZON_KEYS, GivenSteps, Horizon, choose_horizon, extent
from ucbench.inputs.series.options import DEFAULT_TIMEZONE
from ucbench.inputs.series.reader import PriceSeries
from ucbench.inputs.series.sources import files_named
from ucbench.inputs.series.time.zones import find_zone
from ucbench.inputs.series.values.units import Kind
from ucbench.inputs.system.schema import SYSTEM
from ucbench.inputs.text import naming
from ucbench.model.errors import InputError
from ucbench.model.problem import Origin, Problem
from ucbench.model.series import Floats, constant
from ucbench.model.system.problem import Penalties, Renewable, System, check_size, check_unit

_MOST_UNIT_NOTICES = 10


def load_config(path: Path, steps: GivenSteps, overrides: Mapping[str, Any]) -> System:
    source, tables = parse(path)
    apply_overrides(source, tables, overrides)
    config = check_keys(source, tables, SYSTEM)
    parts = _Parts(source, config, steps)
    paths = [each for at, name in enumerate(config["units"]) for each in parts.unit_files(at, name)]
    with naming(path):
        check_size(len(paths) + len(config["renewable"]), parts.horizon.steps)
    units = _named_apart(source, [parts.unit(each) for each in paths])
    reserve = parts.series(("reserve_mw",), config["reserve_mw"])
    renewables = tuple(
        Renewable(
            name=table["name"],
            p_min_mw=parts.series(("renewable", at, "p_min_mw"), table["p_min_mw"]),
            p_max_mw=parts.series(("renewable", at, "p_max_mw"), table["p_max_mw"]),
        )
        for at, table in enumerate(config["renewable"])
    )
    with naming(path):
        return System(
            name=config["name"] or path.stem,
            units=units,
            demand_mw=parts.demand_mw,
            reserve_mw=reserve,
            renewables=renewables,
            penalties=Penalties(**config["penalties"]),
            origin=parts.origin(units, overrides),
        )


def system_files(system: System) -> list[Path]:
    """Every file that a system was read from."""
    origins = [system.origin, *(each.origin for each in system.units)]
    return [path for origin in origins for path in input_files(origin)]


class _Parts:
    """Reads what the file names onto the horizon that its demand gives, and notes what was read."""

    def __init__(self, source: Source, config: Table, steps: GivenSteps) -> None:
        self._source, self._config, self._files = source, config, DataFiles()
        self._hashes = {"config": source.sha256}
        try:
            self._zone = find_zone(config["timezone"] or DEFAULT_TIMEZONE)
        except InputError as error:
            raise source.error(("timezone",), str(error)) from None
        if not isinstance(config["demand_mw"], dict):
            config["demand_mw"] = {"file": config["demand_mw"], "scale": None}
        demand = self._demand(table := config["demand_mw"])
        self.horizon: Horizon = choose_horizon(source, config, extent(demand, self._zone), demand.path, steps)
        self.demand_mw = self._scaled(("demand_mw",), table, self._files.prices_on(demand, self.horizon))
        self._hashes["demand_mw"], self._synthetic = demand.sha256, demand.synthetic
        source.notices += named(demand.path, demand.notices)
        self._no_prices = replace(
            demand,
            begin=self.horizon.begin,
            step_minutes=self.horizon.step_s / 60,
            values=constant(0.0, self.horizon.steps),
            notices=(),
            sha256="",
        )

    def _demand(self, table: Table) -> PriceSeries:
        try:
            path = locate(self._source.path, table["file"])
            return self._files.prices(path, series_options(table, self._zone.key), _kind(table))
        except InputError as error:
            raise self._source.error(("demand_mw",), str(error)) from None

    def series(self, key: Key, given: Table | float) -> Floats:
        if not isinstance(given, dict):
            return constant(given, self.horizon.steps)
        path, options = locate(self._source.path, given["file"]), series_options(given, self._zone.key)
        try:
            read = self._files.series_on(path, options, _kind(given), self.horizon)
        except InputError as error:
            raise self._source.error(key, str(error)) from None
        self._hashes[label(key)] = read.sha256
        self._synthetic |= read.synthetic
        self._source.notices += read.notices
        return self._scaled(key, given, read.values)

    def _scaled(self, key: Key, table: Table, values: Floats) -> Floats:
        values = values if table["scale"] is None else values * table["scale"]
        if key != ("demand_mw",) and values.min() < 0:  # a demand net of other generation may be negative
            when = self.horizon.show_step(int(values.argmin()))
            raise self._source.error(key, f"it is {values.min():g} at {when}, and must be 0 or more")
        return values

    def unit_files(self, index: int, name: str) -> list[Path]:
        """A pattern beside the system's file would match that too."""
        own = Path(self._source.path).resolve()
        try:
            paths = [each for each in files_named(locate(self._source.path, name)) if each.resolve() != own]
        except InputError as error:
            raise self._source.error(("units", index), str(error)) from None
        if not paths or not paths[0].exists():
            raise self._source.error(("units", index), f"{name}: there is no such config of a unit")
        return paths

    def unit(self, path: Path) -> Problem:
        document = read_document(path, None)
        config = document.config
        config.update(dict.fromkeys(HORIZON_KEYS), timezone=config["timezone"] or self._zone.key)
        unit = build_problem(document, self._files, self._no_prices, None, {})
        with naming(path):
            check_unit(unit)
        return unit if unit.timezone == self._zone.key else replace(unit, timezone=self._zone.key)

    def origin(self, units: tuple[Problem, ...], overrides: Mapping[str, Any]) -> Origin:
        horizon = self.horizon
        resolved = {"timezone": self._zone.key, "begin": horizon.begin.isoformat(), "steps": horizon.steps}
        of_units = repr([sorted(each.origin.hashes.items()) for each in units])
        hashes = self._hashes | {"units": hashlib.sha256(of_units.encode()).hexdigest()}
        notices = list(dict.fromkeys(notice for each in units for notice in each.origin.notices))
        if (rest := len(notices) - _MOST_UNIT_NOTICES) > 1:
            notices[-rest:] = [f"{self._source.path}: its units have {rest:,} more notices"]
        return Origin(
            config_path=self._source.path,
            config=self._config | resolved | {"step_minutes": horizon.step_s / 60},
            synthetic=self._synthetic,
            hashes=hashes,
            notices=tuple(dict.fromkeys([*self._source.notices, *notices])),
            overrides=dict(overrides),
        )


def _kind(table: Table) -> Kind:
    return "demand" if table["scale"] is None else "scaled_power"


def _named_apart(source: Source, units: list[Problem]) -> tuple[Problem, ...]:
    """Copies of one config keep its name, and a schedule must tell them apart."""
    seen = Counter[str]()
    for index, each in enumerate(units):
        seen[name := each.unit.name] += 1
        if seen[name] > 1:
            units[index] = replace(each, unit=replace(each.unit, name=f"{name} ({seen[name]})"))
    for name, count in seen.items():
        if count > 1:
            source.notice(("units",), f'{count} units are named "{name}"; all count, and are numbered')
    return tuple(units)
