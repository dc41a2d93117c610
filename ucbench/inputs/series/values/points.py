"""One series as numbers: each row's instant and value, oldest first."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import tzinfo
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from ucbench.inputs.series.formats.sheet import Flags, Integers
from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.rows import Rows, Span, joined, rows_near, series_rows
from ucbench.inputs.series.messages import fix, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.instants import find_instants
from ucbench.inputs.series.time.periods import list_times
from ucbench.inputs.series.time.zones import shown
from ucbench.inputs.series.values.conversion import Conversion, conversion
from ucbench.inputs.series.values.numbers import Mark, read_numbers, shown_mark
from ucbench.inputs.series.values.order import in_order
from ucbench.inputs.series.values.stated_unit import own_unit, stated_unit
from ucbench.inputs.series.values.units import Kind
from ucbench.model.errors import InputError
from ucbench.model.problem import Floats

_TELLING_ROWS = 12  # so many cells of one form are no coincidence


@dataclass(frozen=True, eq=False)
class Points:
    """Sorted by time, with each time once. A blank value is NaN."""

    seconds: Integers
    values: Floats
    origins: Integers  # each point's index in `rows`
    rows: Rows
    zone: tzinfo
    unit: Conversion
    step: int | None = None  # where the user gave it, or numbered periods show it

    def place(self, at: int) -> str:
        return self.rows.place(int(self.origins[at]))

    def time(self, at: int) -> str:
        return shown(self.seconds[at], self.zone)

    def length(self, at: int) -> int | None:
        return self.rows.length(int(self.origins[at]))


def read_points(
    candidate: Candidate,
    options: ReadOptions,
    zone: tzinfo,
    kind: Kind,
    notices: list[str],
    near: Span | None = None,
) -> Points:
    """With `near`, rows far from that span are not looked at."""
    forms: dict[object, list[Part]] = defaultdict(list)
    for each in candidate.parts:
        own = series_rows(each, notices)
        own = rows_near(own, near, options.date_order) if near and each.times else own
        forms[each.times and each.times.form()].append(read_part(each, own, options, kind, notices))
    parts = [part for form in forms.values() for part in form]
    if len(units := {part.unit.unit: part for part in parts}) > 1:
        found = ", and ".join(f"{quoted(part.rows.sheets[0].name)} in {unit}" for unit, part in units.items())
        raise InputError(
            f"the parts of one series differ: {found}; if they are alike, use {fix('unit', 'UNIT')}"
        )
    rows, values = joined([part.rows for part in parts]), np.concatenate([part.values for part in parts])
    if candidate.times:
        timed = [_instants(form, options, zone, notices) for form in forms.values()]
        seconds, exists = (np.concatenate([each[at] for each in timed]) for at in (0, 1))
        step = timed[0][2] if len(timed) == 1 else None
    else:
        first, step = list_times(options, zone)
        first -= step * (options.stamps == "end")
        seconds, exists = first + step * np.arange(len(values)), np.ones(len(values), dtype=bool)
    origins = in_order(seconds, values, exists, rows, [part.candidate for part in parts], zone, notices)
    return Points(seconds[origins], values[origins], origins, rows, zone, parts[0].unit, step)


class Part(NamedTuple):
    """What one sheet has of a series, in the order of its rows."""

    candidate: Candidate
    rows: Rows
    unit: Conversion
    values: Floats


def read_part(candidate: Candidate, rows: Rows, options: ReadOptions, kind: Kind, notices: list[str]) -> Part:
    if kind == "other":
        text = own_unit(candidate, rows, options.unit)
        unit = Conversion(unit=text, stated=text or None)
    else:
        unit = conversion(stated_unit(candidate, rows, kind, options.unit), kind)
    cells = rows.texts["value"]
    usual = partial(_usual_mark, candidate, unit.unit in ("EUR/MWh", "EUR/t"), notices)
    values = read_numbers(cells, rows.place, stated=options.decimal, usual=usual)
    if np.isnan(values).all():
        raise InputError(f"there are no values in {quoted(candidate.name)}")
    if candidate.table.sheet.ends_abruptly and _last_is_short(cells):
        notices.append(f"the file may be cut off: it ends in {quoted(cells[-1])}, with too few decimals")
    notices += unit.notices
    # Rounded, so that 7.973 ct/kWh is 79.73, and not a hair beside it.
    return Part(candidate, rows, unit, values if unit.factor == 1 else np.round(values * unit.factor, 9))


def _instants(
    parts: list[Part], options: ReadOptions, zone: tzinfo, notices: list[str]
) -> tuple[Integers, Flags, int | None]:
    """Sheets of one form are read together: one day alone may not show the order of day and month."""
    # A sheet whose one row is at midnight seems to have dates only.
    times = min(filter(None, (part.candidate.times for part in parts)), key=lambda each: each.dates_only)
    notices += times.notices
    unused = ["start"] * bool(options.start and not times.is_one_day)
    unused += ["step"] * bool(options.step_minutes and not times.numbered)
    unused += ["day_begins"] * bool(options.day_begins and not (times.dates_only or times.has_hours))
    if unused:
        notices.append(f"the file has its own times, so the {' and '.join(unused)} that you gave is not used")
    rows, values = joined([part.rows for part in parts]), np.concatenate([part.values for part in parts])
    return find_instants(rows, times, values, options, zone, notices)


def _last_is_short(cells: pl.Series) -> bool:
    *decimals, last = (len(re.sub(r"^[^.,]*", "", cell)) for cell in cells.tail(_TELLING_ROWS + 1))
    return bool(cells[-1]) and len(decimals) == _TELLING_ROWS and last < min(decimals) == max(decimals)


def _usual_mark(candidate: Candidate, is_small: bool, notices: list[str], cells: pl.Series) -> Mark | None:
    """For a column whose only marks stand before three digits, as in 1.234."""
    separator = candidate.table.sheet.separator
    written: Mark = "comma" if cells.str.contains(",", literal=True).any() else "point"
    if written == "point" and separator in (None, ","):
        return "point"
    others = pl.Series([cell for each in candidate.table.columns for cell in each.sample], dtype=pl.String)
    if mark := shown_mark(others):
        return mark
    # No price in euros is in the thousands, and a whole number, all the time.
    if is_small and len(cells) >= _TELLING_ROWS and cells.str.contains("[.,]").all():
        notices.append(f"read the {written} in {quoted(cells[0])} as the decimal mark; see --decimal")
        return written
    return None
