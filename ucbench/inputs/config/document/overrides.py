"""Values that outrank a config's own, given by dotted keys such as `start.hot.cost_eur`."""

import re
from collections.abc import Mapping
from os import PathLike
from typing import Any

from ucbench.inputs.config.document.hints import advice_on_key
from ucbench.inputs.config.document.schema import REPEATED_TABLES, Table, keys_in, takes_series
from ucbench.inputs.config.document.source import Key, Source, shorten
from ucbench.inputs.memory import is_data
from ucbench.model.errors import InputError


def apply_overrides(source: Source, document: Table, overrides: Mapping[str, Any]) -> dict[str, Key]:
    """Change a parsed config as if the values had been typed into it, and return the key of each.

    None removes a key. What is inside `document` may be the caller's, and is copied before it is changed.
    """
    keys = {}
    for dotted, value in overrides.items():
        try:
            keys[dotted] = _set(document, _parts(dotted), value)
        except InputError as error:
            raise InputError(f"{source.path}, override {shorten(str(dotted))}: {error}") from None
        source.overridden[keys[dotted]] = dotted
    return keys


def _parts(dotted: str) -> list[str]:
    if not isinstance(dotted, str) or not all(parts := [part.strip() for part in dotted.split(".")]):
        raise InputError("a key is names joined by dots, such as unit.p_max_mw")
    # Messages count such tables from 1 and Python from 0, so a number in brackets could mean either.
    if bracket := re.fullmatch(r"(\w+)\[.*\]", parts[0]):
        raise InputError(f"write no brackets; the first [[{bracket[1]}]] is {bracket[1]}.0")
    return parts


def _set(document: Table, parts: list[str], value: Any) -> Key:
    holder: Any = document
    key: Key = ()
    while True:
        place = _position(holder, key, parts[0]) if isinstance(holder, list) else parts[0]
        key, parts = (*key, place), parts[1:]
        exists = place < len(holder) if isinstance(place, int) else place in holder
        if value is None and not exists:
            _check_known(key, parts)
            return (*key, *parts)
        if value is None and not parts:
            del holder[place]
            return key
        if isinstance(holder, list) and not exists:
            holder.append(None)
        if not parts:
            holder[place] = value
            return key
        holder[place] = _container(holder[place] if exists else None, key)
        holder = holder[place]


def _check_known(key: Key, rest: list[str]) -> None:
    """To remove a key that is not set changes nothing, unless its name is mistyped and the real one stays."""
    for length, name in enumerate(whole := (*key, *rest)):
        known = keys_in(whole[:length])
        if known and isinstance(name, str) and not name.isdigit() and name not in known:
            raise InputError(f"unknown key; {advice_on_key(name, known)}")


def _container(value: Any, key: Key) -> Any:
    """A copy of the table or list at a key, or else the one to put there."""
    if takes_series(key) and (is_data(value) or isinstance(value, str | PathLike)):
        return {"file": value}
    if isinstance(value, Mapping):
        return dict(value)
    if is_data(value):
        return list(value)
    if value is not None and not takes_series(key):
        raise InputError(f"{key[-1]} is a single value, with no keys in it")
    return [] if len(key) == 1 and key[0] in REPEATED_TABLES else {}


def _name(key: Key, entry: Mapping[str, Any]) -> Any:
    """A stop goes by its mode, and a transition by its two, as in `transition.1x1_to_2x1.cost_eur`."""
    if key == ("transition",):
        return f"{entry.get('from')}_to_{entry.get('to')}"
    return entry.get("mode" if key == ("stop",) else "name")


def _position(entries: list[Any], key: Key, part: str) -> int:
    """An entry by its name, or by its position from 0. The position after the last adds one."""
    names = [_name(key, each) if isinstance(each, Mapping) else None for each in entries]
    named = [at for at, name in enumerate(names) if isinstance(name, str) and name == part]
    if len(named) > 1:
        raise InputError(
            f'{key[-1]} has several entries "{shorten(part)}"; write {" or ".join(map(str, named))}'
        )
    if named:
        return named[0]
    if re.fullmatch(r"[0-9]{1,9}", part) and int(part) <= len(entries):
        return int(part)
    known = [f"{at} or {name}" if name else str(at) for at, name in enumerate(names[:10])]
    choices = ", ".join([*known, *["..."] * (len(names) > 10), f"{len(entries)} to add one"])
    raise InputError(f'{key[-1]} has no entry "{shorten(part)}"; after "{key[-1]}." write {choices}')
