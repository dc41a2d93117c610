"""Where a row's date stands: in one column, split over several, or once in the title."""

import re
from dataclasses import replace

import polars as pl

from ucbench.inputs.series.layout.table import Column, Table
from ucbench.inputs.series.time.clocks import RANGE_END, read_clock
from ucbench.inputs.series.time.dates import (
    CLOCK_ONWARD,
    COMPACT,
    EPOCH,
    WITH_BARE_HOUR,
    looks_like_date,
    months_in,
)
from ucbench.inputs.series.values.units import holds_prices

_START = r"\b(start\w*|from|von|begin\w*|ab)\b|starttime|(interval|period|hour)(start|begin)"
_END = (
    r"\b(end|ends|ende|ending|to|until|till|bis|fin|he)\b|end(zeit|dat|time)|(interval|period|hour|time)end"
)
_OF_THE_FILE = r"updat|creat|publi|modif|export|issue|last.?chang|\bstand\b|erstellt|generated|download"
_OF_THE_TRADE = r"trad(e|ing)|auction|handel"
_TIME = r"date|time|datum|zeit|\b(day(?!.ahead)|tag|month|monat|mes)\b"
GAS_DAY = (
    r"\bgas.?(day(?!.?ahead)|date|tag|wirtschaftstag|dag|døgn|dygn)|jour(née)? gazi|giorno.gas"
    r"|d[ií]a (de )?g[aá]s|dob[ay] gazow|plynárensk\w+ d|gáznap|kaasupäivä|zi(ua)? gazier"
    r"|plinski dan|газов\w+ (сутки|доба|ден)"
)
DATE_PARTS = (
    r"^(year|jahr|yr|yyyy|a[nñ]n?o|année|jaar|rok|år)$",
    r"^(month|monat|mm|m[eê]se?|mois|maand)$",
    r"^(day|tag|dd|d[ií]a|giorno|jour|dag)$",
)
_MONTH_AS_NUMBER = r"^(?:((?:19|20)\d\d)([01]\d)|([01]?\d)\.((?:19|20)\d\d))$"
_SERIAL = r"^[3-7]\d{4}([.,]\d+)?$"  # a spreadsheet's count of days, for 1982 to 2118
_DATE_IN_TEXT = r"\b(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})\b"


def holds_dates(column: Column) -> bool:
    # `202401` and `45292` would be numbers, but for the column's name.
    is_serial = column.matches(_SERIAL) and not holds_prices(column.name)
    if column.is_named(_TIME) and (is_serial or column.matches(_MONTH_AS_NUMBER)):
        return True
    # A volume may have as many digits as an epoch.
    return column.mostly(looks_like_date) and not (is_epoch(column) and holds_prices(column.name) is not None)


def holds_days(column: Column) -> bool:
    """Whole dates, and not months."""
    return holds_dates(column) and not column.mostly(months_in) and not column.matches(_MONTH_AS_NUMBER)


def is_epoch(column: Column) -> bool:
    return column.mostly(lambda cell: re.match(EPOCH, cell) and not re.match(COMPACT, cell))


def is_start(column: Column) -> bool:
    return column.is_named(_START)


def is_end(column: Column) -> bool:
    return column.is_named(_END) and not is_start(column)


def has_times_of_day(clocks: pl.Series) -> bool:
    """Spreadsheets write a mere date with midnight behind it."""
    return any(clock is None or clock.second for clock in map(read_clock, clocks.head(5000).unique()))


def best_dated(dated: list[Column], trust_clock: bool, wants_times: bool) -> Column:
    """The best column is the delivery's start, has times of day, and is free of clock changes."""

    def rank(column: Column) -> tuple[bool, ...]:
        epoch, head = is_epoch(column), column.cells.head(5000)
        has_times = epoch or bool(head.str.contains(r"[\sT_](0?[1-9]|1\d|2\d):\d|[\sT_]0?0:[1-5]").any())
        # 11:00:44 is when something happened, and no step's start.
        is_odd = column.matches(r"\d:\d\d:(?!00|59)\d\d")
        is_utc = epoch or column.is_named("utc|gmt")
        has_offsets = column.matches(r":\d\d\s?(Z|[-+]\d\d:?\d\d)$")
        return (
            not column.is_named(_OF_THE_FILE),
            not is_odd,
            len(set(column.sample)) > 1 or not wants_times,
            holds_days(column),
            not column.is_named(_OF_THE_TRADE),
            not is_end(column)
            or (is_utc and has_times and not trust_clock and not any(map(is_start, dated))),
            has_times == wants_times,
            not is_utc if trust_clock else is_utc or has_offsets,
            not is_end(column),
            column.is_named(GAS_DAY),
        )

    return max(dated, key=rank) if len(dated) > 1 else dated[0]


def find_date_parts(columns: list[Column], main: Column | None) -> list[Column]:
    """Year, month and day in columns of their own: by their names, or side by side around a year."""
    year, month, day = (next((each for each in columns if each.is_named(name)), None) for name in DATE_PARTS)
    if main is not None and not (year and month and day and main.is_named(_OF_THE_FILE)):
        return [main, day] if day and day is not main and main.matches(_MONTH_AS_NUMBER) else [main]
    for three in zip(columns, columns[1:], columns[2:], strict=False) if not (year and month and day) else ():
        first, middle, last = (_highest(each) for each in three)
        is_year = [each.matches(r"^(19|20)\d\d$") for each in three]
        ahead = is_year[0] and middle <= 12 and last <= 31
        behind = is_year[2] and min(first, middle) <= 12 and max(first, middle) <= 31
        if (ahead or behind) and not (year and month) and len(columns) > 3:
            return list(three)
    return [each for each in (year, month, month and day) if each] if year else []


def _highest(column: Column) -> float:
    numbers = [int(cell) for cell in column.sample if re.fullmatch(r"[0-9]{1,4}", cell)]
    return max(numbers) if len(numbers) > 0.8 * len(column.sample) and min(numbers) > 0 else float("inf")


def joined_date(parts: list[Column]) -> Column:
    """A year without a month, or a month without a day, begins on the first."""
    first, *rest = parts
    is_year = first.matches(r"^\d{4}$")
    if not rest and not is_year:
        return first
    if len(parts) == 2 and not is_year:
        months = split_time(first)["day"].str.extract(r"^(\d{4}[-/]\d\d?)")
        cells = months.fill_null(first.cells) + "-" + rest[0].cells
    else:
        second, third = (*(each.cells for each in rest[:2]), "1", "1")[:2]
        cells = first.cells + "/" + second + "/" + third
    return Column(first.position, first.header, cells.set(first.cells == "", ""))


def date_in_title(table: Table) -> str | None:
    """The one date that stands above a table of a day's hours, unless it tells when the file was made."""
    lines = [*table.title, *(column.name for column in table.columns[:50])]
    lines = [
        line for line in lines if not re.search(rf"(?i)\d:\d\d|as of|{_OF_THE_FILE}|{_OF_THE_TRADE}", line)
    ]
    dates = {date for line in lines for date in re.findall(_DATE_IN_TEXT, line[:1000])}
    return dates.pop() if len(dates) == 1 else None


def counted_from_1904(column: Column) -> Column:
    """Such a workbook's day counts as those of others, where its cells have no format of a date."""
    days = (column.cells.cast(pl.Float64, strict=False) + 1462).cast(pl.String)
    return replace(column, cells=days.fill_null(column.cells)) if column.matches(_SERIAL) else column


def split_time(column: Column) -> pl.DataFrame:
    """`time` as it is written, and its two parts: `day` and `clock`."""
    time = pl.col("time")
    frame = pl.DataFrame({"time": column.cells})
    if is_epoch(column) or column.matches(_SERIAL):
        text = _spell_out(column)
        return frame.with_columns(day=text.str.head(10), clock=text.str.slice(10))
    if column.matches(_MONTH_AS_NUMBER):
        day = time.str.replace(_MONTH_AS_NUMBER, "${1}${4}-${2}${3}-1")
        return frame.with_columns(day=day, clock=pl.lit(""))
    if column.matches(COMPACT):
        return frame.with_columns(day=time.str.head(8), clock=time.str.slice(8))
    if column.matches(WITH_BARE_HOUR):
        day, clock = (time.str.replace(WITH_BARE_HOUR, part) for part in ("$1", "$2"))
        return frame.with_columns(day=day, clock=clock)
    frame = frame.with_columns(clock=time.str.extract(CLOCK_ONWARD, 0).fill_null(""))
    return frame.with_columns(day=time.str.strip_suffix(pl.col("clock")), clock=start_of(frame["clock"]))


def start_of(clocks: pl.Series) -> pl.Series:
    # A range of bare hours, `00 - 01`, is left whole: its form shows that it is a time.
    ranged = clocks.head(200).str.contains(rf"[:.Mm].*{RANGE_END}").any()
    return clocks.str.replace(RANGE_END, "") if ranged else clocks


def _spell_out(column: Column) -> pl.Series:
    """Epochs and spreadsheets' day counts as ISO times. Other cells stay, to be reported."""
    cells = column.cells
    if column.matches(_SERIAL):
        days = cells.str.replace(",", ".").cast(pl.Float64, strict=False)
        seconds, form, zone = ((days - 25_569) * 1440).round() * 60, _SERIAL, ""
    else:
        whole = cells.str.replace(r"\..*", "")
        digits = pl.select(9 + (pl.lit(whole).str.len_bytes() % 3 == 1)).to_series()
        seconds, form, zone = whole.str.head(digits).cast(pl.Float64, strict=False), EPOCH, "Z"
    fits = cells.str.contains(form)
    times = (seconds.set(~fits, 0) * 1000).cast(pl.Int64).cast(pl.Datetime("ms"))
    return (times.cast(pl.String) + zone).zip_with(fits, cells)
