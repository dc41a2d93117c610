"""One series as numbers: each row's instant and value, oldest first."""

import re
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial

import numpy as np
import polars as pl

from ucbench.inputs.series.formats.sheet import Flags, Integers
from ucbench.inputs.series.layout.bare_list import list_rows, list_times
from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.data_rows import data_rows
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.messages import counted, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.instants import find_instants
from ucbench.inputs.series.time.zones import shown
from ucbench.inputs.series.values.numbers import Mark, read_numbers, shown_mark
from ucbench.inputs.series.values.stated_unit import stated_unit
from ucbench.inputs.series.values.units import Conversion, Kind, conversion
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

_TELLING_ROWS = 12  # so many cells of one form are no coincidence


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
    notices += candidate.notices
    rows = Rows(candidate.rows.collect(), candidate.table.sheet)
    rows = data_rows(rows, candidate, notices) if candidate.times else list_rows(rows)
    unit = conversion(stated_unit(candidate, rows, kind), kind)
    values = _read_values(rows, candidate, unit, options, notices)
    step = None
    if candidate.times:
        if options.start is not None or options.step_minutes is not None:
            notices.append(
                "the file has times of its own, so the start and step that were given are not used"
            )
        seconds, exists = find_instants(rows, candidate.times, values, options, zone, notices)
    else:
        first, step = list_times(options, zone)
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


def _read_values(
    rows: Rows, candidate: Candidate, unit: Conversion, options: ReadOptions, notices: list[str]
) -> Floats:
    cells = rows.texts["value"]
    usual = partial(
        _usual_mark, candidate=candidate, is_small=unit.unit in ("EUR/MWh", "EUR/t"), notices=notices
    )
    values = read_numbers(cells, rows.place, stated=options.decimal, usual=usual)
    if np.isnan(values).all():
        raise InputError(f"there are no values in {quoted(candidate.name)}")
    if rows.sheet.ends_abruptly and _last_is_short(cells):
        notices.append(f"the file may be cut off: it ends in {quoted(cells[-1])}, with too few decimals")
    notices += unit.notices
    # Rounded, so that 7.973 ct/kWh is 79.73, and not a hair beside it.
    return values if unit.factor == 1 else np.round(values * unit.factor, 9)


def _last_is_short(cells: pl.Series) -> bool:
    *decimals, last = (len(re.sub(r"^[^.,]*", "", cell)) for cell in cells.tail(_TELLING_ROWS + 1))
    return bool(cells[-1]) and len(decimals) == _TELLING_ROWS and last < min(decimals) == max(decimals)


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
    if is_small and len(cells) >= _TELLING_ROWS and cells.str.contains("[.,]").all():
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
