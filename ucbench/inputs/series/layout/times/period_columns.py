"""The columns that place a row within its day, where no time of day does: hours, periods and blocks."""

import re
from dataclasses import replace

import numpy as np
import polars as pl

from ucbench.inputs.series.layout.table import Column
from ucbench.inputs.series.time.clocks import read_numbered
from ucbench.inputs.series.values.units import holds_prices

HOUR_NAMES = r"hour|stunde|heure|\b(h?ora|uur|h[re]?)\b"
PERIOD_NAMES = (
    rf"{HOUR_NAMES}|period|interval|slot|block|quarter|viertel|\b(sp|ptu|isp|mtu|qh?|time|clock|(uhr)?zeit)\b"
)
KEY_NAMES = r"sequen|scenario|tender.(number|no)|\b(id|zone|area|node|code|resolution|version)\b"
_LABEL = r"^([A-Za-z]+)[_ ]?"  # the POS of POS_001
_MINUTE = r"^(minutes?|min)$"
_BLOCK = r"^(?:([A-Za-z]+)[_ ]?)?([01]\d|2[0-3])[_-]([01]\d|2[0-4])$"  # POS_00_04
_PARTS_OF_AN_HOUR = (2, 3, 4, 6, 12)
_FEWEST_PERIODS = 23  # for a column to count as periods whatever its name


def find_periods(columns: list[Column], days: pl.Series, named: list[Column]) -> list[Column]:
    """The column that numbers a day's hours or periods, and any with each hour's parts or minutes.

    `named` are those that the user gave.
    """
    if len(named) > 1 or (not named and days.n_unique() == len(days)):
        return named[:2]
    counters = [each for each in columns if each.mostly(read_numbered) and holds_prices(each.name) is None]
    likely = [each for each in counters if each.is_named(PERIOD_NAMES) or each in named]
    # Without a header, the counter stands right behind the date, and before the values.
    likely = likely or [each for each in counters[:1] if not each.name and each is not columns[-1]]
    unnamed = [each for each in counters if each is not columns[-1] and not each.is_named(KEY_NAMES)]
    likely = likely or [each for each in unnamed if _counts_up(each, days)][:1]
    likely.sort(key=lambda each: not each.is_named(HOUR_NAMES))
    minutes = [each for each in counters if each.is_named(_MINUTE)]
    for hour in likely[:1]:
        parts = minutes or [each for each in likely if each is not hour and _divides(hour, each, days)]
        if parts and (not named or named[0] in (hour, parts[0])):
            return [hour, parts[0]]
    # Quarter-hours from 1 to 96 may have their hours beside them.
    counting = [each for each in likely if _counts_up(each, days)] if len(likely) > 1 else []
    return named or sorted(counting, key=lambda each: -each.filled.n_unique())[:1] or likely[:1]


def _numbers(column: Column) -> pl.Series:
    return column.cells.str.replace(_LABEL, "").cast(pl.Float64, strict=False)


def _counts_up(column: Column, days: pl.Series) -> bool:
    """True if the column counts from 0 or 1 without a gap, and one day has nearly all its numbers."""
    frame = pl.DataFrame({"day": days, "number": _numbers(column)}).drop_nulls().unique()
    numbers = frame["number"].unique().sort().to_list()
    if len(numbers) < _FEWEST_PERIODS or numbers[0] not in (0, 1) or set(np.diff(numbers)) != {1}:
        return False
    return bool(frame["day"].unique_counts().to_numpy().max() >= 0.9 * len(numbers))


def _divides(hour: Column, part: Column, days: pl.Series) -> bool:
    """True if `part` counts within each hour, unlike the quarter of the year."""
    numbers = _numbers(part).drop_nulls().unique().sort().to_list()
    if len(numbers) not in _PARTS_OF_AN_HOUR or numbers != list(range(1, len(numbers) + 1)):
        return False
    frame = pl.DataFrame({"day": days, "hour": hour.cells, "part": part.cells})
    return frame.n_unique() > 1.5 * frame.n_unique(["day", "hour"])


def period_texts(periods: list[Column]) -> tuple[pl.Series, bool]:
    """Each row's place in its day, and whether that is a period's number and not a time of day."""
    hours, *rest = periods
    if not rest:
        return hours.cells, True
    numbers = _numbers(rest[0])
    if rest[0].is_named(_MINUTE) or (numbers == 0).any():
        return (hours.cells + ":" + rest[0].cells.str.zfill(2)).set(hours.cells == "", ""), False
    count = max(numbers.drop_nulls().n_unique(), 1)
    minutes = ((numbers - 1) * (60 / count)).cast(pl.Int64, strict=False)
    return (hours.cells + " +" + minutes.cast(pl.String).fill_null("?")).set(hours.cells == "", ""), True


def labels_of(column: Column) -> list[Column]:
    """What stands before the hours or the number, as in `POS_00_04`, may tell several series apart."""
    if not column.matches(_LABEL):
        return []
    return [replace(column, cells=column.cells.str.extract(_LABEL, 1).fill_null(""))]


def as_clock(column: Column) -> pl.Series | None:
    """Blocks such as `POS_00_04`, or times such as `0030`, as times of day."""
    if column.mostly(lambda cell: (block := re.match(_BLOCK, cell)) and block[2] < block[3]):
        return column.cells.str.replace(_BLOCK, "${2}-${3}")
    is_clock = column.mostly(lambda cell: re.fullmatch(r"(([01]?\d|2[0-4])?[0-5])?[05]", cell))
    is_padded = all(len(cell) == 4 and cell[-1] in "05" for cell in column.sample)
    if column.is_named(PERIOD_NAMES) and is_clock and (is_padded or (_numbers(column) >= 2300).any()):
        cells = column.cells.str.zfill(4).str.replace(r"^(\d\d)(\d\d)$", "${1}:${2}")
        return cells.set(column.cells == "", "")
    return None
