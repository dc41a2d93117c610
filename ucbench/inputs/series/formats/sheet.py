"""What every kind of file becomes first: a grid of text."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ucbench.inputs.series.limits import check_table_size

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

    @property
    def size(self) -> int:
        """In bytes, as text with separators."""
        return int(self.cells.estimated_size()) + self.cells.height * self.cells.width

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
    check_table_size(len(rows), width)
    columns = {str(at): [row[at] if at < len(row) else "" for row in rows] for at in range(width)}
    return tidy(pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String)))
