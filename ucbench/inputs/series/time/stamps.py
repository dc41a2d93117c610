"""The rows' times as numbers, still on the file's own clock.

A year of quarter-hours has 365 dates and 96 times of day. Each is read once, by rules that can afford to be
lenient, and the results are then spread over the rows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import polars as pl

from ucbench.inputs.series.formats.sheet import Flags, Integers
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.layout.time_columns import TimeColumns
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.time.clocks import NO_OFFSET, read_clocks, read_numbered
from ucbench.inputs.series.time.dates import read_dates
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
    is_start: bool = True  # false where the times are still those of the steps' ends


def read_stamps(
    rows: Rows, times: TimeColumns, filled: Flags, date_order: str | None, notices: list[str]
) -> Stamps:
    texts, index, place = _distinct(rows, "day")
    day = np.array(read_dates(texts, date_order, hourly=not times.dates_only, place=place), dtype=np.int64)[
        index
    ]
    if times.numbered:
        number, quarter, fold = _spread(rows, lambda texts: [read_numbered(text) for text in texts])
        second = _numbered_seconds(rows, day, number, quarter, filled, notices)
        return Stamps(day=day, second=second, offset=np.full(len(day), NO_OFFSET), fold=fold)
    second, offset, fold = _spread(rows, read_clocks)
    # A 00:00 that closes its date's rows is that day's 24:00.
    closes = np.append(False, (second[1:] == 0) & (np.diff(day) == 0) & (second[:-1] >= 23 * HOUR))
    if closes.sum() == (second == 0).sum():
        second = np.where(closes, DAY, second)
    if (second == DAY).any() and second.min() > 0 and len(second) > 1:
        notices.append("the times run up to 24:00, so each was taken as the end of its step")
        return Stamps(day=day, second=second - _least_gap(second), offset=offset, fold=fold)
    return Stamps(day=day, second=second, offset=offset, fold=fold, is_start=not times.are_ends)


def _least_gap(second: Integers) -> int:
    return int(np.diff(np.unique(np.append(second, 0))).min())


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


def _numbered_seconds(
    rows: Rows, day: Integers, number: Integers, quarter: Integers, filled: Flags, notices: list[str]
) -> Integers:
    """Hours run to 24, half-hours to 48, and quarter-hours to 96; on the long day, a little further."""
    base = min(int(number.min()), 1)
    number = number - base
    if number.max() >= 300:
        row = int(number.argmax())
        raise InputError(
            f"{rows.place(row)}: {quoted(rows.texts['clock'][row])} is not an hour or period of a day"
        )
    # A market may move to a finer step, and the file's last day may be incomplete.
    highest = np.zeros(np.ptp(day) + 1, dtype=np.int64)
    np.maximum.at(highest, day - day.min(), number * filled)
    highest = np.maximum.accumulate(highest)[day - day.min()]
    step = np.select(
        [highest < 25, highest < 50, highest < 100], [HOUR, 30 * MINUTE, 15 * MINUTE], 5 * MINUTE
    )
    if base and number.max() < 22:
        notices.append("the hours are numbered and no day is complete; hour 1 was taken to begin at 00:00")
    seconds: Integers = number * step + np.maximum(quarter - 1, 0) * 15 * MINUTE
    return seconds
