"""A series' rows as text, with the means to point a user to one of them."""

import re
from dataclasses import dataclass

import polars as pl

from ucbench.inputs.series.formats.sheet import Sheet
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.time.clocks import RANGE_END, stated_length
from ucbench.inputs.series.time.dates import CLOCK_ONWARD


@dataclass(frozen=True, eq=False)
class Rows:
    texts: pl.DataFrame  # `line` and `value`; `time`, `day`, `clock` and `end` too, but in a bare list
    sheets: tuple[Sheet, ...]  # where there are several, the column `sheet` has each row's index in them

    def sheet_index(self, row: int) -> int:
        return int(self.texts["sheet"][int(row)]) if len(self.sheets) > 1 else 0

    def place(self, row: int) -> str:
        return self.sheets[self.sheet_index(row)].place(self.texts["line"][int(row)])

    def time(self, row: int) -> str:
        return quoted(self.texts["time"][int(row)])

    def end(self, row: int) -> str:
        """The row's end as written, or "" where the file gives none."""
        if "end" not in self.texts:
            return ""
        end: str = self.texts["end"][row]
        if end != self.texts["time"][row]:
            return end
        if hours := re.fullmatch(r"\s?\d\d?\s?[-\u2013]\s?(\d\d?)", self.texts["clock"][row]):
            return f"{hours[1]}:00"
        tail = re.search(rf"\d:.*?({RANGE_END})", end[:200])
        return re.sub(r"^\s?(\W|to|bis)\s?", "", tail[1]) if tail else ""

    def length(self, row: int) -> int | None:
        """Seconds from the row's start to its end. Ends may be wrong at clock changes: this only advises."""
        end = self.end(row)
        clock = re.search(CLOCK_ONWARD, f" {end}")
        return stated_length(self.texts["clock"][row], clock[0]) if clock else None


def joined(parts: list[Rows]) -> Rows:
    """The rows of several sheets, one below the other."""
    if len(parts) == 1:
        return parts[0]
    texts = [
        each.texts.drop("unit", "row", strict=False).with_columns(sheet=at) for at, each in enumerate(parts)
    ]
    return Rows(
        pl.concat(texts, how="diagonal_relaxed", rechunk=True), tuple(each.sheets[0] for each in parts)
    )
