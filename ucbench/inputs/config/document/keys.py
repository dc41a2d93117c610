"""Checks a parsed config against the schema, and words what is wrong for the person who typed it."""

import re
from typing import Any

from pydantic_core import CoreSchema, ErrorDetails, SchemaValidator, ValidationError

from ucbench.inputs.config.document.hints import advice_on_key, advice_on_meaning, advice_on_per_cent, nearest
from ucbench.inputs.config.document.schema import (
    AS_POINTS,
    CONFIG,
    REPEATED_TABLES,
    TABLES,
    VALIDATOR,
    Table,
    keys_in,
)
from ucbench.inputs.config.document.series_keys import AS_SERIES, AS_VALUE
from ucbench.inputs.config.document.source import Key, Source, shorten
from ucbench.model.errors import InputError

_MOST_SHOWN = 8
_REPEATED = (*REPEATED_TABLES, "renewable")
_TAGS = (AS_SERIES, AS_VALUE, AS_POINTS)


def check_keys(source: Source, document: Table, schema: CoreSchema = CONFIG) -> Table:
    """The config with its defaults filled in."""
    try:
        config: Table = (VALIDATOR if schema is CONFIG else SchemaValidator(schema)).validate_python(document)
    except ValidationError as error:
        raise InputError(_report(source, error.errors(include_url=False)[:100], schema)) from None
    return config


def _report(source: Source, errors: list[ErrorDetails], schema: CoreSchema) -> str:
    faults = [(tuple(part for part in e["loc"] if part not in _TAGS), e) for e in errors]
    # A misspelt key is one fault, not an unknown key and a missing one.
    meant = {
        (*key[:-1], nearest(str(key[-1]), keys_in(key[:-1], schema)))
        for key, error in faults
        if error["type"] == "extra_forbidden"
    }
    faults = [(key, error) for key, error in faults if error["type"] != "missing" or key not in meant]
    faults.sort(key=lambda fault: (fault[1]["type"] == "missing", source.line_of(fault[0]) or 0))
    lines = [str(source.error(key, _cause(key, error, schema))) for key, error in faults[:_MOST_SHOWN]]
    return "\n".join(lines + ["and more"] * (len(faults) > _MOST_SHOWN))


def _is_table(key: Key) -> bool:
    return len(key) == 1 and key[0] in (*TABLES, *_REPEATED, "penalties")


def _header(name: str | int) -> str:
    return f"[[{name}]]" if name in _REPEATED else f"[{name}]"


def _cause(key: Key, error: ErrorDetails, schema: CoreSchema) -> str:
    value, context = error["input"], error.get("ctx", {})
    match error["type"]:
        case "extra_forbidden":
            return _unknown(key, schema)
        case "missing":
            return f"missing; add {f'a {_header(key[0])} table' if _is_table(key) else f'{key[-1]} = ...'}"
        case "value_error":
            return str(context["error"])
        case "finite_number":
            optional = str(key[-1]).startswith(("ramp_", "for_h"))
            return f"must be a finite number, not {value}" + "; for no limit, leave the key out" * optional
        case "greater_than_equal":
            return f"must be at least {context['ge']:,.13g}, not {_shown(value)}"
        case "less_than_equal":
            return f"{_shown(value)} is above the limit of {context['le']:,.0f}"
        case "too_short" | "too_long" | "list_type" if (key[0], len(key)) in (("fuel", 3), ("mode", 4)):
            advice = "; the decimal mark is a point" * (error["type"] == "too_long")
            return f"must be a pair [power, value], not {_shown(value)}{advice}"
        case "too_long" | "string_too_long":
            return f"its length of {len(value):,} is above the limit of {context['max_length']:,}"
        case "too_short" | "string_too_short":
            return "must not be empty"
        case "literal_error":
            guess = nearest(str(value), re.findall(r"\w+(?=')", context["expected"]))
            return f"must be {context['expected']}, not {_shown(value)}" + f'; write "{guess}"' * bool(guess)
    return _wrong_type(key, error["type"], value, schema) or error["msg"]


def _unknown(key: Key, schema: CoreSchema) -> str:
    name, known = str(key[-1]), keys_in(key[:-1], schema)
    if advice := advice_on_meaning(name, known):
        return f"unknown key; {advice}"
    homes = [
        f"under {_header(table)}"
        for table in keys_in((), schema)
        if _is_table((table,)) and name in keys_in((table,), schema)
    ]
    if name in keys_in((), schema):
        homes.insert(0, f"as a table {_header(name)}" if _is_table((name,)) else "above the first table")
    if homes:
        return f"unknown key here; it belongs {' or '.join(homes)}"
    return f"unknown key; {advice_on_key(name, known)}"


def _wrong_type(key: Key, kind: str, value: Any, schema: CoreSchema) -> str | None:
    if _is_table(key):
        return f"must be written as a table, under a line {_header(key[0])}"
    wanted = {
        "float_type": "a number",
        "int_type": "a whole number",
        "bool_type": "true or false",
        "string_type": "text in quotes",
        "list_type": "a list in brackets",
        "dict_type": "a table",
    }.get(kind)
    if wanted is None:
        return None
    cause = f"must be {wanted}, not {_shown(value)}"
    if not isinstance(value, str):
        return cause
    bare = value.strip().lower()
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", bare):
        return f"{cause}; write {bare.replace(',', '')} or {bare.replace(',', '.')} without quotes"
    if re.fullmatch(r"-?\d+([.,]\d+)?(e[-+]?\d+)?|true|false", bare):
        return f"{cause}; write {shorten(bare).replace(',', '.')} without quotes"
    if bare.endswith("%"):
        return f"{cause}; {advice_on_per_cent(str(key[-1]), bare)}"
    if kind == "float_type" and isinstance(key[-1], str) and keys_in(key, schema):
        return f"{cause}; for a series write {{ file = {_shown(value)} }}"
    return cause


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int) and value.bit_length() > 1000:
        return "one of hundreds of digits"
    if isinstance(value, dict):
        return "a table"
    return f'"{shorten(value)}"' if isinstance(value, str) else shorten(str(value))
