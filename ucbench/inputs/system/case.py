"""A pglib-uc case as a system."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from ucbench.inputs.config.document.keys import check_keys
from ucbench.inputs.config.document.overrides import apply_overrides
from ucbench.inputs.config.document.source import Key, Source, label
from ucbench.inputs.config.horizon import GivenSteps, count_steps
from ucbench.inputs.pglib.case import Case, Generator, read_case
from ucbench.inputs.pglib.configs import hourly_unit, unit_config, writable
from ucbench.inputs.system.schema import CASE_SETTINGS
from ucbench.inputs.text import naming
from ucbench.model.errors import InputError
from ucbench.model.problem import Origin, Problem
from ucbench.model.series import Floats, constant
from ucbench.model.system.problem import Penalties, Renewable, System, check_size

_UNDATED = datetime(2000, 1, 1, tzinfo=UTC)
_ORIGIN = Origin(currency="USD", heat_is_money=True)


def load_case(path: Path, steps: GivenSteps, overrides: Mapping[str, Any]) -> System:
    system = _whole_case(path, overrides)
    with naming(path):
        wanted = count_steps(steps or system.steps, system.begin, 3600)
    return system.head(wanted)


def _whole_case(path: Path, overrides: Mapping[str, Any]) -> System:
    source, settings = Source(str(path), "", ""), dict[str, Any]()
    apply_overrides(source, settings, overrides)
    settings = check_keys(source, settings, CASE_SETTINGS)
    case, file = read_case(path, Case)
    steps, begin = case.time_periods, _begin(path)
    with naming(path):
        check_size(len(case.thermal_generators) + len(case.renewable_generators), steps)

    def series(key: Key, values: list[float]) -> Floats:
        if len(values) != steps:
            raise InputError(
                f"{path}: {label(key)}: it has {len(values)} values, and time_periods is {steps}"
            )
        return np.array(values)

    demand = series(("demand",), case.demand)
    reserve = constant(0.0, steps) if case.reserves is None else series(("reserves",), case.reserves)
    renewables = tuple(
        Renewable(
            name=writable(name),
            p_min_mw=series(
                ("renewable_generators", name, "power_output_minimum"), each.power_output_minimum
            ),
            p_max_mw=series(
                ("renewable_generators", name, "power_output_maximum"), each.power_output_maximum
            ),
        )
        for name, each in case.renewable_generators.items()
    )
    origin = Origin(
        config_path=str(path),
        config=settings | {"steps": steps},
        overrides=dict(overrides),
        currency="USD",
        hashes={"config": file.sha256},
        notices=file.notices,
        heat_is_money=True,
    )
    units = tuple(_unit(path, *each, begin, steps) for each in case.thermal_generators.items())
    with naming(path):
        return System(
            name=re.sub(r"(?i)(\.json)?(\.gz)?$", "", path.name),
            units=units,
            demand_mw=demand,
            reserve_mw=reserve,
            renewables=renewables,
            penalties=Penalties(**settings["penalties"]),
            origin=origin,
        )


def _begin(path: Path) -> datetime:
    """A case has no times. The library's files have their first day in their name."""
    if day := re.search(r"\d{4}-\d\d-\d\d", path.name):
        with suppress(ValueError):
            return datetime.fromisoformat(day[0]).replace(tzinfo=UTC)
    return _UNDATED


def _unit(path: Path, name: str, generator: Generator, begin: datetime, steps: int) -> Problem:
    unit, initial = hourly_unit(path, unit_config(name, generator, 1.0))
    zero = constant(0.0, steps)
    with naming(f"{path}: {label(('thermal_generators', name))}"):
        return Problem(
            unit=unit,
            initial=initial,
            begin=begin,
            step_minutes=60,
            timezone="UTC",
            price_eur_per_mwh=zero,
            fuel_eur_per_mwh=constant(1.0, steps),
            co2_eur_per_t=zero,
            markup_eur_per_mwh=zero,
            om_eur_per_h=zero,
            p_min_mw=zero,
            p_max_mw=constant(math.inf, steps),
            must_run=np.broadcast_to(generator.must_run, steps),
            origin=_ORIGIN,
        )
