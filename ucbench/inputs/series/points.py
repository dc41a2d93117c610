"""One series as numbers: each row's instant and value, in the order of the file."""

import re
from dataclasses import dataclass
from datetime import datetime, tzinfo
from functools import partial

import numpy as np
import polars as pl

from ucbench.inputs.series.candidates import Candidate
from ucbench.inputs.series.dates import looks_like_date
from ucbench.inputs.series.instants import find_instants
from ucbench.inputs.series.numbers import (
    BLANKS,
    UNIT_IN_CELL,
    Mark,
    looks_like_number,
    read_numbers,
    shown_mark,
)
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.rows import Rows
from ucbench.inputs.series.sheet import Flags, Integers
from ucbench.inputs.series.units import Conversion, Kind, Unit, conversion, read_unit
from ucbench.inputs.series.wording import counted, fix, quoted
from ucbench.inputs.series.zones import shown
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

_SUMMARY = r"(?i)^\W*(min|max|sum|total|gesamt|mean|average|avg|mittel|durchschnitt|base|peak|off.?peak|ø|count|anzahl)"
_FOOTER = r"[^\d:]{2,}:|[^\W\d]{3,} [^\W\d]{2,}|©"
_COMMENT = r"^(#([^#A-Z]|$|[A-Z][a-z])|//)"  # but not a spreadsheet's ##### or #VALUE!


@dataclass(frozen=True, kw_only=True, eq=False)
class Points:
    """Sorted by time, with each time once. A blank value is NaN."""

    seconds: Integers
    values: Floats
    origins: Integers  # each point's index in `rows`
    rows: Rows
    zone: tzinfo
    unit: Conversion
    step: int | None = None  # where the user gave it

    def place(self, at: int) -> str:
        return self.rows.place(int(self.origins[at]))

    def time(self, at: int) -> str:
        return shown(self.seconds[at], self.zone)


def read_points(
    candidate: Candidate, options: ReadOptions, zone: tzinfo, kind: Kind, notices: list[str]
) -> Points:
    rows = Rows(candidate.rows.collect(), candidate.table.sheet)
    if candidate.times:
        rows = _data_rows(rows, candidate, notices)
    unit = conversion(_stated_unit(candidate, rows), kind)
    usual = partial(
        _usual_mark,
        candidate=candidate,
        is_small=kind not in ("power", "om") and unit.currency == "EUR",
        notices=notices,
    )
    if not candidate.times:
        rows = _list_rows(rows, options)
    values = read_numbers(rows.texts["value"], rows.place, stated=options.decimal, usual=usual)
    if np.isnan(values).all():
        raise InputError(f"there are no values in {quoted(candidate.name)}")
    if unit.factor != 1:
        values = np.round(values * unit.factor, 9)  # so that 7.973 ct/kWh is 79.73, and not a hair beside it
    notices += unit.notices
    step = None
    if candidate.times:
        if options.start is not None or options.step_minutes is not None:
            notices.append(
                "the file has times of its own, so the start and the step that were given are not used"
            )
        seconds, exists = find_instants(
            rows, candidate.times, values, options, zone, candidate.table.title, notices
        )
    else:
        first, step = _list_times(options, zone)
        seconds, exists = first + step * np.arange(len(values)), np.ones(len(values), dtype=bool)
    origins = _in_order(seconds, values, exists, rows, zone, notices)
    return Points(
        seconds=seconds[origins],
        values=values[origins],
        origins=origins,
        rows=rows,
        zone=zone,
        unit=unit,
        step=step,
    )


def _data_rows(rows: Rows, candidate: Candidate, notices: list[str]) -> Rows:
    """Leave out empty rows, comments, footers and repeated headers, but no value that merely lacks its time."""
    texts = rows.texts
    days = texts["day"].unique()
    doubtful = days.filter(~days.str.contains(r"^\d[\d./ -]*$")).head(100_000)
    odd = texts["day"].is_in([day for day in doubtful if not looks_like_date(day)])
    if not odd.any():
        return rows
    last = (~odd).arg_true().max() or 0
    suspects = texts.with_row_index().filter(
        odd & ~texts["value"].is_in(BLANKS) & ~texts["time"].str.contains(_COMMENT)
    )
    summaries = 0
    for row, time, value in suspects.select("index", "time", "value").iter_rows():
        if row > last and re.match(_FOOTER, time):
            continue
        if looks_like_number(value):
            if not re.match(_SUMMARY, time):
                cause = f"{quoted(time)} is not a time" if time else f"the value {quoted(value)} has no time"
                raise InputError(f"{rows.place(row)}: {cause}")
            summaries += 1
        elif row < last and time and value not in candidate.header and not _is_title(value, candidate):
            raise InputError(
                f"{rows.place(row)}: a new header, {quoted(value)}, begins here; is it another series?"
            )
    if summaries:
        notices.append(f"left out {counted(summaries, 'value')} in rows of totals or averages")
    return Rows(texts.filter(~odd), rows.sheet)


def _is_title(cell: str, candidate: Candidate) -> bool:
    return any(cell in line for line in candidate.table.title)


def _list_rows(rows: Rows, options: ReadOptions) -> Rows:
    """In a bare list an empty line counts as a step, or all later prices would move."""
    if options.start is None or options.step_minutes is None:
        first = next(
            cell
            for cell in rows.sheet.cells.row(int(np.searchsorted(rows.sheet.lines, rows.texts["line"][0])))
            if cell
        )
        raise InputError(
            f"no times were found ({rows.place(0)} begins with {quoted(first)}); for a bare list of prices, give "
            f"{fix('start', '2024-01-01T00:00')} and {fix('step_minutes', '60')}"
        )
    texts = rows.texts.filter(~pl.col("value").str.contains(_COMMENT))
    return Rows(texts.head((texts["value"] != "").arg_true().max() + 1), rows.sheet)  # type: ignore[operator, arg-type]


def _list_times(options: ReadOptions, zone: tzinfo) -> tuple[int, int]:
    try:
        start = datetime.fromisoformat(str(options.start))
    except ValueError:
        start = datetime.min
    if not 1970 < start.year < 2200:
        raise InputError(f"the start {quoted(str(options.start))} is not a time such as 2024-01-01T00:00")
    if start.tzinfo is None:
        start = start.replace(tzinfo=zone)
        if start.timestamp() != start.replace(fold=1).timestamp():
            raise InputError(
                f"the clock changes at the start {options.start}; add its offset, such as +01:00"
            )
    step = (options.step_minutes or 0) * 60
    if not 1 <= step <= 86_400 or abs(step - round(step)) > 1e-6:
        raise InputError(
            f"the step must be whole seconds, and a day at most; it is {options.step_minutes} minutes"
        )
    return int(start.timestamp()), round(step)


def _stated_unit(candidate: Candidate, rows: Rows) -> Unit:
    """From the column's name, then its cells and a column of units, then the sheet's name and its title."""
    sheet = candidate.table.sheet
    filled = rows.texts.filter(~pl.col("value").is_in(BLANKS)) if "unit" in rows.texts else rows.texts
    unit = read_unit(" ".join([candidate.name.removeprefix(f"{sheet.name}: "), *candidate.header[:4]]))
    in_rows = [filled["unit"]] if "unit" in filled else []
    if filled["value"].str.contains(r"[^\d.,\-]").any():
        in_rows.append(filled["value"].str.extract(f"({UNIT_IN_CELL})").fill_null(""))
    for cells in in_rows:
        for text in cells.unique(maintain_order=True).head(100):
            found = read_unit(text)
            if (
                found and (unit := unit.completed_by(found)).currency != found.completed_by(unit).currency
            ) or _other_measure(unit, found):
                line = filled["line"][(cells == text).arg_true()[0]]
                raise InputError(
                    f"{sheet.place(line)}: the unit {quoted(text)} differs from the one stated before it"
                )
    for text in (sheet.remarks, *reversed(candidate.table.title), sheet.name):
        # A title may speak of other columns' units too: "Prices and volumes (MWh)".
        found = read_unit(text)
        unit = unit.completed_by(
            found
            if found.per or found.currency or "kw" in found.measures or "gw" in found.measures
            else Unit()
        )
    return unit


def _other_measure(unit: Unit, found: Unit) -> bool:
    return bool(found.measures) and (
        found.measures[0] not in unit.measures
        or (bool(found.currency) and found.hundredths != unit.hundredths)
    )


def _usual_mark(cells: pl.Series, *, candidate: Candidate, is_small: bool, notices: list[str]) -> Mark | None:
    """For a column whose only marks stand before three digits, as in 1.234."""
    separator = candidate.table.sheet.separator
    written: Mark = "comma" if cells.str.contains(",", literal=True).any() else "point"
    if written == "point" and separator in (None, ","):
        return "point"
    others = pl.Series(
        [cell for column in candidate.table.columns for cell in column.sample], dtype=pl.String
    )
    if mark := shown_mark(others):
        return mark
    # No price in euros is in the thousands, and a whole number, all the time.
    if is_small and len(cells) >= 12 and cells.str.contains("[.,]").all():
        notices.append(
            f"read the {written} in {quoted(cells[0])} as the decimal mark; --decimal says otherwise"
        )
        return written
    return None


def _in_order(
    seconds: Integers, values: Floats, exists: Flags, rows: Rows, zone: tzinfo, notices: list[str]
) -> Integers:
    """The rows' indices by time, without repeats."""
    order = np.flatnonzero(exists)
    moves = np.diff(seconds[order])
    if (moves > 0).all():
        return order
    # Among rows of one time, those with a value come first.
    order = order[np.lexsort((np.isnan(values[order]), seconds[order]))]
    is_repeat = np.append(False, np.diff(seconds[order]) == 0)
    repeats = np.flatnonzero(is_repeat & ~np.isnan(values[order]))
    conflicts = repeats[values[order[repeats]] != values[order[repeats - 1]]]
    if conflicts.size:
        first, second = (int(row) for row in order[conflicts[0] - 1 : conflicts[0] + 1])
        raise InputError(
            f"{rows.place(second)}: a duplicate of {shown(seconds[second], zone)} with another value: "
            f"{rows.texts['value'][second]} here, and {rows.texts['value'][first]} in {rows.place(first)}"
        )
    if repeats.size:
        notices.append(f"left out {counted(repeats.size, 'duplicate row')} with the same time and value")
    elif (moves < 0).any():
        notices.append("the rows are not oldest first, and were sorted by time")
    return np.asarray(order[~is_repeat])
