"""Every key of a config, with its type, range and default.

These are pydantic's core schemas, not models: importing `BaseModel` takes five times as long, and every
command would wait for it.
"""

import re
from datetime import date, datetime, time
from typing import Any

from pydantic_core import SchemaValidator
from pydantic_core import core_schema as core
from pydantic_core.core_schema import CoreSchema

from ucbench.inputs.series.limits import MAX_STEPS

# A table of a config after validation: every key is there, as None where it has no default.
Table = dict[str, Any]

MAX_TRAJECTORY_STEPS = 10_000
MAX_STARTS = 100
MAX_POINTS = 1_000
MAX_WINDOWS = 10_000
_LARGEST = 1e12
_ESCAPES = {"\b": "b", "\t": "t", "\n": "n", "\f": "f", "\r": "r", "\x1b": "e"}


def _number(least: float = -_LARGEST, most: float = _LARGEST) -> CoreSchema:
    return core.float_schema(strict=True, allow_inf_nan=False, ge=least, le=most)


def _table(required: dict[str, CoreSchema], **optional: tuple[CoreSchema, Any]) -> CoreSchema:
    fields = {name: core.typed_dict_field(schema) for name, schema in required.items()}
    for name, (schema, default) in optional.items():
        filled = core.with_default_schema(schema, default=default, validate_default=default == {})
        fields[name] = core.typed_dict_field(filled, required=False)
    return core.typed_dict_schema(fields, extra_behavior="forbid")


def _file_name(name: str) -> str:
    if re.search(r"[\x00-\x1f]", name):
        meant = "".join(f"/{_ESCAPES[letter]}" if letter in _ESCAPES else letter for letter in name)
        raise ValueError(f'a backslash in double quotes begins an escape; write "{meant}"')
    return name


def _iso_time(value: Any) -> str:
    """A TOML time, a date (its midnight) or either in quotes, as ISO text, which a record can hold."""
    advice = "must be a date and time, such as 2017-01-10T06:00:00"
    if isinstance(value, str):
        try:
            value = datetime.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(advice) from None
    if not isinstance(value, date):
        raise ValueError(advice)
    if not 1 < value.year < 9999:
        raise ValueError(f"the year {value.year} is out of range")
    return (value if isinstance(value, datetime) else datetime.combine(value, time())).isoformat()


def _whole_seconds(minutes: float) -> float:
    if abs(minutes * 60 - round(minutes * 60)) > 1e-6 or round(minutes * 60) < 1:
        raise ValueError("must be a whole number of seconds, and at least one")
    return minutes


def _choice(*words: str) -> CoreSchema:
    return core.literal_schema(list(words))


_TEXT = core.str_schema(strict=True, min_length=1, max_length=1000)
_FLAG = core.bool_schema(strict=True)
_FILE = core.no_info_after_validator_function(_file_name, _TEXT)
_TIME = core.no_info_plain_validator_function(_iso_time)
_MINUTES = core.no_info_after_validator_function(_whole_seconds, _number(0, 1e6))
_MW = _number(0, 1e6)
_HOURS = _number(0)
_TRAJECTORY = core.list_schema(_number(0), strict=True, max_length=MAX_TRAJECTORY_STEPS)
_POINT = core.list_schema(_number(), strict=True, min_length=2, max_length=2)

# Beside `file`, the fields of `ReadOptions`.
_SERIES = _table(
    {"file": _FILE},
    column=(_TEXT, None),
    timezone=(_TEXT, None),
    date_order=(_choice("dmy", "mdy"), None),
    decimal=(_choice("point", "comma"), None),
    encoding=(_TEXT, None),
    trust_clock=(_FLAG, False),
    fill_gaps=(_FLAG, False),
    start=(_TIME, None),
    step_minutes=(_MINUTES, None),
)
# Tags in an error's location, which are no keys.
AS_SERIES, AS_VALUE = "<series>", "<value>"


def _or_series(value: CoreSchema) -> CoreSchema:
    return core.tagged_union_schema(
        {AS_SERIES: _SERIES, AS_VALUE: value},
        lambda given: AS_SERIES if isinstance(given, dict) else AS_VALUE,
    )


_TRANSITION: dict[str, tuple[CoreSchema, Any]] = {
    "cost_eur": (_number(), 0.0),
    "power_mw": (_TRAJECTORY, []),
    "heat_mw": (_TRAJECTORY, None),
    "step_minutes": (_MINUTES, 15.0),
    "limit_mw": (_number(0), None),
}
_UNIT = _table(
    {"p_min_mw": _MW, "p_max_mw": _MW},
    ramp_up_mw_per_min=(_number(0), None),
    ramp_down_mw_per_min=(_number(0), None),
    min_up_h=(_HOURS, 0.0),
    min_down_h=(_HOURS, 0.0),
)
_FUEL = _table(
    {},
    curve=(_choice("linear", "quadratic", "piecewise"), "linear"),
    alpha_mw=(_number(), None),
    beta=(_number(), None),
    gamma_per_mw=(_number(), 0.0),
    taylor_at_mw=(_MW, None),
    points=(core.list_schema(_POINT, strict=True, min_length=1, max_length=MAX_POINTS), None),
)
_COSTS = _table(
    {"fuel_eur_per_mwh": _or_series(_number())},
    co2_eur_per_t=(_or_series(_number()), 0.0),
    co2_t_per_mwh=(_number(), 0.0),
    markup_eur_per_mwh=(_or_series(_number()), 0.0),
    om_eur_per_h=(_or_series(_number()), 0.0),
)
_START = _table({}, name=(_TEXT, None), after_h=(_HOURS, 0.0), **_TRANSITION)
_INITIAL = _table(
    {},
    state=(_choice("off", "starting", "on", "stopping"), "off"),
    for_h=(_HOURS, None),
    power_mw=(_MW, None),
    start=(_TEXT, None),
)
_WINDOW = _table(
    {},
    **{"from": (_TIME, None), "to": (_TIME, None)},
    p_max_mw=(_MW, None),
    p_min_mw=(_MW, None),
    must_run=(_FLAG, None),
)
CONFIG = _table(
    {
        "unit": _UNIT,
        "fuel": _FUEL,
        "costs": _COSTS,
        "start": core.list_schema(_START, strict=True, min_length=1, max_length=MAX_STARTS),
    },
    name=(_TEXT, None),
    prices=(_or_series(_FILE), None),
    price_column=(_TEXT, None),
    timezone=(_TEXT, None),
    begin=(_TIME, None),
    steps=(core.int_schema(strict=True, ge=1, le=MAX_STEPS), None),
    step_minutes=(_MINUTES, None),
    stop=(_table({}, **_TRANSITION), {}),
    initial=(_INITIAL, {}),
    limits=(_table({}, p_max_mw=(_or_series(_MW), None), p_min_mw=(_or_series(_MW), None)), {}),
    window=(core.list_schema(_WINDOW, strict=True, max_length=MAX_WINDOWS), []),
)
VALIDATOR = SchemaValidator(CONFIG)


def fields_of(schema: Any) -> dict[str, Any]:
    """The keys of a table, of a list's tables or of a series, each with its schema; else nothing."""
    while schema is not None and "fields" not in schema:
        schema = (
            schema.get("schema") or schema.get("items_schema") or schema.get("choices", {}).get(AS_SERIES)
        )
    return {} if schema is None else dict(schema["fields"])
