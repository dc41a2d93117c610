"""JSON as a sheet: a list of records as aWATTar sends it, lists side by side, or times as keys."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ucbench.inputs.series.formats.sheet import Sheet, cells_of_rows, counting
from ucbench.inputs.series.limits import check_sheets, check_table_size
from ucbench.inputs.series.time.dates import looks_like_date
from ucbench.inputs.series.values.units import spells_unit
from ucbench.model.errors import InputError

_DEEPEST, _MOST_FIELDS = 4, 100
_SUMMARIES = r"(?i)block|aggregat|average|mean|summar|statistic|ind(ex|ices)"


def read_json(text: str) -> list[Sheet]:
    """A sheet for the longest table, and for each that is not far shorter, or a summary of it."""
    document = _parse(text)
    tables = dict(_tables(document, "", _DEEPEST))
    longest = max(map(len, tables.values()), default=0)
    if longest < 2:
        raise InputError("the JSON holds no list of prices")
    remarks = " ".join(map(_text, _stated_units(document, _DEEPEST)))
    sheets = [
        Sheet(cells=cells, lines=counting(0, len(rows)), name=_text(name), noun="record", remarks=remarks)
        for name, rows in tables.items()
        if len(rows) == longest or (len(rows) > max(2, longest / 10) and not re.search(_SUMMARIES, name))
        for cells in [cells_of_rows([[_text(cell) for cell in row] for row in rows])]
    ]
    check_sheets(len(sheets))
    return sheets if len(sheets) > 1 else [replace(sheets[0], name="")]


def _stated_units(node: Any, depth: int, is_meant: bool = False) -> Iterator[str]:
    """Outside the table: the fields that are named for a unit, and any name or text that spells one out."""
    if not (isinstance(node, dict) and depth) or len(node) > _MOST_FIELDS:
        return
    for key, value in node.items():
        is_named = is_meant or re.search("unit|currency|uom", key.lower()) is not None
        # The name of a list of numbers is a column's, and says nothing of the others.
        is_column = isinstance(value, list) and value and not isinstance(value[0], dict | list)
        if isinstance(value, str) and (is_named or spells_unit(value)):
            yield value
        elif isinstance(value, dict | list) and not is_column and spells_unit(key):
            yield key
        yield from _stated_units(value, depth - 1, is_named)


def _parse(text: str) -> Any:
    # Numbers stay text, as in every other file.
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    try:
        try:
            return decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return decoder.decode("[" + text.strip().replace("}\n", "},\n") + "]")  # a record to a line
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def _text(value: Any) -> str:
    if value is None:
        return ""
    return value.encode(errors="replace").decode() if isinstance(value, str) else f"({type(value).__name__})"


def _flatten(record: Any, depth: int = _DEEPEST) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in record.items() if isinstance(record, dict) else ():
        if isinstance(value, dict) and depth:
            flat |= {f"{key} {inner}": each for inner, each in _flatten(value, depth - 1).items()}
        else:
            flat[key] = value
    return flat


def _scalars(record: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in record.items() if not isinstance(value, list)}


def _rows_of(records: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The records or, where they hold a longer list of dated ones, those, each with its owner's fields."""
    inner: list[Any] = [max([[], *filter(_is_dated_list, each.values())], key=len) for each in records]
    if max(map(len, inner)) <= len(records):
        return list(map(_scalars, records))
    check_table_size(sum(map(len, inner)), max(map(len, records)))
    rows = []
    for record, items in zip(map(_scalars, records), inner, strict=True):
        for row in map(_scalars, map(_flatten, items)):
            rows.append(row | {key: value for key, value in record.items() if key not in row})
    return rows


def _is_dated_list(value: Any) -> bool:
    first = _flatten(value[0]) if isinstance(value, list) and value else {}
    return any(isinstance(each, str) and looks_like_date(each) for each in first.values())


def _tables(node: Any, name: str, depth: int) -> Iterator[tuple[str, list[list[Any]]]]:
    """The name of each table in this node, and its header and rows."""
    if isinstance(node, dict) and node and depth and all(map(looks_like_date, node)):
        node = [{"time": time, "value": value} for time, value in node.items()]
    if isinstance(node, list):
        yield name, _table_of_list(node)
    elif isinstance(node, dict) and depth:
        lists = {key: each for key, each in node.items() if isinstance(each, list) and each}
        columns = {key: each for key, each in lists.items() if not isinstance(each[0], dict | list)}
        if not columns or columns.keys() != lists.keys():
            for key in (key for key in node if key not in columns):
                yield from _tables(node[key], f"{name} {key}".strip(), depth - 1)
        elif len({len(each) for each in columns.values()}) > 1:
            raise InputError(f"the lists {', '.join(map(_text, columns))} differ in length")
        else:
            yield name, [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _table_of_list(items: list[Any]) -> list[list[Any]]:
    if items and isinstance(items[0], dict):
        records = _rows_of([_flatten(item) for item in items])
        keys = list({key: None for record in records[:1000] for key in record})
        check_table_size(len(records), len(keys))
        return [keys, *([record.get(key) for key in keys] for record in records)]
    return [[], *(item if isinstance(item, list) else [item] for item in items)]
