"""A series' rows as text: which of them are data, and the means to point a user to one."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from ucbench.inputs.series.formats.sheet import Integers, Sheet
from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.messages import counted, fix, quoted
from ucbench.inputs.series.time.clocks import RANGE_END, stated_length
from ucbench.inputs.series.time.dates import CLOCK_ONWARD, looks_like_date, read_dates
from ucbench.inputs.series.time.zones import DAY
from ucbench.inputs.series.values.numbers import BLANKS, looks_like_number
from ucbench.model.errors import InputError

_MOST_DISTINCT = 200_000
_COMMENT = r"^(#([^#A-Z]|$|[A-Z][a-z])|//)"  # but not a spreadsheet's ##### or #VALUE!
_SUMMARY = (
    r"(?i)\W*(min|max|sum|total|gesamt|mean|av[eg]|mittel|durchschn|base|(off.?)?peak|ø|count\b|anzahl)"
)
_FOOTER = r"[^\d:]{2,}:|[^\W\d]{3,} [^\W\d]{2,}|©"
_MOST_DOUBTFUL, _NEAR_DAYS = 100_000, 31
Span = tuple[int, int]  # in seconds since 1970


@dataclass(frozen=True, eq=False)
class Rows:
    texts: pl.DataFrame  # `line` and `value`; `time`, `day`, `clock` and `end` too, but in a bare list
    sheets: tuple[Sheet, ...]  # where there are several, the column `sheet` has each row's index in them

    def sheet_index(self, row: int) -> int:
        return int(self.texts["sheet"][int(row)]) if len(self.sheets) > 1 else 0

    def place(self, row: int) -> str:
        return self.sheets[self.sheet_index(row)].place(self.texts["line"][int(row)])

    def time(self, row: int) -> str:
        return quoted(self.texts["time"][int(row)])

    def distinct(self, name: str) -> tuple[list[str], Integers, Callable[[int], str]]:
        """A column's distinct texts, each row's index among them, and where each first stands."""
        distinct = self.texts[name].unique(maintain_order=True)
        if len(distinct) > _MOST_DISTINCT:
            raise InputError(f"{self.place(0)}: the times from {self.time(0)} on have no known form")
        index = self.texts[name].cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int64)
        return distinct.to_list(), index, lambda at: self.place(int(np.argmax(index == at)))

    def end(self, row: int) -> str:
        """The row's end as written, or "" where the file gives none."""
        if "end" not in self.texts:
            return ""
        end: str = self.texts["end"][row]
        if end != self.texts["time"][row]:
            return end
        if hours := re.fullmatch(r"\s?\d\d?\s?[-\u2013]\s?(\d\d?)", self.texts["clock"][row]):
            return f"{hours[1]}:00"
        tail = re.search(rf"\d:.*?({RANGE_END})", end[:200])
        return re.sub(r"^\s?(\W|to|bis)\s?", "", tail[1]) if tail else ""

    def length(self, row: int) -> int | None:
        """Seconds from the row's start to its end. Ends may be wrong at clock changes: this only advises."""
        end = self.end(row)
        clock = re.search(CLOCK_ONWARD, f" {end}")
        length = stated_length(self.texts["clock"][row], clock[0]) if clock else None
        return (
            DAY
            if length == 0 and re.search(r"[1-9]", end) and end.strip() != self.texts["clock"][row]
            else length
        )


def joined(parts: list[Rows]) -> Rows:
    """The rows of several sheets, one below the other."""
    if len(parts) == 1:
        return parts[0]
    texts = [part.texts.with_columns(sheet=at) for at, part in enumerate(parts)]
    sheets = tuple(part.sheets[0] for part in parts)
    return Rows(pl.concat(texts, how="diagonal_relaxed", rechunk=True), sheets)


def rows_near(rows: Rows, span: Span, date_order: str | None) -> Rows:
    """Those within a month of the span, and back to the value that holds as it begins."""
    texts, index, place = rows.distinct("day")
    days = np.array(read_dates(texts, date_order, hourly=False, place=place))[index]
    first, last = (second // DAY for second in span)
    before = days[(days < first - 1) & ~rows.texts["value"].is_in(BLANKS).to_numpy()]
    first = min(first - _NEAR_DAYS, before.max() if before.size else first)
    near = (days >= first) & (days <= max(last + _NEAR_DAYS, days.min()))
    return Rows(rows.texts.filter(near), rows.sheets)


def series_rows(candidate: Candidate, notices: list[str]) -> Rows:
    """Leave out empty rows, comments, footers and repeated headers, but no value that lacks its time."""
    rows = Rows(candidate.rows.collect(), (candidate.table.sheet,))
    if not candidate.times:  # in a bare list an empty line counts as a step, or all later prices would move
        kept = rows.texts.filter(~pl.col("value").str.contains(_COMMENT))
        return Rows(kept.filter((pl.col("value") != "").cum_sum(reverse=True) > 0), rows.sheets)
    texts, sheet, title = rows.texts, candidate.table.sheet, candidate.table.title
    days = texts["day"].unique(maintain_order=True)
    doubtful = days.filter(~days.str.contains(r"^\d[\d./ -]*$")).head(_MOST_DOUBTFUL)
    undated = texts["day"].is_in([day for day in doubtful if not looks_like_date(day)])
    if not undated.any():
        return rows
    kept = texts.filter(~undated)
    if kept.is_empty():
        raise InputError(
            f"{rows.place(0)}: {rows.time(0)} is not a time; "
            f"{fix('time_column', 'NAME')} picks another column"
        )
    last = kept["line"][-1]
    suspects = texts.filter(undated & ~pl.col("value").is_in(BLANKS) & ~pl.col("time").str.contains(_COMMENT))
    summaries = 0
    for line, time, value in suspects.select("line", "time", "value").iter_rows():
        place = sheet.place(line)
        if not looks_like_number(value):
            if (
                line < last
                and time
                and not (value in candidate.header or any(value in each for each in title))
            ):
                raise InputError(f"{place}: a new header, {quoted(value)}, begins here: another series?")
        elif re.match(_SUMMARY, label := time or sheet.first_cell(line)):
            summaries += 1
        elif not (line > last and re.match(_FOOTER, time)) and not re.match(_COMMENT, label):
            cause = f"{quoted(time)} is not a time" if time else f"the value {quoted(value)} has no time"
            raise InputError(f"{place}: {cause}")
    if summaries:
        notices.append(f"left out {counted(summaries, 'value')} in rows of totals or averages")
    return Rows(kept, rows.sheets)
