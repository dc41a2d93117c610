"""The rows' times as numbers, still on the file's own clock.

A year of quarter-hours has 365 dates and 96 times of day. Each is read once, by rules that can afford to be
lenient, and the results are then spread over the rows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import TypeVar

import numpy as np

from ucbench.inputs.series.formats.sheet import Flags, Integers
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.layout.times.time_columns import TimeColumns
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.clocks import NO_OFFSET, read_clocks, read_numbered
from ucbench.inputs.series.time.dates import DAYS, FIRST_YEAR, LAST_YEAR, read_dates
from ucbench.inputs.series.time.periods import period_starts
from ucbench.inputs.series.time.zones import DAY, HOUR, MINUTE, gas_day
from ucbench.model.errors import InputError

_Parsed = TypeVar("_Parsed", bound=tuple[int, int, int])


@dataclass(frozen=True, eq=False)
class Stamps:
    day: Integers  # since 1970
    second: Integers  # since that day's midnight
    offset: Integers  # NO_OFFSET where none is written
    fold: Integers  # NO_FOLD where none is written
    length: Integers | None = None  # of numbered periods
    day_begins: int = 0  # the second from which a day's periods are numbered

    @property
    def wall(self) -> Integers:
        """Seconds since 1970 on the file's clock."""
        return self.day * DAY + self.second


def read_stamps(
    rows: Rows, times: TimeColumns, filled: Flags, options: ReadOptions, zone: tzinfo, notices: list[str]
) -> Stamps:
    texts, index, place = rows.distinct("day")
    days = read_dates(texts, options.date_order, hourly=not times.dates_only, place=place)
    for at in (at for at, day in enumerate(days) if day not in DAYS):
        raise InputError(f"{place(at)}: {quoted(texts[at])} is not a date from {FIRST_YEAR} to {LAST_YEAR}")
    day = np.array(days, dtype=np.int64)[index]
    if times.numbered:
        number, minute, fold = _spread(rows, lambda texts: [read_numbered(text) for text in texts])
        second, length = period_starts(rows, day, number, filled, times.counts_hours, options, zone, notices)
        offset = np.full(len(day), NO_OFFSET)
        return Stamps(day, second + minute * MINUTE, offset, fold, None if minute.any() else length)
    second, offset, fold = _spread(rows, read_clocks)
    # A 00:00 that closes its date's rows is that day's 24:00.
    closes = np.append(False, (second[1:] == 0) & (np.diff(day) == 0) & (second[:-1] >= 23 * HOUR))
    if closes.sum() == (second == 0).sum():
        second = np.where(closes, DAY, second)
    return Stamps(day, second, offset, fold)


def from_day_begins(
    stamps: Stamps, times: TimeColumns, options: ReadOptions, zone: tzinfo, notices: list[str]
) -> tuple[Stamps, tzinfo]:
    """Dates whose day does not begin at midnight as those of the calendar, and the clock to read them on."""
    if not (options.day_begins or times.is_gas_day) or not (times.dates_only or times.has_hours):
        return stamps, zone
    if options.day_begins:
        begins = int(options.day_begins[:2]) * HOUR + int(options.day_begins[3:]) * MINUTE
    else:
        begins, zone = gas_day(zone)
        notices.append(
            f"the dates are gas days, which begin at {begins // HOUR:02}:00 in {zone}; "
            f"{fix('day_begins', '00:00')} makes them calendar days"
        )
    if times.dates_only or (times.numbered and stamps.second[0] != begins):
        offset = np.full(len(stamps.day), NO_OFFSET)  # that of midnight may no longer hold
        return replace(stamps, second=stamps.second + begins, offset=offset, day_begins=begins), zone
    second = stamps.second % DAY
    is_next = second < begins + ((options.stamps or times.stamps) == "end")
    return replace(stamps, day=stamps.day + is_next, second=second), zone


def _spread(rows: Rows, read: Callable[[list[str]], Sequence[_Parsed | None]]) -> list[Integers]:
    texts, index, place = rows.distinct("clock")
    parsed = read(texts)
    if None in parsed:
        at = parsed.index(None)
        raise InputError(f"{place(at)}: {quoted(texts[at])} is not a time of day")
    return [part[index] for part in np.array(parsed, dtype=np.int64).T]
