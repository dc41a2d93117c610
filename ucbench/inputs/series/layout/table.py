"""A sheet as named columns: where the data begins, which rows are its header, and which are only a title."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np
import polars as pl

from ucbench.inputs.series.formats.sheet import Sheet, counting
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.time.clocks import looks_like_clock, read_numbered
from ucbench.inputs.series.time.dates import looks_like_date
from ucbench.inputs.series.values.numbers import BLANKS, looks_like_number
from ucbench.inputs.series.values.units import is_unit, read_unit, words_of
from ucbench.model.errors import InputError

_HEAD_ROWS, _SAMPLE, _MOST_TABLES = 400, 16, 20
_DATE_COLUMNS = 12
_HOURS_OF_A_DAY = 23  # at least
Row = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Column:
    position: int
    header: tuple[str, ...]  # its cells in the header's rows
    cells: pl.Series

    @cached_property
    def name(self) -> str:
        return " ".join(" ".join(self.header).split())

    @property
    def label(self) -> str:
        """What messages and options call it."""
        return self.name or f"column {self.position + 1}"

    @cached_property
    def words(self) -> str:
        return words_of(self.name[:200])

    @cached_property
    def filled(self) -> pl.Series:
        return self.cells.filter(~self.cells.is_in(BLANKS))

    @cached_property
    def sample(self) -> list[str]:
        """Cells that are not blank, from all over the column."""
        spread = np.linspace(0, len(self.filled) - 1, min(_SAMPLE, len(self.filled))).astype(int)
        return self.filled.gather(spread).to_list()

    def is_named(self, pattern: str) -> bool:
        return re.search(pattern, self.words) is not None

    def matches(self, pattern: str) -> bool:
        return self.mostly(re.compile(pattern).search)

    def mostly(self, test: Callable[[str], object]) -> bool:
        passed = failed = 0
        for cell in self.sample:
            passed, failed = (passed + 1, failed) if test(cell) else (passed, failed + 1)
            if 2 * passed >= len(self.sample) or 2 * failed > len(self.sample):
                break
        return 2 * passed >= len(self.sample) > 0


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    columns: list[Column]
    lines: pl.Series
    title: list[str]  # the rows above the header

    @cached_property
    def footer(self) -> list[str]:
        """The remarks below the data."""
        remarks = takewhile(
            lambda row: not _has_number(row) and not any(map(looks_like_date, row)),
            self.sheet.cells.tail(8).rows()[::-1],
        )
        return [" ".join(filter(None, row)) for row in remarks]


def find_table(sheet: Sheet) -> Table:
    return next(find_tables(sheet))


def find_tables(sheet: Sheet, count: int = 1) -> Iterator[Table]:
    """The sheet's table, and those below it. `count` says which of the sheet's tables the first is."""
    head = sheet.cells.head(_HEAD_ROWS).rows()
    if (days := _row_of_days(head)) is not None:
        turned = sheet.cells.slice(days).transpose()
        table = find_table(replace(sheet, cells=turned, lines=counting(1, turned.height), noun="column"))
        yield replace(table, title=[" ".join(filter(None, row)) for row in head[:days]])
        return
    first = _first_data_row(head)
    header, title = _split_header(head[:first], head[first:])
    end = _next_table(sheet, first, head[:first]) if count < _MOST_TABLES else None
    body, lines = sheet.cells[first:end], sheet.lines[first:end]
    columns = [Column(at, tuple(row[at] for row in header), cells) for at, cells in enumerate(body)]
    if header and sheet.separator:
        _check_row_lengths(columns, sheet, lines)
    table = Table(sheet, columns, lines, [" ".join(filter(None, row)) for row in title])
    yield table
    if end is not None:
        name = re.sub(r"table \d+$", "", sheet.name) + f" table {count + 1}"
        rest = replace(sheet, cells=sheet.cells[end:], lines=sheet.lines[end:], name=" ".join(name.split()))
        for below in find_tables(rest, count + 1):
            has_date = re.search(r"\d[-./]\d", " ".join(below.title))
            yield below if has_date else replace(below, title=table.title + below.title)


def _next_table(sheet: Sheet, first: int, above: list[Row]) -> int | None:
    """The empty row below which stand a header that is new, and then numbers."""
    empty = (sheet.cells.to_series(0) == "").arg_true()
    for column in sheet.cells.iter_columns():
        if (empty := empty.filter((empty > first) & (column.gather(empty) == ""))).is_empty():
            return None
    for at in empty.head(_HEAD_ROWS):
        rows = [row for row in sheet.cells.slice(at, 12).rows() if any(row) and not _is_comment(row)]
        texts = list(takewhile(lambda row: not _has_number(row), rows))
        names = [
            row for row in texts if sum(cell not in BLANKS and not looks_like_date(cell) for cell in row) > 1
        ]
        if (
            names
            and len(texts) < len(rows)
            and names[-1] not in above
            and not any(map(looks_like_date, names[-1]))
        ):
            return int(at)
    return None


def _row_of_days(head: list[Row]) -> int | None:
    """The header of a table with the days across and the hours down."""
    if not _HOURS_OF_A_DAY <= len(head) < _HEAD_ROWS:
        return None
    for at, row in enumerate(head[:20]):
        days = [cell for cell in row[1:] if cell]
        if len(days) > 1 and not looks_like_date(row[0]) and all(map(looks_like_date, days)):
            below = [each for each in head[at + 1 :] if not any(map(looks_like_date, each[:_DATE_COLUMNS]))]
            hours = sum(bool(looks_like_clock(each[0]) or read_numbered(each[0])) for each in below)
            return at if hours >= _HOURS_OF_A_DAY else None
    return None


def _is_comment(row: Row) -> bool:
    return row[0].startswith(("#", "//"))


def _has_number(row: Row, but: int = -1) -> bool:
    return any(looks_like_number(cell) for at, cell in enumerate(row) if at != but)


def _first_data_row(head: list[Row]) -> int:
    rows = {at: row for at, row in enumerate(head) if any(row) and not _is_comment(row)}
    probes = list(rows.values())[:: -(len(rows) // 10 + 1)]
    dated = Counter(
        at for row in probes for at, cell in enumerate(row[:_DATE_COLUMNS]) if looks_like_date(cell)
    )
    if dated and (first := _first_dated_row(rows, dated.most_common(1)[0][0])) is not None:
        return first
    for at, row in rows.items():
        if _is_list_row(row, last=probes[0]):
            return at
    found = "".join(f"; the first is {quoted(' '.join(row))}" for row in list(rows.values())[:1])
    raise InputError(f"no rows with a time and a number were found{found}")


def _is_list_row(row: Row, last: Row) -> bool:
    """Without dates, data has numbers as the last row does, or is a lone price, if missing or mistyped."""
    if row[:2] == ("", "0"):  # the header that pandas gives a series without a name
        return False
    if not any(row[1:]) and (row[0] in BLANKS or re.match(r"-?\d+[.,]\d+\S?$", row[0])):
        return _has_number(last) or _has_number(row)
    numbers = sum(map(looks_like_number, row))
    return looks_like_number(row[0]) or 0 < numbers == sum(map(looks_like_number, last))


def _first_dated_row(rows: dict[int, Row], column: int) -> int | None:
    """A title may have a date in it too, but then neither a number beside it nor a date below it."""
    order = list(rows)
    for index, at in enumerate(order):
        if not looks_like_date(rows[at][column]):
            continue
        below = [rows[each][column] for each in order[index + 1 : index + 3]]
        if _has_number(rows[at], but=column) or (below and all(map(looks_like_date, below))):
            # Rows whose times are damaged are still data, so that they are reported.
            while index and _is_damaged_data(rows[order[index - 1]], rows[at], column):
                index -= 1
            return order[index]
    return None


def _is_damaged_data(row: Row, data: Row, column: int) -> bool:
    numeric = [at for at, cell in enumerate(data) if at != column and looks_like_number(cell)]
    if not numeric or not all(looks_like_number(row[at]) for at in numeric):
        return False
    return bool(re.search(r"\d", row[column])) or any(re.search(r"\d[.,]\d", row[at]) for at in numeric)


def _split_header(above: list[Row], data: list[Row]) -> tuple[list[Row], list[Row]]:
    """The header begins at the last of the rows that name the most columns of numbers; the rest is title."""
    above = [row for row in above if any(row) and not row[0].lower().startswith("sep=")]
    used = [at for at in range(len(data[0])) if any(row[at] for row in data[:50])]
    numeric = [at for at in used if any(looks_like_number(row[at]) for row in data[:: len(data) // 8 + 1])]
    if numeric in ([], [0]) and not (numeric and any(row[0] for row in above)):  # the prices may be empty
        numeric = list(range(used[0] + 1, len(data[0]))) or numeric

    def rank(at: int) -> tuple[bool, bool, int, int]:
        row = above[at]
        names = [row[each] for each in numeric if row[each]]
        is_names = bool(names) and not all(map(is_unit, names))
        return bool(names), not _is_comment(row), len(names) * is_names, at

    first = max(range(len(above)), key=rank, default=None)
    if first is None or not rank(first)[0]:
        return [], above
    if len(used) > 1 and not any(above[first][1:]):  # one cell is a title
        return [], above
    names = first
    while first and _needs_row_above(above[first - 1], above[first:], numeric):
        first -= 1
    header = [above[first], *(row for row in above[first + 1 :] if not _is_comment(row))]
    groups = [_unmerged(row, numeric) for row in header[: names - first]]
    return groups + header[len(groups) :], [row for row in above if row not in header]


def _unmerged(row: Row, numeric: list[int]) -> Row:
    """A heading over several columns of numbers stands only in the first of them."""
    cells = list(row)
    for at in numeric:
        if at - 1 in numeric:
            cells[at] = cells[at] or cells[at - 1]
    return tuple(cells)


def _needs_row_above(above: Row, header: list[Row], numeric: list[int]) -> bool:
    """So it is where names repeat, or where one of the two rows has just units."""
    repeat = len({tuple(row[at] for row in header) for at in numeric}) < len(numeric)
    add_units = bool(above[0]) and not header[0][0] and all(read_unit(header[0][at]) for at in numeric)
    below_units = len(numeric) > 1 and all(is_unit(above[at]) for at in numeric)
    is_needed = repeat or add_units or below_units
    return is_needed and any(above[at] for at in numeric) and not _is_comment(above)


def _check_row_lengths(columns: list[Column], sheet: Sheet, lines: pl.Series) -> None:
    """A number beyond the header's end is the sign of a split cell, such as `75,55` between commas."""
    last_named = max(column.position for column in columns if column.name)
    for column in columns[last_named + 1 :]:
        for row in (column.cells != "").arg_true().head(1000):
            if looks_like_number(column.cells[row]) and not columns[0].cells[row].startswith("#"):
                cause = "; a decimal comma needs quotes, or semicolons between the columns"
                raise InputError(
                    f"{sheet.place(lines[row])}: the row has more cells than the header has names "
                    f"({quoted(column.cells[row])} is left over){cause if sheet.separator == ',' else ''}"
                )
