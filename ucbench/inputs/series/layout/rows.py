"""A series' rows as text, with the means to point a user to one of them."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from ucbench.inputs.series.formats.sheet import Integers, Sheet
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.time.clocks import RANGE_END, stated_length
from ucbench.inputs.series.time.dates import CLOCK_ONWARD
from ucbench.inputs.series.time.zones import DAY
from ucbench.model.errors import InputError

_MOST_DISTINCT = 200_000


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

    def distinct(self, name: str) -> tuple[list[str], Integers, Callable[[int], str]]:
        """A column's distinct texts, each row's index among them, and where each first stands."""
        distinct = self.texts[name].unique(maintain_order=True)
        if len(distinct) > _MOST_DISTINCT:
            raise InputError(f"{self.place(0)}: the times from {self.time(0)} on have no known form")
        index = self.texts[name].cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int64)
        return distinct.to_list(), index, lambda at: self.place(int(np.argmax(index == at)))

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
        length = stated_length(self.texts["clock"][row], clock[0]) if clock else None
        return (
            DAY
            if length == 0 and re.search(r"[1-9]", end) and end.strip() != self.texts["clock"][row]
            else length
        )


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
