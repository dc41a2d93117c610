"""Every key of a system's TOML file, with its type, range and default."""

from dataclasses import fields

from pydantic_core import core_schema as core

from ucbench.inputs.config.document.series_keys import or_series
from ucbench.inputs.config.document.value_types import FILE, MINUTES, TEXT, TIME, number, table
from ucbench.inputs.series.limits import MAX_STEPS
from ucbench.model.system.problem import Penalties

_MOST_ENTRIES = 100_000
_AMOUNT = or_series(number(0))
_PENALTIES = (
    table({}, **{each.name: (number(0, 1e9), None) for each in fields(Penalties)}),
    dict[str, float](),
)
_RENEWABLE = table({"name": TEXT, "p_max_mw": _AMOUNT}, p_min_mw=(_AMOUNT, 0.0))

SYSTEM = table(
    {
        "demand_mw": or_series(FILE),
        "units": core.list_schema(FILE, strict=True, min_length=1, max_length=_MOST_ENTRIES),
    },
    name=(TEXT, None),
    reserve_mw=(_AMOUNT, 0.0),
    timezone=(TEXT, None),
    begin=(TIME, None),
    end=(TIME, None),
    steps=(core.int_schema(strict=True, ge=1, le=MAX_STEPS), None),
    step_minutes=(MINUTES, None),
    renewable=(core.list_schema(_RENEWABLE, strict=True, max_length=_MOST_ENTRIES), []),
    penalties=_PENALTIES,
)
# What may be set beside a pglib-uc case, which has no place for it.
CASE_SETTINGS = table({}, penalties=_PENALTIES)
