"""The keys of a series' table in a config: its file, how to read it, and its `scale`."""

from dataclasses import fields, replace
from typing import Any

from pydantic_core import core_schema as core
from pydantic_core.core_schema import CoreSchema

from ucbench.inputs.config.document.value_types import FILE, FLAG, MINUTES, TEXT, TIME, choice, number, table
from ucbench.inputs.series.options import CHOICES, COLUMN_NAMES, ReadOptions, time_of_day
from ucbench.model.errors import InputError

_MOST_CONDITIONS = 20


def _as_text(value: Any) -> Any:
    """`column = 6`, `unit = 1` and `where = { node = 51288, current = true }` need no quotes."""
    return str(value) if isinstance(value, int) and value.bit_length() < 64 else value


def _day_begins(value: Any) -> str:
    try:
        return time_of_day(value)
    except InputError:
        raise ValueError('must be a time of day, such as "06:00"') from None


_NAME = core.no_info_before_validator_function(_as_text, TEXT)
_VALUE = core.no_info_before_validator_function(_as_text, core.str_schema(strict=True, max_length=1000))
_SERIES = table(
    {"file": FILE},
    **dict.fromkeys((*COLUMN_NAMES, "unit"), (_NAME, None)),
    where=(core.dict_schema(TEXT, _VALUE, strict=True, max_length=_MOST_CONDITIONS), None),
    **{key: (choice(*words), None) for key, words in CHOICES.items()},
    **dict.fromkeys(("timezone", "encoding"), (TEXT, None)),
    **dict.fromkeys(("trust_clock", "fill_gaps"), (FLAG, False)),
    start=(TIME, None),
    step_minutes=(MINUTES, None),
    day_begins=(core.no_info_plain_validator_function(_day_begins), None),
    scale=(number(), None),
)
# Tags in an error's location, which are no keys.
AS_SERIES, AS_VALUE = "<series>", "<value>"


def or_series(value: CoreSchema) -> CoreSchema:
    return core.tagged_union_schema(
        {AS_SERIES: _SERIES, AS_VALUE: value},
        lambda given: AS_SERIES if isinstance(given, dict) else AS_VALUE,
    )


def series_options(given: dict[str, Any], timezone: str | None) -> ReadOptions:
    """How to read the file of a series' table. `timezone` is the config's own."""
    options = ReadOptions(
        **{each.name: given[each.name] for each in fields(ReadOptions) if each.name in given}
    )
    return replace(options, timezone=options.timezone or timezone)
