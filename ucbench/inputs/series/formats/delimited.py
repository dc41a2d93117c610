"""Text with separators, as a sheet."""

import csv
import io
import re

import polars as pl

from ucbench.inputs.series.formats.sheet import Sheet, cells_of_rows, counting, tidy
from ucbench.inputs.series.limits import check_table_size
from ucbench.inputs.series.time.dates import looks_like_date
from ucbench.inputs.series.values.numbers import looks_like_number
from ucbench.model.errors import InputError

_SEPARATORS = "\t;,|"  # in order of preference
_NONE = "\x1f"
_HEAD_LINES, _HEAD_CHARACTERS = 400, 2**20
# Spaces that part columns, unlike those between a date and its time.
_SPACES = r" +([-+]?\d+(?:[.,]\d+)?) *$"


def read_delimited(text: str, name: str = "") -> Sheet:
    head = text[:_HEAD_CHARACTERS].split("\n", _HEAD_LINES)[:_HEAD_LINES]
    separator = _find_separator(head)
    if _is_list_on_one_line(head, separator):
        return read_delimited(text.strip().replace(separator, "\n"), name)
    if separator == _NONE and (repaired := _with_separators(text, head)):
        return read_delimited(repaired, name)
    # The spare column shows rows that are longer than any in the head.
    width = 1 + max(
        len(_split(line, separator)) if '"' in line else line.count(separator) + 1 for line in head
    )
    is_open = not text.endswith("\n")
    height = text.count("\n") + is_open
    check_table_size(height, width)
    cells = _read_fast(text, separator, width)
    if cells is not None and cells.height == height:
        lines = counting(1, height)
    else:
        cells, lines = _read_by_line(text, separator)
    return Sheet(cells=cells, lines=lines, name=name, separator=separator, ends_abruptly=is_open)


def _split(line: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def _find_separator(head: list[str]) -> str:
    """The one that most often leaves a date and a number in a line; in a list without dates, two numbers."""
    sample = [line for line in head if line.strip() and not line.startswith("#")]
    sample = sample[:: len(sample) // 24 + 1]
    splits = {
        separator: [_split(line, separator) for line in sample if separator in line]
        for separator in _SEPARATORS
    }
    for fits in (_has_date_and_number, _has_date, _has_number):
        scores = {separator: sum(map(fits, rows)) for separator, rows in splits.items()}
        best = max(scores, key=scores.__getitem__)
        if scores[best]:
            is_list = fits is _has_number and best == "," and _is_list_with_decimal_commas(head)
            return _NONE if is_list else best
    return _NONE


def _has_date(cells: list[str]) -> bool:
    return len(cells) > 1 and any(map(looks_like_date, cells[:12]))


def _has_number(cells: list[str]) -> bool:
    return len(cells) > 1 and any(map(looks_like_number, cells))


def _has_date_and_number(cells: list[str]) -> bool:
    dates = [looks_like_date(cell) for cell in cells[:12]]
    others = ["" if at < 12 and dates[at] else cell for at, cell in enumerate(cells)]
    return any(dates) and _has_number(others)


def _is_list_with_decimal_commas(head: list[str]) -> bool:
    """`75,55` on a line of its own is one price, unless it has two names or its first part counts lines."""
    lines = [line.strip() for line in head if re.match(r"\s*[-+\u2212]?\d", line)]
    firsts = [line.partition(",")[0] for line in lines]
    counts = len(lines) > 2 and any(firsts == [str(base + at) for at in range(len(lines))] for base in (0, 1))
    has_two_names = any(re.fullmatch(r"[^\W\d]\w*,[^\W\d]\w*", line.strip()) for line in head[:1])
    return bool(lines) and all(map(looks_like_number, lines)) and not (counts or has_two_names)


def _is_list_on_one_line(head: list[str], separator: str) -> bool:
    cells = head[0].split(separator, 50)[:50]
    return (
        len(cells) > 2
        and not any(head[1:])
        and all(looks_like_number(cell.strip()) for cell in cells)
        and not _has_date(cells)
    )


def _with_separators(text: str, head: list[str]) -> str | None:
    """Repair files that only seem to have one column: lines quoted whole, and columns set by spaces."""
    last = next((line.strip() for line in reversed(head[:-1] or head) if line.strip()), "")
    inner = _split(last, _NONE)[0] if last else ""
    if inner != last and _find_separator([inner]) != _NONE:
        return "\n".join("".join(_split(line, _NONE)) for line in text.split("\n"))
    if (number := re.search(_SPACES, last[-200:])) and looks_like_date(last.removesuffix(number[0])):
        return pl.Series([text]).str.replace_all(f"(?m){_SPACES}", "\t$1").item()  # type: ignore[no-any-return]
    return None


def _read_fast(text: str, separator: str, width: int) -> pl.DataFrame | None:
    """None where polars cannot be relied on to give one row for each line."""
    if '"' in text and (f'{separator} "' in text or text.count('"') % 2):
        return None
    header = separator.join(map(str, range(width)))
    try:
        return tidy(pl.read_csv(f"{header}\n{text}".encode(), separator=separator, infer_schema=False))
    except pl.exceptions.PolarsError:
        return None


def _read_by_line(text: str, separator: str) -> tuple[pl.DataFrame, pl.Series]:
    """Slower, but it keeps count of the lines where a quoted cell spans several."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, lines = [], [1]
    try:
        for row in reader:
            # A header's cell may wrap. One that holds rows would hide them.
            if reader.line_num > lines[-1] and _holds_rows(row, separator):
                raise csv.Error
            rows.append(row)
            lines.append(reader.line_num + 1)
        if text.rstrip().rpartition("\n")[2].count('"') % 2 and _has_date(rows[-1]):
            lines.pop()
            raise csv.Error
    except csv.Error:
        raise InputError(f"line {lines[-1]}: a quotation mark is not closed, or a cell is too long") from None
    return cells_of_rows(rows), pl.Series(lines[:-1], dtype=pl.Int64)


def _holds_rows(row: list[str], separator: str) -> bool:
    inner_lines = (line for cell in row for line in cell.split("\n")[1:])
    return any(_has_date(_split(line, separator)) or looks_like_number(line) for line in inner_lines)
