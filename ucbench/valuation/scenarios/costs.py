"""The prices of fuel and CO2, and the weights, that users' own scenarios may bring."""

import math
import os
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ucbench.model.errors import InputError
from ucbench.model.problem import Floats, Problem
from ucbench.model.series import number_series
from ucbench.valuation.scenarios.sets import Scenarios, has_times

if TYPE_CHECKING:
    from ucbench.inputs.series.reader import StepSeries

_Kind = Literal["fuel", "co2"]
_KEYS = {"fuel": "fuel_eur_per_mwh", "co2": "co2_eur_per_t"}
_NAMES_SHOWN = 3


def with_costs(problem: Problem, scenarios: Scenarios, fuel: Any, co2: Any, weights: Any) -> Scenarios:
    """Each argument is what `ucbench.value` takes, or None."""
    if scenarios.market and any(each is not None for each in (fuel, co2, weights)):
        raise InputError(
            "prices of fuel and CO2, and weights, go with your own scenarios; "
            "a simulation takes its volatilities from the config's [uncertainty]"
        )
    kinds: dict[_Kind, Any] = {"fuel": fuel, "co2": co2}
    for kind, given in kinds.items():
        if given is not None:
            is_files = (
                isinstance(given, list | tuple) and given and all(has_times(problem, each) for each in given)
            )
            if is_files or has_times(problem, given):
                scenarios = _from_files(problem, scenarios, kind, given if is_files else [given])
            else:
                rows: dict[str, Any] = {kind: _from_rows(problem, len(scenarios), kind, given)}
                scenarios = replace(scenarios, **rows)
    return scenarios if weights is None else replace(scenarios, weights=_weights(weights, len(scenarios)))


def _from_rows(problem: Problem, count: int, kind: _Kind, given: Any) -> tuple[Floats, ...]:
    rows = given if isinstance(given, list | tuple) else np.atleast_1d(given)
    if len(rows) != count:
        raise InputError(
            f"{kind} must have a row for each of the {count:,} scenarios: a number or a price a step"
        )
    return tuple(
        number_series(f"{kind}[{index}]", row[0] if np.shape(row) == (1,) else row, problem.steps)
        for index, row in enumerate(rows)
    )


def _from_files(problem: Problem, scenarios: Scenarios, kind: _Kind, sources: Any) -> Scenarios:
    from ucbench.valuation.price_files import cost_series, notices_of

    read, notices = cost_series(problem, sources, kind), []
    own = (problem.origin.config.get("costs") or {}).get(_KEYS[kind])
    if isinstance(own, dict) and own.get("scale") not in (None, 1):
        notices.append(
            f"the scale of costs.{_KEYS[kind]} is not applied to {read[0].path}, which stands in for it"
        )
    if kind == "co2" and not problem.co2_t_per_mwh:
        notices.append(f"{read[0].path} cannot act, since costs.co2_t_per_mwh is 0")
    prices = []
    for index, series in enumerate(read):
        if series.currency not in (None, problem.origin.currency):
            raise InputError(
                f'{series.path}, column "{series.column}": its prices are in {series.currency}, '
                f"not {problem.origin.currency}"
            )
        values, remarks = series.on_grid(problem.begin, problem.step_minutes, problem.steps)
        # Past years' prices of power are laid on the horizon, and these would be held at their last value.
        if len(series.seconds) > 1 and 2 * series.seconds[-1] - series.seconds[-2] <= problem.clock.begin_s:
            raise InputError(
                f'{series.path}, column "{series.column}": it ends at {series.time_at(-1):%Y-%m-%d}, '
                f"and the horizon begins at {problem.time_at(0):%Y-%m-%d}"
            )
        read[index] = replace(series, notices=(*series.notices, *remarks))
        prices.append(number_series(series.path, values, problem.steps))
    rows: dict[str, Any] = {kind: tuple(prices[index] for index in _matched(read, scenarios, notices))}
    return replace(
        scenarios,
        **rows,
        synthetic=scenarios.synthetic or any(each.synthetic for each in read),
        hashes=scenarios.hashes | {each.path: each.sha256 for each in read},
        roles=scenarios.roles | {each.path: f"scenarios of {kind.replace('co2', 'CO2')}" for each in read},
        notices=(*scenarios.notices, *notices_of(read), *notices),
    )


def _matched(series: "list[StepSeries]", scenarios: Scenarios, notices: list[str]) -> list[int]:
    """For each scenario, the place of its series: the one with its name, or else the one in its place."""
    columns, names, path = [each.column for each in series], scenarios.names, series[0].path
    places = {column.casefold(): index for index, column in enumerate(columns)}
    lacking = [name for name in names if name.casefold() not in places]
    if len(lacking) < len(names) and len(places) == len(columns):
        if lacking:
            raise InputError(f'{path}: it has no column for the scenario "{lacking[0]}"')
        return [places[name.casefold()] for name in names]
    if len(series) != len(scenarios):
        raise InputError(
            f"{path}: there are {len(series):,} series for {len(scenarios):,} scenarios; give one for each, "
            "with the scenarios' names or in their order"
        )
    if len(names) > 1:
        own = columns if len(places) == len(columns) else [each.path for each in series]
        pairs = [f'"{one}" with "{other}"' for one, other in zip(own[:_NAMES_SHOWN], names, strict=False)]
        more = ", and so on" * (len(names) > _NAMES_SHOWN)
        notices.append(
            f"{path}: the names are not the scenarios', so they pair in order: {', '.join(pairs)}{more}"
        )
    return list(range(len(series)))


def _weights(given: Any, count: int) -> tuple[float, ...]:
    is_list = hasattr(given, "__len__") and not isinstance(given, str | os.PathLike | dict)
    if not is_list or len(given) != count:
        found = f", and there are {len(given):,}" if is_list else ""
        raise InputError(
            f"--weights: give a number for each of the {count:,} scenarios, in their order{found}"
        )
    for index, weight in enumerate(given, 1):
        if not (isinstance(weight, Real) and 0 < float(weight) < math.inf):
            raise InputError(f"--weights: number {index} is {weight}, and must be a number above 0")
    largest = float(max(given))
    return tuple(float(weight) / largest for weight in given)
