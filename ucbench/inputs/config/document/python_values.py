"""A dict's and the overrides' values, as a TOML parser would have given them."""

from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from numbers import Integral, Real
from os import PathLike, fspath
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from ucbench.inputs.config.document.schema import takes_series
from ucbench.inputs.config.document.source import Key
from ucbench.inputs.memory import is_data

# What a config holds in place of a file's name where the series came from memory.
IN_MEMORY = "<in memory>"
_DEEPEST = 8  # deeper than any valid key, which also ends a dict that holds itself


def plain(value: Any, key: Key, data: dict[Key, Any]) -> Any:
    """A copy of the value at `key`, without the keys that are None. Its series move to `data`."""
    if len(key) > _DEEPEST:
        return "..."
    if is_data(value):
        if takes_series(key):
            data[key] = value
            return {"file": IN_MEMORY}
        if key[-1:] == ("file",) and takes_series(key[:-1]):
            data[key[:-1]] = value
            return IN_MEMORY
    if isinstance(value, Mapping):
        given = ((str(name), each) for name, each in value.items() if each is not None)
        return {name: plain(each, (*key, name), data) for name, each in given}
    if is_data(value):
        entries = value if isinstance(value, list | tuple | range) else np.asarray(value)
        return [plain(each, (*key, index), data) for index, each in enumerate(entries)]
    return _single(value)


def _single(value: Any) -> Any:
    if isinstance(value, np.datetime64):
        return str(value.astype("M8[s]"))
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, ZoneInfo):
        return value.key
    if isinstance(value, date | time):
        return value.isoformat()
    return float(value) if isinstance(value, Real | Decimal) and not isinstance(value, Integral) else value
