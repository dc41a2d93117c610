"""Every key of a config, with its type, range and default.

A run's record holds the checked config, and `compare` takes a key that a record lacks for None. So a key
that is added here defaults to None, and gets its meaning where it is used.
"""

from typing import Any, Literal

from pydantic_core import SchemaValidator
from pydantic_core import core_schema as core
from pydantic_core.core_schema import CoreSchema

from ucbench.inputs.config.document.series_keys import AS_SERIES, AS_VALUE, or_series
from ucbench.inputs.config.document.source import Key
from ucbench.inputs.config.document.value_types import (
    FILE,
    FLAG,
    MINUTES,
    TEXT,
    TIME,
    TIME_OF_DAY,
    choice,
    number,
    table,
)
from ucbench.inputs.series.limits import MAX_STEPS
from ucbench.inputs.series.values.units import Kind
from ucbench.model.calendar import PERIODS
from ucbench.model.caps import MAX_CAPS, MINIMUM_SUMS, SUMS
from ucbench.model.reserves import DIRECTIONS, MAX_PRODUCTS
from ucbench.model.schedule import STATE_NAMES
from ucbench.model.unit_checks import MAX_MODES

# A table of a config after validation: every key is there, as None where it has no default.
Table = dict[str, Any]

MAX_TRAJECTORY_STEPS = 10_000
MAX_STARTS = 100
MAX_POINTS = 1_000
MAX_WINDOWS = 10_000
TRAJECTORY_MINUTES = 15.0
Pick = Literal["mean", "min", "max"]
# The keys that may be series, but for the prices: what the file holds, and what a step takes where the series
# changes within it.
SERIES: dict[tuple[str | int, str | int], tuple[Kind, Pick]] = {
    ("fuel", "factor"): ("factor", "mean"),
    ("costs", "fuel_eur_per_mwh"): ("fuel", "mean"),
    ("costs", "co2_eur_per_t"): ("co2", "mean"),
    ("costs", "markup_eur_per_mwh"): ("markup", "mean"),
    ("costs", "om_eur_per_h"): ("om", "mean"),
    ("costs", "vom_eur_per_mwh"): ("vom", "mean"),
    ("start", "cost_eur"): ("start_cost", "mean"),
    ("stop", "cost_eur"): ("start_cost", "mean"),
    ("limits", "p_min_mw"): ("power", "max"),
    ("limits", "p_max_mw"): ("power", "min"),
    ("limits", "must_run"): ("factor", "max"),
    ("transition", "cost_eur"): ("start_cost", "mean"),
    ("mode", "p_min_mw"): ("power", "max"),  # these two in a mode's `limits`
    ("mode", "p_max_mw"): ("power", "min"),
    ("chp", "demand_mw"): ("demand", "mean"),
    ("chp", "price_eur_per_mwh"): ("markup", "mean"),
    ("reserve", "price_eur_per_mw_h"): ("reserve", "mean"),
}
# The keys by which a data sheet gives a fuel curve.
DATA_SHEET_KEYS = ("efficiency", "heat_rate_kj_per_kwh", "heat_rate_btu_per_kwh")
# A tag in an error's location, as those of a series are: the value is a list.
AS_POINTS = "<points>"

_MW = number(0, 1e6)
_HOURS = number(0)
_TRAJECTORY = core.list_schema(number(0), strict=True, max_length=MAX_TRAJECTORY_STEPS)
_POINT = core.list_schema(number(), strict=True, min_length=2, max_length=2)
_POINTS = core.list_schema(_POINT, strict=True, min_length=1, max_length=MAX_POINTS)
_Keys = dict[str, tuple[CoreSchema, Any]]


def _or_list(value: CoreSchema, values: CoreSchema) -> CoreSchema:
    return core.tagged_union_schema(
        {AS_POINTS: values, AS_VALUE: value}, lambda given: AS_POINTS if isinstance(given, list) else AS_VALUE
    )


def _tables(each: CoreSchema, most: int) -> CoreSchema:
    return core.list_schema(each, strict=True, max_length=most)


_TRANSITION: _Keys = {
    "cost_eur": (or_series(number()), 0.0),
    "power_mw": (_TRAJECTORY, []),
    "heat_mw": (_TRAJECTORY, None),
    "step_minutes": (MINUTES, TRAJECTORY_MINUTES),
}
_START_OR_STOP: _Keys = _TRANSITION | {"limit_mw": (number(0), None), "mode": (TEXT, None)}
_RAMPS_AND_TIMES: _Keys = {
    "ramp_up_mw_per_min": (number(0), None),
    "ramp_down_mw_per_min": (number(0), None),
    "min_up_h": (_HOURS, 0.0),
    "min_down_h": (_HOURS, 0.0),
}
_CURVE: _Keys = {
    "curve": (choice("linear", "quadratic", "piecewise"), None),
    "alpha_mw": (number(), None),
    "beta": (number(), None),
    "gamma_per_mw": (number(), 0.0),
    "taylor_at_mw": (_MW, None),
    "points": (_POINTS, None),
    **dict.fromkeys(DATA_SHEET_KEYS, (_or_list(number(), _POINTS), None)),
}
CURVE_KEYS = tuple(_CURVE)
_LIMITS: _Keys = dict.fromkeys(("p_max_mw", "p_min_mw"), (or_series(_MW), None))
# A plant with modes has its bands and curves there, so whether they are missing here is settled later.
_UNIT = table({}, p_min_mw=(_MW, None), p_max_mw=(_MW, None), **_RAMPS_AND_TIMES)
_FUEL = table({}, **_CURVE, factor=(or_series(number(0)), None))
_MODE = table(
    {"name": TEXT, "p_min_mw": _MW, "p_max_mw": _MW},
    **_RAMPS_AND_TIMES,
    **_CURVE,
    om_eur_per_h=(number(), 0.0),
    chp_max_mw=(_MW, None),
    limits=(table({}, **_LIMITS), {}),
)
_SWITCH = table(
    {"from": TEXT, "to": TEXT}, **_TRANSITION, fuel_mwh=(number(0), 0.0), counts_as_start=(FLAG, False)
)
_CHP = table(
    {"demand_mw": or_series(_MW), "power_loss": number(0)},
    price_eur_per_mwh=(or_series(number()), 0.0),
    power_to_heat=(number(0), 0.0),
    max_mw=(_MW, None),
    must_supply=(FLAG, False),
)
_COSTS = table(
    {"fuel_eur_per_mwh": or_series(number())},
    co2_eur_per_t=(or_series(number()), 0.0),
    co2_t_per_mwh=(number(), 0.0),
    markup_eur_per_mwh=(or_series(number()), 0.0),
    om_eur_per_h=(or_series(number()), 0.0),
    vom_eur_per_mwh=(or_series(number()), None),
    ramp_eur_per_mw=(number(0), None),
)
_START = table({}, name=(TEXT, None), after_h=(_HOURS, 0.0), fuel_mwh=(number(0), None), **_START_OR_STOP)
_STOP = table({}, **_START_OR_STOP)
_INITIAL = table(
    {},
    state=(choice(*STATE_NAMES), "off"),
    for_h=(_HOURS, None),
    power_mw=(_MW, None),
    **dict.fromkeys(("start", "mode", "from"), (TEXT, None)),
    up_h=(_HOURS, None),
    down_h=(core.dict_schema(TEXT, _HOURS, strict=True, max_length=MAX_MODES), None),
)
_WINDOW = table(
    {},
    **{"from": (TIME, None), "to": (TIME, None)},
    p_max_mw=(_MW, None),
    p_min_mw=(_MW, None),
    must_run=(FLAG, None),
    mode=(TEXT, None),
)
_RESERVE = table(
    {
        "name": TEXT,
        "direction": choice(*DIRECTIONS),
        "max_mw": _MW,
        "price_eur_per_mw_h": or_series(number()),
    },
    lot_mw=(number(1e-3, 1e6), 1.0),
    block_h=(_HOURS, None),
)


def _quota(sums: tuple[str, ...], **more: tuple[CoreSchema, Any]) -> CoreSchema:
    amounts: _Keys = dict.fromkeys(sums, (number(0), None))
    period: _Keys = {"per": (choice(*PERIODS), "horizon"), "day_begins": (TIME_OF_DAY, None)}
    return table({}, **period, **amounts, used=(table({}, **amounts), None), **more)


_UNCERTAINTY = table(
    {},
    history=(or_series(FILE), None),
    as_of=(TIME, None),
    **{f"{name}_volatility": (number(), None) for name in ("power", "fuel", "co2")},
    **{f"{pair}_correlation": (number(), None) for pair in ("power_fuel", "power_co2", "fuel_co2")},
)
CONFIG = table(
    {
        "costs": _COSTS,
        "start": core.list_schema(_START, strict=True, min_length=1, max_length=MAX_STARTS),
    },
    unit=(_UNIT, {}),
    fuel=(_FUEL, {}),
    name=(TEXT, None),
    prices=(or_series(FILE), None),
    price_column=(TEXT, None),
    timezone=(TEXT, None),
    begin=(TIME, None),
    end=(TIME, None),
    steps=(core.int_schema(strict=True, ge=1, le=MAX_STEPS), None),
    step_minutes=(MINUTES, None),
    stop=(_or_list(_STOP, _tables(_STOP, MAX_MODES)), {}),
    initial=(_INITIAL, {}),
    limits=(table({}, **_LIMITS, must_run=(or_series(FLAG), None)), {}),
    window=(_tables(_WINDOW, MAX_WINDOWS), []),
    reserve=(_tables(_RESERVE, MAX_PRODUCTS), None),
    cap=(_tables(_quota(SUMS), MAX_CAPS), None),
    minimum=(_tables(_quota(MINIMUM_SUMS, shortfall_eur=(number(0), None)), MAX_CAPS), None),
    mode=(_tables(_MODE, MAX_MODES), None),
    transition=(_tables(_SWITCH, MAX_MODES**2), None),
    chp=(_CHP, None),
    uncertainty=(_UNCERTAINTY, None),
)
TABLES = ("unit", "fuel", "costs", "stop", "initial", "limits", "chp", "uncertainty")
REPEATED_TABLES = ("start", "window", "reserve", "cap", "minimum", "mode", "transition")
VALIDATOR = SchemaValidator(CONFIG)


def takes_series(key: Key) -> bool:
    if key in (("prices",), ("uncertainty", "history")):
        return True
    return len(key) > 1 and (key[0], key[-1]) in SERIES and (key[0] != "mode" or key[-2] == "limits")


def tables_of(config: Table, name: str) -> list[tuple[Key, Table]]:
    """The tables of one name, each with its key, whether the config has none, one or a list of them."""
    given = config.get(name) or []
    if isinstance(given, dict):
        return [((name,), given)]
    return [((name, index), each) for index, each in enumerate(given)]


def keys_in(key: Key, schema: CoreSchema = CONFIG) -> list[str]:
    """The keys that the table at `key` may have."""
    fields = _fields_of(schema)
    for part in key:
        if isinstance(part, str) and not part.isdigit():
            fields = _fields_of(fields.get(part))
    return list(fields)


def _fields_of(schema: Any) -> dict[str, Any]:
    """The keys of a table, of a list's tables or of a series, each with its schema; else nothing."""
    while schema is not None and "fields" not in schema:
        choices = schema.get("choices", {})
        inner = schema.get("schema") or schema.get("items_schema")
        schema = inner or choices.get(AS_SERIES) or choices.get(AS_VALUE)
    return {} if schema is None else dict(schema["fields"])
