"""Which of the rows below the header are data."""

import re

import polars as pl

from ucbench.inputs.series.layout.candidates import Candidate
from ucbench.inputs.series.layout.rows import Rows
from ucbench.inputs.series.messages import counted, fix, quoted
from ucbench.inputs.series.time.dates import looks_like_date
from ucbench.inputs.series.values.numbers import BLANKS, looks_like_number
from ucbench.model.errors import InputError

COMMENT = r"^(#([^#A-Z]|$|[A-Z][a-z])|//)"  # but not a spreadsheet's ##### or #VALUE!
_SUMMARY = (
    r"(?i)\W*(min|max|sum|total|gesamt|mean|av[eg]|mittel|durchschn|base|(off.?)?peak|ø|count\b|anzahl)"
)
_FOOTER = r"[^\d:]{2,}:|[^\W\d]{3,} [^\W\d]{2,}|©"
_MOST_DOUBTFUL = 100_000


def data_rows(rows: Rows, candidate: Candidate, notices: list[str]) -> Rows:
    """Leave out empty rows, comments, footers and repeated headers, but no value that lacks its time."""
    texts, sheet = rows.texts, candidate.table.sheet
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
    suspects = texts.filter(undated & ~pl.col("value").is_in(BLANKS) & ~pl.col("time").str.contains(COMMENT))
    summaries = 0
    for line, time, value in suspects.select("line", "time", "value").iter_rows():
        place = sheet.place(line)
        if not looks_like_number(value):
            if line < last and time and not _is_in_header(value, candidate):
                raise InputError(
                    f"{place}: a new header, {quoted(value)}, begins here; is it another series?"
                )
        elif re.match(_SUMMARY, label := time or sheet.first_cell(line)):
            summaries += 1
        elif not (line > last and re.match(_FOOTER, time)) and not re.match(COMMENT, label):
            cause = f"{quoted(time)} is not a time" if time else f"the value {quoted(value)} has no time"
            raise InputError(f"{place}: {cause}")
    if summaries:
        notices.append(f"left out {counted(summaries, 'value')} in rows of totals or averages")
    return Rows(kept, rows.sheets)


def _is_in_header(cell: str, candidate: Candidate) -> bool:
    return cell in candidate.header or any(cell in line for line in candidate.table.title)
