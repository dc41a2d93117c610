"""Which of the rows below the header are data."""

import re

import numpy as np
import polars as pl

from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.messages import counted, fix, quoted
from ucbench.inputs.series.time.dates import looks_like_date, read_dates
from ucbench.inputs.series.time.zones import DAY
from ucbench.inputs.series.values.numbers import BLANKS, looks_like_number
from ucbench.model.errors import InputError

_COMMENT = r"^(#([^#A-Z]|$|[A-Z][a-z])|//)"  # but not a spreadsheet's ##### or #VALUE!
_SUMMARY = (
    r"(?i)\W*(min|max|sum|total|gesamt|mean|av[eg]|mittel|durchschn|base|(off.?)?peak|ø|count\b|anzahl)"
)
_FOOTER = r"[^\d:]{2,}:|[^\W\d]{3,} [^\W\d]{2,}|©"
_MOST_DOUBTFUL, _NEAR_DAYS = 100_000, 31
Span = tuple[int, int]  # in seconds since 1970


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
                raise InputError(
                    f"{place}: a new header, {quoted(value)}, begins here; is it another series?"
                )
        elif re.match(_SUMMARY, label := time or sheet.first_cell(line)):
            summaries += 1
        elif not (line > last and re.match(_FOOTER, time)) and not re.match(_COMMENT, label):
            cause = f"{quoted(time)} is not a time" if time else f"the value {quoted(value)} has no time"
            raise InputError(f"{place}: {cause}")
    if summaries:
        notices.append(f"left out {counted(summaries, 'value')} in rows of totals or averages")
    return Rows(kept, rows.sheets)
