"""The keys of a series' table in a config: its file, how to read it, and its `scale`."""

from dataclasses import fields, replace
from typing import Any

from pydantic_core import core_schema as core
from pydantic_core.core_schema import CoreSchema

from ucbench.inputs.series.options import CHOICES, COLUMN_NAMES, ReadOptions

_MOST_CONDITIONS = 20


def series_keys(
    *, text: CoreSchema, time: CoreSchema, minutes: CoreSchema, number: CoreSchema
) -> dict[str, tuple[CoreSchema, Any]]:
    """Each key beside `file`, with its schema and default. The arguments are the config's own types."""
    flag = core.bool_schema(strict=True)
    name = core.no_info_before_validator_function(_as_text, text)
    value = core.no_info_before_validator_function(_as_text, core.str_schema(strict=True, max_length=1000))
    return {
        **dict.fromkeys(COLUMN_NAMES, (name, None)),
        "where": (core.dict_schema(text, value, strict=True, max_length=_MOST_CONDITIONS), None),
        **{key: (core.literal_schema(list(words)), None) for key, words in CHOICES.items()},
        **dict.fromkeys(("unit", "timezone", "encoding"), (text, None)),
        **dict.fromkeys(("trust_clock", "fill_gaps"), (flag, False)),
        "start": (time, None),
        "step_minutes": (minutes, None),
        "scale": (number, None),
    }


def _as_text(value: Any) -> Any:
    """`column = 6` and `where = { node = 51288, current = true }` need no quotes."""
    return str(value) if isinstance(value, int) and value.bit_length() < 64 else value


def series_options(table: dict[str, Any], timezone: str | None) -> ReadOptions:
    """How to read the file of a series' table. `timezone` is the config's own."""
    options = ReadOptions(
        **{each.name: table[each.name] for each in fields(ReadOptions) if each.name in table}
    )
    return replace(options, timezone=options.timezone or timezone)
