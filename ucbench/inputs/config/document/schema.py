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
from ucbench.inputs.config.document.value_types import FILE, FLAG, MINUTES, TEXT, TIME, choice, number, table
from ucbench.inputs.series.limits import MAX_STEPS
from ucbench.inputs.series.values.units import Kind
from ucbench.model.calendar import PERIODS
from ucbench.model.caps import MAX_CAPS, SUMS
from ucbench.model.reserves import DIRECTIONS, MAX_PRODUCTS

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
    ("reserve", "price_eur_per_mw_h"): ("reserve", "mean"),
}
# The keys by which a data sheet gives a fuel curve.
DATA_SHEET_KEYS = ("efficiency", "heat_rate_kj_per_kwh", "heat_rate_btu_per_kwh")
# A tag in an error's location, as those of a series are.
AS_POINTS = "<points>"

_MW = number(0, 1e6)
_HOURS = number(0)
_TRAJECTORY = core.list_schema(number(0), strict=True, max_length=MAX_TRAJECTORY_STEPS)
_POINT = core.list_schema(number(), strict=True, min_length=2, max_length=2)
_POINTS = core.list_schema(_POINT, strict=True, min_length=1, max_length=MAX_POINTS)
_NUMBER_OR_POINTS = core.tagged_union_schema(
    {AS_POINTS: _POINTS, AS_VALUE: number()}, lambda given: AS_POINTS if isinstance(given, list) else AS_VALUE
)

_TRANSITION: dict[str, tuple[CoreSchema, Any]] = {
    "cost_eur": (or_series(number()), 0.0),
    "power_mw": (_TRAJECTORY, []),
    "heat_mw": (_TRAJECTORY, None),
    "step_minutes": (MINUTES, TRAJECTORY_MINUTES),
    "limit_mw": (number(0), None),
}
_UNIT = table(
    {"p_min_mw": _MW, "p_max_mw": _MW},
    ramp_up_mw_per_min=(number(0), None),
    ramp_down_mw_per_min=(number(0), None),
    min_up_h=(_HOURS, 0.0),
    min_down_h=(_HOURS, 0.0),
)
_FUEL = table(
    {},
    curve=(choice("linear", "quadratic", "piecewise"), None),
    alpha_mw=(number(), None),
    beta=(number(), None),
    gamma_per_mw=(number(), 0.0),
    taylor_at_mw=(_MW, None),
    points=(_POINTS, None),
    **dict.fromkeys(DATA_SHEET_KEYS, (_NUMBER_OR_POINTS, None)),
    factor=(or_series(number(0)), None),
)
_COSTS = table(
    {"fuel_eur_per_mwh": or_series(number())},
    co2_eur_per_t=(or_series(number()), 0.0),
    co2_t_per_mwh=(number(), 0.0),
    markup_eur_per_mwh=(or_series(number()), 0.0),
    om_eur_per_h=(or_series(number()), 0.0),
    vom_eur_per_mwh=(or_series(number()), None),
)
_START = table({}, name=(TEXT, None), after_h=(_HOURS, 0.0), fuel_mwh=(number(0), None), **_TRANSITION)
_INITIAL = table(
    {},
    state=(choice("off", "starting", "on", "stopping"), "off"),
    for_h=(_HOURS, None),
    power_mw=(_MW, None),
    start=(TEXT, None),
)
_WINDOW = table(
    {},
    **{"from": (TIME, None), "to": (TIME, None)},
    p_max_mw=(_MW, None),
    p_min_mw=(_MW, None),
    must_run=(FLAG, None),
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
_CAP = table({}, per=(choice(*PERIODS), "horizon"), **dict.fromkeys(SUMS, (number(0), None)))
CONFIG = table(
    {
        "unit": _UNIT,
        "fuel": _FUEL,
        "costs": _COSTS,
        "start": core.list_schema(_START, strict=True, min_length=1, max_length=MAX_STARTS),
    },
    name=(TEXT, None),
    prices=(or_series(FILE), None),
    price_column=(TEXT, None),
    timezone=(TEXT, None),
    begin=(TIME, None),
    end=(TIME, None),
    steps=(core.int_schema(strict=True, ge=1, le=MAX_STEPS), None),
    step_minutes=(MINUTES, None),
    stop=(table({}, **_TRANSITION), {}),
    initial=(_INITIAL, {}),
    limits=(table({}, p_max_mw=(or_series(_MW), None), p_min_mw=(or_series(_MW), None)), {}),
    window=(core.list_schema(_WINDOW, strict=True, max_length=MAX_WINDOWS), []),
    reserve=(core.list_schema(_RESERVE, strict=True, max_length=MAX_PRODUCTS), None),
    cap=(core.list_schema(_CAP, strict=True, max_length=MAX_CAPS), None),
)
TABLES = ("unit", "fuel", "costs", "stop", "initial", "limits")
REPEATED_TABLES = ("start", "window", "reserve", "cap")
VALIDATOR = SchemaValidator(CONFIG)


def takes_series(key: Key) -> bool:
    return key == ("prices",) or (len(key) > 1 and (key[0], key[-1]) in SERIES)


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
        schema = (
            schema.get("schema") or schema.get("items_schema") or schema.get("choices", {}).get(AS_SERIES)
        )
    return {} if schema is None else dict(schema["fields"])
