"""Which columns say when a row begins, and their text parted into a date and a time of day."""

import re
from dataclasses import dataclass
from datetime import tzinfo

import polars as pl

from ucbench.inputs.series.layout.table import Column, Table
from ucbench.inputs.series.time.clocks import RANGE_END, looks_like_clock, read_clock, read_numbered
from ucbench.inputs.series.time.dates import CLOCK_ONWARD, COMPACT, EPOCH, looks_like_date
from ucbench.inputs.series.time.zones import read_offset, zone_in_header
from ucbench.inputs.series.values.units import holds_prices

_START = r"\b(start\w*|from|von|begin\w*|ab)\b"
_END = r"\b(end|ends|ende|ending|endtime|to|until|till|bis|fin|he)\b|endzeit|enddat"
_NOT_DELIVERY = r"updat|creat|publi|modif|export|issue|trad(e|ing)|auction|handel|\bstand\b"
_TIME = r"date|time|datum|zeit|\b(day(?!.ahead)|tag|month|monat)\b"
_HOUR = r"hour|stunde|heure|period|interval|slot|block|\b(h?ora|uur|h[re]?|sp|ptu|isp|mtu|time|(uhr)?zeit)\b"
_QUARTER = r"quarter|viertel|\b(q|qh|interval)\b"
_PARTS = (r"^(year|jahr|yr)$", r"^(month|monat)$", r"^(day|tag)$")
_MINUTE = r"^(minute|min)$"
_CALENDAR = "|".join([*_PARTS, r"^(hour|stunde|minute|week|woche|kw|weekday|wochentag|quarter|period)$"])
_MONTH_AS_NUMBER = r"^(?:((?:19|20)\d\d)([01]\d)|([01]?\d)\.((?:19|20)\d\d))$"
_SERIAL = r"^[3-7]\d{4}([.,]\d+)?$"  # a spreadsheet's count of days, for 1982 to 2118


@dataclass(frozen=True, kw_only=True, eq=False)
class TimeColumns:
    """`texts` has `time` (as written), `day`, `clock` and `end` (the end as written, if there is one)."""

    texts: pl.DataFrame
    header: str
    zone: tzinfo | None  # as the header or the title states it
    used: list[Column]
    numbered: bool  # `clock` counts hours or quarter-hours
    dates_only: bool
    are_ends: bool
    is_epoch: bool


def find_time_columns(table: Table, trust_clock: bool) -> TimeColumns | None:
    columns = [column for column in table.columns if column.sample]
    dated = [column for column in columns if _holds_dates(column) or _holds_months(column)]
    main = max(dated, key=lambda column: _rank(column, trust_clock)) if dated else _join_date_parts(columns)
    if main is None:
        return None
    others = [column for column in columns if column not in dated and not any(map(column.is_named, _PARTS))]
    clocks = [column for column in others if column.mostly(looks_like_clock)]
    zones = [column for column in others if column.mostly(_is_zone)]
    texts, is_epoch = _part(main), _is_epoch(main)
    has_times = is_epoch or _has_times_of_day(texts["clock"])
    hours = [] if has_times else sorted(clocks, key=_is_end)[:1] or _find_counters(others, texts["day"])
    numbered = bool(hours) and not clocks and not hours[-1].is_named(_MINUTE)
    if hours:
        texts = _with_clock(texts, _join_hours(hours, numbered))
    if zones and not numbered and not is_epoch:
        texts = _with_zone(texts, min(zones, key=_is_end))
    source = hours[0] if hours else main
    ends = [each for each in dated + clocks if each not in (main, source) and _is_end(each)]
    header = f"{main.name} {source.name}" if hours else main.name
    # A title's line with a time of day in it tells when the file was made.
    remarks = [line for line in table.title if not re.search(r"\d:\d\d", line)]
    return TimeColumns(
        texts=texts.with_columns(end=ends[-1].cells if ends else pl.col("time")),
        header=header,
        zone=next(filter(None, map(zone_in_header, [header, *remarks])), None),
        used=dated + clocks + zones + hours + [column for column in columns if column.is_named(_CALENDAR)],
        numbered=numbered,
        dates_only=not (has_times or hours),
        are_ends=_is_end(source) and bool(has_times or hours) and not numbered,
        is_epoch=is_epoch,
    )


def _has_times_of_day(clocks: pl.Series) -> bool:
    """Spreadsheets write a mere date with midnight behind it."""
    return any(clock is None or clock.second for clock in map(read_clock, clocks.head(5000).unique()))


def _holds_dates(column: Column) -> bool:
    if column.is_named(_TIME) and not holds_prices(column.name) and _is_serial(column):
        return True
    # A volume may have as many digits as an epoch.
    return column.mostly(looks_like_date) and not (
        _is_epoch(column) and holds_prices(column.name) is not None
    )


def _holds_months(column: Column) -> bool:
    """`202401` and `01.2024` would be numbers, but for the column's name."""
    return column.is_named(_TIME) and column.mostly(lambda cell: re.match(_MONTH_AS_NUMBER, cell))


def _is_serial(column: Column) -> bool:
    return column.mostly(lambda cell: re.match(_SERIAL, cell))


def _is_epoch(column: Column) -> bool:
    return column.mostly(lambda cell: re.match(EPOCH, cell) and not re.match(COMPACT, cell))


def _is_end(column: Column) -> bool:
    return column.is_named(_END) and not column.is_named(_START)


def _is_zone(cell: str) -> bool:
    return len(cell) > 2 and (cell[0] not in "+-" or ":" in cell) and read_offset(cell) is not None


def _rank(column: Column, trust_clock: bool) -> tuple[bool, ...]:
    """The best column is the delivery's start, has times of day, and is free of clock changes."""
    epoch = _is_epoch(column)
    has_times = epoch or bool(column.cells.head(200).str.contains(r"\d:\d").any())
    is_utc = epoch or column.is_named("utc|gmt")
    has_offsets = column.mostly(lambda cell: re.search(r":\d\d\s?(Z|[-+]\d\d:?\d\d)$", cell))
    return (
        len(set(column.sample)) > 1,
        not column.is_named(_NOT_DELIVERY),
        not _is_end(column),
        has_times,
        not is_utc if trust_clock else is_utc or has_offsets,
    )


def _join_date_parts(columns: list[Column]) -> Column | None:
    """Year, month and day in columns of their own. Without the latter, the first is meant."""
    year, month, day = (next((each for each in columns if each.is_named(name)), None) for name in _PARTS)
    if year is None:
        return None
    cells = year.cells + "-" + (month.cells if month else "1") + "-" + (day.cells if day else "1")
    return Column(year.position, year.header, cells.set(year.cells == "", ""))


def _find_counters(columns: list[Column], days: pl.Series) -> list[Column]:
    """The column that numbers a day's hours or periods, and any with each hour's quarters or minutes."""
    if days.n_unique() == len(days):
        return []
    counters = [each for each in columns if each.mostly(read_numbered) and holds_prices(each.name) is None]
    # Without a header, the counter stands right behind the date, and before the values.
    named = [each for each in counters if each.is_named(f"{_HOUR}|{_QUARTER}")]
    named = named or [each for each in counters[:1] if not each.name and each is not columns[-1]]
    quarters = [each for each in named if each.is_named(_QUARTER) and set(each.sample) <= set("1234")]
    hours = [each for each in named if each not in quarters]
    minutes = [each for each in counters if each.is_named(_MINUTE)]
    return hours[:1] + (minutes or quarters)[:1] if hours else []


def _join_hours(hours: list[Column], numbered: bool) -> pl.Series:
    if len(hours) == 1:
        return hours[0].cells
    part = " Q" + hours[1].cells if numbered else ":" + hours[1].cells.str.zfill(2)
    return (hours[0].cells + part).set(hours[0].cells == "", "")


def _with_zone(texts: pl.DataFrame, zone: Column) -> pl.DataFrame:
    clock = pl.col("clock")
    lacks_zone = clock.str.contains(r"^[^+Z]+$") & ~clock.str.contains(r":\d\d-\d\d:?\d\d$")
    return texts.with_columns(
        clock=pl.when(lacks_zone).then(clock + " " + pl.lit(zone.cells)).otherwise(clock)
    )


def _part(column: Column) -> pl.DataFrame:
    time = pl.col("time")
    frame = pl.DataFrame({"time": column.cells})
    if _is_epoch(column) or _is_serial(column):
        text = _spell_out(column)
        return frame.with_columns(day=text.str.head(10), clock=text.str.slice(10))
    if _holds_months(column):
        return frame.with_columns(
            day=time.str.replace(_MONTH_AS_NUMBER, "${1}${4}-${2}${3}-1"), clock=pl.lit("")
        )
    if column.mostly(lambda cell: re.match(COMPACT, cell)):
        return frame.with_columns(day=time.str.head(8), clock=time.str.slice(8))
    frame = frame.with_columns(clock=time.str.extract(CLOCK_ONWARD, 0).fill_null(""))
    return frame.with_columns(day=time.str.strip_suffix(pl.col("clock")), clock=_start_of(frame["clock"]))


def _start_of(clocks: pl.Series) -> pl.Series:
    # A range of bare hours, `00 - 01`, is left whole: its form shows that it is a time.
    ranged = clocks.head(200).str.contains(rf"[:.Mm].*{RANGE_END}").any()
    return clocks.str.replace(RANGE_END, "") if ranged else clocks


def _spell_out(column: Column) -> pl.Series:
    """Epochs and spreadsheets' day counts as ISO times. Other cells stay, to be reported."""
    cells = column.cells
    if _is_serial(column):
        days = cells.str.replace(",", ".").cast(pl.Float64, strict=False)
        seconds, form, zone = ((days - 25_569) * 1440).round() * 60, _SERIAL, ""
    else:
        whole = cells.str.replace(r"\..*", "")
        digits = pl.select(9 + (pl.lit(whole).str.len_bytes() % 3 == 1)).to_series()
        seconds, form, zone = whole.str.head(digits).cast(pl.Float64, strict=False), EPOCH, "Z"
    fits = cells.str.contains(form)
    times = (seconds.set(~fits, 0) * 1000).cast(pl.Int64).cast(pl.Datetime("ms"))
    return (times.cast(pl.String) + zone).zip_with(fits, cells)


def _with_clock(texts: pl.DataFrame, clocks: pl.Series) -> pl.DataFrame:
    """A date that is written only in its day's first row holds for the others too."""
    clock = pl.lit(clocks)
    day = pl.when((pl.col("day") != "") | (clock == "")).then("day").forward_fill().fill_null("")
    return texts.with_columns(day=day, clock=_start_of(clocks), time=(day + " " + clock).str.strip_chars())
