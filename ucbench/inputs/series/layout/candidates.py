"""The series that a table offers, each as rows of a time and a value.

A table may have a column for each series, a row for each day, a column that says to which series a row
belongs, or no times at all.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from ucbench.inputs.series.layout.table import Column, Table
from ucbench.inputs.series.layout.times.period_columns import HOUR_NAMES, KEY_NAMES
from ucbench.inputs.series.layout.times.time_columns import TimeColumns, find_time_columns
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.clocks import RANGE_END, looks_like_clock, read_numbered
from ucbench.inputs.series.values.numbers import BLANKS, looks_like_number
from ucbench.inputs.series.values.units import is_just_price, is_unit

_FEWEST_SLOTS = 23
_MOST_GROUPS = 200
_BETWEEN = "\x1f"
_CURRENCY_NAMES = r"^(price )?(currency|ccy|währung|valuta|waluta|moneda|devise)( code| unit)?$"
_UNIT_NAMES = rf"^(currency|units?|einheit|uom)\b|\bunits?$|{_CURRENCY_NAMES}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Candidate:
    name: str  # with its group, and with its sheet's name where there are several
    label: str  # the column's name
    table: Table
    times: TimeColumns | None
    rows: pl.LazyFrame  # `line` and `value`, the texts of `times`, and `unit` where columns state it
    count: int  # of values that are not blank
    header: tuple[str, ...] = ()  # the column's cells in the header's rows
    position: int | None = None  # of the column, where the series has just one
    sample: tuple[str, ...] = ()  # of that column's numbers
    keys: tuple[tuple[str, str], ...] = ()  # the columns and values that pick its rows
    cover_note: str = ""  # on the unit, from a sheet without a table
    further: tuple["Candidate", ...] = ()  # the same series in other sheets
    is_exaa: bool = False
    is_day_per_row: bool = False
    is_misnamed: bool = False  # the user asked for it, although its name shows something else

    @property
    def prefix(self) -> str:
        return f"{self.table.sheet.name or 'table 1'}: "

    @property
    def own_name(self) -> str:
        return self.name.removeprefix(self.prefix)

    @property
    def group(self) -> str:
        return " ".join(value for _, value in self.keys).replace("Sequence Sequence", "Sequence")

    @property
    def parts(self) -> tuple["Candidate", ...]:
        return (self, *self.further)

    @property
    def is_whole(self) -> bool:
        return bool(self.sample) and all(cell.removeprefix("-").isdigit() for cell in self.sample)


def find_candidates(table: Table, options: ReadOptions) -> list[Candidate]:
    times = find_time_columns(table, options)
    found = _candidates(table, times)
    # A date from the title makes no series of a list that has no hours.
    if times and times.dates_only and times.is_one_day and not any(each.is_day_per_row for each in found):
        return _candidates(table, None)
    return found


def _candidates(table: Table, times: TimeColumns | None) -> list[Candidate]:
    columns = [column for column in table.columns if not times or column not in times.used]
    base = pl.DataFrame({"line": table.lines}).hstack(times.texts if times else [])
    texts = [each for each in columns if each.sample and not each.mostly(looks_like_number)]
    units = [each for each in texts if each.is_named(_UNIT_NAMES) or each.mostly(is_unit)]
    if units:
        base = base.with_columns(unit=pl.concat_str([_as_unit(each) for each in units], separator=", "))
    if times and times.dates_only and (days := list(_day_per_row(table, times, base))):
        return days
    keys = _find_keys(times.labels + columns, base) if times else []
    numeric = [each for each in columns if each not in keys and _may_hold_values(each)]
    # Row numbers are taken only for want of any other column, and never without a name.
    named = [each for each in numeric if each.name or not (times and times.header)]
    numeric = [each for each in numeric if not _counts_rows(each)] or named
    found: list[Candidate] = []
    for column in numeric:
        sample = tuple(filter(looks_like_number, column.sample))
        whole = Candidate(
            name=column.label,
            label=column.label,
            sample=sample,
            table=table,
            times=times,
            rows=base.with_columns(value=column.cells).lazy(),
            count=len(column.filled) if sample else 0,
            header=column.header,
            position=column.position,
            is_exaa="exaa" in column.name.lower(),
        )
        found += _groups(whole, column, keys) if keys else [whole]
    return found


def _as_unit(column: Column) -> pl.Expr:
    """A column of currencies is marked as such, so that one that is not known is not passed over."""
    cells = pl.lit(column.cells)
    if column.is_named(_CURRENCY_NAMES):
        return pl.when(cells.is_in(BLANKS)).then(pl.lit("")).otherwise("currency: " + cells)
    return cells


def _may_hold_values(column: Column) -> bool:
    """One that is empty, or is named for a price and holds text, counts: no other may stand in for it."""
    if any(map(looks_like_number, column.sample)) or not column.name:
        return any(map(looks_like_number, column.sample))
    return not column.sample or (is_just_price(column.name) and not column.mostly(is_unit))


def _counts_rows(column: Column) -> bool:
    if column.position and not column.is_named(r"^(index|id|nr|no|row|step|t)\W?$"):
        return False
    numbers = column.filled.cast(pl.Int64, strict=False)
    return not numbers.null_count() and set(numbers.diff().drop_nulls().unique()) in ({1}, {-1})


def is_label(column: Column) -> bool:
    return bool(column.sample) and (column.is_named(KEY_NAMES) or not column.mostly(looks_like_number))


def _find_keys(columns: list[Column], base: pl.DataFrame) -> list[Column]:
    """Where many times come more than once: the columns that tell those rows apart."""
    labels = [each for each in columns if is_label(each)]
    keys: list[Column] = []
    if not labels:
        return keys
    seen = base.select("day", "clock")
    distinct = seen.n_unique()
    # The hour that comes twice in autumn repeats a twenty-fifth of its day's times, at most.
    enough = base.height / 20
    for column in labels:
        if base.height - distinct <= enough:
            break
        wider = seen.with_columns(column.cells.alias(f"key {column.position}"))
        if column.cells.n_unique() <= _MOST_GROUPS and (finer := wider.n_unique()) - distinct > enough:
            keys, seen, distinct = [*keys, column], wider, finer
    return keys


def _groups(whole: Candidate, column: Column, keys: list[Column]) -> Iterator[Candidate]:
    label = pl.select(pl.concat_str([pl.lit(key.cells) for key in keys], separator=_BETWEEN)).to_series()
    counts = label.filter(~column.cells.is_in(BLANKS)).alias("label").value_counts().sort("label")
    # In ENTSO-E's tables for Austria and Germany, the second sequence is EXAA's auction.
    areas = " ".join(each.sample[0] for each in whole.table.columns if each.sample and each not in keys)
    for group, count in counts.head(10 * _MOST_GROUPS).iter_rows():
        values = group.split(_BETWEEN)
        part = replace(whole, keys=tuple(zip((key.label for key in keys), values, strict=False)))
        is_second = re.search(r"Sequence 2\b", group) and re.search(r"BZN\|(AT|DE)", f"{areas} {group}")
        yield replace(
            part,
            name=f"{whole.name}, {part.group}",
            rows=whole.rows.filter(pl.lit(label) == group),
            count=count,
            is_exaa=whole.is_exaa or bool(is_second) or "exaa" in group.lower(),
        )


def _day_per_row(table: Table, times: TimeColumns, base: pl.DataFrame) -> Iterator[Candidate]:
    """Each family of columns that are named for the hours or quarter-hours of a day."""
    families: dict[tuple[str, bool, bool], dict[Column, str]] = defaultdict(dict)
    for column in table.columns:
        if slot := _slot(column):
            prefix, clock, numbered = slot
            families[prefix, numbered, numbered and bool(re.search(r"\d\D+\d", clock))][column] = clock
    others = [column for column in table.columns if column not in times.used and not _slot(column)]
    for (_, numbered, _), slots in families.items():
        if len(slots) < _FEWEST_SLOTS:
            continue
        values = pl.concat_list([pl.lit(column.cells) for column in slots])
        clocks, day = pl.lit(list(slots.values())), pl.col("day")
        rows = base.with_columns(value=values, clock=clocks, row=pl.int_range(base.height), end=pl.lit(""))
        time = pl.when(day.str.contains(r"\d")).then(day + " " + pl.col("clock")).otherwise("time")
        rows = rows.explode("value", "clock").with_columns(time=time)
        first, *_, last = slots
        name = f"{first.name} to {last.name}"
        whole = Candidate(
            name=name,
            label=name,
            table=table,
            times=replace(
                times,
                numbered=numbered,
                counts_hours=first.is_named(HOUR_NAMES),
                dates_only=False,
                has_hours=True,
            ),
            rows=rows.lazy(),
            is_day_per_row=True,
            count=sum(len(column.filled) for column in slots),
            header=tuple(cell for column in slots for cell in column.header),
            is_exaa=bool(re.search(r"exaa|\b[hq]exa\d", name.lower())),
        )
        keys = [replace(key, cells=key.cells.gather(rows["row"])) for key in _find_keys(others, base)]
        yield from _groups(whole, replace(first, cells=rows["value"]), keys) if keys else [whole]


def _slot(column: Column) -> tuple[str, str, bool] | None:
    """The family's prefix, the time of day, and whether that is a mere number."""
    for cell in filter(None, column.header):
        if looks_like_clock(cell):
            return "", re.sub(RANGE_END, "", cell) if ":" in cell else cell, False
        label = re.sub(r"\s*[(\[].*", "", cell[:100])
        if read_numbered(label):
            return re.split(r"\d", label)[0], label, True
    return None
