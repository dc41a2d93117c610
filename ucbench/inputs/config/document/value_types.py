"""The types of a config's values.

These are pydantic's core schemas, not models: importing `BaseModel` takes five times as long, and every
command would wait for it.
"""

import re
from datetime import date, datetime, time
from typing import Any

from pydantic_core import core_schema as core
from pydantic_core.core_schema import CoreSchema

from ucbench.model.series import LARGEST

_ESCAPES = {"\b": "b", "\t": "t", "\n": "n", "\f": "f", "\r": "r", "\x1b": "e"}


def number(least: float = -LARGEST, most: float = LARGEST) -> CoreSchema:
    return core.float_schema(strict=True, allow_inf_nan=False, ge=least, le=most)


def table(required: dict[str, CoreSchema], **optional: tuple[CoreSchema, Any]) -> CoreSchema:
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


def _time_of_day(value: Any) -> str:
    """A TOML time of day, or one in quotes, as text such as 06:00."""
    text = value.isoformat() if isinstance(value, time) else value
    found = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", text.strip()) if isinstance(text, str) else None
    if not found:
        raise ValueError('must be a time of day in whole minutes, such as "06:00"')
    return f"{int(found[1]):02}:{found[2]}"


def _whole_seconds(minutes: float) -> float:
    if abs(minutes * 60 - round(minutes * 60)) > 1e-6 or round(minutes * 60) < 1:
        raise ValueError("must be a whole number of seconds, and at least one")
    return minutes


def choice(*words: str) -> CoreSchema:
    return core.literal_schema(list(words))


TEXT = core.str_schema(strict=True, min_length=1, max_length=1000)
FLAG = core.bool_schema(strict=True)
FILE = core.no_info_after_validator_function(_file_name, TEXT)
TIME = core.no_info_plain_validator_function(_iso_time)
TIME_OF_DAY = core.no_info_plain_validator_function(_time_of_day)
MINUTES = core.no_info_after_validator_function(_whole_seconds, number(0, 1e6))
