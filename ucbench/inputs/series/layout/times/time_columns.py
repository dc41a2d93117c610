"""Which columns say when a row begins, and their text parted into a date and a time of day."""

import re
from dataclasses import dataclass, replace
from datetime import tzinfo
from itertools import compress
from typing import Literal

import polars as pl

from ucbench.inputs.series.layout.names import named_columns, with_examples
from ucbench.inputs.series.layout.table import Column, Table
from ucbench.inputs.series.layout.times import date_columns as dates
from ucbench.inputs.series.layout.times import period_columns
from ucbench.inputs.series.messages import quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.time.clocks import RANGE_END, looks_like_clock
from ucbench.inputs.series.time.dates import looks_like_date, months_in
from ucbench.inputs.series.time.zones import read_offset, zone_in_header
from ucbench.inputs.series.values.spelling import words_of
from ucbench.model.errors import InputError

_CALENDAR = "|".join([*dates.DATE_PARTS, r"^(hour|stunde|minute|week(day)?|woche(ntag)?|kw|quarter|period)$"])
_ENDS_IN_TITLE = (
    r"(?i)\b(hour|interval|period)s?[- ]end(ing)?\b(?!\W*(on )?\d)"
    r"|\bend of (the |each |its )?(\w+ )?(hour|interval|period)"
)


@dataclass(frozen=True, kw_only=True, eq=False)
class TimeColumns:
    """`texts` has `time` (as written), `day`, `clock` and `end` (the end as written, if there is one)."""

    texts: pl.DataFrame
    header: str
    zone: tzinfo | None  # as the header or the title states it
    used: list[Column]
    labels: list[Column]  # what blocks such as POS_00_04 say beside their hours
    numbered: bool  # `clock` counts hours or periods
    periods: str | None  # the numbers of the columns that do so, as `period_column` takes them
    counts_hours: bool  # their name says that they are hours
    dates_only: bool
    has_hours: bool  # in columns of their own
    is_gas_day: bool
    stamps: Literal["start", "end"] | None  # which of the two the file says that its times mark
    is_epoch: bool
    is_one_day: bool = False  # the date is not from the rows
    notices: tuple[str, ...] = ()

    def form(self) -> tuple[object, ...]:
        """Sheets that agree in this can be read as one."""
        return self.header, self.zone, self.numbered, self.is_epoch, self.is_gas_day


def find_time_columns(table: Table, options: ReadOptions) -> TimeColumns | None:
    columns = [column for column in table.columns if column.sample]
    dated = [column for column in columns if dates.holds_dates(column)]
    parts = named_columns(table, options.time_column, "--time-column")
    periods = named_columns(table, options.period_column, "--period-column")
    if len(parts) > 1 and dates.holds_days(parts[0]):  # Date,Time or Date,Hour
        parts, periods = parts[:1], periods or parts[1:]
    elif len(parts) > 3:  # Year,Month,Day,Hour
        parts, periods = parts[:3], periods or parts[3:]
    # Either option may name the time of day.
    clock = next((each for each in (*periods[:1], *parts[:1]) if _holds_clocks(each)), None)
    parts, periods = ([each for each in named if each is not clock] for named in (parts, periods))
    if not parts:
        # Beside days that begin late, each in one row, a time of day tells when the value was published.
        late = [each for each in dated if options.day_begins or each.is_named(dates.GAS_DAY)]
        wants_times = not (
            periods or clock or any(each.filled.str.head(10).is_unique().all() for each in late)
        )
        best = dates.best_dated(dated, options.trust_clock, wants_times) if dated else None
        parts = dates.find_date_parts(columns, best)
    if not parts:
        return _times_of_one_day(table, options, periods, clock)
    main = dates.joined_date(parts)
    is_doubted = options.time_column and main not in dated
    if is_doubted and not any(map(looks_like_date, dates.split_time(main)["day"].head(50))):
        raise InputError(f"--time-column {quoted(main.label)} holds no dates:{with_examples(table)}")
    # Beside the dates, a column of months or quarters names contracts.
    dated = [each for each in dated if each is main or not each.mostly(months_in)]
    main = dates.counted_from_1904(main) if table.sheet.counts_from_1904 else main
    return _time_columns(table, main, dated + parts, periods, clock)


def _holds_clocks(column: Column) -> bool:
    return column.mostly(looks_like_clock) or period_columns.as_clock(column) is not None


def _times_of_one_day(
    table: Table, options: ReadOptions, periods: list[Column], clock: Column | None
) -> TimeColumns | None:
    """A table of one day's hours, whose date is in the title or is given as the start."""
    if options.start and options.step_minutes and not (periods or clock):
        return None  # a bare list
    day = options.start[:10] if options.start else dates.date_in_title(table)
    if day is None:
        return None
    main = Column(-1, (), pl.repeat(day, len(table.lines), eager=True))
    notices = () if options.start else (f"the rows have no dates, so they were taken to be of {day}",)
    times = _time_columns(table, main, [], periods, clock)
    if times.numbered and not (periods or times.counts_hours or (times.header and not options.start)):
        return None  # the numbers may merely count the rows
    # A row of totals or a remark has no hour, and so no date.
    is_hour = pl.col("clock").str.contains(r"\d")
    texts = times.texts.with_columns(
        pl.when(is_hour).then("day").otherwise(pl.lit("")), pl.when(is_hour).then("time").otherwise("clock")
    )
    return replace(times, texts=times.texts if times.dates_only else texts, is_one_day=True, notices=notices)


def _time_columns(
    table: Table, main: Column, dated: list[Column], periods: list[Column], clock: Column | None
) -> TimeColumns:
    columns = [column for column in table.columns if column.sample]
    others = [each for each in columns if each not in dated and not any(map(each.is_named, dates.DATE_PARTS))]
    clocks = [column for column in others if column.mostly(looks_like_clock)]
    zones = [column for column in others if column.mostly(_is_zone)]
    texts, is_epoch = dates.split_time(main), dates.is_epoch(main)
    has_times = is_epoch or dates.has_times_of_day(texts["clock"])
    unused = [quoted(each.label) for each in periods[:1] if has_times]
    notices = tuple(f"{quoted(main.label)} has times of day, so {name} is not used" for name in unused)
    hours = [clock] if clock else [] if has_times else _find_hours(others, clocks, texts["day"], periods)
    numbered = False
    if hours and _holds_clocks(hours[0]):
        rewritten = period_columns.as_clock(hours[0])
        texts = _with_clock(texts, hours[0].cells if rewritten is None else rewritten)
    elif hours:
        cells, numbered = period_columns.period_texts(hours)
        texts = _with_clock(texts, cells)
    if zones and not numbered and not is_epoch:
        texts = _with_zone(texts, min(zones, key=dates.is_end))
    flags = [each for each in others if each.is_named(r"repeat|dst.?flag")]
    source = hours[0] if hours else main
    ends = [each for each in dated + clocks if each not in (main, source) and dates.is_end(each)]
    if hours:  # beside them, a last date is no row's end
        clocks_of = (each.cells.head(200).str.extract(r"(\d\d?:.*)").drop_nulls() for each in ends)
        ends = list(compress(ends, map(dates.has_times_of_day, clocks_of)))
    header = f"{main.name} {source.name}".strip() if hours else main.name
    # A title's line with a time of day in it tells when the file was made.
    remarks = [line for line in table.title if not re.search(r"\d:\d\d", line)]
    calendar = [each for each in columns if each.is_named(_CALENDAR)]
    around = [] if hours or has_times else [*table.title, table.sheet.name, *(each.name for each in columns)]
    return TimeColumns(
        texts=_with_repeats(texts, flags).with_columns(end=ends[-1].cells if ends else pl.col("time")),
        header=header,
        zone=next(filter(None, map(zone_in_header, [header, *remarks])), None),
        used=dated + clocks + zones + hours + periods + flags + calendar,
        labels=period_columns.labels_of(source) if hours else [],
        numbered=numbered,
        periods=",".join(str(each.position + 1) for each in hours) if numbered else None,
        counts_hours=numbered and source.is_named(period_columns.HOUR_NAMES),
        dates_only=not (has_times or hours),
        has_hours=bool(hours),
        is_gas_day=bool(re.search(dates.GAS_DAY, words_of(", ".join([main.name, *around])))),
        stamps=_stated_stamps(source, bool(ends), remarks) if (has_times or hours) and not numbered else None,
        is_epoch=is_epoch,
        notices=notices,
    )


def _find_hours(
    others: list[Column], clocks: list[Column], days: pl.Series, periods: list[Column]
) -> list[Column]:
    if not periods:
        blocks = [
            each
            for each in others * (days.n_unique() < len(days))
            if period_columns.as_clock(each) is not None
        ]
        blocks = [each for each in blocks if len(set(each.sample)) > 1]
        if written := sorted(clocks, key=dates.is_end) + blocks:
            return written[:1]
    return period_columns.find_periods(others, days, periods)


def _stated_stamps(source: Column, has_ends: bool, remarks: list[str]) -> Literal["start", "end"] | None:
    if source.matches(rf"\d:.*{RANGE_END}|^\w+\s?[-_\u2013]\s?\d\d?$"):
        return "start"  # a range is read by its start
    if dates.is_end(source):
        return "end"
    if has_ends or dates.is_start(source):
        return "start"
    return "end" if any(re.search(_ENDS_IN_TITLE, line) for line in remarks) else None


def _is_zone(cell: str) -> bool:
    return len(cell) > 2 and (cell[0] not in "+-" or ":" in cell) and read_offset(cell) is not None


def _with_zone(texts: pl.DataFrame, zone: Column) -> pl.DataFrame:
    clock = pl.col("clock")
    lacks_zone = clock.str.contains(r"^[^+Z]+$") & ~clock.str.contains(r":\d\d-\d\d:?\d\d$")
    return texts.with_columns(pl.when(~lacks_zone).then(clock).otherwise(clock + " " + pl.lit(zone.cells)))


def _with_clock(texts: pl.DataFrame, clocks: pl.Series) -> pl.DataFrame:
    """A date that is written only in its day's first row holds for the others too."""
    clock = pl.lit(clocks)
    day = pl.when((pl.col("day") != "") | (clock == "")).then("day").forward_fill().fill_null("")
    time = (day + " " + clock).str.strip_chars()
    return texts.with_columns(day=day, clock=dates.start_of(clocks), time=time)


def _with_repeats(texts: pl.DataFrame, flags: list[Column]) -> pl.DataFrame:
    """A flag on rows whose times also come without it marks the second pass of autumn's hour, as 2B does."""
    for flag in flags[:1]:
        marked = flag.cells.str.to_lowercase().is_in(["y", "yes", "true", "1"])
        times = texts["day"] + " " + texts["clock"]
        if times.filter(marked).is_in(times.filter(~marked).implode()).all():
            second = texts["clock"].str.replace(r"^([\sT]?\d+)", "${1}B")
            return texts.with_columns(clock=second.zip_with(marked, texts["clock"]))
    return texts
