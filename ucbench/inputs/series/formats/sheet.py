"""What every kind of file becomes first: a grid of text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ucbench.inputs.series import limits

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, kw_only=True, eq=False)
class Sheet:
    cells: pl.DataFrame  # text without outer spaces; an empty cell is ""
    lines: pl.Series  # each row's number, as an editor or a spreadsheet shows it
    name: str = ""  # within a workbook or an archive
    noun: str = "line"
    separator: str | None = None  # None where the file keeps numbers as numbers
    ends_abruptly: bool = False  # without a line end
    remarks: str = ""  # text beside the table, which may name the unit
    counts_from_1904: bool = False  # a workbook's days

    def place(self, line: int) -> str:
        return f"{self.name}, {self.noun} {line}" if self.name else f"{self.noun} {line}"

    def first_cell(self, line: int) -> str:
        return next(filter(None, self.cells.row(self.lines.search_sorted(line))), "")


def counting(first: int, count: int) -> pl.Series:
    return pl.int_range(first, first + count, eager=True)


def tidy(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.select(pl.all().str.strip_chars().fill_null(""))


def cells_of_rows(rows: Sequence[Sequence[Any]]) -> pl.DataFrame:
    width = max(map(len, rows), default=0)
    limits.check_table_size(len(rows), width)
    columns = {str(at): [row[at] if at < len(row) else "" for row in rows] for at in range(width)}
    return tidy(pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String)))


def sheet_of_columns(columns: Mapping[str, pl.Series]) -> Sheet:
    """Each column's name, and below it its values as text."""
    cells = {
        str(at): pl.Series([name]).append(each.cast(pl.String))
        for at, (name, each) in enumerate(columns.items())
    }
    frame = tidy(pl.DataFrame(cells).rechunk())
    return Sheet(cells=frame, lines=counting(0, frame.height), noun="row")


def named_together(parts: Iterable[tuple[str, list[Sheet]]]) -> list[Sheet]:
    """The sheets of several files. Each file is within the limits, and so must they all be together."""
    sheets: list[Sheet] = []
    size = 0
    for name, own in parts:
        sheets += [replace(each, name=f"{name} {each.name}".strip()) for each in own]
        size += sum(int(each.cells.estimated_size()) + math.prod(each.cells.shape) for each in own)
        limits.check_unpacked_size(size)
        limits.check_sheets(len(sheets))
    return sheets
