"""The rows' times as numbers, still on the file's own clock.

A year of quarter-hours has 365 dates and 96 times of day. Each is read once, by rules that can afford to be
lenient, and the results are then spread over the rows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import TypeVar

import numpy as np
import polars as pl

from ucbench.inputs.series.formats.sheet import Flags, Integers
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.layout.times.time_columns import TimeColumns
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.clocks import NO_OFFSET, read_clocks, read_numbered
from ucbench.inputs.series.time.dates import read_dates
from ucbench.inputs.series.time.periods import period_starts
from ucbench.inputs.series.time.zones import DAY, HOUR, MINUTE
from ucbench.model.errors import InputError

_Parsed = TypeVar("_Parsed", bound=tuple[int, int, int])
_MOST_DISTINCT = 200_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Stamps:
    day: Integers  # since 1970
    second: Integers  # since that day's midnight
    offset: Integers  # NO_OFFSET where none is written
    fold: Integers  # NO_FOLD where none is written
    length: Integers | None = None  # of numbered periods

    @property
    def wall(self) -> Integers:
        """Seconds since 1970 on the file's clock."""
        return self.day * DAY + self.second


def read_stamps(
    rows: Rows, times: TimeColumns, filled: Flags, options: ReadOptions, zone: tzinfo, notices: list[str]
) -> Stamps:
    texts, index, place = _distinct(rows, "day")
    days = read_dates(texts, options.date_order, hourly=not times.dates_only, place=place)
    day = np.array(days, dtype=np.int64)[index]
    if times.numbered:
        number, minute, fold = _spread(rows, lambda texts: [read_numbered(text) for text in texts])
        second, length = period_starts(
            rows,
            day,
            number,
            filled,
            are_hours=times.counts_hours,
            options=options,
            zone=zone,
            notices=notices,
        )
        offset = np.full(len(day), NO_OFFSET)
        return Stamps(
            day=day,
            second=second + minute * MINUTE,
            offset=offset,
            fold=fold,
            length=None if minute.any() else length,
        )
    second, offset, fold = _spread(rows, read_clocks)
    # A 00:00 that closes its date's rows is that day's 24:00.
    closes = np.append(False, (second[1:] == 0) & (np.diff(day) == 0) & (second[:-1] >= 23 * HOUR))
    if closes.sum() == (second == 0).sum():
        second = np.where(closes, DAY, second)
    return Stamps(day=day, second=second, offset=offset, fold=fold)


def _distinct(rows: Rows, name: str) -> tuple[list[str], Integers, Callable[[int], str]]:
    """A column's distinct texts, each row's index among them, and where each first stands."""
    cells = rows.texts[name]
    distinct = cells.unique(maintain_order=True)
    if len(distinct) > _MOST_DISTINCT:
        raise InputError(
            f"{rows.place(0)}: the times from {quoted(rows.texts['time'][0])} on have no known form"
        )
    index = cells.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int64)
    return distinct.to_list(), index, lambda at: rows.place(int(np.argmax(index == at)))


def _spread(rows: Rows, read: Callable[[list[str]], Sequence[_Parsed | None]]) -> list[Integers]:
    texts, index, place = _distinct(rows, "clock")
    parsed = read(texts)
    if None in parsed:
        at = parsed.index(None)
        raise InputError(f"{place(at)}: {quoted(texts[at])} is not a time of day")
    return [part[index] for part in np.array(parsed, dtype=np.int64).T]
