"""Signs in a table's other columns that the series is not what it seems."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from ucbench.inputs.series.layout.candidates import Candidate, is_label
from ucbench.inputs.series.layout.rows import series_rows
from ucbench.inputs.series.messages import fix, fix_where, quoted
from ucbench.inputs.series.options import ReadOptions
from ucbench.inputs.series.values.numbers import BLANKS
from ucbench.inputs.series.values.units import holds_prices
from ucbench.model.errors import InputError

_TEXT_NAMES = r"\b(comments?|notes?|remarks?|currency|kommentar|bemerkung|anmerkung|währung)\b"
_SERIES_NAMES = r"area|zone|country|region|node|hub|sequence|contract|kontrakt|produ[ck]t|tender.n|marke?t"
_OTHER_NAMES = rf"{_TEXT_NAMES}|status|flag|day|tag\b|month|monat|season|saison|source|quelle|unit|einheit"


def changing_labels(candidate: Candidate) -> Iterator[str]:
    """A market area may be renamed in mid-file, so this is no error. Dates leave room for a second series."""
    table, times = candidate.table, candidate.times
    for column in times.labels + table.columns if times else ():
        is_named = column.is_named(_SERIES_NAMES)
        may_part = is_named or (times and times.dates_only and not column.is_named(_OTHER_NAMES))
        if not (times and may_part and is_label(column)) or column in times.used:
            continue
        if column.position != candidate.position and (column.cells != column.sample[0]).any():
            lines = series_rows(candidate, []).texts.filter(~pl.col("value").is_in(BLANKS))["line"]
            cells = column.cells.filter(table.lines.is_in(lines.implode()) & ~column.cells.is_in(BLANKS))
            values = commonest_first(cells)
            if 1 < len(values) <= max(len(cells) / 2, 3 * is_named):
                yield (
                    f"the rows were read as one series, although {quoted(column.label)} changes: "
                    f"{quoted(', '.join(values))}; to keep the most, use {fix_where(column.label, values[0])}"
                )


def commonest_first(cells: pl.Series) -> list[str]:
    return [cell for cell, _ in Counter(cells).most_common()]


def check_split_numbers(candidate: Candidate, options: ReadOptions, notices: list[str]) -> None:
    """`75,55` between commas is refused where 55 cannot be the next column's, and else gets a notice."""
    table, at = candidate.table, candidate.position
    if table.sheet.separator != "," or options.decimal == "point" or at is None or not any(candidate.header):
        return
    if at + 1 == len(table.columns):
        return
    own, after = table.columns[at : at + 2]
    if candidate.times and after in candidate.times.used:
        return
    split = after.cells.str.contains(r"^\d+$") & own.cells.str.contains(r"^[-+]?\d+$")
    if not split.any() or not own.filled.str.contains(r"^[-+]?\d+$").all():
        return
    certain = split & after.is_named(_TEXT_NAMES)
    last_named = max(column.position for column in table.columns if column.name)
    for beyond_header in table.columns[last_named + 1 :]:
        certain |= split & (beyond_header.cells != "")
    row = (certain if certain.any() else split).arg_true()[0]
    doubt = (
        f"{table.sheet.place(table.lines[row])}: {quoted(f'{own.cells[row]},{after.cells[row]}')} may be one "
        f"number with a decimal comma, which needs quotes or semicolons between the columns"
    )
    if certain.any():
        raise InputError(f"{doubt}; if it is two, say so with {fix('decimal', 'point')}")
    if holds_prices(after.name) is None:
        notices.append(f"{doubt}; it was read as two, of {quoted(own.name)} and {quoted(after.name)}")
